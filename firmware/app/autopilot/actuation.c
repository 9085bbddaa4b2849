#include "app/autopilot/actuation.h"

#include <string.h>

void sn_actuation_init(sn_actuation *actuation, const sn_thrusters *thrusters) {
    *actuation = (sn_actuation){.thrusters = thrusters};
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        actuation->command[i] = thrusters->neutral;
    }
}

void sn_actuation_command(sn_actuation *actuation, int64_t time_us, const sn_real *command) {
    if (actuation->waiting < SN_ACTUATION_QUEUE) {
        actuation->queue[actuation->waiting++].time_us = time_us;
    } /* else it replaces the newest, whose time it takes */
    sn_real *demanded = actuation->queue[actuation->waiting - 1].demanded;
    for (int i = 0; i < actuation->thrusters->count; i++) {
        actuation->command[i] = command[i];
        demanded[i] = sn_thrusters_thrust(actuation->thrusters, command[i]);
    }
    actuation->known = true;
    actuation->commanded_us = time_us;
}

void sn_actuation_stop(sn_actuation *actuation, int64_t time_us) {
    sn_real neutral[SN_MAX_THRUSTERS];
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        neutral[i] = actuation->thrusters->neutral;
    }
    sn_actuation_command(actuation, time_us, neutral);
}

/* 1 - exp(-x) for x >= 0, to 0.4 %: the share of its way that a first-order lag has gone. */
static sn_real risen(sn_real x) {
    if (x > SN_REAL(20)) {
        return SN_ONE;
    }
    sn_real series = sn_mul_add(SN_REAL(1.0 / 24), x, SN_REAL(1.0 / 120));
    series = sn_mul_add(SN_REAL(1.0 / 6), x, series);
    series = sn_mul_add(SN_REAL(0.5), x, series);
    series = sn_mul(x, sn_mul_add(SN_ONE, x, series));
    return sn_div(series, sn_add(SN_ONE, series));
}

/* Holds the present demand for a while, and adds up the impulse in N s. */
static void hold(sn_actuation *actuation, int64_t duration_us, sn_real *impulse) {
    const sn_real duration = sn_seconds(duration_us);
    const sn_real lag = actuation->thrusters->settings->time_constant;
    const sn_real share = lag > 0 ? risen(sn_div(duration, lag)) : SN_ONE;
    for (int i = 0; i < actuation->thrusters->count; i++) {
        const sn_real change = sn_mul(sn_sub(actuation->demanded[i], actuation->thrust[i]), share);
        actuation->thrust[i] = sn_add(actuation->thrust[i], change);
        impulse[i] = sn_add(impulse[i],
                            sn_sub(sn_mul(actuation->demanded[i], duration), sn_mul(change, lag)));
    }
}

void sn_actuation_step(sn_actuation *actuation, int64_t start_us, int64_t end_us,
                       sn_real mean[SN_MAX_THRUSTERS]) {
    sn_real impulse[SN_MAX_THRUSTERS] = {0};
    int64_t reached_us = start_us;
    int taken = 0;
    for (; taken < actuation->waiting && actuation->queue[taken].time_us < end_us; taken++) {
        if (actuation->queue[taken].time_us > reached_us) {
            hold(actuation, actuation->queue[taken].time_us - reached_us, impulse);
            reached_us = actuation->queue[taken].time_us;
        }
        memcpy(actuation->demanded, actuation->queue[taken].demanded, sizeof actuation->demanded);
    }
    hold(actuation, end_us - reached_us, impulse);
    actuation->waiting -= taken;
    memmove(actuation->queue, actuation->queue + taken,
            (size_t)actuation->waiting * sizeof actuation->queue[0]);

    const sn_real rate = sn_from_ratio(1000000, end_us - start_us);
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        mean[i] = sn_mul(impulse[i], rate);
    }
}
