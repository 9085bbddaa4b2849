/* A DVL axis that points the wrong way sees each change of speed with the wrong sign. The filter is
 * no witness to that, since it bends its tilt or its current to suit the DVL. So the change to be
 * expected is worked out here from the IMU or the thrust alone, and every choice of signs is tried
 * against it. Each window is compared with the one before, which takes out sensor biases. */
#include "estimators/navigator/core.h"

#include <string.h>

#define WINDOW SN_REAL(1.999)   /* s */
#define LONGEST SN_REAL(3.5)    /* s: a longer window had an outage in it */
#define GRAVITY_TIME SN_REAL(8) /* s over which the accelerometer's mean is taken for gravity */
#define FADING SN_REAL(0.97)    /* for each window */
#define NOISE SN_REAL(0.1)      /* (m/s)^2 in a window */
#define EVIDENCE SN_REAL(2.5)   /* points by which other signs must fit better */
enum { WITNESS = 3, CHOICES = 8 };

static sn_vec3 felt_acceleration(sn_navigator *nav) {
    const sn_nav_motion *motion = &nav->motion;
    const sn_vec3 weight =
        sn_vec3_scale(sn_vec3_add(motion->force, nav->state.accel_bias), SN_REAL(-1));
    const sn_vec3 rate = sn_vec3_add(motion->rate, nav->state.gyro_bias);
    const sn_quat turn = sn_quat_from_rotation_vector(sn_vec3_scale(rate, motion->dt));
    sn_vec3 *gravity = &nav->mirror.gravity;
    *gravity = gravity->z == 0 ? weight : sn_quat_rotate_back(turn, *gravity);
    const sn_vec3 acceleration = sn_vec3_sub(*gravity, weight);
    *gravity = sn_vec3_add_scaled(*gravity, acceleration, sn_div(sn_neg(motion->dt), GRAVITY_TIME));
    return acceleration;
}

void sn_nav_mirror_advance(sn_navigator *nav, const sn_nav_model *model) {
    sn_nav_mirror *mirror = &nav->mirror;
    const sn_real dt = nav->motion.dt;
    mirror->time = sn_min(sn_add(mirror->time, dt), LONGEST);
    if (mirror->time == LONGEST || !(nav->motion.has_force || model)) {
        mirror->windows = 0;
        mirror->gravity.z = 0;
        return;
    }
    const sn_vec3 witnessed = nav->motion.has_force ? felt_acceleration(nav) : model->driven;
    mirror->gained[WITNESS] = sn_vec3_add_scaled(mirror->gained[WITNESS], witnessed, dt);
    const sn_mat3 turn = sn_mat3_skew(sn_vec3_scale(nav->motion.rate, sn_neg(dt)));
    for (int i = 0; i < 3; i++) { /* keeping a speed through a turn takes acceleration too */
        mirror->gained[i] =
            sn_vec3_add_scaled(mirror->gained[i], turn.row[i], mirror->velocity.at[i]);
    }
}

/* Returns the choice of signs that has fitted best. */
static unsigned weigh(sn_nav_mirror *mirror) {
    sn_real squares[CHOICES];
    sn_real least = SN_REAL(1e4);
    for (unsigned choice = 0; choice < CHOICES; choice++) {
        sn_vec3 missed = sn_nav_each(0);
        for (unsigned i = 0; i <= WITNESS; i++) {
            const bool negative = (choice | 1U << WITNESS) & 1U << i;
            missed =
                sn_vec3_add_scaled(missed, sn_vec3_sub(mirror->gained[i], mirror->gained_before[i]),
                                   negative ? SN_REAL(-1) : SN_ONE);
        }
        squares[choice] = sn_vec3_dot(missed, missed);
        least = sn_min(least, squares[choice]);
    }
    /* A choice loses up to one point a window, as it fits worse than the best and than noise. */
    const sn_real scale = sn_mul_add(NOISE, least, SN_REAL(3));
    unsigned best = 0;
    for (unsigned choice = 0; choice < CHOICES; choice++) {
        const sn_real loss = sn_min(sn_div(sn_sub(squares[choice], least), scale), SN_ONE);
        mirror->misfit[choice] = sn_mul_add(loss, mirror->misfit[choice], FADING);
        best = mirror->misfit[choice] < mirror->misfit[best] ? choice : best;
    }
    return best;
}

static void accuse(sn_navigator *nav, unsigned best) {
    const sn_real *misfit = nav->mirror.misfit;
    const sn_real bar = sn_mul_add(EVIDENCE, misfit[best], SN_REAL(2));
    for (unsigned axis = 0; axis < 3; axis++) {
        if (best & 1U << axis && misfit[best ^ 1U << axis] > bar && misfit[0] > bar) {
            sn_nav_suspect(nav, (sn_navigator_diagnosis)(SN_DIAGNOSIS_DVL_X_MIRRORED + axis));
            nav->mirror.found = true;
        }
    }
    /* Should the DVL as it is come to fit best after all, it is used again. */
    nav->mirror.found = nav->mirror.found && best != 0;
}

void sn_nav_mirror_compare(sn_navigator *nav, sn_vec3 velocity) {
    sn_nav_mirror *mirror = &nav->mirror;
    for (int i = 0; i < 3; i++) {
        mirror->gained[i].at[i] =
            sn_add(mirror->gained[i].at[i], sn_sub(velocity.at[i], mirror->velocity.at[i]));
    }
    mirror->velocity = velocity;
    if (mirror->windows > 0 && mirror->time < WINDOW) {
        return;
    }
    if (mirror->windows == 2) {
        accuse(nav, weigh(mirror));
    }
    mirror->windows += mirror->windows < 2;
    memcpy(mirror->gained_before, mirror->gained, sizeof mirror->gained);
    memset(mirror->gained, 0, sizeof mirror->gained);
    mirror->time = 0;
}
