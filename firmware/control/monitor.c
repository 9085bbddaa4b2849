#include "control/monitor.h"

#include "math/rotation.h"

#include <string.h>

/* Times, in seconds. */
#define SMOOTHING SN_REAL(0.3)       /* of the momentum observer */
#define TEST_INTERVAL SN_REAL(0.095) /* the test need not run at the estimator's rate */
#define FIT_MEMORY SN_REAL(0.7)
#define CONFIRMATION SN_REAL(1) /* a knock or an estimator reset is over sooner */
#define SEA_MEMORY SN_REAL(20)  /* a few wave periods */
#define SEA_PRIOR SN_REAL(4)    /* what the first guess at the sea counts for */

/* What a sound vehicle may show. */
#define MISMATCH SN_REAL(0.05)     /* one thruster against the others, of its thrust */
#define THRUST_FLOOR SN_REAL(0.01) /* dead band and noise, of full thrust */
#define TRIM SN_REAL(0.15)         /* wrong buoyancy, in N for each kg of mass in heave */

/* Shares of a thruster's thrust. */
#define LEAST_LOSS SN_REAL(0.3)
#define MOST_LOSS SN_REAL(1.2) /* above 1, since it may have been stronger than its file says */
#define DEAD_BELOW SN_REAL(0.25)

#define LEAST_SIGMA SN_REAL(0.001) /* of full thrust */
#define WILD SN_REAL(50)           /* no speed, rate or step is this large, in SI units */
#define NAMING_MARGIN SN_REAL(4)   /* in chi-square, over the next best thruster */

static void blend(sn_real *average, sn_real value, sn_real gain) {
    *average = sn_mul_add(*average, gain, sn_sub(value, *average));
}

static sn_real gain_of(sn_real dt, sn_real time_constant) {
    return sn_div(dt, sn_add(time_constant, dt));
}

static sn_real square(sn_real value) {
    return sn_mul(value, value);
}

static sn_real drag_at(const sn_hull *hull, int axis, sn_real speed) {
    return sn_mul(speed, sn_mul_add(hull->linear_damping[axis], hull->quadratic_damping[axis],
                                    sn_abs(speed)));
}

/* The size of the Munk moment about `axis`, per squared speed through the water. */
static sn_real munk_of(const sn_hull *hull, int axis) {
    return sn_abs(hull->mass_difference[axis - SN_ROLL]);
}

static void guess_sea(sn_monitor *monitor) {
    const sn_real speed = monitor->settings->water_speed;
    for (int axis = 0; axis < SN_ROLL; axis++) {
        monitor->sea_sigma[axis] = drag_at(monitor->hull, axis, speed);
    }
    const sn_real turning = sn_mul(monitor->settings->lever, monitor->sea_sigma[SN_Y]);
    for (int axis = SN_ROLL; axis < SN_DOF; axis++) {
        const sn_real munk = sn_mul(munk_of(monitor->hull, axis), square(speed));
        monitor->sea_sigma[axis] = sn_hypot(turning, sn_mul(munk, SN_REAL(0.5)));
    }
}

const char *sn_monitor_init(sn_monitor *monitor, const sn_monitor_settings *settings,
                            const sn_hull *hull, const sn_allocator *allocator) {
    *monitor = (sn_monitor){
        .thruster = SN_MONITOR_UNNAMED, .settings = settings, .hull = hull, .allocator = allocator};
    for (int i = 0; i < SN_MAX_THRUSTERS; i++) {
        monitor->efficiency[i] = monitor->delivered[i] = SN_ONE;
    }
    guess_sea(monitor);
    return settings->enabled && !(settings->threshold > 0) ? "the monitor needs a threshold" : NULL;
}

/* The momentum observer. */

static bool measures(const sn_sample *imu, unsigned missing) {
    return imu && !(imu->flags & (missing | SN_SAMPLE_CLIPPED));
}

