#include "app/autopilot/internal.h"

enum {
    SLACK_US = 200,             /* a sample this close to a step's time counts as reaching it */
    SILENCE_US = 120000,        /* leaves time to stop the thrusters within 0.2 s */
    LONGEST_COAST_US = 60000000 /* of a gap in all input; the rest of it is skipped */
};

/* No IMU on a vehicle of this kind reads beyond these: m/s^2 and rad/s. */
static const sn_real WILD_FORCE = SN_REAL(500);
static const sn_real WILD_RATE = SN_REAL(100);

static int64_t step_us(const sn_autopilot *autopilot) {
    return autopilot->config.autopilot.step_us;
}

static int64_t silence_us(const sn_autopilot *autopilot) {
    const int64_t two_steps = 2 * step_us(autopilot);
    return two_steps > SILENCE_US ? two_steps : SILENCE_US;
}

bool sn_autopilot_is_paced(const sn_autopilot *autopilot) {
    const sn_schedule *schedule = &autopilot->flight.schedule;
    return schedule->ever_paced && autopilot->now_us - schedule->paced_us <= silence_us(autopilot);
}

/* Telling that it is frozen has taken time already, so the usual wait is not added. */
void sn_schedule_imu_failed(sn_autopilot *autopilot) {
    if (sn_estimation_pacer(&autopilot->config) == SN_SAMPLE_IMU) {
        autopilot->flight.schedule.paced_us = autopilot->now_us - silence_us(autopilot) - 1;
    }
}

static void start_at(sn_autopilot *autopilot, int64_t time_us) {
    sn_schedule *schedule = &autopilot->flight.schedule;
    if (!schedule->started) {
        /* The observer steps on its first sample; the others need an interval to step over. */
        const bool at_once = autopilot->config.autopilot.estimator == SN_USE_UIO;
        schedule->started = true;
        schedule->covered_us = time_us;
        schedule->due_us = time_us + (at_once ? 0 : step_us(autopilot));
        schedule->paced_us = autopilot->now_us;
    }
}

void sn_schedule_start(sn_autopilot *autopilot) {
    start_at(autopilot, autopilot->now_us);
}

static void run_step(sn_autopilot *autopilot) {
    sn_schedule *schedule = &autopilot->flight.schedule;
    const int64_t time_us = schedule->due_us;
    sn_autopilot_step(autopilot, time_us);
    if (schedule->covered_us < time_us) {
        schedule->covered_us = time_us;
    }
    schedule->due_us += step_us(autopilot);
    for (int i = 0; i < SN_AIDING_KINDS; i++) {
        if (schedule->is_early[i] && schedule->early[i].time_us <= schedule->due_us + SLACK_US) {
            schedule->is_early[i] = false;
            sn_estimation_accept(&autopilot->flight.estimation, &schedule->early[i]);
        }
    }
}

/* Runs the steps before `time_us` with no word from the pacing sensor. */
static void coast_to(sn_autopilot *autopilot, int64_t time_us) {
    sn_schedule *schedule = &autopilot->flight.schedule;
    const int64_t last_us = schedule->due_us + LONGEST_COAST_US;
    while (schedule->due_us + SLACK_US < time_us && schedule->due_us <= last_us) {
        run_step(autopilot);
    }
    if (schedule->due_us + SLACK_US < time_us) {
        schedule->due_us += (time_us - schedule->due_us) / step_us(autopilot) * step_us(autopilot);
        schedule->covered_us = schedule->due_us - step_us(autopilot);
        sn_report_event(autopilot, SN_WARNING, SN_EVENT_DIAGNOSIS,
                        "No input for over a minute: steps were skipped", NULL);
    }
}

void sn_schedule_clock(sn_autopilot *autopilot) {
    const sn_schedule *schedule = &autopilot->flight.schedule;
    sn_safety_check_inputs(autopilot);
    if (schedule->started && autopilot->now_us - schedule->paced_us > silence_us(autopilot)) {
        coast_to(autopilot, autopilot->now_us);
    }
}

static void integrate_to(sn_autopilot *autopilot, const sn_sample *imu, int64_t span_us,
                         int64_t time_us) {
    sn_schedule *schedule = &autopilot->flight.schedule;
    if (time_us > schedule->covered_us) {
        const int64_t part_us = time_us - schedule->covered_us;
        const sn_real share = part_us >= span_us ? SN_ONE : sn_from_ratio(part_us, span_us);
        sn_estimation_integrate(&autopilot->flight.estimation, imu, sn_seconds(part_us), share);
        schedule->covered_us = time_us;
    }
}

