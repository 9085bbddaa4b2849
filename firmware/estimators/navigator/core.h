/* What the navigator's files share. Not part of the library's interface. */
#ifndef SN_ESTIMATORS_NAVIGATOR_CORE_H
#define SN_ESTIMATORS_NAVIGATOR_CORE_H

#include "estimators/navigator/navigator.h"
#include "math/trig.h"

/* Of a heading that could be anything: pi / sqrt(3). */
#define SN_NAV_ANY_HEADING SN_REAL(1.8138)
/* Of roll and pitch taken from the accelerometer of a vehicle that may be moving, rad. */
#define SN_NAV_ROUGH_TILT SN_REAL(0.1)
/* Of the velocity of a small vehicle, when nothing else is known, m/s. */
#define SN_NAV_ANY_SPEED SN_REAL(0.5)

/* For how long `diverged` stays up, s. */
#define SN_NAV_RECOVERY_TIME SN_REAL(2)
#define SN_NAV_FULL_TURN SN_REAL(6.3) /* rad, with room for rounding */

enum { SN_NAV_SECOND_US = 1000000, SN_NAV_ROW_CAPACITY = 11 };

/* How one quantity changes with the error state: the entries that are not zero. */
typedef struct {
    int count;
    sn_term terms[SN_NAV_ROW_CAPACITY];
} sn_nav_row;

typedef struct {
    sn_source source;
    int count;
    sn_real gate;
    /* How long readings that agree with each other may be rejected before the filter gives way
     * to them; 0 for never. */
    int64_t patience_us;
    sn_vec3 innovation, noise;
    sn_nav_row rows[3];
} sn_nav_measurement;

/* The hull model at the present state. */
typedef struct {
    sn_vec3 driven; /* the acceleration of `coasting`, which owes nothing to the estimate, m/s^2 */
    sn_vec3 acceleration;      /* over the ground, body axes, m/s^2 */
    sn_vec3 noise;             /* m/s^2/sqrt(Hz) */
    sn_mat3 by_velocity;       /* its slope against world velocity through the water */
    sn_vec3 by_force, by_drag; /* each axis against its own state */
    sn_vec3 by_buoyancy;
    sn_vec3 curvature; /* against the square of the velocity through the water */
    sn_vec3 sigma;     /* of `acceleration`, from the uncertainty of the state */
} sn_nav_model;

/* fusion.c: testing measurements, and changing the state. */
void sn_nav_row_add(sn_nav_row *row, int state, sn_real slope);
void sn_nav_row_add3(sn_nav_row *row, int first_state, sn_vec3 slopes);
/* Writes the innovations' sigmas, and returns how many of them the measurement is off. */
sn_real sn_nav_project(sn_navigator *nav, const sn_nav_measurement *measurement, sn_real *sigmas);
/* Tests and records a measurement. Acting on the outcome is left to the caller. */
sn_aid_status *sn_nav_judge(sn_navigator *nav, const sn_nav_measurement *measurement);
/* Sets a recorded outcome to one that uses the measurement. */
void sn_nav_mark_used(sn_navigator *nav, sn_aid_status *status, sn_aid_outcome outcome);
void sn_nav_mark_stuck(sn_navigator *nav, sn_source source);
void sn_nav_record_unusable(sn_navigator *nav, sn_source source);
/* Fuses the measurement that was last judged or projected. The second form gives the correction. */
void sn_nav_fuse(sn_navigator *nav);
void sn_nav_fuse_reporting(sn_navigator *nav, sn_real error[SN_NAV_STATES]);
/* Whether the filter knows so much less than the measurement that rounding would spoil an update.
 */
bool sn_nav_swamps(const sn_aid_status *status, const sn_nav_measurement *measurement);
bool sn_nav_used_within(const sn_navigator *nav, sn_source source, int seconds);
bool sn_nav_heading_aided(const sn_navigator *nav);
void sn_nav_set_attitude(sn_navigator *nav, sn_quat attitude);
void sn_nav_note_jump(sn_navigator *nav, int axis, sn_real change);
/* Turns everything held in world axes about the vertical through the vehicle. */
void sn_nav_turn(sn_navigator *nav, sn_real angle, sn_real sigma);
/* After a sensor has had to overrule the IMU: its tilt or its biases were not what was thought. */
void sn_nav_doubt_imu(sn_navigator *nav);
void sn_nav_doubt_gyro(sn_navigator *nav);
void sn_nav_suspect(sn_navigator *nav, sn_navigator_diagnosis diagnosis);

/* inertial.c: turns the step's IMU sums into `nav->motion`, and levels on the first of them. */
void sn_nav_read_imu(sn_navigator *nav, sn_real dt);

/* predict.c. `model` carries the velocity where there is no accelerometer, and may be NULL. */
void sn_nav_predict(sn_navigator *nav, const sn_nav_model *model);
void sn_nav_restrain(sn_navigator *nav);

