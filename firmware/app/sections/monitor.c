#include "control/monitor.h"

#include "app/sections.h"

static const sn_setting settings[] = {
    SN_INTEGERS(sn_monitor_settings, enabled, 0, 1),
    SN_TUNABLE(sn_monitor_settings, threshold, "MON_THRESHOLD", 1, 20),
    SN_TUNABLE(sn_monitor_settings, allow.model_error, "MON_MODEL_ERR", 0, 5),
    SN_TUNABLE(sn_monitor_settings, allow.turning_error, "MON_TURN_ERR", 0, 5),
    SN_TUNABLE(sn_monitor_settings, allow.thrust_error, "MON_THR_ERR", 0, 1),
    SN_TUNABLE(sn_monitor_settings, allow.water_speed, "MON_WATER_SPD", 0, 5),
    SN_TUNABLE(sn_monitor_settings, allow.mismatch, "MON_MISMATCH", 0, 1),
};

const sn_section sn_monitor_section = SN_SECTION("monitor", sn_monitor_settings, settings);
