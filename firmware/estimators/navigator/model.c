/* The hull model: surge, sway and heave of Fossen's equations, with the turn rate measured.
 *
 *     M dv/dt = thrust + weight + force - rate x M v - (1 + drag) D(v) v
 *
 * v is the velocity through the water in body axes, and M includes the added mass. */
#include "estimators/navigator/core.h"

#define GATE SN_REAL(5)
#define WATCH_GATE SN_REAL(4)
#define WATCH_TIME SN_REAL(1) /* s over which a mismatch is averaged */
#define SUSPENSION SN_REAL(3) /* s for which the model must fit again before it is used */

sn_real sn_nav_hull_drag(const sn_hull *hull, int axis, sn_real speed) {
    return sn_mul(speed, sn_mul_add(hull->linear_damping[axis], hull->quadratic_damping[axis],
                                    sn_abs(speed)));
}

static void add_slopes(sn_nav_row *row, const sn_nav_model *model, int axis) {
    const sn_vec3 by_velocity = model->by_velocity.row[axis];
    sn_nav_row_add3(row, SN_NAV_VELOCITY, by_velocity);
    sn_nav_row_add(row, SN_NAV_CURRENT, sn_neg(by_velocity.x));
    sn_nav_row_add(row, SN_NAV_CURRENT + 1, sn_neg(by_velocity.y));
    sn_nav_row_add3(row, SN_NAV_FORCE, model->by_force.row[axis]);
    sn_nav_row_add(row, SN_NAV_DRAG + axis, model->by_drag.at[axis]);
}

void sn_nav_model_evaluate(const sn_navigator *nav, sn_vec3 thrust, sn_nav_model *model) {
    const sn_hull *hull = nav->hull;
    const sn_nav_state *state = &nav->state;
    const sn_vec3 rate = nav->motion.rate;
    const sn_mat3 to_body = sn_mat3_transpose(nav->motion.middle);
    const sn_vec3 velocity = sn_nav_to_body(nav, sn_vec3_sub(state->velocity, state->current));
    const sn_vec3 mass = sn_vec3_load(hull->mass);

    sn_vec3 outside = state->force;
    outside.z = sn_add(outside.z, hull->net_weight);
    const sn_vec3 push = sn_vec3_sub(sn_vec3_add(thrust, sn_mat3_apply(to_body, outside)),
                                     sn_vec3_cross(rate, sn_nav_times(mass, velocity)));
    const sn_vec3 turning = sn_vec3_cross(rate, velocity);
    const sn_mat3 spin = sn_mat3_skew(rate);
    const sn_real noise = sn_hypot(nav->settings->model.noise,
                                   sn_mul(nav->settings->model.thrust_noise, sn_vec3_norm(thrust)));

    sn_mat3 by_body_velocity;
    for (int i = 0; i < 3; i++) {
        const sn_real scale = sn_add(SN_ONE, state->drag.at[i]);
        const sn_real drag = sn_nav_hull_drag(hull, i, velocity.at[i]);
        /* Quadratic drag has no slope at rest, yet still holds back a speed that is uncertain. */
        const sn_real speed = sn_hypot(velocity.at[i], SN_REAL(0.05));
        const sn_real stiffness =
            sn_mul(scale, sn_mul_add(hull->linear_damping[i], hull->quadratic_damping[i],
                                     sn_add(speed, speed)));
        /* Drag taken at the step's middle, which is stable however stiff it is. */
        const sn_real give =
            sn_div(SN_ONE, sn_mul_add(mass.at[i], stiffness, sn_mul(nav->motion.dt, SN_REAL(0.5))));
        const sn_real net = sn_sub(push.at[i], sn_mul(scale, drag));
        model->acceleration.at[i] = sn_mul_add(turning.at[i], net, give);
        model->noise.at[i] =
            sn_mul(sn_hypot(noise, sn_mul(nav->settings->model.turbulence, stiffness)), give);
        model->by_drag.at[i] = sn_neg(sn_mul(drag, give));
        model->by_force.row[i] = sn_vec3_scale(to_body.row[i], give);
        by_body_velocity.row[i] =
            sn_vec3_add_scaled(spin.row[i], sn_nav_times(spin.row[i], mass), sn_neg(give));
        by_body_velocity.at[i][i] = sn_neg(sn_mul(stiffness, give));
    }
    model->by_velocity = sn_mat3_mul(by_body_velocity, sn_mat3_transpose(nav->rotation));
}

