/* One step of a model-based filter. */
#include "estimators/filter_parts.h"

#define LARGEST_WRENCH SN_REAL(1e7)
#define LARGEST_DISTURBANCE SN_REAL(1e9)
#define FASTEST SN_REAL(1e3)
#define UNKNOWN_SIGMA SN_REAL(1e4)

static void place_centre(const sn_filter *filter, const sn_real *state, const sn_real *wrench,
                         sn_centre *centre) {
    centre->state = state;
    sn_attitude_set(&centre->motion.attitude, state + SN_ROLL, 0);
    SN_UNROLLED_IF_SHORT for (int i = 0; i < SN_DOF; i++) {
        const int column = filter->column[i];
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): there are 12 states or more
        centre->motion.velocity[i] = state[SN_VELOCITY + i];
        centre->motion.wrench[i] = column ? sn_add(wrench[i], state[column]) : wrench[i];
    }
}

/* The disturbance states before this one each have their rate `channels` places further on. */
static int first_constant_state(const sn_filter *filter) {
    return filter->size - filter->channels;
}

/* out = the filter's state + dt times the rates, of which the disturbances' are read from `at`. */
static void advance(const sn_filter *filter, const sn_real *rates, const sn_real *at, sn_real dt,
                    sn_real *out) {
    SN_UNROLLED_IF_SHORT for (int i = 0; i < SN_MOTION_STATES; i++) {
        out[i] = sn_mul_add(filter->state[i], dt, rates[i]);
    }
    int i = SN_MOTION_STATES;
    for (; i < first_constant_state(filter); i++) {
        out[i] = sn_mul_add(filter->state[i], dt, at[i + filter->channels]);
    }
    for (; i < filter->size; i++) {
        out[i] = filter->state[i];
    }
}

static void move_to_middle(const sn_filter *filter, const sn_filter_input *input, sn_real *middle,
                           sn_centre *centre) {
    sn_real rates[SN_MOTION_STATES];
    filter->model->rates(&filter->hull, &centre->motion, rates);
    advance(filter, rates, filter->state, sn_mul(input->dt, SN_REAL(0.5)), middle);
    place_centre(filter, middle, input->wrench, centre);
}

static void propagate_covariance(sn_filter *filter, sn_real dt) {
    sn_linearisation *linear = &filter->linear;
    sn_term *next = linear->terms + SN_MOTION_TERMS;
    for (int i = SN_MOTION_STATES; i < first_constant_state(filter); i++) {
        linear->rows[i] = (sn_row){next, 2};
        *next++ = (sn_term){i, SN_ONE};
        *next++ = (sn_term){i + filter->channels, dt};
    }
    sn_covariance_transform(&filter->covariance, linear->rows, first_constant_state(filter));

    if (linear->curvature_count > 0) {
        const int first = filter->model->velocity_is_pose_rate ? SN_VELOCITY : 0;
        sn_covariance_add_shared_noise(&filter->covariance, first, SN_MOTION_STATES - first,
                                       linear->curvature, linear->curvature_count);
    }
}

static void add_noise_on_states(sn_filter *filter, sn_real root_dt) {
    const sn_filter_settings *settings = filter->settings;
    const bool zero_order = filter->order == SN_DISTURBANCE_ZERO_ORDER;
    const sn_real *const drifts[3] = {
        zero_order ? settings->zero_order_drift : settings->disturbance_drift,
        settings->disturbance_rate_drift, settings->disturbance_acceleration_drift};
    sn_real sigmas[SN_MAX_STATES];
    SN_UNROLLED_IF_SHORT for (int i = 0; i < SN_DOF; i++) {
        const sn_real density = sn_mul(settings->wrench_noise[i], filter->hull.inverse_mass[i]);
        sigmas[i] = sn_mul(settings->pose_drift[i], root_dt);
        sigmas[SN_VELOCITY + i] = sn_mul(density, root_dt);
    }
    if (filter->channels > 0) {
        sn_filter_by_channel(filter, drifts, root_dt, sigmas + SN_MOTION_STATES);
    }
    sn_covariance_add_noise(&filter->covariance, 0, filter->size, sigmas);
}

/* Models are linear in the wrench, so one difference gives the effect of each axis's noise. */
static void add_noise_through_thrust(sn_filter *filter, const sn_motion *at, sn_real root_dt) {
    sn_short_vector *effects = filter->linear.curvature;
    sn_real plain[SN_MOTION_STATES];
    sn_real pushed[SN_MOTION_STATES];
    filter->model->rates(&filter->hull, at, plain);
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real noise = filter->controlled[axis] ? filter->settings->wrench_noise[axis] : 0;
        sn_motion motion = *at;
        motion.wrench[axis] = sn_add(motion.wrench[axis], noise);
        filter->model->rates(&filter->hull, &motion, pushed);
        for (int i = 0; i < SN_DOF; i++) {
            const sn_real change = sn_sub(pushed[SN_VELOCITY + i], plain[SN_VELOCITY + i]);
            effects[axis].at[i] = sn_mul(change, root_dt);
        }
    }
    sn_covariance_add_shared_noise(&filter->covariance, SN_VELOCITY, SN_DOF, effects, SN_DOF);
}

