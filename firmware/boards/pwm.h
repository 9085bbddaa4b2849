/* How a thruster level becomes a pulse train, on every board. */
#ifndef SN_BOARDS_PWM_H
#define SN_BOARDS_PWM_H

#include "app/app.h"

enum {
    PWM_PULSE_PERIOD_US = 5000, /* 200 Hz, so that each 0.01 s step reaches the ESC */
    PWM_VOLTS_PERIOD_US = 50,   /* 20 kHz, which a small RC filter smooths */
    PWM_FULL_SCALE_MV = 5000
};

static inline uint32_t pwm_period_us(sn_output_kind kind) {
    return kind == SN_OUTPUT_VOLTS ? PWM_VOLTS_PERIOD_US : PWM_PULSE_PERIOD_US;
}

/* How long the pin is high for `level`, in the unit of `period`. */
static inline uint32_t pwm_high_time(sn_output_kind kind, int32_t level, uint32_t period) {
    if (kind == SN_OUTPUT_OFF) {
        return 0;
    }
    const uint64_t full = kind == SN_OUTPUT_VOLTS ? PWM_FULL_SCALE_MV : PWM_PULSE_PERIOD_US;
    const uint64_t size = (uint64_t)(level < 0 ? -(int64_t)level : level);
    return size < full ? (uint32_t)((size * period + full / 2) / full) : period;
}

/* An output that the vehicle does not use is held neutral, in case a thruster is on it. */
static inline int32_t pwm_level(const sn_outputs *outputs, int index) {
    return index < outputs->count ? outputs->level[index] : outputs->neutral;
}

#endif
