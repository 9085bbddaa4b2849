/* Fixed thrusters: from a command to thrust and back, and from thrusts to a body wrench. */
#ifndef SN_MODELS_THRUSTERS_H
#define SN_MODELS_THRUSTERS_H

#include "math/dimensions.h"
#include "math/number.h"

enum { SN_MAX_THRUST_POINTS = 24 };

/* What a command is. The numbers are stored in configuration blocks. */
typedef enum {
    SN_DRIVE_VOLTS, /* signed driver input, V; propeller speed is in proportion to it */
    SN_DRIVE_PWM,   /* pulse width, us */
    SN_DRIVE_THRUST /* N */
} sn_drive_kind;

typedef struct {
    int32_t kind; /* an sn_drive_kind */
    int32_t count;
    int32_t controlled[SN_DOF]; /* 1 for each axis that allocation should set */
    sn_real time_constant;      /* s, from command to thrust; the caller applies it */

    sn_real position[SN_MAX_THRUSTERS][3];  /* m, from the centre of gravity */
    sn_real azimuth[SN_MAX_THRUSTERS];      /* rad, of the push, from ahead towards starboard */
    sn_real elevation[SN_MAX_THRUSTERS];    /* rad, above the horizontal */
    sn_real torque_ratio[SN_MAX_THRUSTERS]; /* N m per N, right-handed about the push */
    int32_t reversed[SN_MAX_THRUSTERS];     /* the caller mirrors these at the output pin */

    sn_real max_command;        /* volts and thrust drives: the limit either way */
    sn_real thrust_at_one_volt; /* N: KT rho D^4 (motor gain times driver gain)^2 */
    int32_t points;             /* of a PWM drive's table, which rises and holds a thrust of 0 */
    sn_real pwm[SN_MAX_THRUST_POINTS];
    sn_real thrust[SN_MAX_THRUST_POINTS];
} sn_thruster_settings;

/* Read-only once initialised. */
typedef struct {
    const sn_thruster_settings *settings;
    int count;
    sn_real geometry[SN_DOF][SN_MAX_THRUSTERS]; /* each thruster's wrench per newton */
    sn_real neutral;                            /* the command that stops a thruster */
    sn_real min_command, max_command;
    sn_real min_thrust, max_thrust; /* N; negative and positive */
} sn_thrusters;

/* Returns NULL, or why the settings cannot be used. They must outlive `thrusters`. */
const char *sn_thrusters_init(sn_thrusters *thrusters, const sn_thruster_settings *settings);

/* The steady thrust of a command, which is first clipped to its range. 0 if it is not finite. */
sn_real sn_thrusters_thrust(const sn_thrusters *thrusters, sn_real command);

/* The command for a thrust, always within its range. Neutral for 0, and if it is not finite. */
sn_real sn_thrusters_command(const sn_thrusters *thrusters, sn_real thrust);

/* The body wrench of `count` thrusts. */
void sn_thrusters_wrench(const sn_thrusters *thrusters, const sn_real *thrust,
                         sn_real wrench[SN_DOF]);

#endif