/* The IMU is preferred to the estimate, which leans on the very thrust that is in doubt. */
static void read_motion(const sn_monitor *monitor, sn_real dt, const sn_estimate *estimate,
                        const sn_sample *imu, sn_vec3 down, sn_real velocity[SN_DOF],
                        sn_real acceleration[SN_DOF]) {
    memcpy(velocity, estimate->velocity, sizeof estimate->velocity);
    if (measures(imu, SN_SAMPLE_NO_RATE)) {
        memcpy(velocity + SN_ROLL, imu->imu.rate, sizeof imu->imu.rate);
    }
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real change = sn_sub(velocity[axis], monitor->velocity[axis]);
        acceleration[axis] = monitor->age > 0 ? sn_div(change, dt) : 0;
    }
    if (measures(imu, SN_SAMPLE_NO_FORCE)) {
        const sn_vec3 felt = sn_vec3_add_scaled(sn_vec3_load(imu->imu.force), down, SN_GRAVITY);
        const sn_vec3 turn =
            sn_vec3_cross(sn_vec3_load(velocity + SN_ROLL), sn_vec3_load(velocity));
        sn_vec3_store(acceleration, sn_vec3_sub(felt, turn));
    }
}

/* M dv/dt + C(v) v */
static void inertial_wrench(const sn_hull *hull, const sn_real velocity[SN_DOF],
                            const sn_real acceleration[SN_DOF], sn_real wrench[SN_DOF]) {
    sn_real momenta[SN_DOF];
    for (int axis = 0; axis < SN_DOF; axis++) {
        momenta[axis] = sn_mul(hull->mass[axis], velocity[axis]);
    }
    const sn_vec3 rate = sn_vec3_load(velocity + SN_ROLL);
    const sn_vec3 momentum = sn_vec3_load(momenta);
    sn_vec3_store(wrench, sn_vec3_cross(rate, momentum));
    sn_vec3_store(wrench + SN_ROLL,
                  sn_vec3_add(sn_vec3_cross(sn_vec3_load(velocity), momentum),
                              sn_vec3_cross(rate, sn_vec3_load(momenta + SN_ROLL))));
    for (int axis = 0; axis < SN_DOF; axis++) {
        wrench[axis] = sn_mul_add(wrench[axis], hull->mass[axis], acceleration[axis]);
    }
}

/* Returns false, and changes nothing, if an input is not finite. */
static bool observe(sn_monitor *monitor, sn_real dt, const sn_estimate *estimate,
                    const sn_sample *imu, const sn_real *thrust) {
    const int count = monitor->allocator->thrusters->count;
    const sn_vec3 down = sn_mat3_from_euler(sn_vec3_load(estimate->pose + SN_ROLL)).row[SN_Z];
    sn_real velocity[SN_DOF], acceleration[SN_DOF], inertial[SN_DOF], restoring[SN_DOF];
    read_motion(monitor, dt, estimate, imu, down, velocity, acceleration);
    inertial_wrench(monitor->hull, velocity, acceleration, inertial);
    sn_hull_restoring(monitor->hull, down.at, restoring);
    if (!sn_all_finite(estimate->pose + SN_ROLL, 3) || !sn_all_finite(thrust, count) ||
        !(sn_norm(velocity, SN_DOF) < WILD) || !(sn_norm(acceleration, SN_DOF) < square(WILD))) {
        return false;
    }

    const sn_real gain = gain_of(dt, SMOOTHING);
    for (int axis = 0; axis < SN_DOF; axis++) {
        blend(&monitor->inertial[axis], inertial[axis], gain);
        blend(&monitor->drag[axis], drag_at(monitor->hull, axis, velocity[axis]), gain);
        blend(&monitor->restoring[axis], restoring[axis], gain);
        monitor->velocity[axis] = velocity[axis];
    }
    for (int i = 0; i < count; i++) {
        blend(&monitor->thrust[i], thrust[i], gain);
    }
    return true;
}

/* The test. Its wrenches are in units of a full thrust, which keeps their squares in range. */