/* A sample stands for the interval that ends at its time, and is split where a step falls. */
static void pace_by_imu(sn_autopilot *autopilot, const sn_sample *imu) {
    const sn_schedule *schedule = &autopilot->flight.schedule;
    coast_to(autopilot, imu->time_us - silence_us(autopilot));
    const int64_t span_us = imu->time_us - schedule->covered_us;
    while (schedule->due_us <= imu->time_us + SLACK_US) {
        integrate_to(autopilot, imu, span_us, schedule->due_us);
        run_step(autopilot);
    }
    integrate_to(autopilot, imu, span_us, imu->time_us);
}

/* A pose or a plant's output belongs to the nearest step. */
static void pace_by_measurement(sn_autopilot *autopilot, const sn_sample *sample) {
    const int64_t half_step_us = step_us(autopilot) / 2;
    coast_to(autopilot, sample->time_us - half_step_us);
    sn_estimation_accept(&autopilot->flight.estimation, sample);
    if (autopilot->flight.schedule.due_us <= sample->time_us + half_step_us) {
        run_step(autopilot);
    }
}

static bool all_within(const sn_real *values, int count, sn_real limit) {
    for (int i = 0; i < count; i++) {
        if (!(sn_abs(values[i]) <= limit)) {
            return false;
        }
    }
    return true;
}

/* A pacing sensor that sends nonsense must count as lost, so its samples are checked here. */
static bool is_believable(const sn_sample *sample) {
    if (sample->kind == SN_SAMPLE_IMU) {
        const bool has_force = !(sample->flags & SN_SAMPLE_NO_FORCE);
        const bool has_rate = !(sample->flags & SN_SAMPLE_NO_RATE);
        return (has_force || has_rate) &&
               (!has_force || all_within(sample->imu.force, 3, WILD_FORCE)) &&
               (!has_rate || all_within(sample->imu.rate, 3, WILD_RATE));
    }
    return sample->kind != SN_SAMPLE_POSE || sn_all_finite(sample->pose, SN_DOF);
}

/* A vehicle under thrust does not stay in place to the last bit. */
static bool is_frozen_pose(const sn_flight *flight, const sn_sample *sample) {
    bool is_same = sample->kind == SN_SAMPLE_POSE;
    bool has_thrust = false;
    for (int axis = 0; axis < SN_DOF && is_same; axis++) {
        is_same = sample->pose[axis] == flight->estimation.measurement.pose[axis];
        has_thrust = has_thrust || flight->allocation.wrench[axis] != 0;
    }
    return is_same && has_thrust;
}

static void pace(sn_autopilot *autopilot, const sn_sample *sample) {
    sn_schedule *schedule = &autopilot->flight.schedule;
    const bool is_news = !schedule->ever_paced || sample->time_us > schedule->sampled_us;
    if (!is_news || !is_believable(sample) || is_frozen_pose(&autopilot->flight, sample)) {
        autopilot->flight.unusable_inputs++;
        return;
    }
    start_at(autopilot, sample->time_us);
    schedule->ever_paced = true;
    schedule->paced_us = autopilot->now_us;
    schedule->sampled_us = sample->time_us;
    if (sample->kind == SN_SAMPLE_IMU) {
        pace_by_imu(autopilot, sample);
    } else {
        pace_by_measurement(autopilot, sample);
    }
}

static void aid(sn_autopilot *autopilot, const sn_sample *sample) {
    sn_schedule *schedule = &autopilot->flight.schedule;
    if (sample->time_us <= schedule->due_us + SLACK_US) {
        sn_estimation_accept(&autopilot->flight.estimation, sample);
    } else {
        schedule->is_early[sample->kind - SN_SAMPLE_MAGNETIC] = true;
        schedule->early[sample->kind - SN_SAMPLE_MAGNETIC] = *sample;
    }
}

static void ride_along(sn_flight *flight, const sn_sample *sample) {
    if (flight->safety.armed || !sn_all_finite(sample->command, flight->thrusters.count)) {
        flight->unusable_inputs++;
    } else if (flight->thrusters.count > 0) {
        flight->is_passenger = true;
        sn_actuation_command(&flight->actuation, sample->time_us, sample->command);
    }
}

void sn_schedule_sample(sn_autopilot *autopilot, const sn_sample *sample) {
    const sn_sample_kind pacer = sn_estimation_pacer(&autopilot->config);
    const bool is_aid = sample->kind >= SN_SAMPLE_MAGNETIC && sample->kind <= SN_SAMPLE_ATTITUDE;
    if (sample->kind == pacer) {
        pace(autopilot, sample);
    } else if (sample->kind == SN_SAMPLE_THRUSTERS) {
        sn_schedule_start(autopilot);
        ride_along(&autopilot->flight, sample);
    } else if (is_aid && autopilot->config.autopilot.estimator == SN_USE_NAVIGATOR) {
        /* A field comes just before the IMU sample of its frame, whose time must set the grid. */
        start_at(autopilot,
                 sample->kind == SN_SAMPLE_MAGNETIC ? sample->time_us : autopilot->now_us);
        sn_schedule_clock(autopilot);
        aid(autopilot, sample);
    }
}
