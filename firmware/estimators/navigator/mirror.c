/* A DVL axis that points the wrong way sees each change of speed with the wrong sign. The filter is
 * no witness to that, since it bends its tilt or its current to suit the DVL, so the change to be
 * expected is worked out here from the IMU or the thrust alone. Each window is compared with the
 * one before, which takes out steady errors such as sensor biases. */
#include "estimators/navigator/core.h"

#define WINDOW SN_REAL(2)       /* s */
#define LONGEST SN_REAL(3)      /* s: a longer window had an outage in it */
#define GRAVITY_TIME SN_REAL(8) /* s over which the accelerometer's mean is taken for gravity */
#define FADING SN_REAL(0.97)    /* for each window */
#define LARGEST SN_REAL(0.2)    /* m/s that one window may count for, so that no wild one decides */
#define EVIDENCE SN_REAL(0.15)  /* (m/s)^2 of opposed change */
#define OPPOSED SN_REAL(-0.6)   /* correlation */

static sn_vec3 felt_change(sn_navigator *nav) {
    const sn_nav_motion *motion = &nav->motion;
    const sn_vec3 falling = sn_vec3_sub(sn_vec3_of(0, 0, SN_GRAVITY), motion->acceleration);
    const sn_vec3 weight =
        sn_vec3_sub(sn_mat3_apply_transposed(motion->middle, falling), nav->state.accel_bias);
    const sn_vec3 rate = sn_vec3_add(motion->rate, nav->state.gyro_bias);
    const sn_quat turn = sn_quat_from_rotation_vector(sn_vec3_scale(rate, motion->dt));
    sn_vec3 *gravity = &nav->mirror.gravity;
    *gravity = gravity->z == 0 ? weight : sn_quat_rotate_back(turn, *gravity);

    const sn_vec3 acceleration = sn_vec3_sub(*gravity, weight);
    *gravity = sn_vec3_add_scaled(*gravity, acceleration, sn_div(sn_neg(motion->dt), GRAVITY_TIME));
    return sn_vec3_scale(sn_vec3_sub(acceleration, sn_vec3_cross(rate, nav->mirror.start)),
                         motion->dt);
}

void sn_nav_mirror_advance(sn_navigator *nav, const sn_nav_model *model) {
    sn_nav_mirror *mirror = &nav->mirror;
    if (mirror->windows == 0) {
        return;
    }
    mirror->time = sn_add(mirror->time, nav->motion.dt);
    if (mirror->time > LONGEST) {
        mirror->windows = 0;
        mirror->gravity = sn_nav_each(0);
    } else if (nav->motion.has_force) {
        mirror->expected = sn_vec3_add(mirror->expected, felt_change(nav));
    } else if (model) {
        mirror->expected = sn_vec3_add_scaled(mirror->expected, model->driven, nav->motion.dt);
    }
}

static void weigh(sn_navigator *nav, int axis, sn_real expected, sn_real measured) {
    sn_nav_mirror *mirror = &nav->mirror;
    sn_real *product = &mirror->product.at[axis];
    sn_real *expected_square = &mirror->expected_square.at[axis];
    sn_real *measured_square = &mirror->measured_square.at[axis];
    expected = sn_clamp(expected, sn_neg(LARGEST), LARGEST);
    measured = sn_clamp(measured, sn_neg(LARGEST), LARGEST);
    *product = sn_mul_add(sn_mul(*product, FADING), expected, measured);
    *expected_square = sn_mul_add(sn_mul(*expected_square, FADING), expected, expected);
    *measured_square = sn_mul_add(sn_mul(*measured_square, FADING), measured, measured);
    if (sn_neg(*product) > EVIDENCE &&
        *product < sn_mul(OPPOSED, sn_sqrt(sn_mul(*expected_square, *measured_square)))) {
        sn_nav_suspect(nav, (sn_navigator_diagnosis)(SN_DIAGNOSIS_DVL_X_MIRRORED + axis));
    }
}

void sn_nav_mirror_compare(sn_navigator *nav, sn_vec3 velocity) {
    sn_nav_mirror *mirror = &nav->mirror;
    if (mirror->windows > 0 && mirror->time < sn_sub(WINDOW, SN_REAL(0.001))) {
        return;
    }
    const sn_vec3 measured = sn_vec3_sub(velocity, mirror->start);
    for (int i = 0; i < 3 && mirror->windows == 2; i++) {
        weigh(nav, i, sn_sub(mirror->expected.at[i], mirror->expected_before.at[i]),
              sn_sub(measured.at[i], mirror->measured_before.at[i]));
    }
    mirror->windows += mirror->windows < 2;
    mirror->expected_before = mirror->expected;
    mirror->measured_before = measured;
    mirror->start = velocity;
    mirror->expected = sn_nav_each(0);
    mirror->time = 0;
}