typedef struct {
    sn_real unit; /* 1/N */
    sn_real thrust[SN_MAX_THRUSTERS];
    sn_real applied[SN_DOF];
    sn_real unknown[SN_DOF];
    sn_real covariance[SN_DOF][SN_DOF]; /* of `unknown` on a sound vehicle; its lower half */
} balance;

static void draw_balance(const sn_monitor *monitor, balance *now) {
    const sn_thrusters *thrusters = monitor->allocator->thrusters;
    *now = (balance){.unit = sn_div(SN_ONE, thrusters->max_thrust)};
    for (int i = 0; i < thrusters->count; i++) {
        now->thrust[i] = sn_mul(sn_mul(monitor->thrust[i], monitor->delivered[i]), now->unit);
    }
    sn_thrusters_wrench(thrusters, now->thrust, now->applied);
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real needed =
            sn_sub(sn_add(monitor->inertial[axis], monitor->drag[axis]), monitor->restoring[axis]);
        now->unknown[axis] = sn_sub(sn_mul(needed, now->unit), now->applied[axis]);
    }
}

/* The part of the mean unknown input that current, tether and trim could give. Without a limit, a
 * thruster that was dead from the start, or failed slowly, would be learnt as part of the sea. */
static sn_real steady_part(const sn_monitor *monitor, int axis) {
    const sn_real mean = monitor->sea_mean[axis];
    if (axis < SN_Z) {
        return mean;
    }
    const sn_real trim = sn_mul(TRIM, monitor->hull->mass[SN_Z]);
    const sn_real pull = sn_hypot(monitor->sea_mean[SN_X], monitor->sea_mean[SN_Y]);
    const sn_real pushing = axis == SN_YAW ? pull : sn_mul_add(pull, SN_REAL(10), trim);
    const sn_real limit =
        axis == SN_Z ? sn_add(trim, pull) : sn_mul(monitor->settings->lever, pushing);
    return sn_clamp(mean, sn_neg(limit), limit);
}

/* What an unknown flow of water adds on one axis, once the vehicle moves or turns in it. */
static sn_real flow_error(const sn_monitor *monitor, int axis) {
    const sn_hull *hull = monitor->hull;
    const sn_real *velocity = monitor->velocity;
    const sn_real flow = monitor->settings->water_speed;
    if (axis >= SN_ROLL) {
        const sn_real across = sn_hypot(velocity[(axis + 1) % 3], velocity[(axis + 2) % 3]);
        return sn_mul(munk_of(hull, axis), sn_mul(flow, across));
    }
    const sn_real pull = sn_hypot(monitor->sea_mean[SN_X], monitor->sea_mean[SN_Y]);
    const sn_real moving = sn_mul(sn_mul(hull->quadratic_damping[axis], flow), velocity[axis]);
    return sn_hypot(moving, axis == SN_Z ? 0 : sn_mul(pull, SN_REAL(0.5)));
}

/* Allows for an error of `size` times `direction`. */
static void allow(balance *now, const sn_real direction[SN_DOF], sn_real size) {
    for (int row = 0; row < SN_DOF; row++) {
        const sn_real scaled = sn_mul(square(size), direction[row]);
        for (int column = 0; column <= row; column++) {
            now->covariance[row][column] =
                sn_mul_add(now->covariance[row][column], scaled, direction[column]);
        }
    }
}

static void wrench_of(const sn_thrusters *thrusters, int thruster, sn_real wrench[SN_DOF]) {
    for (int axis = 0; axis < SN_DOF; axis++) {
        wrench[axis] = thrusters->geometry[axis][thruster];
    }
}

static void allow_for_errors(const sn_monitor *monitor, balance *now) {
    const sn_thrusters *thrusters = monitor->allocator->thrusters;
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real terms[] = {monitor->inertial[axis], monitor->drag[axis],
                                 monitor->restoring[axis]};
        const sn_real errors[] = {sn_mul(monitor->settings->model_error, sn_norm(terms, 3)),
                                  flow_error(monitor, axis), monitor->sea_sigma[axis]};
        const sn_real sigma = sn_mul(sn_norm(errors, 3), now->unit);
        now->covariance[axis][axis] = square(sn_clamp(sigma, LEAST_SIGMA, WILD));
    }
    allow(now, now->applied, monitor->settings->thrust_error);
    for (int i = 0; i < thrusters->count; i++) {
        sn_real wrench[SN_DOF];
        wrench_of(thrusters, i, wrench);
        allow(now, wrench, sn_mul_add(THRUST_FLOOR, MISMATCH, sn_abs(now->thrust[i])));
    }
}

