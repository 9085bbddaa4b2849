#include "models/thrusters.h"
#include "app/sections.h"

static const sn_setting table[] = {
    SN_INTEGERS(sn_thruster_settings, kind, SN_DRIVE_VOLTS, SN_DRIVE_THRUST),
    SN_INTEGERS(sn_thruster_settings, count, 0, SN_MAX_THRUSTERS),
    SN_INTEGERS(sn_thruster_settings, controlled, 0, 1),
    SN_REALS(sn_thruster_settings, time_constant, 0, 10),
    SN_REALS(sn_thruster_settings, position, -100, 100),
    SN_REALS(sn_thruster_settings, azimuth, -7, 7),
    SN_REALS(sn_thruster_settings, elevation, -7, 7),
    SN_REALS(sn_thruster_settings, torque_ratio, -10, 10),
    SN_INTEGERS(sn_thruster_settings, reversed, 0, 1),
    SN_REALS(sn_thruster_settings, max_command, 0, 1e6),
    SN_REALS(sn_thruster_settings, thrust_at_one_volt, 0, 1e6),
    SN_INTEGERS(sn_thruster_settings, points, 0, SN_MAX_THRUST_POINTS),
    SN_REALS(sn_thruster_settings, pwm, 500, 2500),
    SN_REALS(sn_thruster_settings, thrust, -1e6, 1e6),
};

const sn_section sn_thrusters_section = SN_SECTION("thrusters", sn_thruster_settings, table);
