/* What the controllers have in common: errors, frames, and the forces that they cancel. */
#ifndef SN_CONTROL_TRACKING_H
#define SN_CONTROL_TRACKING_H

#include "control/setpoint.h"
#include "estimators/estimate.h"
#include "math/trig.h"
#include "math/vector.h"
#include "models/hull.h"

/* The estimate as a controller sees it. Errors and rates are of the pose, and 0 if not held. */
typedef struct {
    unsigned held;
    unsigned limited; /* the axes whose error was cut down to its maximum */
    sn_real error[SN_DOF];
    sn_real rate[SN_DOF];
    sn_mat3 to_world;
    sn_sincos roll;
    sn_sincos pitch; /* kept within a radian: Euler rates grow without bound at the vertical */
} sn_tracking;

static inline bool sn_has_axis(unsigned axes, int axis) {
    return axes >> axis & 1U;
}

/* Angles go the short way round. North and east are limited together, to keep their bearing. */
void sn_track(sn_tracking *tracking, const sn_estimate *estimate, const sn_real target[SN_DOF],
              unsigned held, const sn_real max_error[SN_DOF]);

/* Adds what cancels weight and buoyancy. An angle that is not held keeps its righting moment. */
void sn_cancel_restoring(const sn_tracking *tracking, const sn_hull *hull, sn_real wrench[SN_DOF]);

/* Adds the feed-forward, and takes away `part` of the estimated disturbance on `axes`. */
void sn_add_known_forces(const sn_estimate *estimate, const sn_setpoint *setpoint, unsigned axes,
                         sn_real part, sn_real wrench[SN_DOF]);

#endif
