/* A linear model for the filters: on each axis a damped mass, pulled along by the next axis. */
#include "estimators/filter.h"

static void rates(const sn_hull *hull, const sn_motion *at, sn_real *out) {
    for (int i = 0; i < SN_DOF; i++) {
        const sn_real drag = hull->linear_damping[i] * at->velocity[i];
        const sn_real pull = at->velocity[(i + 1) % SN_DOF];
        out[i] = at->velocity[i];
        out[SN_VELOCITY + i] = hull->inverse_mass[i] * (at->wrench[i] - drag + pull);
    }
}

static void transition(const sn_hull *hull, const sn_motion *at, sn_real dt, sn_jacobian out) {
    (void)at;
    sn_term *next = out.terms;
    for (int i = 0; i < SN_DOF; i++) {
        const sn_real step = dt * hull->inverse_mass[i];
        out.rows[i] = (sn_row){next, 2};
        *next++ = (sn_term){i, 1};
        *next++ = (sn_term){SN_VELOCITY + i, dt};
        out.rows[SN_VELOCITY + i] = (sn_row){next, out.wrench_column[i] ? 3 : 2};
        *next++ = (sn_term){SN_VELOCITY + i, 1 - step * hull->linear_damping[i]};
        *next++ = (sn_term){SN_VELOCITY + (i + 1) % SN_DOF, step};
        *next++ = (sn_term){out.wrench_column[i], step};
    }
}

/* The UKF is left to find the slopes by the velocity and the force from its sigma points. */
static const sn_model linear_plant = {.rates = rates,
                                      .transition = transition,
                                      .velocity_is_pose_rate = true,
                                      .nonlinear_in_force = true};

void use_linear_plant(sn_filter *filter);

void use_linear_plant(sn_filter *filter) {
    filter->model = &linear_plant;
}
