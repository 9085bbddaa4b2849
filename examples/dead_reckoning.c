/* How fast does 20 N of thrust drive an ROV? The EKF on a gyro alone, in any number type. */
#include "estimators/filter.h"
#include <stdio.h>

#define ALL_AXES(x) {SN_REAL(x), SN_REAL(x), SN_REAL(x), SN_REAL(x), SN_REAL(x), SN_REAL(x)}
static const sn_hull_settings hull = {.mass = SN_REAL(60), .inertia = {SN_ONE, SN_ONE, SN_ONE},
    .volume = SN_REAL(0.06), .water_density = SN_REAL(1000),
    .linear_damping = ALL_AXES(15), .quadratic_damping = ALL_AXES(70)};
static const sn_filter_settings noise = {.gyro_noise = SN_REAL(0.01), .pose_noise = ALL_AXES(0.1),
    .accelerometer_noise = SN_REAL(0.03), .wrench_noise = ALL_AXES(0.5), .gate = SN_REAL(5),
    .initial_pose = ALL_AXES(0.01), .initial_velocity = ALL_AXES(0.01), .recovery_time = SN_ONE};

int main(void) {
    static sn_filter filter;
    const char *refusal = sn_filter_init(&filter, &hull, &noise, &(sn_filter_setup){0});
    if (refusal) {
        puts(refusal);
        return 1;
    }
    const sn_real thrust[SN_DOF] = {SN_REAL(20)}, gyro[3] = {0};
    const sn_filter_input input = {.dt = SN_REAL(0.05), .wrench = thrust, .rate = gyro};
    sn_aid_status aid;
    for (int step = 0; step < 200; step++) {
        sn_filter_step(&filter, &input, &aid);
    }
    sn_estimate now;
    sn_filter_estimate(&filter, &now);
    printf("%d mm/s\n", (int)sn_round(sn_mul(now.velocity[SN_X], SN_REAL(1000))));
}
