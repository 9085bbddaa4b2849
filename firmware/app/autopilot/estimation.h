/* Whichever estimator is chosen, behind one interface: samples in, a step's result out. */
#ifndef SN_APP_AUTOPILOT_ESTIMATION_H
#define SN_APP_AUTOPILOT_ESTIMATION_H

#include "app/config.h"

/* Bits of a step's flags. Stored in logs: add, never renumber. */
enum {
    SN_FIT_ATTITUDE = 1, /* the first five: that part of the estimate is fit to steer by */
    SN_FIT_HEADING = 2,
    SN_FIT_DEPTH = 4,
    SN_FIT_VELOCITY = 8,
    SN_FIT_POSITION = 16,
    SN_MODEL_IN_USE = 32,
    SN_DIVERGED = 64,
    SN_SINGULAR = 128,
    SN_IN_FAILSAFE = 256
};

enum { SN_ESTIMATION_MAX_EXTRAS = SN_UIO_MAX_STATES + SN_UIO_MAX_UNKNOWNS };

typedef struct {
    sn_estimate estimate;
    uint32_t flags;
    const sn_aid_status *aids; /* this step's measurements */
    int aid_count;
    bool was_reset; /* the pose jumped by `reset_delta` without the vehicle moving */
    sn_real reset_delta[SN_DOF];
    const char *diagnosis; /* the likely cause of bad data, once; else NULL */
    bool has_imu;
    sn_sample mean_imu; /* over the step */
    int extra_count;
    sn_real extras[SN_ESTIMATION_MAX_EXTRAS];
} sn_step_result;

/* An IMU quantity summed over time, on its way to being a step's mean. */
typedef struct {
    sn_real sum[3];
    sn_real time;
} sn_imu_sum;

typedef struct {
    sn_step_result result;

    const sn_config *config;
    union {
        sn_filter filter;
        sn_navigator navigator;
        sn_uio uio;
    };
    sn_imu_sum force, rate;
    sn_real samples; /* in those sums */
    int clipped;     /* SN_SAMPLE_CLIPPED, if any of them was */
    bool has_measurement;
    sn_sample measurement; /* the pose or plant sample for the coming step */
    sn_aid_status aid;
    int resets;       /* of the EKF or UKF, each soon after the one before */
    int64_t reset_us; /* when the last was */
    /* When each was last corrected by a sensor, and when the hull model last applied. */
    int64_t depth_aided_us, position_aided_us, modelled_us;
} sn_estimation;

/* Returns NULL, or why the configuration cannot be run. It and `hull`, which may be NULL, must
 * outlive `estimation`. */
const char *sn_estimation_init(sn_estimation *estimation, const sn_config *config,
                               const sn_hull *hull);

/* The kind of sample whose arrival completes a step. */
sn_sample_kind sn_estimation_pacer(const sn_config *config);

/* The next `dt` seconds of an IMU sample, which are `share` of all that it stands for. */
void sn_estimation_integrate(sn_estimation *estimation, const sn_sample *imu, sn_real dt,
                             sn_real share);
/* Any other kind of sample, for the coming step. */
void sn_estimation_accept(sn_estimation *estimation, const sn_sample *sample);

/* `wrench` is the mean that the thrusters applied over the step, or NULL if that is not known. */
void sn_estimation_step(sn_estimation *estimation, int64_t time_us, sn_real dt,
                        const sn_real wrench[SN_DOF]);

/* Between the errors of two of the estimate's twelve values. For analysis; it is slow. */
sn_real sn_estimation_correlation(const sn_estimation *estimation, int first, int second);

#endif
