/* What a controller is asked to do. */
#ifndef SN_CONTROL_SETPOINT_H
#define SN_CONTROL_SETPOINT_H

#include "math/dimensions.h"
#include "math/number.h"

/* Sets of axes, with bit 1 << axis for each. */
enum {
    SN_HOLD_ATTITUDE = 1 << SN_ROLL | 1 << SN_PITCH | 1 << SN_YAW,
    SN_HOLD_DEPTH_AND_ATTITUDE = SN_HOLD_ATTITUDE | 1 << SN_Z,
    SN_HOLD_ALL = SN_HOLD_DEPTH_AND_ATTITUDE | 1 << SN_X | 1 << SN_Y
};

typedef struct {
    sn_real pose[SN_DOF];         /* north, east, depth in m; roll, pitch, yaw in rad */
    unsigned held;                /* the axes of `pose` to hold, as far as the thrusters can */
    sn_real feed_forward[SN_DOF]; /* a body wrench to add, such as the pilot's on the other axes */
} sn_setpoint;

#endif