/* The accelerometer measures what the model predicts. Their difference tells of the velocity
 * through the water, since that is what sets the drag. */
static void add_accelerometer(const sn_navigator *nav, const sn_nav_model *model,
                              sn_nav_measurement *measurement) {
    const sn_nav_motion *motion = &nav->motion;
    measurement->innovation = sn_vec3_sub(
        sn_mat3_apply_transposed(motion->middle, motion->acceleration), model->acceleration);
    for (int i = 0; i < 3; i++) {
        sn_nav_row *row = &measurement->rows[i];
        sn_nav_row_add(row, SN_NAV_ACCEL_BIAS + i, SN_ONE);
        sn_nav_row_add(row, SN_NAV_ATTITUDE, sn_neg(sn_mul(SN_GRAVITY, motion->middle.at[1][i])));
        sn_nav_row_add(row, SN_NAV_ATTITUDE + 1, sn_mul(SN_GRAVITY, motion->middle.at[0][i]));
        measurement->noise.at[i] =
            sn_hypot(measurement->noise.at[i], sn_div(motion->velocity_noise.at[i], motion->dt));
    }
}

void sn_nav_model_compare(sn_navigator *nav, sn_nav_model *model, bool applies) {
    sn_nav_measurement measurement = {.source = SN_SOURCE_MODEL, .count = 3, .gate = GATE};
    measurement.noise = sn_vec3_scale(model->noise, sn_div(SN_ONE, sn_sqrt(nav->motion.dt)));
    for (int i = 0; i < 3; i++) {
        add_slopes(&measurement.rows[i], model, i);
    }
    if (nav->motion.has_force) {
        add_accelerometer(nav, model, &measurement);
    }
    sn_vec3 sigma;
    if (applies && nav->motion.has_force) {
        const sn_aid_status *status = sn_nav_judge(nav, &measurement);
        sigma = sn_vec3_load(status->sigma);
        if (status->outcome == SN_AID_FUSED) {
            sn_nav_fuse(nav);
        }
    } else {
        sn_nav_project(nav, &measurement, sigma.at);
    }
    for (int i = 0; i < 3; i++) {
        const sn_real noise = measurement.noise.at[i];
        model->sigma.at[i] =
            sn_sqrt(sn_mul(sn_sub(sigma.at[i], noise), sn_add(sigma.at[i], noise)));
    }
}

/* On deck, aground or held by its tether, the vehicle does not move as its thrust says. One step
 * cannot show that through the noise, so the mismatch is averaged. */
void sn_nav_model_watch(sn_navigator *nav, const sn_nav_model *model, sn_vec3 gained) {
    const sn_real dt = nav->motion.dt;
    const sn_vec3 observed =
        sn_vec3_scale(sn_mat3_apply_transposed(nav->motion.middle, gained), sn_div(SN_ONE, dt));
    const sn_real averaging = sn_div(SN_ONE, sn_sqrt(sn_add(WATCH_TIME, WATCH_TIME)));
    sn_real worst = 0;
    for (int i = 0; i < 3; i++) {
        const sn_real sigma = sn_hypot(sn_mul(model->noise.at[i], averaging), model->sigma.at[i]);
        const sn_real missed =
            sn_div(sn_sub(observed.at[i], model->acceleration.at[i]), sn_max(sigma, SN_REAL(1e-3)));
        nav->mismatch.at[i] = sn_nav_blend(nav->mismatch.at[i], missed, sn_div(dt, WATCH_TIME));
        worst = sn_max(worst, sn_abs(nav->mismatch.at[i]));
    }
    nav->suspended = sn_max(0, sn_sub(nav->suspended, dt));
    if (worst > (nav->suspended > 0 ? sn_mul(WATCH_GATE, SN_REAL(0.5)) : WATCH_GATE)) {
        nav->suspended = SUSPENSION;
        sn_nav_suspect(nav, SN_DIAGNOSIS_HELD);
    }
}
