/* The thrust that the motors have really given, from the commands and the motors' lag. */
#ifndef SN_APP_AUTOPILOT_ACTUATION_H
#define SN_APP_AUTOPILOT_ACTUATION_H

#include "models/thrusters.h"

enum { SN_ACTUATION_QUEUE = 6 };

/* Commands wait in a queue because a step runs only once its sensor data is in, which can be
 * after later commands. */
typedef struct {
    const sn_thrusters *thrusters;
    bool known;                         /* a command has been given */
    int64_t commanded_us;               /* when the latest was */
    sn_real command[SN_MAX_THRUSTERS];  /* the latest */
    sn_real demanded[SN_MAX_THRUSTERS]; /* N, in force at the end of the last step */
    sn_real thrust[SN_MAX_THRUSTERS];   /* N, reached by then */
    int waiting;
    struct {
        int64_t time_us;
        sn_real demanded[SN_MAX_THRUSTERS];
    } queue[SN_ACTUATION_QUEUE];
} sn_actuation;

void sn_actuation_init(sn_actuation *actuation, const sn_thrusters *thrusters);
void sn_actuation_command(sn_actuation *actuation, int64_t time_us, const sn_real *command);
void sn_actuation_stop(sn_actuation *actuation, int64_t time_us);

/* Moves on through one step, and gives each thruster's mean thrust over it. */
void sn_actuation_step(sn_actuation *actuation, int64_t start_us, int64_t end_us,
                       sn_real mean[SN_MAX_THRUSTERS]);

#endif
