#include "estimators/navigator/core.h"

#include <stddef.h>
#include <string.h>

#define START_SIGMA SN_REAL(0.001) /* m and rad: the start defines the origin and the heading */
#define MAX_STEP SN_REAL(1)        /* s */
#define MAX_THRUST SN_REAL(25)     /* m/s^2 of thrust over mass: anything more is a wild value */

static const char *check(const sn_navigator_settings *settings) {
    const sn_real positive[] = {
        settings->imu.gyro_noise,    settings->imu.accel_noise, settings->depth.noise,
        settings->depth.gate,        settings->dvl.noise,       settings->dvl.gate,
        settings->fix.noise,         settings->fix.gate,        settings->magnetometer.noise,
        settings->magnetometer.gate, settings->heading.noise,   settings->heading.gate,
        settings->attitude.noise,    settings->attitude.gate,   settings->model.noise,
        settings->model.force_time};
    for (size_t i = 0; i < sizeof positive / sizeof positive[0]; i++) {
        if (!(positive[i] > 0)) {
            return "navigator noises, gates and times must be above zero";
        }
    }
    return NULL;
}

static void start_covariance(sn_navigator *nav, sn_real position_sigma) {
    const sn_navigator_settings *settings = nav->settings;
    sn_real sigma[SN_NAV_STATES];
    sn_vec3_store(&sigma[SN_NAV_POSITION], sn_nav_each(position_sigma));
    sn_vec3_store(&sigma[SN_NAV_VELOCITY], sn_nav_each(SN_NAV_ANY_SPEED));
    sn_vec3_store(&sigma[SN_NAV_ATTITUDE], sn_vec3_of(SN_REAL(0.3), SN_REAL(0.3), START_SIGMA));
    sn_vec3_store(&sigma[SN_NAV_GYRO_BIAS], sn_nav_each(settings->imu.gyro_bias));
    sn_vec3_store(&sigma[SN_NAV_ACCEL_BIAS], sn_nav_each(settings->imu.accel_bias));
    sigma[SN_NAV_CURRENT] = sigma[SN_NAV_CURRENT + 1] = settings->model.current;
    sn_vec3_store(&sigma[SN_NAV_FORCE], sn_nav_each(SN_ONE));
    sigma[SN_NAV_BUOYANCY] = settings->model.buoyancy;
    sn_vec3_store(&sigma[SN_NAV_DRAG], sn_nav_each(settings->model.drag));
    sigma[SN_NAV_FIX_ERROR] = sigma[SN_NAV_FIX_ERROR + 1] = SN_ONE;
    sn_covariance_init(&nav->covariance, SN_NAV_STATES, sigma);
}

/* Forgets everything but the settings and what has been reported. */
static void start(sn_navigator *nav, const sn_real pose[SN_DOF], sn_real position_sigma) {
    const size_t kept = offsetof(sn_navigator, state);
    memset((char *)nav + kept, 0, sizeof *nav - kept);
    nav->state.origin = sn_vec3_load(pose);
    sn_nav_set_attitude(nav, sn_quat_from_euler(sn_vec3_load(&pose[SN_ROLL])));
    start_covariance(nav, position_sigma);
    nav->motion.dt = MAX_STEP;
    nav->largest_bias = sn_mul(SN_REAL(3), nav->settings->imu.gyro_bias);

    for (int i = 0; i < SN_NAV_FIX_STAMPS; i++) {
        nav->trail.stamps_us[i] = INT64_MIN;
    }
}

const char *sn_navigator_init(sn_navigator *navigator, const sn_navigator_settings *settings,
                              const sn_hull *hull, const sn_real start_pose[SN_DOF]) {
    const char *reason = check(settings);
    if (reason || !sn_all_finite(start_pose, SN_DOF)) {
        return reason ? reason : "the start pose must be finite";
    }
    memset(navigator, 0, sizeof *navigator);
    navigator->settings = settings;
    navigator->hull = hull;
    start(navigator, start_pose, START_SIGMA);
    sn_nav_report(navigator);
    return NULL;
}

static bool thrust_known(const sn_navigator *nav, const sn_real *wrench) {
    bool known = nav->hull && nav->settings->model.enabled && wrench;
    for (int i = 0; known && i < 3; i++) {
        known = sn_abs(wrench[i]) < sn_mul(MAX_THRUST, nav->hull->mass[i]);
    }
    return known;
}

static bool healthy(const sn_navigator *nav) {
    const sn_nav_state *state = &nav->state;
    return sn_all_finite(state->position.at, 3) && sn_all_finite(state->velocity.at, 3) &&
           sn_all_finite(state->attitude.at, 4) && sn_covariance_is_healthy(&nav->covariance);
}

static void start_again(sn_navigator *nav) {
    const sn_estimate *last = &nav->output.estimate;
    start(nav, last->pose, sn_min(sn_norm(last->pose_sigma, 3), SN_REAL(1e4)));
    nav->recovery = SN_NAV_RECOVERY_TIME;
    nav->output.aid_count = 0;
    memset(nav->output.reset_delta, 0, sizeof nav->output.reset_delta);
}

void sn_navigator_step(sn_navigator *navigator, int64_t time_us, sn_real dt,
                       const sn_real wrench[SN_DOF]) {
    sn_navigator *nav = navigator;
    sn_navigator_output *output = &nav->output;
    output->aid_count = 0;
    output->diagnosis = SN_DIAGNOSIS_NONE;
    memset(output->reset_delta, 0, sizeof output->reset_delta);
    if (!(dt > SN_REAL(1e-4))) {
        return;
    }
    nav->time_us = time_us;
    nav->jumped = false;
    sn_nav_read_imu(nav, sn_min(dt, MAX_STEP));
    nav->recovery = sn_max(0, sn_sub(nav->recovery, nav->motion.dt));

    sn_nav_model model;
    const bool modelled = thrust_known(nav, wrench);
    const bool applies = modelled && sn_nav_model_applies(nav);
    output->flags.model_applies = applies;
    const sn_vec3 velocity_before = nav->state.velocity;
    if (modelled) {
        sn_nav_model_evaluate(nav, sn_vec3_load(wrench), &model);
        sn_nav_model_compare(nav, &model, applies);
    }
    sn_nav_predict(nav, applies ? &model : NULL);
    sn_nav_mirror_advance(nav, modelled ? &model : NULL);
    sn_nav_use_readings(nav);
    sn_nav_watch_model(nav, modelled ? &model : NULL,
                       sn_vec3_sub(nav->state.velocity, velocity_before));
    sn_nav_restrain(nav);

    if (!healthy(nav)) {
        start_again(nav);
    }

    sn_nav_report(nav);
}
