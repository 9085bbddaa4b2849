#include "control/pid.h"
#include "app/sections.h"

static const sn_setting table[] = {
    SN_TUNABLE(sn_pid_settings, kp, "PID_KP", 0, 1e6),
    SN_TUNABLE(sn_pid_settings, ki, "PID_KI", 0, 1e6),
    SN_TUNABLE(sn_pid_settings, kd, "PID_KD", 0, 1e6),
    SN_TUNABLE(sn_pid_settings, max_error, "PID_MAX_ERR", 0, 1e3),
    SN_TUNABLE(sn_pid_settings, max_integral, "PID_MAX_INT", 0, 1e7),
    SN_TUNABLE(sn_pid_settings, compensation, "PID_COMP", 0, 1),
};

const sn_section sn_pid_section = SN_SECTION("pid", sn_pid_settings, table);
