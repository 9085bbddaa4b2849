#include "estimators/navigator/core.h"

#include <string.h>

void sn_nav_row_add(sn_nav_row *row, int state, sn_real slope) {
    row->terms[row->count++] = (sn_term){state, slope};
}

void sn_nav_row_add3(sn_nav_row *row, int first_state, sn_vec3 slopes) {
    for (int i = 0; i < 3; i++) {
        sn_nav_row_add(row, first_state + i, slopes.at[i]);
    }
}

static sn_aid_status *record(sn_navigator *nav, sn_source source, sn_aid_outcome outcome) {
    sn_aid_status *status = &nav->output.aids[nav->output.aid_count++];
    *status = (sn_aid_status){.source = source, .outcome = outcome};
    return status;
}

void sn_nav_record_unusable(sn_navigator *nav, sn_source source) {
    record(nav, source, SN_AID_UNUSABLE);
}

void sn_nav_mark_used(sn_navigator *nav, sn_aid_status *status, sn_aid_outcome outcome) {
    sn_nav_aid *aid = &nav->aids[status->source];
    status->outcome = outcome;
    aid->used = true;
    aid->used_us = nav->time_us;
    aid->rejections = 0;
}

void sn_nav_mark_stuck(sn_navigator *nav, sn_source source) {
    nav->aids[source].stuck = true;
    sn_nav_suspect(nav, source == SN_SOURCE_DVL ? SN_DIAGNOSIS_DVL_STUCK : SN_DIAGNOSIS_AID_FROZEN);
}

/* Readings that keep telling the same story mean that the filter is wrong. Scattered ones do not.
 */
static bool out_of_patience(sn_navigator *nav, const sn_nav_measurement *measurement) {
    sn_nav_aid *aid = &nav->aids[measurement->source];
    const sn_real change = sn_vec3_norm(sn_vec3_sub(measurement->innovation, aid->rejected));
    const sn_real allowed = sn_mul_add(sn_mul(measurement->gate, sn_vec3_norm(measurement->noise)),
                                       SN_REAL(0.6), sn_vec3_norm(measurement->innovation));
    if (aid->rejections == 0 || change > allowed) {
        aid->rejections = 0;
        aid->rejected_since_us = nav->time_us;
    }
    aid->rejected = measurement->innovation;
    aid->rejections += aid->rejections < 3;
    return measurement->patience_us > 0 && aid->rejections == 3 &&
           nav->time_us - aid->rejected_since_us >= measurement->patience_us;
}

sn_real sn_nav_project(sn_navigator *nav, const sn_nav_measurement *measurement, sn_real *sigmas) {
    sn_row rows[3];
    for (int i = 0; i < 3; i++) {
        rows[i] = (sn_row){measurement->rows[i].terms, measurement->rows[i].count};
    }
    const sn_measurement linear = {.count = measurement->count,
                                   .rows = rows,
                                   .innovation = measurement->innovation.at,
                                   .noise = measurement->noise.at};
    return sn_covariance_project(&nav->covariance, &linear, sigmas);
}

sn_aid_status *sn_nav_judge(sn_navigator *nav, const sn_nav_measurement *measurement) {
    sn_aid_status *status = record(nav, measurement->source, SN_AID_REJECTED);
    status->count = measurement->count;
    memcpy(status->innovation, measurement->innovation.at, sizeof measurement->innovation);
    status->test_ratio = sn_div(sn_nav_project(nav, measurement, status->sigma), measurement->gate);
    if (status->test_ratio <= SN_ONE) {
        sn_nav_mark_used(nav, status, SN_AID_FUSED);
    } else if (nav->aids[measurement->source].repeated &&
               nav->aids[measurement->source].rejections == 0) {
        sn_nav_mark_stuck(nav, measurement->source);
    } else if (out_of_patience(nav, measurement)) {
        sn_nav_mark_used(nav, status, SN_AID_RESET);
    }
    return status;
}

bool sn_nav_used_within(const sn_navigator *nav, sn_source source, int seconds) {
    const sn_nav_aid *aid = &nav->aids[source];
    return aid->used && nav->time_us - aid->used_us <= (int64_t)seconds * SN_NAV_SECOND_US;
}

bool sn_nav_heading_aided(const sn_navigator *nav) {
    return sn_nav_used_within(nav, SN_SOURCE_ATTITUDE, 2) ||
           sn_nav_used_within(nav, SN_SOURCE_HEADING, 2) ||
           sn_nav_used_within(nav, SN_SOURCE_MAGNETOMETER, 2);
}

void sn_nav_set_attitude(sn_navigator *nav, sn_quat attitude) {
    nav->state.attitude = sn_quat_normalise(attitude);
    nav->rotation = sn_quat_to_matrix(nav->state.attitude);
}

static void add_to(sn_vec3 *value, const sn_real *error, int count) {
    for (int i = 0; i < count; i++) {
        value->at[i] = sn_add(value->at[i], error[i]);
    }
}

