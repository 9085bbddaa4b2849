#include "app/autopilot/estimation.h"

#include <string.h>

enum {
    ALL_FIT = SN_FIT_ATTITUDE | SN_FIT_HEADING | SN_FIT_DEPTH | SN_FIT_VELOCITY | SN_FIT_POSITION
};

static const int64_t NEVER = INT64_MIN;

static sn_estimator_choice choice(const sn_estimation *estimation) {
    return (sn_estimator_choice)estimation->config->autopilot.estimator;
}

static bool is_recent(const sn_estimation *estimation, int64_t then_us, int64_t now_us) {
    return then_us >= now_us - sn_microseconds(estimation->config->autopilot.aiding_timeout);
}

sn_sample_kind sn_estimation_pacer(const sn_config *config) {
    const sn_autopilot_settings *settings = &config->autopilot;
    if (settings->estimator == SN_USE_UIO) {
        return SN_SAMPLE_PLANT;
    }
    const bool measures_pose =
        settings->estimator != SN_USE_NAVIGATOR && settings->measurement == SN_MEASURE_POSE;
    return measures_pose ? SN_SAMPLE_POSE : SN_SAMPLE_IMU;
}

static const char *start_filter(sn_estimation *estimation, const sn_real pose[SN_DOF]) {
    const sn_config *config = estimation->config;
    sn_filter_setup setup = {.kind =
                                 choice(estimation) == SN_USE_UKF ? SN_FILTER_UKF : SN_FILTER_EKF,
                             .order = (sn_disturbance_order)config->autopilot.disturbance};
    for (int axis = 0; axis < SN_DOF; axis++) {
        setup.controlled[axis] = config->thrusters.controlled[axis] != 0;
        setup.pose[axis] = pose[axis];
    }
    return sn_filter_init(&estimation->filter, &config->hull, &config->filter, &setup);
}

const char *sn_estimation_init(sn_estimation *estimation, const sn_config *config,
                               const sn_hull *hull) {
    memset(estimation, 0, sizeof *estimation);
    estimation->config = config;
    estimation->depth_aided_us = estimation->position_aided_us = estimation->modelled_us = NEVER;
    const sn_real *pose = config->autopilot.start_pose;
    memcpy(estimation->result.estimate.pose, pose, sizeof config->autopilot.start_pose);
    switch (choice(estimation)) {
    case SN_USE_UIO:
        return sn_uio_init(&estimation->uio, &config->uio);
    case SN_USE_NAVIGATOR:
        return sn_navigator_init(&estimation->navigator, &config->navigator,
                                 config->hull.model == SN_HULL_FOSSEN ? hull : NULL, pose);
    default:
        return start_filter(estimation, pose);
    }
}

static void add_reading(sn_imu_sum *sum, const sn_real reading[3], sn_real dt) {
    for (int i = 0; i < 3; i++) {
        sum->sum[i] = sn_mul_add(sum->sum[i], reading[i], dt);
    }
    sum->time = sn_add(sum->time, dt);
}

/* False if there was no reading. The sum starts again. */
static bool take_mean(sn_imu_sum *sum, sn_real mean[3]) {
    const bool has_reading = sum->time > 0;
    const sn_real weight = has_reading ? sn_div(SN_ONE, sum->time) : 0;
    for (int i = 0; i < 3; i++) {
        mean[i] = sn_mul(sum->sum[i], weight);
    }
    *sum = (sn_imu_sum){0};
    return has_reading;
}

void sn_estimation_integrate(sn_estimation *estimation, const sn_sample *imu, sn_real dt,
                             sn_real share) {
    if (!(imu->flags & SN_SAMPLE_NO_FORCE)) {
        add_reading(&estimation->force, imu->imu.force, dt);
    }
    if (!(imu->flags & SN_SAMPLE_NO_RATE)) {
        add_reading(&estimation->rate, imu->imu.rate, dt);
    }
    estimation->samples = sn_add(estimation->samples, share);
    estimation->clipped |= imu->flags & SN_SAMPLE_CLIPPED;
    if (choice(estimation) == SN_USE_NAVIGATOR) {
        sn_navigator_integrate(&estimation->navigator, imu, dt);
    }
}

