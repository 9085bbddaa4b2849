#include "control/backstepping.h"
#include "app/sections.h"

static const sn_setting table[] = {
    SN_TUNABLE(sn_backstepping_settings, pose_gain, "BS_POSE", 0, 100),
    SN_TUNABLE(sn_backstepping_settings, rate_gain, "BS_RATE", 0, 100),
    SN_TUNABLE(sn_backstepping_settings, error_weight, "BS_WEIGHT", 0, 100),
    SN_TUNABLE(sn_backstepping_settings, max_error, "BS_MAX_ERR", 0, 1e3),
    SN_TUNABLE(sn_backstepping_settings, max_tilt, "BS_MAX_TILT", 0, 1),
    SN_TUNABLE(sn_backstepping_settings, compensation, "BS_COMP", 0, 1),
};

const sn_section sn_backstepping_section =
    SN_SECTION("backstepping", sn_backstepping_settings, table);
