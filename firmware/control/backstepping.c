#include "control/backstepping.h"

#include "control/tracking.h"

enum { HORIZONTAL = 1 << SN_X | 1 << SN_Y };

/* A quadrotor with less vertical thrust than this, in m/s^2, gains little by tilting. */
#define LEAST_LIFT SN_REAL(0.5)
/* Leaning further than this cosine, it cannot hold depth and stops trying. */
#define LEAST_UPRIGHT SN_REAL(0.5)

const char *sn_backstepping_init(sn_backstepping *controller,
                                 const sn_backstepping_settings *settings,
                                 const sn_hull_settings *hull, const sn_allocator *allocator) {
    *controller = (sn_backstepping){.settings = settings,
                                    .is_quadrotor = hull->model == SN_HULL_QUADROTOR,
                                    .allocator = allocator};
    if (controller->is_quadrotor && (allocator->controlled | HORIZONTAL) != SN_HOLD_ALL) {
        return "a quadrotor must control z, roll, pitch and yaw";
    }
    for (int axis = 0; axis < SN_DOF; axis++) {
        if (settings->pose_gain[axis] > 0 && settings->max_error[axis] > 0) {
            return sn_hull_init(&controller->hull, hull);
        }
    }
    return "backstepping has no gains";
}

static sn_real acceleration(const sn_backstepping_settings *settings, const sn_tracking *tracking,
                            int axis) {
    const sn_real pose_gain = settings->pose_gain[axis];
    const sn_real rate_gain = settings->rate_gain[axis];
    const sn_real stiffness = sn_mul_add(settings->error_weight[axis], pose_gain, rate_gain);
    return sn_sub(sn_mul(stiffness, tracking->error[axis]),
                  sn_mul(sn_add(pose_gain, rate_gain), tracking->rate[axis]));
}

/* Of the three axes from `first`. */
static sn_vec3 accelerations(const sn_backstepping_settings *settings, const sn_tracking *tracking,
                             int first) {
    sn_vec3 wanted;
    for (int i = 0; i < 3; i++) {
        wanted.at[i] = acceleration(settings, tracking, first + i);
    }
    return wanted;
}

/* The body's angular acceleration for that of the Euler angles. */
static sn_vec3 about_body_axes(const sn_tracking *tracking, sn_vec3 euler) {
    const sn_sincos roll = tracking->roll;
    const sn_real turn = sn_mul(euler.z, tracking->pitch.cos);
    return sn_vec3_of(sn_sub(euler.x, sn_mul(euler.z, tracking->pitch.sin)),
                      sn_mul_add(sn_mul(turn, roll.sin), euler.y, roll.cos),
                      sn_sub(sn_mul(turn, roll.cos), sn_mul(euler.y, roll.sin)));
}

/* Each of the two steering laws returns the axes on which to cancel the disturbance. */
static unsigned steer_rov(const sn_backstepping *controller, const sn_estimate *estimate,
                          const sn_setpoint *setpoint, sn_real wrench[SN_DOF]) {
    const sn_backstepping_settings *settings = controller->settings;
    sn_tracking tracking;
    sn_track(&tracking, estimate, setpoint->pose,
             setpoint->held & controller->allocator->controlled, settings->max_error);
    sn_vec3_store(&wrench[SN_X], sn_mat3_apply_transposed(
                                     tracking.to_world, accelerations(settings, &tracking, SN_X)));
    sn_vec3_store(&wrench[SN_ROLL],
                  about_body_axes(&tracking, accelerations(settings, &tracking, SN_ROLL)));
    for (int axis = 0; axis < SN_DOF; axis++) {
        wrench[axis] = sn_mul(wrench[axis], controller->hull.mass[axis]);
    }
    sn_cancel_restoring(&tracking, &controller->hull, wrench);
    return tracking.held;
}

/* 1 / value, but fading through 0 where the value is smaller than `least`. */
static sn_real bounded_reciprocal(sn_real value, sn_real least) {
    return sn_abs(value) >= least ? sn_div(SN_ONE, value) : sn_div(sn_div(value, least), least);
}

/* Sets the errors in roll and pitch to those that point the thrust along a world force. The sign
 * of the tilt follows that of the vertical part, since the thrusters push both ways. */
static void aim_thrust(const sn_backstepping *controller, const sn_real pose[SN_DOF], sn_vec3 force,
                       sn_tracking *tracking) {
    const sn_real max_tilt = controller->settings->max_tilt;
    const sn_sincos yaw = sn_sin_cos(pose[SN_YAW]);
    const sn_real per_lift =
        bounded_reciprocal(force.z, sn_mul(LEAST_LIFT, controller->hull.mass[SN_Z]));
    const sn_real ahead = sn_mul(per_lift, sn_mul_add(sn_mul(force.x, yaw.cos), force.y, yaw.sin));
    const sn_real left =
        sn_mul(per_lift, sn_sub(sn_mul(force.x, yaw.sin), sn_mul(force.y, yaw.cos)));
    const sn_real tilt[2] = {sn_atan2(left, sn_hypot(ahead, SN_ONE)), sn_atan2(ahead, SN_ONE)};
    for (int axis = SN_ROLL; axis <= SN_PITCH; axis++) {
        const sn_real target = sn_clamp(tilt[axis - SN_ROLL], sn_neg(max_tilt), max_tilt);
        const sn_real limit = controller->settings->max_error[axis];
        tracking->error[axis] =
            sn_clamp(sn_wrap_pi(sn_sub(target, pose[axis])), sn_neg(limit), limit);
    }
}

/* In the paper's model each moment accelerates one Euler angle, and nothing rights the hull. */
static unsigned steer_quadrotor(const sn_backstepping *controller, const sn_estimate *estimate,
                                const sn_setpoint *setpoint, sn_real wrench[SN_DOF]) {
    const sn_backstepping_settings *settings = controller->settings;
    const sn_hull *hull = &controller->hull;
    const bool tilts = setpoint->held & HORIZONTAL;
    const unsigned held = setpoint->held | (tilts ? 1U << SN_ROLL | 1U << SN_PITCH : 0);
    sn_tracking tracking;
    sn_track(&tracking, estimate, setpoint->pose, held, settings->max_error);

    sn_vec3 force = accelerations(settings, &tracking, SN_X);
    for (int axis = SN_X; axis <= SN_Z; axis++) {
        force.at[axis] = sn_mul(force.at[axis], hull->mass[axis]);
    }
    force.z = sn_sub(force.z, sn_has_axis(held, SN_Z) ? hull->net_weight : 0);
    if (tilts) {
        aim_thrust(controller, estimate->pose, force, &tracking);
    }
    wrench[SN_X] = 0;
    wrench[SN_Y] = 0;
    wrench[SN_Z] =
        sn_mul(force.z, bounded_reciprocal(tracking.to_world.at[SN_Z][SN_Z], LEAST_UPRIGHT));
    for (int axis = SN_ROLL; axis < SN_DOF; axis++) {
        wrench[axis] = sn_mul(acceleration(settings, &tracking, axis), hull->mass[axis]);
    }
    return held & ~(unsigned)HORIZONTAL;
}

void sn_backstepping_step(const sn_backstepping *controller, const sn_estimate *estimate,
                          const sn_setpoint *setpoint, sn_real wrench[SN_DOF]) {
    const unsigned axes = controller->is_quadrotor
                              ? steer_quadrotor(controller, estimate, setpoint, wrench)
                              : steer_rov(controller, estimate, setpoint, wrench);
    sn_add_known_forces(estimate, setpoint, axes, controller->settings->compensation, wrench);
}
