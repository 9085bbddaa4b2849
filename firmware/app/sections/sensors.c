#include "app/sections.h"
#include "sensors/settings.h"

#define REALS(member, low, high) SN_REALS(sn_sensors_settings, member, low, high)
#define INTEGERS(member, low, high) SN_INTEGERS(sn_sensors_settings, member, low, high)

static const sn_setting settings[] = {
    INTEGERS(imu.protocol, 0, SN_IMU_PROTOCOLS - 1),
    INTEGERS(imu.baud, 1200, 921600),
    REALS(imu.latency, 0, 0.1),
    REALS(imu.mounting, -6.3, 6.3),
    REALS(imu.rate, 10, 2000),
    REALS(imu.gyro_range_dps, 1, 10000),
    REALS(imu.accelerometer_range_g, 1, 500),
    REALS(imu.magnetometer_range_gauss, 0.1, 100),
    INTEGERS(imu.accelerometer_sign, -1, 1),
    REALS(imu.frozen_after, 0, 10),

    INTEGERS(dvl.protocol, 0, SN_DVL_PROTOCOLS - 1),
    INTEGERS(dvl.baud, 1200, 921600),
    REALS(dvl.latency, 0, 5),
    REALS(dvl.mounting, -6.3, 6.3),

    INTEGERS(fix.protocol, 0, SN_FIX_PROTOCOLS - 1),
    INTEGERS(fix.baud, 1200, 921600),
    REALS(fix.latency, 0, 5),
    INTEGERS(fix.transponder, 0, 0xFFFFFF),
    INTEGERS(fix.has_ship_heading, 0, 1),
    REALS(fix.ship_heading, -6.3, 6.3),
    INTEGERS(fix.has_origin, 0, 1),
    INTEGERS(fix.origin_degrees, -180, 180),
    INTEGERS(fix.origin_fraction, 0, 9999999),
    INTEGERS(fix.gives_depth, 0, 1),

    INTEGERS(depth.protocol, 0, SN_DEPTH_PROTOCOLS - 1),
    INTEGERS(depth.baud, 1200, 921600),
    REALS(depth.latency, 0, 5),
    INTEGERS(depth.unit, 0, SN_UNITS - 1),
    REALS(depth.water_density, 900, 1300),
    REALS(depth.surface_pressure, -20000, 200000),
};

const sn_section sn_sensors_section = SN_SECTION("sensors", sn_sensors_settings, settings);
