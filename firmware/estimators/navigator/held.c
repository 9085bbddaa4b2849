/* On deck, aground or held by its tether, the vehicle does not move as its thrust says. */
#include "estimators/navigator/core.h"

#define MISMATCH_GATE SN_REAL(4)
#define MISMATCH_TIME SN_REAL(1) /* s over which a mismatch is averaged */
#define SUSPENSION SN_REAL(3)    /* s for which the model must fit again before it is used */

#define JOLT_TIME SN_REAL(0.15)    /* s: too short for drag to answer a change of thrust */
#define RESPONSE_TIME SN_REAL(1.5) /* s for which a jolt is remembered */
#define EVIDENCE SN_REAL(0.03)     /* (m/s^2)^2 s of jolts, as from a step of 0.7 m/s^2 */
#define ANSWER_TIME SN_REAL(0.27)  /* s that a thruster may take to spin up */
#define SETTLING_TIME SN_REAL(1.5) /* s for the coasting velocity to catch up with the real one */
#define DEAD_TIME SN_REAL(10)      /* s for which a vehicle that did not answer is taken as held */

void sn_nav_suspend_model(sn_navigator *nav) {
    sn_nav_held *held = &nav->held;
    held->mismatched = held->suspended > 0 ? sn_add(held->mismatched, nav->motion.dt) : 0;
    held->suspended = SUSPENSION;
    if (held->mismatched > SUSPENSION) { /* too long for a knock */
        sn_nav_suspect(nav, SN_DIAGNOSIS_HELD);
    }
}

/* One step cannot show a mismatch through the noise, so it is averaged. It includes what the
 * filter has put down to a passing force. */
static void watch_mismatch(sn_navigator *nav, const sn_nav_model *model, sn_vec3 gained) {
    sn_nav_held *held = &nav->held;
    const sn_real dt = nav->motion.dt;
    const sn_vec3 observed =
        sn_vec3_scale(sn_mat3_apply_transposed(nav->motion.middle, gained), sn_div(SN_ONE, dt));
    const sn_real averaging = sn_div(SN_ONE, sn_sqrt(sn_add(MISMATCH_TIME, MISMATCH_TIME)));
    sn_real worst = 0;
    for (int i = 0; i < 3; i++) {
        const sn_real passing = sn_mul(model->by_force.at[i], nav->state.force.at[i]);
        const sn_real parts[] = {sn_mul(model->noise.at[i], averaging), model->by_force.at[i],
                                 model->sigma.at[i]};
        const sn_real missed =
            sn_div(sn_sub(sn_add(observed.at[i], passing), model->acceleration.at[i]),
                   sn_max(sn_norm(parts, 3), SN_REAL(1e-3)));
        held->mismatch.at[i] =
            sn_nav_blend(held->mismatch.at[i], sn_clamp(missed, SN_REAL(-20), SN_REAL(20)),
                         sn_div(dt, MISMATCH_TIME));
        worst = sn_max(worst, sn_abs(held->mismatch.at[i]));
    }
    if (worst > (held->suspended > 0 ? sn_mul(MISMATCH_GATE, SN_REAL(0.5)) : MISMATCH_GATE)) {
        sn_nav_suspend_model(nav);
    }
}

/* What is left of `value` once its recent `mean` is taken away. */
static sn_vec3 jolt(sn_vec3 *mean, sn_vec3 value, sn_real dt) {
    const sn_vec3 change = sn_vec3_sub(value, *mean);
    *mean = sn_vec3_add_scaled(*mean, change, sn_div(dt, sn_add(dt, JOLT_TIME)));
    return change;
}

/* With no DVL, the filter can explain a steady mismatch by a speed or a current. But a free hull
 * answers a change of thrust at once, whatever those are. */
static void watch_response(sn_navigator *nav, sn_vec3 push) {
    sn_nav_held *held = &nav->held;
    const sn_real dt = nav->motion.dt;
    const sn_vec3 felt = sn_mat3_apply_transposed(nav->motion.middle, nav->motion.acceleration);
    held->watched = sn_min(sn_add(held->watched, dt), SETTLING_TIME);
    if (held->watched < SETTLING_TIME) {
        held->mean_push = push;
        held->mean_felt = felt;
    }
    const sn_vec3 asked = jolt(&held->mean_push, push, dt);
    const sn_vec3 given = jolt(&held->mean_felt, felt, dt);
    const sn_real kept = sn_div(RESPONSE_TIME, sn_add(RESPONSE_TIME, dt));
    held->asked = sn_mul_add(sn_mul(held->asked, kept), sn_vec3_dot(asked, asked), dt);
    held->given = sn_mul_add(sn_mul(held->given, kept), sn_vec3_dot(asked, given), dt);
    const bool unanswered =
        held->asked > EVIDENCE && sn_abs(held->given) < sn_mul(held->asked, SN_REAL(0.15));
    held->unanswered = unanswered ? sn_add(held->unanswered, dt) : 0;
    if (held->unanswered > ANSWER_TIME) {
        held->dead = DEAD_TIME;
        sn_nav_suspect(nav, SN_DIAGNOSIS_HELD);
    } else if (held->asked > EVIDENCE && held->given > sn_mul(held->asked, SN_REAL(0.4))) {
        held->dead = 0;
    }
}

void sn_nav_watch_model(sn_navigator *nav, const sn_nav_model *model, sn_vec3 gained) {
    sn_nav_held *held = &nav->held;
    held->suspended = sn_max(0, sn_sub(held->suspended, nav->motion.dt));
    held->dead = sn_max(0, sn_sub(held->dead, nav->motion.dt));
    const bool comparable = model && !nav->jumped;
    if (comparable) {
        watch_mismatch(nav, model, gained);
    }
    if (comparable && nav->motion.has_force) {
        watch_response(nav, model->driven);
    } else {
        held->watched = 0;
    }
}

bool sn_nav_model_applies(const sn_navigator *nav) {
    /* At the surface the model is poor, but without an accelerometer there is nothing better. */
    const bool out_of_water = nav->held.at_surface && nav->motion.has_force &&
                              sn_nav_used_within(nav, SN_SOURCE_DEPTH, 2);
    return nav->held.suspended == 0 && nav->held.dead == 0 && !out_of_water;
}
