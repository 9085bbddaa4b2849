#include "app/autopilot/guidance.h"

#include "math/trig.h"

#include <string.h>

enum {
    STICKS_LAPSE_US = 500000, /* a joystick that stops reporting must not stay deflected */
    BRAKING_US = 1000000      /* from letting go of a stick to holding where the vehicle is */
};

static const sn_real DEAD_BAND = SN_REAL(0.05);
static const sn_real OFFSET_DECAY = SN_REAL(0.2); /* m/s and rad/s */

static bool uses_pid(const sn_guidance *guidance) {
    return guidance->config->autopilot.controller != SN_USE_BACKSTEPPING;
}

const char *sn_guidance_init(sn_guidance *guidance, const sn_config *config,
                             const sn_allocator *allocator) {
    *guidance = (sn_guidance){.mode = SN_MODE_DEPTH_HOLD, .config = config, .allocator = allocator};
    if (uses_pid(guidance)) {
        const bool is_plain = config->autopilot.controller == SN_USE_PID;
        return sn_pid_init(&guidance->pid, &config->pid, &config->hull, allocator,
                           is_plain ? SN_PID_PLAIN : SN_PID_GRAVITY);
    }
    return sn_backstepping_init(&guidance->backstepping, &config->backstepping, &config->hull,
                                allocator);
}

void sn_guidance_aim(sn_guidance *guidance, const sn_real goal[SN_DOF]) {
    for (int axis = 0; axis < SN_DOF; axis++) {
        if (goal[axis] != guidance->goal[axis]) {
            guidance->goal[axis] = goal[axis];
            guidance->offset[axis] = 0;
            guidance->braking_until_us[axis] = INT64_MIN;
        }
    }
}

void sn_guidance_hold(sn_guidance *guidance, sn_mode mode, const sn_estimate *estimate) {
    guidance->mode = mode;
    for (int axis = 0; axis < SN_DOF; axis++) {
        const bool is_tilt = axis == SN_ROLL || axis == SN_PITCH;
        guidance->goal[axis] = is_tilt ? 0 : estimate->pose[axis];
        guidance->offset[axis] = 0;
    }
}

void sn_guidance_forget(sn_guidance *guidance) {
    if (uses_pid(guidance)) {
        sn_pid_reset(&guidance->pid);
    }
}

void sn_guidance_sticks(sn_guidance *guidance, int64_t time_us, const sn_real sticks[4]) {
    static const int axes[4] = {SN_X, SN_Y, SN_Z, SN_YAW};
    for (int i = 0; i < 4; i++) {
        const bool is_deflected = sn_is_finite(sticks[i]) && sn_abs(sticks[i]) > DEAD_BAND;
        guidance->sticks[axes[i]] = is_deflected ? sn_clamp(sticks[i], -SN_ONE, SN_ONE) : 0;
    }
    guidance->sticks_us = time_us;
}

static sn_real stick(const sn_guidance *guidance, int64_t time_us, int axis) {
    return time_us - guidance->sticks_us <= STICKS_LAPSE_US ? guidance->sticks[axis] : 0;
}

/* The axes that the pilot is steering, as bits. Either horizontal stick takes both. */
static unsigned steered_axes(const sn_guidance *guidance, int64_t time_us) {
    const unsigned horizontal = 1U << SN_X | 1U << SN_Y;
    unsigned axes = 0;
    for (int axis = 0; axis < SN_DOF; axis++) {
        axes |= stick(guidance, time_us, axis) != 0 ? 1U << axis : 0;
    }
    return axes & horizontal ? axes | horizontal : axes;
}

bool sn_guidance_is_steered(const sn_guidance *guidance, int64_t time_us) {
    return steered_axes(guidance, time_us) != 0;
}

static sn_real add_on_axis(int axis, sn_real a, sn_real b) {
    return axis == SN_YAW ? sn_wrap_pi(sn_add(a, b)) : sn_add(a, b);
}

void sn_guidance_shift(sn_guidance *guidance, const sn_real delta[SN_DOF]) {
    /* A place to hold moves with the estimate. A place to go to was named in the world's own
     * coordinates and stays; the vehicle is eased towards it. */
    sn_real *moved = guidance->mode == SN_MODE_GO_TO ? guidance->offset : guidance->goal;
    for (int axis = 0; axis < SN_DOF; axis++) {
        if (axis != SN_ROLL && axis != SN_PITCH) {
            moved[axis] = add_on_axis(axis, moved[axis], delta[axis]);
        }
    }
}

/* Where the pilot steers, and just after, the goal follows the vehicle. */
static void move_target(sn_guidance *guidance, int64_t time_us, sn_real dt, const sn_real *pose,
                        unsigned held) {
    const sn_real decay = sn_mul(OFFSET_DECAY, dt);
    for (int axis = 0; axis < SN_DOF; axis++) {
        if (axis == SN_ROLL || axis == SN_PITCH) {
            continue;
        }
        if (!(held & 1U << axis)) {
            guidance->braking_until_us[axis] = time_us + BRAKING_US;
        }
        if (time_us < guidance->braking_until_us[axis]) {
            guidance->goal[axis] = pose[axis];
        }
        sn_real *offset = &guidance->offset[axis];
        *offset = sn_sub(*offset, sn_clamp(*offset, sn_neg(decay), decay));
        guidance->target[axis] = add_on_axis(axis, guidance->goal[axis], *offset);
    }
}

static unsigned held_by_mode(sn_mode mode) {
    if (mode == SN_MODE_MANUAL) {
        return 0;
    }
    return mode == SN_MODE_DEPTH_HOLD ? SN_HOLD_DEPTH_AND_ATTITUDE : SN_HOLD_ALL;
}

void sn_guidance_step(sn_guidance *guidance, int64_t time_us, sn_real dt,
                      const sn_estimate *estimate, bool may_descend, sn_allocation *allocation) {
    if (!may_descend && guidance->sticks[SN_Z] > 0) {
        guidance->sticks[SN_Z] = 0;
        guidance->braking_until_us[SN_Z] = INT64_MIN;
    }
    sn_setpoint setpoint = {.held =
                                held_by_mode(guidance->mode) & ~steered_axes(guidance, time_us)};
    move_target(guidance, time_us, dt, estimate->pose, setpoint.held);
    memcpy(setpoint.pose, guidance->target, sizeof setpoint.pose);
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real share =
            sn_mul(stick(guidance, time_us, axis), guidance->config->autopilot.stick_gain);
        setpoint.feed_forward[axis] = sn_mul(share, guidance->allocator->authority[axis]);
    }

    sn_real wrench[SN_DOF];
    if (guidance->mode == SN_MODE_MANUAL) {
        /* The estimate is not touched: manual flight must work without one. */
        sn_allocate(guidance->allocator, setpoint.feed_forward, allocation);
        sn_guidance_forget(guidance);
    } else if (uses_pid(guidance)) {
        sn_pid_step(&guidance->pid, estimate, &setpoint, dt, wrench);
        sn_allocate(guidance->allocator, wrench, allocation);
        sn_pid_applied(&guidance->pid, allocation);
    } else {
        sn_backstepping_step(&guidance->backstepping, estimate, &setpoint, wrench);
        sn_allocate(guidance->allocator, wrench, allocation);
    }
}
