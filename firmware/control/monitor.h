/* Finds a dead or weak thruster.
 *
 * A momentum observer estimates the unknown input: the wrench that the motion shows, less the one
 * that the thrusters should give. A failed thruster leaves a share of its own wrench there, so each
 * thruster's is tested against what the sea and the model's errors could explain. */
#ifndef SN_CONTROL_MONITOR_H
#define SN_CONTROL_MONITOR_H

#include "control/allocation.h"
#include "estimators/estimate.h"
#include "estimators/sample.h"
#include "models/hull.h"

enum { SN_MONITOR_UNNAMED = -1 };

typedef struct {
    int32_t enabled;
    sn_real threshold;    /* standard deviations of what the allowances below could explain */
    sn_real model_error;  /* share of each mass, drag and righting moment */
    sn_real thrust_error; /* share, of all thrusters alike */
    sn_real water_speed;  /* m/s, of current and waves until their forces have been learnt */
    sn_real lever;        /* m, from the centre of gravity to where water and tether may push */
} sn_monitor_settings;

typedef struct {
    bool found;        /* a thruster has failed; the next two describe the latest */
    int thruster;      /* from 0, or SN_MONITOR_UNNAMED while others would look the same */
    sn_real remaining; /* the share of its thrust that it still gives; 0 if it is dead */
    /* For allocation and the estimator. It stays 1 for a thruster without which surge, sway, heave
     * or yaw would be lost: a hull held by the seabed looks just like that thruster's failure. */
    sn_real efficiency[SN_MAX_THRUSTERS];

    /* The rest is private. */
    const sn_monitor_settings *settings;
    const sn_hull *hull;
    const sn_allocator *allocator;
    sn_real age, since_test, suspected_for; /* s */
    sn_real velocity[SN_DOF];               /* one step ago */
    /* Terms of the equation of motion, and the thrusts, all smoothed alike. */
    sn_real inertial[SN_DOF], drag[SN_DOF], restoring[SN_DOF];
    sn_real thrust[SN_MAX_THRUSTERS];
    sn_real delivered[SN_MAX_THRUSTERS];         /* the share that each is believed to give */
    sn_real sea_mean[SN_DOF], sea_sigma[SN_DOF]; /* of the unknown input, lately */
    /* Running sums of each thruster's least-squares fit. */
    sn_real agreement[SN_MAX_THRUSTERS], visibility[SN_MAX_THRUSTERS], misfit;
} sn_monitor;

/* Call at each arming: it forgets all faults. Returns NULL, or why the settings cannot be used.
 * All three arguments must outlive the monitor. The hull must follow Fossen's equations. */
const char *sn_monitor_init(sn_monitor *monitor, const sn_monitor_settings *settings,
                            const sn_hull *hull, const sn_allocator *allocator);

/* Call at each estimator step of `dt` seconds while the vehicle swims freely.
 * `imu` is the mean reading over the step, or NULL. `thrust` is what sound thrusters would have
 * given over the step, in N, motor lag included. A step with a value that is not finite is skipped.
 * Returns true if there is a new finding. */
bool sn_monitor_step(sn_monitor *monitor, sn_real dt, const sn_estimate *estimate,
                     const sn_sample *imu, const sn_real thrust[SN_MAX_THRUSTERS]);

#endif
