#include "app/sections.h"
#include "estimators/navigator/settings.h"

#define FIXED(member, low, high) SN_REALS(sn_navigator_settings, member, low, high)
#define NOISE(member, name) SN_TUNABLE(sn_navigator_settings, member, name, 1e-6, 100)
#define SPREAD(member, name) SN_TUNABLE(sn_navigator_settings, member, name, 0, 100)
#define GATE(member, name) SN_TUNABLE(sn_navigator_settings, member, name, 1, 100)

static const sn_setting table[] = {
    FIXED(imu.position, -100, 100),
    NOISE(imu.gyro_noise, "NAV_GYR_NOISE"),
    FIXED(imu.gyro_bias, 0, 100),
    SPREAD(imu.gyro_drift, "NAV_GYR_DRIFT"),
    NOISE(imu.accel_noise, "NAV_ACC_NOISE"),
    FIXED(imu.accel_bias, 0, 100),
    SPREAD(imu.accel_drift, "NAV_ACC_DRIFT"),
    FIXED(depth.position, -100, 100),
    NOISE(depth.noise, "NAV_DEP_NOISE"),
    GATE(depth.gate, "NAV_DEP_GATE"),
    FIXED(dvl.position, -100, 100),
    NOISE(dvl.noise, "NAV_DVL_NOISE"),
    GATE(dvl.gate, "NAV_DVL_GATE"),
    FIXED(fix.position, -100, 100),
    NOISE(fix.noise, "NAV_FIX_NOISE"),
    SPREAD(fix.correlation_time, "NAV_FIX_CORR"),
    GATE(fix.gate, "NAV_FIX_GATE"),
    SN_INTEGERS(sn_navigator_settings, magnetometer.enabled, 0, 1),
    FIXED(magnetometer.offset, -100, 100),
    FIXED(magnetometer.scale, 0.1, 10),
    FIXED(magnetometer.declination, -6.3, 6.3),
    NOISE(magnetometer.noise, "NAV_MAG_NOISE"),
    GATE(magnetometer.gate, "NAV_MAG_GATE"),
    FIXED(heading.offset, -6.3, 6.3),
    NOISE(heading.noise, "NAV_HDG_NOISE"),
    GATE(heading.gate, "NAV_HDG_GATE"),
    FIXED(attitude.mounting, -6.3, 6.3),
    NOISE(attitude.noise, "NAV_ATT_NOISE"),
    GATE(attitude.gate, "NAV_ATT_GATE"),
    SN_INTEGERS(sn_navigator_settings, model.enabled, 0, 1),
    NOISE(model.noise, "NAV_MOD_NOISE"),
    SPREAD(model.force, "NAV_FORCE"),
    SPREAD(model.thrust_error, "NAV_THR_ERROR"),
    SPREAD(model.turbulence, "NAV_TURB"),
    NOISE(model.force_time, "NAV_FRC_TIME"),
    FIXED(model.drag, 0, 100),
    FIXED(model.buoyancy, 0, 100),
    SPREAD(model.buoyancy_drift, "NAV_BUO_DRIFT"),
    FIXED(model.current, 0, 100),
    SPREAD(model.current_drift, "NAV_CUR_DRIFT"),
};

const sn_section sn_navigator_section = SN_SECTION("navigator", sn_navigator_settings, table);
