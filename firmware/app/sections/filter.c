#include "estimators/filter.h"
#include "app/sections.h"

static const sn_setting settings[] = {
    SN_TUNABLE(sn_filter_settings, accelerometer_noise, "KF_ACC_NOISE", 1e-6, 100),
    SN_TUNABLE(sn_filter_settings, gyro_noise, "KF_GYRO_NOISE", 1e-6, 10),
    SN_TUNABLE(sn_filter_settings, pose_noise, "KF_POSE_NOISE", 1e-6, 1e3),
    SN_REALS(sn_filter_settings, initial_pose, 0, 1e4),
    SN_REALS(sn_filter_settings, initial_velocity, 0, 100),
    SN_REALS(sn_filter_settings, initial_disturbance, 0, 1e6),
    SN_REALS(sn_filter_settings, initial_disturbance_rate, 0, 1e6),
    SN_REALS(sn_filter_settings, initial_disturbance_acceleration, 0, 1e6),
    SN_INTEGERS(sn_filter_settings, process_noise, SN_NOISE_ON_STATES, SN_NOISE_THROUGH_THRUST),
    SN_TUNABLE(sn_filter_settings, pose_drift, "KF_POSE_DRIFT", 0, 100),
    SN_TUNABLE(sn_filter_settings, wrench_noise, "KF_WRENCH", 0, 1e5),
    SN_TUNABLE(sn_filter_settings, zero_order_drift, "KF_ZERO_DRIFT", 0, 1e6),
    SN_TUNABLE(sn_filter_settings, disturbance_drift, "KF_DIST_DRIFT", 0, 1e6),
    SN_TUNABLE(sn_filter_settings, disturbance_rate_drift, "KF_DIST_RATE", 0, 1e6),
    SN_TUNABLE(sn_filter_settings, disturbance_acceleration_drift, "KF_DIST_ACCEL", 0, 1e7),
    SN_TUNABLE(sn_filter_settings, gate, "KF_GATE", 1, 1000),
    SN_TUNABLE(sn_filter_settings, recovery_time, "KF_RECOVERY", 0.01, 60),
};

const sn_section sn_filter_section = SN_SECTION("filter", sn_filter_settings, settings);