static void average_imu(sn_estimation *estimation) {
    sn_sample *mean = &estimation->result.mean_imu;
    const bool has_force = take_mean(&estimation->force, mean->imu.force);
    const bool has_rate = take_mean(&estimation->rate, mean->imu.rate);
    mean->kind = SN_SAMPLE_IMU;
    mean->flags = (uint8_t)((has_force ? 0 : SN_SAMPLE_NO_FORCE) |
                            (has_rate ? 0 : SN_SAMPLE_NO_RATE) | estimation->clipped);
    estimation->result.has_imu = has_rate;
}

void sn_estimation_accept(sn_estimation *estimation, const sn_sample *sample) {
    if (choice(estimation) == SN_USE_NAVIGATOR) {
        sn_navigator_accept(&estimation->navigator, sample);
    } else {
        estimation->measurement = *sample;
        estimation->has_measurement = true;
    }
}

static void note_jump(sn_step_result *result, const sn_real before[SN_DOF]) {
    result->was_reset = true;
    for (int axis = 0; axis < SN_DOF; axis++) {
        result->reset_delta[axis] = sn_sub(result->estimate.pose[axis], before[axis]);
    }
}

static sn_filter_input filter_input(const sn_estimation *estimation, sn_real dt,
                                    const sn_real wrench[SN_DOF]) {
    static const sn_real no_wrench[SN_DOF] = {0};
    const sn_sample *imu = &estimation->result.mean_imu;
    sn_filter_input input = {.dt = dt, .wrench = wrench ? wrench : no_wrench};
    if (estimation->has_measurement) {
        input.pose = estimation->measurement.pose;
    } else if (estimation->result.has_imu && !(imu->flags & SN_SAMPLE_CLIPPED)) {
        input.rate = imu->imu.rate;
        input.force = imu->flags & SN_SAMPLE_NO_FORCE ? NULL : imu->imu.force;
        input.samples = estimation->samples;
    }
    return input;
}

static const char *likely_cause(const sn_estimation *estimation) {
    const sn_step_result *result = &estimation->result;
    if (estimation->has_measurement) {
        return "The pose fits no model: check its units and axes";
    }
    const sn_real force = sn_norm(result->mean_imu.imu.force, 3);
    return force > SN_REAL(0.5) && force < SN_REAL(2)
               ? sn_navigator_diagnosis_text(SN_DIAGNOSIS_FORCE_IN_G)
               : "The IMU fits no model: check units, signs, hull";
}

/* One reset is a recovery. One after another means that model and sensor cannot both be right. */
static bool keeps_resetting(sn_estimation *estimation, sn_aid_outcome outcome, int64_t time_us) {
    enum { TOO_MANY = 3, CALM_US = 5000000 };
    if (time_us - estimation->reset_us > CALM_US) {
        estimation->resets = 0;
    }
    if (outcome == SN_AID_RESET) {
        estimation->reset_us = time_us;
        if (estimation->resets == TOO_MANY - 1) {
            estimation->result.diagnosis = likely_cause(estimation);
        }
        estimation->resets += estimation->resets < TOO_MANY;
    }
    return estimation->resets == TOO_MANY;
}

static void step_filter(sn_estimation *estimation, int64_t time_us, sn_real dt,
                        const sn_real wrench[SN_DOF]) {
    sn_step_result *result = &estimation->result;
    sn_real before[SN_DOF];
    memcpy(before, result->estimate.pose, sizeof before);
    const sn_filter_input input = filter_input(estimation, dt, wrench);
    const sn_filter_status status = sn_filter_step(&estimation->filter, &input, &estimation->aid);
    sn_filter_estimate(&estimation->filter, &result->estimate);

    result->aids = &estimation->aid;
    result->aid_count = estimation->aid.count > 0;
    const sn_aid_outcome outcome = result->aid_count ? estimation->aid.outcome : SN_AID_UNUSABLE;
    if (outcome == SN_AID_RESET && estimation->aid.source == SN_SOURCE_POSE) {
        note_jump(result, before);
    }
    const bool is_lost = keeps_resetting(estimation, outcome, time_us);
    if (outcome == SN_AID_RESET || outcome == SN_AID_FUSED) {
        estimation->position_aided_us = time_us;
    }
    if (status == SN_FILTER_DIVERGED || status == SN_FILTER_BAD_INPUT) {
        start_filter(estimation, before); /* from the last sound pose */
        estimation->position_aided_us = NEVER;
        result->flags = SN_DIVERGED;
    } else if (is_lost) {
        result->was_reset = false;
        result->flags = SN_DIVERGED;
    } else if (status == SN_FILTER_PITCH_SINGULARITY) {
        result->flags = SN_SINGULAR | SN_MODEL_IN_USE;
    } else {
        result->flags = SN_MODEL_IN_USE;
        result->flags |=
            is_recent(estimation, estimation->position_aided_us, time_us) ? ALL_FIT : 0;
    }
}

