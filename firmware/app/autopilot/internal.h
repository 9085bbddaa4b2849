/* How the autopilot's own files call each other. */
#ifndef SN_APP_AUTOPILOT_INTERNAL_H
#define SN_APP_AUTOPILOT_INTERNAL_H

#include "app/autopilot/autopilot.h"
#include "app/event.h"

/* schedule.c: when steps run. */
void sn_schedule_start(sn_autopilot *autopilot);
void sn_schedule_sample(sn_autopilot *autopilot, const sn_sample *sample);
void sn_schedule_imu_failed(sn_autopilot *autopilot);
void sn_schedule_clock(sn_autopilot *autopilot);

/* step.c: what a step does. */
void sn_autopilot_step(sn_autopilot *autopilot, int64_t time_us);

/* commands.c: what the pilot may ask. Each returns NULL, or why not. */
const char *sn_autopilot_command(sn_autopilot *autopilot, const sn_record *record);
const char *sn_autopilot_parameter(sn_autopilot *autopilot, const sn_record *record);

/* safety.c: arming and failsafes. */
const char *sn_safety_mode_obstacle(const sn_autopilot *autopilot, sn_mode mode);
const char *sn_safety_arm(sn_autopilot *autopilot);
void sn_safety_disarm(sn_autopilot *autopilot);
void sn_safety_enter(sn_autopilot *autopilot, sn_mode mode);
void sn_safety_check_inputs(sn_autopilot *autopilot);
void sn_safety_check_estimate(sn_autopilot *autopilot);
void sn_safety_check_thrusters(sn_autopilot *autopilot, sn_real dt, const sn_real *thrust);
bool sn_safety_may_descend(const sn_autopilot *autopilot);

/* report.c: output records. An event's text is `text` followed by `more`, which may be NULL. */
void sn_report_event(sn_autopilot *autopilot, sn_severity severity, sn_event event,
                     const char *text, const char *more);
void sn_report_step(sn_autopilot *autopilot, int64_t time_us);
void sn_report_health(sn_autopilot *autopilot);

#endif
