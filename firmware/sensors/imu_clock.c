#include "sensors/imu_clock.h"

enum {
    WRAP_US = 142222,        /* of the timer */
    JITTER_US = WRAP_US / 4, /* lateness that needs no other explanation */
    /* At 150 Hz, 64 frames are exactly three wraps: the shortest gap that leaves no trace in the
     * timer. A frame that follows on and is less late than this was only held up. */
    HIDDEN_GAP_US = 3 * WRAP_US - JITTER_US,
    FORGET_US = 30000000, /* after a longer silence, the two clocks have drifted apart */
    WINDOW_US = 500000,
    SMALL_LAG_US = 1000,
    STEPS_TO_LEARN = 8 /* equal steps in a row that make a new period */
};

static int32_t timer_step_us(uint16_t from, uint16_t to) {
    return ((uint16_t)(to - from) * 625 + 144) / 288; /* a count is 625/288 us */
}

static bool agree(int32_t step_us, int32_t period_us) {
    return step_us >= period_us - period_us / 32 && step_us <= period_us + period_us / 32;
}

/* When the frame was measured, if the last frame that came with it was prompt. */
static int64_t likely_time(const sn_imu_clock *clock, sn_arrival arrival) {
    return arrival.time_us - (int64_t)arrival.behind * clock->period_us;
}

/* Starts again from the arrival time alone. */
static int32_t anchor(sn_imu_clock *clock, sn_arrival arrival) {
    const int64_t likely_us = likely_time(clock, arrival);
    const int64_t gap_us = clock->started ? likely_us - clock->stamp_us : 1;
    clock->stamp_us = gap_us > 0 ? likely_us : clock->stamp_us + 1;
    clock->started = true;
    clock->least_lag_us = 0;
    const int64_t missed = (gap_us - clock->period_us / 2) / clock->period_us;
    return missed < 0 ? 0 : missed > INT32_MAX ? INT32_MAX : (int32_t)missed;
}

/* A lag that no frame escapes for a whole window is an error in the stamps, not a delay. */
static int64_t lasting_lag(sn_imu_clock *clock, int64_t now_us, int64_t lag_us) {
    clock->least_lag_us = lag_us < clock->least_lag_us ? lag_us : clock->least_lag_us;
    if (now_us - clock->window_us < WINDOW_US) {
        return 0;
    }
    const int64_t lasting_us = clock->least_lag_us > SMALL_LAG_US ? clock->least_lag_us : 0;
    clock->window_us = now_us;
    clock->least_lag_us = lag_us - lasting_us;
    return lasting_us;
}

/* Moves on by what the sensor says has elapsed. If its clock is fast, the arrival holds the stamp
 * back at once. If it is slow, the stamp creeps forward, too gently for jitter to show. */
static int32_t advance(sn_imu_clock *clock, sn_arrival arrival, int32_t elapsed_us) {
    int64_t stamp_us = clock->stamp_us + elapsed_us;
    const int64_t lag_us = likely_time(clock, arrival) - stamp_us;
    const int64_t allowed_us = 1 + elapsed_us / 1024 + lasting_lag(clock, arrival.time_us, lag_us);
    stamp_us += lag_us < 0 ? 0 : lag_us < allowed_us ? lag_us : allowed_us;
    stamp_us = stamp_us < arrival.time_us ? stamp_us : arrival.time_us;
    clock->stamp_us = stamp_us > clock->stamp_us ? stamp_us : clock->stamp_us + 1;
    const int32_t missed = (elapsed_us - clock->period_us / 2) / clock->period_us;
    return missed > 0 ? missed : 0;
}

static void learn_period(sn_imu_clock *clock, int32_t step_us) {
    clock->steps = step_us > 0 && agree(step_us, clock->step_us) ? clock->steps + 1 : 0;
    clock->step_us = step_us;
    if (clock->steps == STEPS_TO_LEARN) {
        clock->period_us = step_us;
        clock->steps = 0;
    }
}

/* The timer has not simply moved on by a period: the arrival tells how often it has wrapped. */
static int32_t cross_gap(sn_imu_clock *clock, sn_arrival arrival, uint16_t timer, int64_t lag_us) {
    if (lag_us > FORGET_US) {
        return anchor(clock, arrival);
    }
    const int32_t wrapped_us = lag_us > 0 ? ((int32_t)lag_us + JITTER_US) / WRAP_US * WRAP_US : 0;
    if (lag_us - wrapped_us > JITTER_US) {
        return anchor(clock, arrival);
    }
    const int32_t elapsed_us = timer_step_us(clock->timer, timer) + wrapped_us;
    if (clock->stamp_us + elapsed_us <= arrival.time_us + clock->period_us + JITTER_US) {
        return advance(clock, arrival, elapsed_us);
    }
    /* One such frame is damaged or out of order. If the next follows it, the sensor restarted. */
    const int32_t since_doubt_us = timer_step_us(clock->doubted_timer, timer);
    const bool restarted =
        clock->doubted && since_doubt_us > 0 && since_doubt_us <= clock->period_us + JITTER_US;
    return restarted ? anchor(clock, arrival) : SN_TIMER_AHEAD;
}

static int32_t follow_timer(sn_imu_clock *clock, sn_arrival arrival, uint16_t timer) {
    const int32_t step_us = timer_step_us(clock->timer, timer);
    const int64_t lag_us = likely_time(clock, arrival) - (clock->stamp_us + step_us);
    if (step_us == 0 && likely_time(clock, arrival) - clock->heard_us < HIDDEN_GAP_US) {
        return SN_TIMER_STILL;
    }
    const bool follows_on = agree(step_us, clock->period_us) && !clock->doubted;
    learn_period(clock, step_us);
    return follows_on && lag_us < HIDDEN_GAP_US ? advance(clock, arrival, step_us)
                                                : cross_gap(clock, arrival, timer, lag_us);
}

int32_t sn_imu_clock_timed(sn_imu_clock *clock, sn_arrival arrival, uint16_t timer) {
    const int32_t missed =
        clock->started ? follow_timer(clock, arrival, timer) : anchor(clock, arrival);
    clock->heard_us = arrival.time_us;
    clock->doubted = missed < 0;
    *(clock->doubted ? &clock->doubted_timer : &clock->timer) = timer;
    return missed;
}

int32_t sn_imu_clock_counted(sn_imu_clock *clock, sn_arrival arrival, bool damaged) {
    const int32_t period_us = clock->period_us;
    const int64_t lag_us = likely_time(clock, arrival) - (clock->stamp_us + period_us);
    if (!clock->started || lag_us > JITTER_US) {
        return anchor(clock, arrival);
    }
    const int32_t lost = damaged && lag_us > 0 ? ((int32_t)lag_us + period_us / 4) / period_us : 0;
    return advance(clock, arrival, (1 + lost) * period_us);
}