/* A vehicle that has a sensor for something may steer by it until that sensor has been gone for a
 * while. One that never had any steers by dead reckoning, for as long as the hull model applies. */
static bool is_fit(sn_estimation *estimation, int64_t *aided_us, bool is_aided, int64_t time_us) {
    if (is_aided) {
        *aided_us = time_us;
    }
    return is_recent(estimation, *aided_us == NEVER ? estimation->modelled_us : *aided_us, time_us);
}

static uint32_t navigator_flags(sn_estimation *estimation, int64_t time_us) {
    const sn_navigator_flags *facts = &estimation->navigator.output.flags;
    if (facts->model_applies) {
        estimation->modelled_us = time_us;
    }
    const bool has_depth =
        is_fit(estimation, &estimation->depth_aided_us, facts->depth_aided, time_us);
    const bool has_position = is_fit(estimation, &estimation->position_aided_us,
                                     facts->velocity_aided || facts->position_aided, time_us);
    if (facts->diverged) {
        return SN_DIVERGED;
    }
    return (facts->attitude_aligned ? SN_FIT_ATTITUDE : 0U) |
           (facts->heading_known ? SN_FIT_HEADING : 0U) | (has_depth ? SN_FIT_DEPTH : 0U) |
           (has_position ? SN_FIT_VELOCITY | SN_FIT_POSITION : 0U) |
           (facts->model_applies ? SN_MODEL_IN_USE : 0U);
}

static void step_navigator(sn_estimation *estimation, int64_t time_us, sn_real dt,
                           const sn_real wrench[SN_DOF]) {
    sn_step_result *result = &estimation->result;
    const sn_navigator_output *output = &estimation->navigator.output;
    const uint32_t resets = output->reset_count;
    sn_navigator_step(&estimation->navigator, time_us, dt, wrench);

    result->estimate = output->estimate;
    result->flags = navigator_flags(estimation, time_us);
    result->aids = output->aids;
    result->aid_count = output->aid_count;
    result->was_reset = output->reset_count != resets;
    memcpy(result->reset_delta, output->reset_delta, sizeof result->reset_delta);
    if (output->diagnosis != SN_DIAGNOSIS_NONE) {
        result->diagnosis = sn_navigator_diagnosis_text(output->diagnosis);
    }
    result->extra_count = SN_NAVIGATOR_EXTRAS;
    sn_navigator_extras(&estimation->navigator, result->extras);
}

static void step_observer(sn_estimation *estimation) {
    sn_step_result *result = &estimation->result;
    const size_t states = (size_t)estimation->config->uio.states;
    const size_t unknowns = (size_t)estimation->config->uio.unknowns;
    if (!estimation->has_measurement) {
        estimation->measurement.kind = SN_SAMPLE_KIND_COUNT; /* which it takes for a gap */
    }
    sn_uio_step(&estimation->uio, &estimation->measurement);
    memcpy(result->extras, estimation->uio.state, states * sizeof(sn_real));
    memcpy(result->extras + states, estimation->uio.unknown, unknowns * sizeof(sn_real));
    result->extra_count = (int)(states + unknowns);
}

void sn_estimation_step(sn_estimation *estimation, int64_t time_us, sn_real dt,
                        const sn_real wrench[SN_DOF]) {
    estimation->result.was_reset = false;
    estimation->result.diagnosis = NULL;
    average_imu(estimation);
    switch (choice(estimation)) {
    case SN_USE_UIO:
        step_observer(estimation);
        break;
    case SN_USE_NAVIGATOR:
        step_navigator(estimation, time_us, dt, wrench);
        break;
    default:
        step_filter(estimation, time_us, dt, wrench);
        break;
    }
    estimation->has_measurement = false;
    estimation->samples = 0;
    estimation->clipped = 0;
}

sn_real sn_estimation_correlation(const sn_estimation *estimation, int first, int second) {
    switch (choice(estimation)) {
    case SN_USE_UIO:
        return 0;
    case SN_USE_NAVIGATOR:
        return sn_navigator_correlation(&estimation->navigator, first, second);
    default:
        return sn_covariance_correlation(&estimation->filter.covariance, first, second);
    }
}
