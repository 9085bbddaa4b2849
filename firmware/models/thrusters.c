#include "models/thrusters.h"

#include "math/trig.h"
#include "math/vector.h"

#include <stddef.h>

/* The line through a table at `x`, which lies within it. `xs` never falls. */
static sn_real interpolate(const sn_real *xs, const sn_real *ys, int points, sn_real x) {
    int upper = 1;
    while (upper < points - 1 && xs[upper] < x) {
        upper++;
    }
    const sn_real width = sn_sub(xs[upper], xs[upper - 1]);
    if (width == 0) {
        return ys[upper];
    }
    const sn_real part = sn_div(sn_sub(x, xs[upper - 1]), width);
    return sn_mul_add(ys[upper - 1], part, sn_sub(ys[upper], ys[upper - 1]));
}

static const char *read_table(sn_thrusters *thrusters, const sn_thruster_settings *settings) {
    if (settings->points < 3 || settings->points > SN_MAX_THRUST_POINTS) {
        return "the thrust table has too few or too many points";
    }
    int first_zero = 0;
    int last_zero = 0;
    for (int i = 1; i < settings->points; i++) {
        if (!(settings->pwm[i] > settings->pwm[i - 1] &&
              settings->thrust[i] >= settings->thrust[i - 1])) {
            return "the thrust table must rise";
        }
        if (settings->thrust[i] == 0) {
            first_zero = first_zero ? first_zero : i;
            last_zero = i;
        }
    }
    thrusters->neutral =
        sn_mul(sn_add(settings->pwm[first_zero], settings->pwm[last_zero]), SN_REAL(0.5));
    thrusters->min_command = settings->pwm[0];
    thrusters->max_command = settings->pwm[settings->points - 1];
    return first_zero ? NULL : "the thrust table has no neutral point";
}

static const char *read_curve(sn_thrusters *thrusters, const sn_thruster_settings *settings) {
    if (settings->kind == SN_DRIVE_PWM) {
        return read_table(thrusters, settings);
    }
    if (settings->kind != SN_DRIVE_VOLTS && settings->kind != SN_DRIVE_THRUST) {
        return "unknown kind of drive";
    }
    if (settings->kind == SN_DRIVE_VOLTS && settings->max_command > SN_REAL(5)) {
        return "a driver takes at most 5 V";
    }
    thrusters->min_command = sn_neg(settings->max_command);
    thrusters->max_command = settings->max_command;
    return settings->max_command > 0 ? NULL : "the drive has no range";
}

/* Fills one column of the geometry. False if it is not finite. */
static bool place(sn_thrusters *thrusters, const sn_thruster_settings *settings, int index) {
    const sn_sincos azimuth = sn_sin_cos(settings->azimuth[index]);
    const sn_sincos elevation = sn_sin_cos(settings->elevation[index]);
    const sn_vec3 push = sn_vec3_of(sn_mul(elevation.cos, azimuth.cos),
                                    sn_mul(elevation.cos, azimuth.sin), sn_neg(elevation.sin));
    const sn_vec3 lever = sn_vec3_cross(sn_vec3_load(settings->position[index]), push);
    const sn_vec3 moment = sn_vec3_add_scaled(lever, push, settings->torque_ratio[index]);
    for (int i = 0; i < 3; i++) {
        thrusters->geometry[SN_X + i][index] = push.at[i];
        thrusters->geometry[SN_ROLL + i][index] = moment.at[i];
    }
    return sn_all_finite(moment.at, 3);
}

const char *sn_thrusters_init(sn_thrusters *thrusters, const sn_thruster_settings *settings) {
    *thrusters = (sn_thrusters){.settings = settings};
    if (settings->count < 1 || settings->count > SN_MAX_THRUSTERS) {
        return "a vehicle needs from 1 to 8 thrusters";
    }
    const char *fault = read_curve(thrusters, settings);
    if (fault) {
        return fault;
    }
    thrusters->min_thrust = sn_thrusters_thrust(thrusters, thrusters->min_command);
    thrusters->max_thrust = sn_thrusters_thrust(thrusters, thrusters->max_command);
    if (!(thrusters->min_thrust < 0 && thrusters->max_thrust > 0)) {
        return "the drive must give thrust both ways";
    }
    for (int i = 0; i < settings->count; i++) {
        if (!place(thrusters, settings, i)) {
            return "a thruster's position or direction is not finite";
        }
    }
    thrusters->count = settings->count;
    return NULL;
}

sn_real sn_thrusters_thrust(const sn_thrusters *thrusters, sn_real command) {
    const sn_thruster_settings *settings = thrusters->settings;
    if (!sn_is_finite(command)) {
        return 0;
    }
    command = sn_clamp(command, thrusters->min_command, thrusters->max_command);
    switch (settings->kind) {
    case SN_DRIVE_VOLTS:
        return sn_mul(sn_mul(settings->thrust_at_one_volt, command), sn_abs(command));
    case SN_DRIVE_PWM:
        return interpolate(settings->pwm, settings->thrust, settings->points, command);
    default:
        return command;
    }
}

/* The inverse of the curve, for a thrust that is in range and not 0. */
static sn_real invert_curve(const sn_thruster_settings *settings, sn_real thrust) {
    switch (settings->kind) {
    case SN_DRIVE_VOLTS: {
        const sn_real volts = sn_sqrt(sn_div(sn_abs(thrust), settings->thrust_at_one_volt));
        return thrust < 0 ? sn_neg(volts) : volts;
    }
    case SN_DRIVE_PWM:
        return interpolate(settings->thrust, settings->pwm, settings->points, thrust);
    default:
        return thrust;
    }
}

sn_real sn_thrusters_command(const sn_thrusters *thrusters, sn_real thrust) {
    if (thrust == 0 || !sn_is_finite(thrust)) {
        return thrusters->neutral;
    }
    const sn_real possible = sn_clamp(thrust, thrusters->min_thrust, thrusters->max_thrust);
    return sn_clamp(invert_curve(thrusters->settings, possible), thrusters->min_command,
                    thrusters->max_command);
}

void sn_thrusters_wrench(const sn_thrusters *thrusters, const sn_real *thrust,
                         sn_real wrench[SN_DOF]) {
    for (int axis = 0; axis < SN_DOF; axis++) {
        wrench[axis] = sn_dot(thrusters->geometry[axis], thrust, thrusters->count);
    }
}