static void correct(sn_navigator *nav, const sn_real error[SN_NAV_STATES]) {
    sn_nav_state *state = &nav->state;
    add_to(&state->position, &error[SN_NAV_POSITION], 3);
    add_to(&state->velocity, &error[SN_NAV_VELOCITY], 3);
    add_to(&state->gyro_bias, &error[SN_NAV_GYRO_BIAS], 3);
    add_to(&state->accel_bias, &error[SN_NAV_ACCEL_BIAS], 3);
    add_to(&state->current, &error[SN_NAV_CURRENT], 2);
    add_to(&state->force, &error[SN_NAV_FORCE], 3);
    state->buoyancy = sn_add(state->buoyancy, error[SN_NAV_BUOYANCY]);
    add_to(&state->drag, &error[SN_NAV_DRAG], 3);
    add_to(&state->fix_error, &error[SN_NAV_FIX_ERROR], 2);
    for (int i = 0; i < 3; i++) { /* past these, a wrong value would feed on itself */
        state->drag.at[i] = sn_clamp(state->drag.at[i], SN_REAL(-0.8), SN_REAL(4));
        state->gyro_bias.at[i] = sn_clamp(state->gyro_bias.at[i], SN_REAL(-0.3), SN_REAL(0.3));
    }

    const sn_quat turn = sn_quat_from_rotation_vector(sn_vec3_load(&error[SN_NAV_ATTITUDE]));
    sn_nav_set_attitude(nav, sn_quat_mul(turn, state->attitude));
    state->velocity = sn_quat_rotate(turn, state->velocity);
    if (!sn_nav_heading_aided(nav)) { /* see add_heading_drift in predict.c */
        state->current = sn_nav_turned(state->current, sn_sin_cos(error[SN_NAV_YAW]));
    }
}

void sn_nav_fuse_reporting(sn_navigator *nav, sn_real error[SN_NAV_STATES]) {
    sn_covariance_correct(&nav->covariance, error);
    correct(nav, error);
}

void sn_nav_fuse(sn_navigator *nav) {
    sn_real error[SN_NAV_STATES];
    sn_nav_fuse_reporting(nav, error);
}

bool sn_nav_swamps(const sn_aid_status *status, const sn_nav_measurement *measurement) {
    return sn_max(status->sigma[0], status->sigma[1]) > sn_mul(measurement->noise.x, SN_REAL(100));
}

void sn_nav_note_jump(sn_navigator *nav, int axis, sn_real change) {
    nav->output.reset_delta[axis] = sn_add(nav->output.reset_delta[axis], change);
    nav->jumped = true;
}

static void turn_covariance(sn_navigator *nav, sn_sincos turn) {
    static const int pairs[] = {SN_NAV_VELOCITY, SN_NAV_ATTITUDE, SN_NAV_CURRENT};
    sn_term terms[3][4];
    sn_row rows[SN_NAV_CURRENT + 2] = {0};
    for (int i = 0; i < 3; i++) {
        const int north = pairs[i];
        const int east = north + 1;
        terms[i][0] = (sn_term){north, turn.cos};
        terms[i][1] = (sn_term){east, sn_neg(turn.sin)};
        terms[i][2] = (sn_term){north, turn.sin};
        terms[i][3] = (sn_term){east, turn.cos};
        rows[north] = (sn_row){&terms[i][0], 2};
        rows[east] = (sn_row){&terms[i][2], 2};
    }
    sn_covariance_transform(&nav->covariance, rows, SN_NAV_CURRENT + 2);
}

void sn_nav_turn(sn_navigator *nav, sn_real angle, sn_real sigma) {
    const sn_sincos turn = sn_sin_cos(angle);
    const sn_quat yaw = sn_quat_from_rotation_vector(sn_vec3_of(0, 0, angle));
    sn_nav_set_attitude(nav, sn_quat_mul(yaw, nav->state.attitude));
    nav->state.velocity = sn_nav_turned(nav->state.velocity, turn);
    nav->state.current = sn_nav_turned(nav->state.current, turn);
    nav->motion.acceleration = sn_nav_turned(nav->motion.acceleration, turn);
    nav->motion.middle = sn_mat3_mul(sn_quat_to_matrix(yaw), nav->motion.middle);
    sn_nav_trail_correct(nav, angle, sn_nav_each(0));
    turn_covariance(nav, turn);
    sn_nav_forget(nav, SN_NAV_YAW, sigma);
    sn_nav_note_jump(nav, SN_YAW, angle);
}

void sn_nav_doubt_gyro(sn_navigator *nav) {
    for (int i = 0; i < 3; i++) {
        sn_nav_forget(nav, SN_NAV_GYRO_BIAS + i, sn_mul(SN_REAL(3), nav->settings->imu.gyro_bias));
    }
}

void sn_nav_doubt_imu(sn_navigator *nav) {
    for (int i = 0; i < 2; i++) {
        sn_nav_forget(nav, SN_NAV_ATTITUDE + i, SN_NAV_ROUGH_TILT);
    }
    for (int i = 0; i < 3; i++) {
        sn_nav_forget(nav, SN_NAV_ACCEL_BIAS + i, nav->settings->imu.accel_bias);
    }
    sn_nav_doubt_gyro(nav);
}

void sn_nav_suspect(sn_navigator *nav, sn_navigator_diagnosis diagnosis) {
    nav->suspected |= 1U << diagnosis;
}
