/* The autopilot: a pure function from a stream of input records to a stream of output records.
 * It knows no clock, port or pin, so a board, a simulation and a replay all run the same thing. */
#ifndef SN_APP_AUTOPILOT_AUTOPILOT_H
#define SN_APP_AUTOPILOT_AUTOPILOT_H

#include "app/autopilot/actuation.h"
#include "app/autopilot/estimation.h"
#include "app/autopilot/guidance.h"
#include "app/record.h"
#include "sensors/sensors.h"

/* The id of a COMMAND record. Stored in logs: add, never renumber. */
typedef enum {
    SN_COMMAND_HEARTBEAT,
    SN_COMMAND_ARM,
    SN_COMMAND_DISARM,
    SN_COMMAND_MODE,   /* an sn_mode */
    SN_COMMAND_TARGET, /* north, east, depth, yaw; NaN keeps that part */
    SN_COMMAND_STICKS, /* forward, right, down, clockwise */
    SN_COMMAND_RESTART
} sn_command;

enum { SN_AIDING_KINDS = SN_SAMPLE_ATTITUDE - SN_SAMPLE_MAGNETIC + 1 };

/* Steps fall on an exact grid. One runs when the pacing sensor has covered it, or by the clock
 * while that sensor is silent. */
typedef struct {
    bool started;
    int64_t due_us;     /* the time of the coming step */
    int64_t covered_us; /* how far IMU samples have been integrated */
    bool ever_paced;
    int64_t paced_us;   /* when the pacing sensor was last heard */
    int64_t sampled_us; /* the time of what it then said */
    /* Aiding samples that were measured after the coming step, and wait for theirs. */
    bool is_early[SN_AIDING_KINDS];
    sn_sample early[SN_AIDING_KINDS];
} sn_schedule;

typedef struct {
    bool armed;
    bool leak;
    int64_t heard_us; /* from the pilot */
    uint32_t raised;  /* bit 1 << event for each failsafe that has acted and not yet cleared */
} sn_safety;

/* All that a restart clears. */
typedef struct {
    sn_sensors sensors;
    sn_hull hull;
    sn_thrusters thrusters;
    sn_allocator allocator;
    sn_schedule schedule;
    sn_estimation estimation;
    sn_actuation actuation;
    sn_guidance guidance;
    sn_monitor monitor;
    sn_safety safety;
    bool can_fly;      /* it has thrusters and a controller */
    bool is_passenger; /* the thruster commands are another autopilot's, as in a dive table */
    sn_allocation allocation;
    uint32_t steps;
    uint32_t unusable_inputs;
    uint32_t saturations, reported_saturations;
    int64_t health_due_us, saturation_warning_due_us;
    uint32_t reported_flags;
} sn_flight;

/* Members are for reading. */
typedef struct {
    sn_sink sink;
    bool configured;
    char config_error[96];
    int64_t now_us;
    sn_config config;
    sn_flight flight;
} sn_autopilot;

void sn_autopilot_init(sn_autopilot *autopilot, sn_sink sink);

/* Takes one input record and emits all that follows from it. Returns NULL, or why a command,
 * parameter or configuration was refused. A time earlier than the last counts as the last. */
const char *sn_autopilot_input(sn_autopilot *autopilot, const sn_record *record);

/* Whether the sensor that paces the steps is alive. */
bool sn_autopilot_is_paced(const sn_autopilot *autopilot);

/* The SN_FIT_ bits and the rest, as of the last step. */
uint32_t sn_autopilot_flags(const sn_autopilot *autopilot);

#endif
