/* The filter for real dives: an error-state Kalman filter that is carried from step to step by the
 * IMU, the hull model or both, and corrected by whichever other sensors there are.
 *
 * Give it each IMU sample (`integrate`) and each other reading (`accept`) as it comes, call `step`
 * every 0.05 s, then read `navigator->output`. No input can make the output non-finite. */
#ifndef SN_ESTIMATORS_NAVIGATOR_NAVIGATOR_H
#define SN_ESTIMATORS_NAVIGATOR_NAVIGATOR_H

#include "estimators/navigator/state.h"

enum { SN_NAVIGATOR_EXTRAS = 16 };

/* Returns NULL, or why it cannot run. `settings` and `hull` are read at every step and must outlive
 * the navigator. `hull` is a Fossen hull, or NULL. `start_pose` holds until a sensor says
 * otherwise. */
const char *sn_navigator_init(sn_navigator *navigator, const sn_navigator_settings *settings,
                              const sn_hull *hull, const sn_real start_pose[SN_DOF]);

/* Takes an IMU sample that stands for the last `dt` seconds. */
void sn_navigator_integrate(sn_navigator *navigator, const sn_sample *imu, sn_real dt);

/* Keeps a depth, DVL, fix, magnetic, heading or attitude sample for the next step, which uses the
 * latest of each kind and ignores other kinds. A fix may be 5 s old by then, the rest 1 s. */
void sn_navigator_accept(sn_navigator *navigator, const sn_sample *sample);

/* Advances `dt` seconds to `time_us`. `wrench` is the mean that the thrusters applied, in body
 * axes, or NULL if that is not known. */
void sn_navigator_step(sn_navigator *navigator, int64_t time_us, sn_real dt,
                       const sn_real wrench[SN_DOF]);

/* Gyro bias (3, rad/s), accelerometer bias (3, m/s^2), current north and east (m/s), then the
 * standard deviations of those eight. */
void sn_navigator_extras(const sn_navigator *navigator, sn_real extras[SN_NAVIGATOR_EXTRAS]);

/* The correlation between the errors of two of the estimate's twelve values, pose first. Times
 * their two sigmas, it is their covariance. Slow: for analysis, not for every step of a dive. */
sn_real sn_navigator_correlation(const sn_navigator *navigator, int first, int second);

/* At most 50 characters. */
const char *sn_navigator_diagnosis_text(sn_navigator_diagnosis diagnosis);

#endif