static void predict(sn_filter *filter, const sn_centre *centre, sn_real dt) {
    if (filter->kind == SN_FILTER_UKF) {
        sn_ukf_transition(filter, centre, dt);
    } else {
        sn_ekf_transition(filter, centre, dt);
    }
    advance(filter, filter->linear.mean, centre->state, dt, filter->state);
    propagate_covariance(filter, dt);
    if (filter->settings->process_noise == SN_NOISE_THROUGH_THRUST) {
        add_noise_through_thrust(filter, &centre->motion, sn_sqrt(dt));
    } else {
        add_noise_on_states(filter, sn_sqrt(dt));
    }
}

/* Wraps the angles. A pitch past the vertical becomes the same attitude with a pitch short of it.
 */
static void tidy_angles(sn_filter *filter) {
    static const sn_term reversed = {SN_PITCH, -SN_ONE};
    static const sn_row reverse_pitch[SN_PITCH + 1] = {[SN_PITCH] = {&reversed, 1}};
    sn_real *state = filter->state;
    state[SN_PITCH] = sn_wrap_pi(state[SN_PITCH]);
    if (!filter->model->velocity_is_pose_rate && sn_abs(state[SN_PITCH]) > SN_HALF_PI) {
        state[SN_PITCH] = sn_sub(state[SN_PITCH] > 0 ? SN_PI : -SN_PI, state[SN_PITCH]);
        state[SN_ROLL] = sn_add(state[SN_ROLL], SN_PI);
        state[SN_YAW] = sn_add(state[SN_YAW], SN_PI);
        sn_covariance_transform(&filter->covariance, reverse_pitch, SN_PITCH + 1);
    }
    state[SN_ROLL] = sn_wrap_pi(state[SN_ROLL]);
    state[SN_YAW] = sn_wrap_pi(state[SN_YAW]);
}

static bool is_sound(const sn_filter *filter) {
    const sn_real *state = filter->state;
    return sn_all_within(state, SN_DOF, SN_FARTHEST_POSE) &&
           sn_all_within(state + SN_VELOCITY, SN_DOF, FASTEST) &&
           sn_all_within(state + SN_MOTION_STATES, filter->size - SN_MOTION_STATES,
                         LARGEST_DISTURBANCE) &&
           sn_covariance_is_healthy(&filter->covariance);
}

static void give_up(sn_filter *filter, const sn_real *last_sound_state) {
    filter->diverged = true;
    for (int i = 0; i < filter->size; i++) {
        filter->state[i] = last_sound_state[i];
        sn_covariance_reset(&filter->covariance, i, UNKNOWN_SIGMA);
    }
}

/* Whether the step began or ended near the vertical, or went past it. The pitch is not yet tidied.
 */
static bool meets_singularity(const sn_filter *filter, const sn_real *start) {
    const sn_real steepest = sn_max(sn_abs(start[SN_PITCH]), sn_abs(filter->state[SN_PITCH]));
    return !filter->model->velocity_is_pose_rate && steepest > SN_STEEPEST_PITCH;
}

static void run_gate_clocks(sn_filter *filter, sn_real dt) {
    if (filter->rejected_time >= 0) {
        filter->rejected_time = sn_add(filter->rejected_time, dt);
    }
    if (filter->open_time > 0) {
        filter->open_time = sn_sub(filter->open_time, dt);
    }
}

sn_filter_status sn_filter_step(sn_filter *filter, const sn_filter_input *input,
                                sn_aid_status *aid) {
    aid->count = 0;
    if (filter->diverged) {
        return SN_FILTER_DIVERGED;
    }
    const bool dt_in_range = input->dt > 0 && input->dt <= SN_ONE;
    if (!dt_in_range || !sn_all_within(input->wrench, SN_DOF, LARGEST_WRENCH)) {
        return SN_FILTER_BAD_INPUT;
    }
    const uint32_t saturations = sn_saturations();
    sn_real start[SN_MAX_STATES];
    sn_real middle[SN_MAX_STATES];
    for (int i = 0; i < filter->size; i++) {
        start[i] = filter->state[i];
    }
    run_gate_clocks(filter, input->dt);

    /* Means over a step describe its middle, so such a step is linearised there. */
    const bool has_imu = !input->pose && (input->force || input->rate);
    sn_centre centre;
    place_centre(filter, start, input->wrench, &centre);
    if (has_imu) {
        move_to_middle(filter, input, middle, &centre);
    }
    predict(filter, &centre, input->dt);
    const bool singular = meets_singularity(filter, start);

    if (has_imu) {
        sn_filter_fuse_imu(filter, input, &centre, aid);
    } else if (input->pose) {
        tidy_angles(filter);
        sn_filter_fuse_pose(filter, input->pose, aid);
    }
    tidy_angles(filter);

    if (!is_sound(filter) || sn_saturations() != saturations) {
        give_up(filter, start);
        return SN_FILTER_DIVERGED;
    }
    return singular ? SN_FILTER_PITCH_SINGULARITY : SN_FILTER_FINE;
}
