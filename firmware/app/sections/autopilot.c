#include "app/autopilot/settings.h"
#include "app/sections.h"

static const sn_setting settings[] = {
    SN_INTEGERS(sn_autopilot_settings, estimator, 0, SN_USE_UIO),
    SN_INTEGERS(sn_autopilot_settings, disturbance, 0, 2),
    SN_INTEGERS(sn_autopilot_settings, controller, 0, SN_USE_BACKSTEPPING),
    SN_INTEGERS(sn_autopilot_settings, measurement, 0, SN_MEASURE_POSE),
    SN_INTEGERS(sn_autopilot_settings, step_us, 1000, 10000000),
    SN_REALS(sn_autopilot_settings, start_pose, -100000, 100000),
    SN_TUNABLE(sn_autopilot_settings, link_timeout, "FS_LINK_TIME", 1.5, 60),
    SN_TUNABLE(sn_autopilot_settings, link_hold, "FS_LINK_HOLD", 0, 86400),
    SN_TUNABLE(sn_autopilot_settings, aiding_timeout, "FS_AID_TIME", 1, 86400),
    SN_TUNABLE(sn_autopilot_settings, depth_limit, "FS_DEPTH", 1, 11000),
    SN_TUNABLE(sn_autopilot_settings, stick_gain, "STICK_GAIN", 0.05, 1),
    SN_INTEGERS(sn_autopilot_settings, leak_action, 0, SN_LEAK_DISARM),
    SN_INTEGERS(sn_autopilot_settings, link.baud, 9600, 3000000),
    SN_INTEGERS(sn_autopilot_settings, link.system_id, 1, 254),
    SN_INTEGERS(sn_autopilot_settings, link.autopilot_type, 0, 255),
    SN_INTEGERS(sn_autopilot_settings, link.throttle_neutral, 0, 500),
};

const sn_section sn_autopilot_section = SN_SECTION("autopilot", sn_autopilot_settings, settings);