/* Cholesky's factor, in place, with the reciprocals on its diagonal. */
static void factor(sn_real matrix[SN_DOF][SN_DOF]) {
    for (int row = 0; row < SN_DOF; row++) {
        for (int column = 0; column <= row; column++) {
            const sn_real rest =
                sn_sub(matrix[row][column], sn_dot(matrix[row], matrix[column], column));
            matrix[row][column] = column < row ? sn_mul(rest, matrix[column][column])
                                               : sn_div(SN_ONE, sn_max(sn_sqrt(rest), LEAST_SIGMA));
        }
    }
}

/* Turns a wrench into independent numbers of standard deviations. */
static void whiten(const balance *now, sn_real wrench[SN_DOF]) {
    for (int row = 0; row < SN_DOF; row++) {
        const sn_real rest = sn_sub(wrench[row], sn_dot(now->covariance[row], wrench, row));
        wrench[row] = sn_mul(rest, now->covariance[row][row]);
    }
}

/* Fits the unknown input with the loss of each thruster in turn. The sums are averages, not
 * totals: the errors last for seconds, so more steps are not more evidence. */
static void fit_losses(sn_monitor *monitor, const balance *now, sn_real dt) {
    const sn_thrusters *thrusters = monitor->allocator->thrusters;
    const sn_real gain = gain_of(dt, FIT_MEMORY);
    sn_real excess[SN_DOF];
    for (int axis = 0; axis < SN_DOF; axis++) {
        excess[axis] = sn_sub(now->unknown[axis], sn_mul(steady_part(monitor, axis), now->unit));
    }
    whiten(now, excess);
    blend(&monitor->misfit, sn_dot(excess, excess, SN_DOF), gain);
    for (int i = 0; i < thrusters->count; i++) {
        sn_real wrench[SN_DOF];
        wrench_of(thrusters, i, wrench);
        for (int axis = 0; axis < SN_DOF; axis++) {
            wrench[axis] = sn_mul(wrench[axis], sn_neg(now->thrust[i]));
        }
        whiten(now, wrench);
        blend(&monitor->agreement[i], sn_dot(wrench, excess, SN_DOF), gain);
        blend(&monitor->visibility[i], sn_dot(wrench, wrench, SN_DOF), gain);
    }
}

static void learn_sea(sn_monitor *monitor, const balance *now, sn_real dt) {
    const sn_real gain = gain_of(dt, sn_min(sn_add(monitor->age, SEA_PRIOR), SEA_MEMORY));
    for (int axis = 0; axis < SN_DOF; axis++) {
        const sn_real unknown = sn_div(now->unknown[axis], now->unit);
        const sn_real sigma = monitor->sea_sigma[axis];
        /* A fault must not become a rough sea before it is found, so growth is limited. */
        const sn_real most = sn_mul_add(sn_div(LEAST_SIGMA, now->unit), SN_REAL(3), sigma);
        const sn_real swing = sn_min(sn_abs(sn_sub(unknown, monitor->sea_mean[axis])), most);
        /* The mean size of a normal error is 0.8 of its standard deviation. */
        blend(&monitor->sea_sigma[axis], sn_mul(swing, SN_REAL(1.25)), gain);
        blend(&monitor->sea_mean[axis], unknown, gain);
    }
}

/* The verdict. */

typedef struct {
    int thruster;
    sn_real loss;     /* share of its thrust */
    sn_real evidence; /* the chi-square that this loss explains */
} suspect;

