#include "control/monitor.h"

#include "app/sections.h"

static const sn_setting settings[] = {
    SN_INTEGERS(sn_monitor_settings, enabled, 0, 1),
    SN_TUNABLE(sn_monitor_settings, threshold, "MON_THRESHOLD", 2, 20),
    SN_TUNABLE(sn_monitor_settings, model_error, "MON_MODEL_ERR", 0, 1),
    SN_TUNABLE(sn_monitor_settings, thrust_error, "MON_THR_ERR", 0, 1),
    SN_TUNABLE(sn_monitor_settings, water_speed, "MON_WATER_SPD", 0, 5),
    SN_TUNABLE(sn_monitor_settings, lever, "MON_LEVER", 0, 2),
};

const sn_section sn_monitor_section = SN_SECTION("monitor", sn_monitor_settings, settings);
