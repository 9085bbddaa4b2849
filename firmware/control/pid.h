/* The two PID laws of Rua and Vasquez (2016). Both work on errors in world axes. */
#ifndef SN_CONTROL_PID_H
#define SN_CONTROL_PID_H

#include "control/allocation.h"
#include "control/setpoint.h"
#include "estimators/estimate.h"
#include "models/hull.h"

typedef enum {
    /* Uses the world-axis output as the body wrench. That pushes the wrong way once the heading
     * is more than 90 degrees from north: it is here for comparison. */
    SN_PID_PLAIN,
    /* Turns the output into body axes, and cancels weight and buoyancy. */
    SN_PID_GRAVITY
} sn_pid_law;

/* For north, east, depth, roll, pitch and yaw. They are read at every step. */
typedef struct {
    sn_real kp[SN_DOF];           /* N/m, N m/rad */
    sn_real ki[SN_DOF];           /* the same per second */
    sn_real kd[SN_DOF];           /* N s/m, N m s/rad; acts on the rate, so a step gives no kick */
    sn_real max_error[SN_DOF];    /* a larger error counts as this; m, rad */
    sn_real max_integral[SN_DOF]; /* N, N m */
    sn_real compensation;         /* the part of the estimated disturbance to cancel, 0 to 1 */
} sn_pid_settings;

typedef struct {
    const sn_pid_settings *settings;
    sn_hull hull;
    const sn_allocator *allocator;
    sn_pid_law law;
    sn_real integral[SN_DOF]; /* as a force, so that changing ki makes no jump */
    bool saturated;
} sn_pid;

/* Returns NULL, or why it cannot run. The settings and the allocator must outlive `pid`. */
const char *sn_pid_init(sn_pid *pid, const sn_pid_settings *settings, const sn_hull_settings *hull,
                        const sn_allocator *allocator, sn_pid_law law);

/* Forgets the integrals, as on arming. An axis that is not held forgets its own. */
void sn_pid_reset(sn_pid *pid);

/* The body wrench to demand, `dt` seconds after the last call. */
void sn_pid_step(sn_pid *pid, const sn_estimate *estimate, const sn_setpoint *setpoint, sn_real dt,
                 sn_real wrench[SN_DOF]);

/* Tells it what became of that demand. No integral grows into a saturation. */
void sn_pid_applied(sn_pid *pid, const sn_allocation *allocation);

#endif
