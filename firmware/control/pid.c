#include "control/pid.h"

#include "control/tracking.h"

#include <string.h>

/* A longer gap between steps says nothing about the error during it. */
#define LONGEST_STEP SN_REAL(0.5)

const char *sn_pid_init(sn_pid *pid, const sn_pid_settings *settings, const sn_hull_settings *hull,
                        const sn_allocator *allocator, sn_pid_law law) {
    *pid = (sn_pid){.settings = settings, .allocator = allocator, .law = law};
    if (hull->model == SN_HULL_QUADROTOR) {
        return "PID cannot steer a quadrotor: use backstepping";
    }
    for (int axis = 0; axis < SN_DOF; axis++) {
        if (settings->kp[axis] > 0 && settings->max_error[axis] > 0) {
            return sn_hull_init(&pid->hull, hull);
        }
    }
    return "PID has no gains";
}

void sn_pid_reset(sn_pid *pid) {
    memset(pid->integral, 0, sizeof pid->integral);
    pid->saturated = false;
}

static bool same_sign(sn_real a, sn_real b) {
    return (a > 0 && b > 0) || (a < 0 && b < 0);
}

/* Closing on the target: from afar, or at over twice the pace that the integral would set. */
static bool under_way(const sn_pid_settings *settings, const sn_tracking *tracking, int axis) {
    const sn_real error = tracking->error[axis];
    const sn_real rate = tracking->rate[axis];
    const sn_real pace = sn_abs(sn_mul(settings->ki[axis], sn_add(error, error)));
    const bool quickly = sn_abs(sn_mul(settings->kp[axis], rate)) > pace;
    return same_sign(error, rate) && (quickly || sn_has_axis(tracking->limited, axis));
}

/* The integral is for steady forces. It waits while the thrusters have no more to give, and on the
 * way to a target, where all that it gathered would come back as overshoot. */
static void integrate(sn_pid *pid, const sn_tracking *tracking, int axis, sn_real dt) {
    const sn_pid_settings *settings = pid->settings;
    const sn_real error = tracking->error[axis];
    const sn_real before = pid->integral[axis];
    const bool unwinding = same_sign(sn_neg(error), before);
    const bool waiting = (pid->saturated || under_way(settings, tracking, axis)) && !unwinding;

    const sn_real after =
        waiting ? before : sn_mul_add(before, sn_mul(settings->ki[axis], dt), error);
    const sn_real limit = settings->max_integral[axis];
    if (!sn_has_axis(tracking->held, axis) || settings->ki[axis] == 0) {
        pid->integral[axis] = 0;
    } else if (sn_is_finite(after)) {
        pid->integral[axis] = sn_clamp(after, sn_neg(limit), limit);
    }
}

/* Multiplies by the transpose of the matrix that takes body velocity to the rate of the pose. */
static void turn_into_body(const sn_tracking *tracking, sn_real wrench[SN_DOF]) {
    const sn_sincos roll = tracking->roll;
    const sn_real pitching = wrench[SN_PITCH];
    const sn_real turning = sn_div(sn_mul_add(wrench[SN_YAW], wrench[SN_ROLL], tracking->pitch.sin),
                                   tracking->pitch.cos);
    sn_vec3_store(wrench, sn_mat3_apply_transposed(tracking->to_world, sn_vec3_load(wrench)));
    wrench[SN_PITCH] = sn_mul_add(sn_mul(turning, roll.sin), pitching, roll.cos);
    wrench[SN_YAW] = sn_sub(sn_mul(turning, roll.cos), sn_mul(pitching, roll.sin));
}

void sn_pid_step(sn_pid *pid, const sn_estimate *estimate, const sn_setpoint *setpoint, sn_real dt,
                 sn_real wrench[SN_DOF]) {
    const sn_pid_settings *settings = pid->settings;
    sn_tracking tracking;
    sn_track(&tracking, estimate, setpoint->pose, setpoint->held & pid->allocator->controlled,
             settings->max_error);
    for (int axis = 0; axis < SN_DOF; axis++) {
        integrate(pid, &tracking, axis, sn_clamp(dt, 0, LONGEST_STEP));
        const sn_real spring =
            sn_mul_add(pid->integral[axis], settings->kp[axis], tracking.error[axis]);
        wrench[axis] = sn_sub(spring, sn_mul(settings->kd[axis], tracking.rate[axis]));
    }
    if (pid->law == SN_PID_GRAVITY) {
        turn_into_body(&tracking, wrench);
        sn_cancel_restoring(&tracking, &pid->hull, wrench);
    }
    sn_add_known_forces(estimate, setpoint, tracking.held, settings->compensation, wrench);
}

void sn_pid_applied(sn_pid *pid, const sn_allocation *allocation) {
    pid->saturated = allocation->scale < SN_ONE;
}
