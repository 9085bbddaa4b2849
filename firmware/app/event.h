/* Things that the operator should be told. The numbers are stored in logs: add, never renumber. */
#ifndef SN_APP_EVENT_H
#define SN_APP_EVENT_H

#include "app/record.h"

/* As MAVLink numbers them. */
typedef enum { SN_CRITICAL = 2, SN_ERROR = 3, SN_WARNING = 4, SN_INFO = 6 } sn_severity;

typedef enum {
    SN_EVENT_NOTE, /* from the board, not the autopilot */
    SN_EVENT_CONFIGURED,
    SN_EVENT_CONFIG_REFUSED,
    SN_EVENT_ARMED,
    SN_EVENT_DISARMED,
    SN_EVENT_COMMAND_REFUSED,
    SN_EVENT_MODE_CHANGED,
    SN_EVENT_PARAMETER_CHANGED,
    SN_EVENT_IMU_LOST,
    SN_EVENT_LINK_LOST,
    SN_EVENT_DIVERGED,
    SN_EVENT_LEAK,
    SN_EVENT_DEPTH_LIMIT,
    SN_EVENT_AIDING_LOST,
    SN_EVENT_THRUSTER_FAULT,
    SN_EVENT_RESET,
    SN_EVENT_DIAGNOSIS,
    SN_EVENT_SATURATED,
    SN_EVENT_SINGULARITY,
    SN_EVENT_RECOVERED
} sn_event;

/* Its text is `text` followed by `more`, which may be NULL. */
void sn_event_emit(const sn_sink *sink, int64_t time_us, sn_severity severity, sn_event event,
                   const char *text, const char *more);

#endif
