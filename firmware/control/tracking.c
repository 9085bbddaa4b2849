#include "control/tracking.h"

#include "math/rotation.h"

#define STEEPEST_PITCH SN_ONE

static void find_rates(sn_tracking *tracking, const sn_real velocity[SN_DOF]) {
    const sn_sincos roll = tracking->roll;
    const sn_real q = velocity[SN_PITCH];
    const sn_real r = velocity[SN_YAW];
    const sn_real turn = sn_div(sn_mul_add(sn_mul(q, roll.sin), r, roll.cos), tracking->pitch.cos);
    sn_vec3_store(tracking->rate, sn_mat3_apply(tracking->to_world, sn_vec3_load(velocity)));
    tracking->rate[SN_ROLL] = sn_mul_add(velocity[SN_ROLL], turn, tracking->pitch.sin);
    tracking->rate[SN_PITCH] = sn_sub(sn_mul(q, roll.cos), sn_mul(r, roll.sin));
    tracking->rate[SN_YAW] = turn;
}

static void limit_errors(sn_tracking *tracking, const sn_real max_error[SN_DOF]) {
    const sn_real distance = sn_norm(tracking->error, 2);
    tracking->limited = 0;
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real size = axis < SN_Z ? distance : sn_abs(tracking->error[axis]);
        if (size > max_error[axis]) {
            tracking->error[axis] = sn_mul(sn_div(tracking->error[axis], size), max_error[axis]);
            tracking->limited |= 1U << axis;
        }
    }
}

void sn_track(sn_tracking *tracking, const sn_estimate *estimate, const sn_real target[SN_DOF],
              unsigned held, const sn_real max_error[SN_DOF]) {
    tracking->held = held;
    tracking->to_world = sn_mat3_from_euler(sn_vec3_load(&estimate->pose[SN_ROLL]));
    tracking->roll = sn_sin_cos(estimate->pose[SN_ROLL]);
    tracking->pitch =
        sn_sin_cos(sn_clamp(estimate->pose[SN_PITCH], -STEEPEST_PITCH, STEEPEST_PITCH));
    find_rates(tracking, estimate->velocity);
    for (int axis = 0; axis < SN_DOF; axis++) {
        if (sn_has_axis(held, axis)) {
            const sn_real error = sn_sub(target[axis], estimate->pose[axis]);
            tracking->error[axis] = axis < SN_ROLL ? error : sn_wrap_pi(error);
        } else {
            tracking->error[axis] = 0;
            tracking->rate[axis] = 0;
        }
    }
    limit_errors(tracking, max_error);
}

void sn_cancel_restoring(const sn_tracking *tracking, const sn_hull *hull, sn_real wrench[SN_DOF]) {
    sn_real restoring[SN_DOF];
    sn_hull_restoring(hull, tracking->to_world.at[SN_Z], restoring);
    for (int axis = 0; axis < SN_DOF; axis++) {
        /* The force is vertical, whichever body axes it falls on. */
        if (sn_has_axis(tracking->held, axis < SN_ROLL ? SN_Z : axis)) {
            wrench[axis] = sn_sub(wrench[axis], restoring[axis]);
        }
    }
}

void sn_add_known_forces(const sn_estimate *estimate, const sn_setpoint *setpoint, unsigned axes,
                         sn_real part, sn_real wrench[SN_DOF]) {
    for (int axis = 0; axis < SN_DOF; axis++) {
        wrench[axis] = sn_add(wrench[axis], setpoint->feed_forward[axis]);
        if (sn_has_axis(axes, axis)) {
            wrench[axis] = sn_sub(wrench[axis], sn_mul(part, estimate->disturbance[axis]));
        }
    }
}
