/* What every estimator reports, in the same form. */
#ifndef SN_ESTIMATORS_ESTIMATE_H
#define SN_ESTIMATORS_ESTIMATE_H

#include "math/dimensions.h"
#include "math/number.h"

typedef struct {
    sn_real pose[SN_DOF];       /* north, east, depth in m; roll, pitch, yaw in rad */
    sn_real velocity[SN_DOF];   /* over the ground, body axes: m/s and rad/s */
    sn_real pose_sigma[SN_DOF]; /* one standard deviation of each of the above */
    sn_real velocity_sigma[SN_DOF];
    sn_real disturbance[SN_DOF]; /* unmodelled body wrench in N and N m; 0 if not estimated */
} sn_estimate;

/* The numbers below are stored in logs: add to the end, never renumber. */
typedef enum {
    SN_SOURCE_IMU, /* specific force and rates as a measurement of the model */
    SN_SOURCE_POSE,
    SN_SOURCE_DEPTH,
    SN_SOURCE_DVL,
    SN_SOURCE_FIX,
    SN_SOURCE_MAGNETOMETER,
    SN_SOURCE_HEADING,
    SN_SOURCE_ATTITUDE,
    SN_SOURCE_MODEL, /* the hull model as an aid to inertial navigation */
    SN_SOURCE_COUNT
} sn_source;

typedef enum {
    SN_AID_FUSED,
    SN_AID_REJECTED, /* outside the gate */
    SN_AID_RESET,    /* the state was set from the measurement */
    SN_AID_UNUSABLE  /* refused before any test: wild, repeated, stale */
} sn_aid_outcome;

/* What became of one measurement. */
typedef struct {
    sn_source source;
    sn_aid_outcome outcome;
    int count;                  /* values in the measurement */
    sn_real innovation[SN_DOF]; /* measured less predicted, in the measurement's units */
    sn_real sigma[SN_DOF];      /* the innovation's predicted standard deviation */
    sn_real test_ratio;         /* above 1 is outside the gate */
} sn_aid_status;

#endif