static suspect suspect_of(const sn_monitor *monitor, int thruster) {
    const sn_real agreement = monitor->agreement[thruster];
    const sn_real visibility = monitor->visibility[thruster];
    if (!(agreement > 0 && visibility > SN_ONE)) {
        return (suspect){.thruster = thruster};
    }
    const sn_real loss = sn_min(sn_div(agreement, visibility), MOST_LOSS);
    const sn_real explained = sn_sub(sn_add(agreement, agreement), sn_mul(loss, visibility));
    return (suspect){thruster, loss, sn_mul(loss, explained)};
}

static void rank_suspects(const sn_monitor *monitor, suspect *first, suspect *second) {
    *first = *second = (suspect){0};
    for (int i = 0; i < monitor->allocator->thrusters->count; i++) {
        const suspect next = suspect_of(monitor, i);
        if (next.evidence > first->evidence) {
            *second = *first;
            *first = next;
        } else if (next.evidence > second->evidence) {
            *second = next;
        }
    }
}

static bool can_spare(const sn_monitor *monitor, int thruster) {
    const unsigned steering = 1U << SN_X | 1U << SN_Y | 1U << SN_Z | 1U << SN_YAW;
    sn_allocator without = *monitor->allocator;
    sn_allocator_set_efficiency(&without, thruster, 0);
    return !(monitor->allocator->controlled & ~without.controlled & steering);
}

static void convict(sn_monitor *monitor, const suspect *culprit) {
    sn_real *delivered = &monitor->delivered[culprit->thruster];
    const sn_real left = sn_mul(*delivered, sn_sub(SN_ONE, culprit->loss));
    *delivered = left < DEAD_BELOW ? 0 : left;
    if (can_spare(monitor, culprit->thruster)) {
        monitor->efficiency[culprit->thruster] = *delivered;
    }
    memset(monitor->agreement, 0, sizeof monitor->agreement);
    memset(monitor->visibility, 0, sizeof monitor->visibility);
    monitor->misfit = monitor->suspected_for = 0;
}

static bool judge(sn_monitor *monitor, sn_real dt) {
    suspect first, second;
    rank_suspects(monitor, &first, &second);
    /* A snagged tether or a collision fits no single thruster well. */
    const bool explains_most = first.evidence > sn_mul(monitor->misfit, SN_REAL(0.5));
    const bool is_suspected = first.evidence > square(monitor->settings->threshold) &&
                              first.loss > LEAST_LOSS && explains_most;
    monitor->suspected_for = is_suspected ? sn_add(monitor->suspected_for, dt) : 0;
    if (monitor->suspected_for < CONFIRMATION) {
        return false;
    }
    const bool stands_out = sn_sub(first.evidence, second.evidence) > NAMING_MARGIN;
    if (!stands_out && monitor->found && monitor->thruster == SN_MONITOR_UNNAMED) {
        return false;
    }
    monitor->found = true;
    monitor->thruster = SN_MONITOR_UNNAMED;
    monitor->remaining = sn_max(sn_sub(SN_ONE, first.loss), 0);
    if (stands_out) {
        convict(monitor, &first);
        monitor->thruster = first.thruster;
        monitor->remaining = monitor->delivered[first.thruster];
    }
    return true;
}

bool sn_monitor_step(sn_monitor *monitor, sn_real dt, const sn_estimate *estimate,
                     const sn_sample *imu, const sn_real thrust[SN_MAX_THRUSTERS]) {
    if (!monitor->settings->enabled || !(dt > 0 && dt < WILD) ||
        !observe(monitor, dt, estimate, imu, thrust)) {
        return false;
    }
    monitor->age = sn_min(sn_add(monitor->age, dt), SEA_MEMORY);
    monitor->since_test = sn_add(monitor->since_test, dt);
    if (monitor->since_test < TEST_INTERVAL) {
        return false;
    }
    const sn_real interval = monitor->since_test;
    monitor->since_test = 0;

    balance now;
    draw_balance(monitor, &now);
    allow_for_errors(monitor, &now);
    factor(now.covariance);
    fit_losses(monitor, &now, interval);
    learn_sea(monitor, &now, interval);
    return judge(monitor, interval);
}