/* model.c */
void sn_nav_model_evaluate(sn_navigator *nav, sn_vec3 thrust, sn_nav_model *model);
void sn_nav_model_compare(sn_navigator *nav, sn_nav_model *model, bool applies);

/* held.c. `model` may be NULL. `gained` is the velocity that the step added, with corrections. */
void sn_nav_watch_model(sn_navigator *nav, const sn_nav_model *model, sn_vec3 gained);
void sn_nav_suspend_model(sn_navigator *nav);
bool sn_nav_model_applies(const sn_navigator *nav);

/* intake.c: screens the waiting readings and hands each to its source, `lag` seconds old. */
void sn_nav_use_readings(sn_navigator *nav);
void sn_nav_use_depth(sn_navigator *nav, const sn_nav_reading *reading, sn_real lag);
void sn_nav_use_dvl(sn_navigator *nav, const sn_nav_reading *reading, sn_real lag);
void sn_nav_use_fix(sn_navigator *nav, const sn_nav_reading *reading, sn_real lag);
void sn_nav_use_magnetometer(sn_navigator *nav, const sn_nav_reading *reading, sn_real lag);
void sn_nav_use_heading(sn_navigator *nav, const sn_nav_reading *reading, sn_real lag);
void sn_nav_use_attitude(sn_navigator *nav, const sn_nav_reading *reading, sn_real lag);

/* heading.c: uses a measurement of one value, the turn that would put the heading right. */
void sn_nav_correct_heading(sn_navigator *nav, const sn_nav_measurement *measurement);
void sn_nav_adopt_heading(sn_navigator *nav, sn_real turn, sn_real sigma);
/* That the bearing of `direction`, which is in world axes, is more than was thought by `turn`. */
sn_nav_measurement sn_nav_bearing(const sn_navigator *nav, sn_vec3 direction, sn_real turn,
                                  sn_real noise);
/* An angle `beyond` its usual range counts whole turns if it agrees with the estimate. Otherwise
 * it is recorded as unusable, and is probably in degrees. */
bool sn_nav_radians(sn_navigator *nav, sn_source source, bool beyond, sn_real innovation);

/* trail.c */
void sn_nav_trail_advance(sn_navigator *nav, sn_vec3 moved);
/* The antenna `lag` seconds ago, from the present position. */
sn_vec3 sn_nav_trail_at(const sn_navigator *nav, sn_real lag);
void sn_nav_trail_correct(sn_navigator *nav, sn_real turn, sn_vec3 velocity_change);

/* search.c: finds the heading from motion. `antenna` is where the trail puts the fix. */
void sn_nav_search_add(sn_navigator *nav, sn_vec3 antenna, sn_vec3 fix, sn_real sigma,
                       sn_real interval);

/* mirror.c: looks for a DVL axis that points the wrong way. `model` may be NULL. */
void sn_nav_mirror_advance(sn_navigator *nav, const sn_nav_model *model);
void sn_nav_mirror_compare(sn_navigator *nav, sn_vec3 velocity);

/* report.c */
void sn_nav_report(sn_navigator *nav);

/* axes.c: small steps of geometry. They are not inline, since flash is scarcer than time. */
sn_vec3 sn_nav_each(sn_real value);
/* Element by element. */
sn_vec3 sn_nav_times(sn_vec3 a, sn_vec3 b);
/* The slopes of one coordinate of a point against the attitude error, for an arm in world axes. */
sn_vec3 sn_nav_swing(sn_vec3 arm, int axis);
sn_vec3 sn_nav_to_world(const sn_navigator *nav, const sn_real body[3]);
sn_vec3 sn_nav_to_body(const sn_navigator *nav, sn_vec3 world);
/* A body axis in world axes. */
sn_vec3 sn_nav_axis(const sn_mat3 *rotation, int axis);
sn_vec3 sn_nav_turned(sn_vec3 v, sn_sincos turn);
sn_real sn_nav_speed(const sn_navigator *nav);
/* Moves `mean` a share of the way to `value`. */
sn_real sn_nav_blend(sn_real mean, sn_real value, sn_real share);
/* How far off it may be to wind the attitude back by `lag` seconds at the last step's rate, rad. */
sn_real sn_nav_lag_turn(const sn_navigator *nav, sn_real lag);
/* The rate of change of the velocity in body axes over the last step. */
sn_vec3 sn_nav_body_acceleration(const sn_navigator *nav);
sn_real sn_nav_tilt_sigma(const sn_navigator *nav);

static inline sn_real sn_nav_sigma(const sn_navigator *nav, int state) {
    return sn_covariance_sigma(&nav->covariance, state);
}

/* Makes a state independent of the others, with this sigma. */
static inline void sn_nav_forget(sn_navigator *nav, int state, sn_real sigma) {
    sn_covariance_reset(&nav->covariance, state, sigma);
}

#endif
