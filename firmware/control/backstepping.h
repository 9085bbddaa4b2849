/* Backstepping control after Ohhira et al., with the estimated disturbance cancelled.
 *
 * With e an axis's error and z = rate - pose_gain e, the Lyapunov function
 * (error_weight e^2 + z^2) / 2 falls if the axis accelerates by
 *     (error_weight + pose_gain rate_gain) e - (pose_gain + rate_gain) rate.
 * An ROV's thrusters give that directly; a quadrotor tilts its one thrust to move sideways. Drag is
 * not cancelled, as it only adds damping. */
#ifndef SN_CONTROL_BACKSTEPPING_H
#define SN_CONTROL_BACKSTEPPING_H

#include "control/allocation.h"
#include "control/setpoint.h"
#include "estimators/estimate.h"
#include "models/hull.h"

/* For north, east, depth, roll, pitch and yaw. They are read at every step. */
typedef struct {
    sn_real pose_gain[SN_DOF];    /* 1/s: the paper's alpha 1 to 6 */
    sn_real rate_gain[SN_DOF];    /* 1/s: alpha 7 to 12 */
    sn_real error_weight[SN_DOF]; /* 1/s^2: 1 in textbooks */
    sn_real max_error[SN_DOF];    /* a larger error counts as this; m, rad */
    sn_real max_tilt;             /* rad, of a quadrotor */
    sn_real compensation;         /* the part of the estimated disturbance to cancel, 0 to 1 */
} sn_backstepping_settings;

/* It keeps nothing from one step to the next. */
typedef struct {
    const sn_backstepping_settings *settings;
    sn_hull hull;
    bool is_quadrotor;
    const sn_allocator *allocator;
} sn_backstepping;

/* Returns NULL, or why it cannot run. The settings and the allocator must outlive it. */
const char *sn_backstepping_init(sn_backstepping *controller,
                                 const sn_backstepping_settings *settings,
                                 const sn_hull_settings *hull, const sn_allocator *allocator);

/* The body wrench to demand. A quadrotor that holds north and east picks its own roll and pitch. */
void sn_backstepping_step(const sn_backstepping *controller, const sn_estimate *estimate,
                          const sn_setpoint *setpoint, sn_real wrench[SN_DOF]);

#endif
