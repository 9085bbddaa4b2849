/* The sections of a configuration block. Each is defined in its own file under sections/. */
#ifndef SN_APP_SECTIONS_H
#define SN_APP_SECTIONS_H

#include "app/block.h"

extern const sn_section sn_autopilot_section;
extern const sn_section sn_backstepping_section;
extern const sn_section sn_filter_section;
extern const sn_section sn_hull_section;
extern const sn_section sn_monitor_section;
extern const sn_section sn_navigator_section;
extern const sn_section sn_pid_section;
extern const sn_section sn_sensors_section;
extern const sn_section
    sn_signing_section; /* in a block of its own, which never leaves the board */
extern const sn_section sn_thrusters_section;
extern const sn_section sn_uio_section;

#endif
