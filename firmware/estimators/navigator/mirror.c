/* A DVL axis that points the wrong way sees each change of speed with the wrong sign. Changes are
 * compared, not speeds, because a current can carry a vehicle backwards against its thrust. */
#include "estimators/navigator/core.h"

#define WINDOW SN_REAL(1) /* s */
#define FADING SN_REAL(0.98)
#define EVIDENCE SN_REAL(0.05) /* (m/s)^2 of change, on both sides */
#define OPPOSED SN_REAL(-0.5)  /* correlation */
enum { LEAST_WINDOWS = 5 };

/* The model's velocity is no witness, since the DVL corrects it. This one runs free. */
static sn_vec3 coast(sn_navigator *nav, const sn_real *thrust) {
    const sn_hull *hull = nav->hull;
    sn_vec3 change;
    for (int i = 0; i < 3; i++) {
        sn_real *speed = &nav->mirror.coasting.at[i];
        const sn_real net = sn_sub(thrust[i], sn_nav_hull_drag(hull, i, *speed));
        const sn_real acceleration = sn_mul(net, hull->inverse_mass[i]);
        change.at[i] = sn_clamp(sn_mul(acceleration, nav->motion.dt), SN_REAL(-0.2), SN_REAL(0.2));
        *speed = sn_add(*speed, change.at[i]);
    }
    return change;
}

void sn_nav_mirror_advance(sn_navigator *nav, const sn_real *thrust) {
    sn_nav_mirror *mirror = &nav->mirror;
    mirror->time = sn_min(sn_add(mirror->time, nav->motion.dt), SN_REAL(10));
    if (mirror->time == SN_REAL(10)) {
        mirror->expected = sn_nav_each(0);
    } else if (nav->motion.has_force) {
        mirror->expected =
            sn_vec3_add_scaled(mirror->expected, sn_nav_body_acceleration(nav), nav->motion.dt);
    } else if (thrust) {
        mirror->expected = sn_vec3_add(mirror->expected, coast(nav, thrust));
    }
}

/* No one window may outweigh the rest, or a wild reading could. */
static sn_real limited(sn_real change) {
    return sn_clamp(change, SN_REAL(-0.15), SN_REAL(0.15));
}

static void weigh(sn_navigator *nav, int axis, sn_real expected, sn_real measured) {
    sn_nav_mirror *mirror = &nav->mirror;
    sn_real *product = &mirror->product.at[axis];
    sn_real *expected_square = &mirror->expected_square.at[axis];
    sn_real *measured_square = &mirror->measured_square.at[axis];
    *product = sn_mul_add(sn_mul(*product, FADING), expected, measured);
    *expected_square = sn_mul_add(sn_mul(*expected_square, FADING), expected, expected);
    *measured_square = sn_mul_add(sn_mul(*measured_square, FADING), measured, measured);
    if (mirror->windows == LEAST_WINDOWS && sn_neg(*product) > EVIDENCE &&
        *product < sn_mul(OPPOSED, sn_sqrt(sn_mul(*expected_square, *measured_square)))) {
        sn_nav_suspect(nav, (sn_navigator_diagnosis)(SN_DIAGNOSIS_DVL_X_MIRRORED + axis));
    }
}

void sn_nav_mirror_compare(sn_navigator *nav, sn_vec3 measured) {
    sn_nav_mirror *mirror = &nav->mirror;
    if (mirror->time < WINDOW) {
        return;
    }
    if (mirror->time < sn_add(WINDOW, WINDOW)) {
        mirror->windows += mirror->windows < LEAST_WINDOWS;
        for (int i = 0; i < 3; i++) {
            weigh(nav, i, limited(mirror->expected.at[i]),
                  limited(sn_sub(measured.at[i], mirror->start.at[i])));
        }
    }
    mirror->start = measured;
    mirror->expected = sn_nav_each(0);
    mirror->time = 0;
}
