#include "boards/stm32/outputs.h"

#include "boards/pwm.h"
#include "boards/stm32/clock.h"
#include "boards/stm32/wiring.h"

#include <string.h>

static sn_outputs written;
static uint32_t period; /* in timer counts */
/* The count that stops a thruster, and its complement to show that it is intact. */
static volatile uint32_t neutral, neutral_check;

void outputs_hold_low(void) {
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        gpio_make_output(wiring.output[i].signal);
        gpio_make_output(wiring.output[i].direction);
    }
}

/* With preload a new width starts with the next period, so that no pulse is ever cut short. */
static void start_channel(const output_wiring *output, uint32_t prescaler) {
    timer_registers *timer = output->timer;
    const uint32_t channel = output->channel - 1U;
    clock_enable(timer);
    timer->PSC = prescaler - 1;
    timer->ARR = period - 1;
    timer->CCR[channel] = 0;
    timer->CCMR[channel / 2] |= (uint32_t)(TIM_CCMR_PWM1 | TIM_CCMR_OCPE) << 8 * (channel % 2);
    timer->CCER |= (uint32_t)TIM_CCER_CCE << 4 * channel;
    timer->EGR = TIM_EGR_UG;
    timer->CR1 = TIM_CR1_ARPE | TIM_CR1_CEN;
    gpio_make_alternate(output->signal, output->function, GPIO_PULL_DOWN);
}

/* ESC pulses are counted in microseconds; volts at the timer's full rate, for resolution. */
static void change_kind(sn_output_kind kind) {
    const uint32_t counts_per_us = clock_timer_hz() / 1000000;
    const uint32_t prescaler = kind == SN_OUTPUT_VOLTS ? 1 : counts_per_us;
    outputs_hold_low();
    period = pwm_period_us(kind) * counts_per_us / prescaler;
    for (int i = 0; i < SN_MAX_THRUSTERS && kind != SN_OUTPUT_OFF; i++) {
        start_channel(&wiring.output[i], prescaler);
    }
}

static void set_channel(const output_wiring *output, uint32_t high_time, bool reverse) {
    gpio_write(output->direction, reverse);
    output->timer->CCR[output->channel - 1] = high_time;
}

static bool is_written(const sn_outputs *outputs) {
    return outputs->kind == written.kind && outputs->count == written.count &&
           outputs->neutral == written.neutral &&
           memcmp(outputs->level, written.level, sizeof written.level) == 0;
}

void outputs_write(const sn_outputs *outputs) {
    if (is_written(outputs)) {
        return;
    }
    neutral_check = neutral; /* a fault from here on holds the pins low */
    if (outputs->kind != written.kind) {
        change_kind(outputs->kind);
    }
    neutral = pwm_high_time(outputs->kind, outputs->neutral, period);
    neutral_check = ~neutral;
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        const int32_t level = pwm_level(outputs, i);
        set_channel(&wiring.output[i], pwm_high_time(outputs->kind, level, period), level < 0);
    }
    written = *outputs;
}

/* An ESC stops at once on a neutral pulse, but only after a delay of its own on none. */
void outputs_stop(void) {
    if (neutral_check != ~neutral) {
        outputs_hold_low();
        return;
    }
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        set_channel(&wiring.output[i], neutral, false);
    }
}
