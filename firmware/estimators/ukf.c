/* The unscented Kalman filter, as a statistical linearisation.
 *
 * The sigma points lie at the mean plus and minus sqrt(3) times each column of a Cholesky factor
 * (alpha 1, beta 1, kappa 3 - n). With the k nonlinear states first, only k columns move them, so
 * 2 k + 1 points suffice. Across each pair, half the difference of the outputs gives a slope, and
 * their mean less the centre's gives a curvature s. The unscented covariance is then exactly what
 * the slopes propagate plus the sum of s s' / 3, and its mean is the centre's plus the sum of s
 * / 3. */
#include "estimators/filter_parts.h"

#define ROOT_THREE 1.7320508075688772
#define EACH_OUTPUT SN_UNROLLED_IF_SHORT for (int c = 0; c < SN_DOF; c++)

enum { ANGLES = 3, ANGLES_AND_VELOCITY = ANGLES + SN_DOF };

/* Outputs `first` up to `end` of a function, in sixes, each to be multiplied by `scale`. */
typedef struct {
    sn_model_function *function;
    int first, end;
    sn_real scale;
} outputs;

/* The nonlinear states run from roll through the velocity, and on through any force channels. */
static int count_nonlinear(const sn_filter *filter) {
    int count = ANGLES_AND_VELOCITY;
    for (int axis = SN_X; filter->model->nonlinear_in_force && axis <= SN_Z; axis++) {
        count += filter->column[axis] != 0;
    }
    return count;
}

/* The two sigma points of column j, whose entries before j are zero. */
static void place_pair(const sn_filter *filter, const sn_centre *centre, const sn_real *offset,
                       int j, int count, sn_motion pair[2]) {
    const sn_motion *middle = &centre->motion;
    if (j < ANGLES) {
        sn_real angles[2][ANGLES];
        for (int i = j; i < ANGLES; i++) {
            angles[0][i] = sn_add(centre->state[SN_ROLL + i], offset[i]);
            angles[1][i] = sn_sub(centre->state[SN_ROLL + i], offset[i]);
        }
        sn_attitude_set(&pair[0].attitude, angles[0], j);
        sn_attitude_set(&pair[1].attitude, angles[1], j);
    }
    for (int i = j > ANGLES ? j : ANGLES; i < ANGLES_AND_VELOCITY; i++) {
        pair[0].velocity[i - ANGLES] = sn_add(middle->velocity[i - ANGLES], offset[i]);
        pair[1].velocity[i - ANGLES] = sn_sub(middle->velocity[i - ANGLES], offset[i]);
    }
    for (int i = j > ANGLES_AND_VELOCITY ? j : ANGLES_AND_VELOCITY; i < count; i++) {
        const int axis = filter->axis[i - ANGLES_AND_VELOCITY];
        pair[0].wrench[axis] = sn_add(middle->wrench[axis], offset[i]);
        pair[1].wrench[axis] = sn_sub(middle->wrench[axis], offset[i]);
    }
}

/* Twice the slopes of six outputs by state j: what later states leave of the pair's difference. */
static void solve_slopes(const sn_real *plus, const sn_real *minus, const sn_real *offset, int j,
                         int count, sn_short_vector *slopes, int first) {
    sn_real rest[SN_DOF];
    EACH_OUTPUT {
        rest[c] = sn_sub(plus[c], minus[c]);
    }
    for (int i = j + 1; i < count; i++) {
        EACH_OUTPUT {
            rest[c] = sn_sub(rest[c], sn_mul(slopes[i].at[first + c], offset[i]));
        }
    }
    const sn_real per_offset = sn_div(SN_ONE, offset[j]);
    EACH_OUTPUT {
        slopes[j].at[first + c] = sn_mul(rest[c], per_offset);
    }
}

static void take_curvature(const sn_real *plus, const sn_real *minus, const sn_real *middle,
                           sn_real to_noise, sn_real *restrict total, sn_real *restrict curvature) {
    EACH_OUTPUT {
        const sn_real twice = sn_add(sn_sub(plus[c], middle[c]), sn_sub(minus[c], middle[c]));
        total[c] = sn_add(total[c], twice);
        curvature[c] = sn_mul(twice, to_noise);
    }
}

/* Writes the mean and the curvature to filter->linear, and twice the slopes by each state. */
static void transform(sn_filter *filter, const sn_centre *centre, const outputs *wanted, int count,
                      sn_short_vector *slopes) {
    sn_linearisation *linear = &filter->linear;
    /* Each column of the factor is used once, and its place is then free for the curvature. */
    sn_short_vector *columns = linear->curvature;
    sn_covariance_factor(&filter->covariance, SN_ROLL, count, columns);
    linear->curvature_count = count;

    sn_real middle[SN_MOTION_STATES];
    wanted->function(&filter->hull, &centre->motion, middle);
    sn_real twice_curvature[SN_MOTION_STATES] = {0};
    const sn_real to_noise = sn_mul(wanted->scale, SN_REAL(0.5 / ROOT_THREE));

    /* Last column first, so that each pair moves all that the pair before it moved. */
    sn_motion pair[2] = {centre->motion, centre->motion};
    for (int j = count - 1; j >= 0; j--) {
        sn_real offset[SN_MAX_BLOCK];
        for (int i = j; i < count; i++) {
            offset[i] = sn_mul(columns[j].at[i], SN_REAL(ROOT_THREE));
        }
        sn_real plus[SN_MOTION_STATES];
        sn_real minus[SN_MOTION_STATES];
        place_pair(filter, centre, offset, j, count, pair);
        wanted->function(&filter->hull, &pair[0], plus);
        wanted->function(&filter->hull, &pair[1], minus);
        for (int i = wanted->first; i < wanted->end; i += SN_DOF) {
            solve_slopes(plus + i, minus + i, offset, j, count, slopes, i);
            take_curvature(plus + i, minus + i, middle + i, to_noise, twice_curvature + i,
                           linear->curvature[j].at + i - wanted->first);
        }
    }
    for (int i = 0; i < wanted->end; i++) {
        linear->mean[i] = sn_mul_add(middle[i], twice_curvature[i], SN_REAL(1.0 / 6));
    }
}

/* Appends an output's slopes, and its exact slope by a linear channel on `axis`, if not negative.
 */
static sn_term *append_slopes(const sn_filter *filter, const sn_short_vector *slopes, int count,
                              int output, int axis, sn_real scale, sn_term *next) {
    const sn_real half_scale = sn_mul(scale, SN_REAL(0.5));
    for (int j = 0; j < count; j++) {
        *next++ = (sn_term){SN_ROLL + j, sn_mul(slopes[j].at[output], half_scale)};
    }
    if (axis >= 0 && filter->column[axis] >= SN_ROLL + count) {
        *next++ = (sn_term){filter->column[axis], sn_mul(filter->hull.inverse_mass[axis], scale)};
    }
    return next;
}

void sn_ukf_transition(sn_filter *filter, const sn_centre *centre, sn_real dt) {
    const int first = filter->model->velocity_is_pose_rate ? SN_VELOCITY : 0;
    const outputs rates = {filter->model->rates, first, SN_MOTION_STATES, dt};
    const int count = count_nonlinear(filter);
    sn_short_vector slopes[SN_MAX_BLOCK];
    transform(filter, centre, &rates, count, slopes);

    sn_term *next = filter->linear.terms;
    for (int i = 0; i < SN_MOTION_STATES; i++) {
        sn_term *row = next;
        if (i < first) {
            *next++ = (sn_term){SN_VELOCITY + i, dt};
        } else {
            next = append_slopes(filter, slopes, count, i, i - SN_VELOCITY, dt, next);
        }
        if (i < first || i < SN_ROLL) {
            *next++ = (sn_term){i, SN_ONE};
        } else {
            row[i - SN_ROLL].value = sn_add(row[i - SN_ROLL].value, SN_ONE);
        }
        filter->linear.rows[i] = (sn_row){row, (int)(next - row)};
    }
}

void sn_ukf_imu(sn_filter *filter, const sn_centre *centre) {
    const outputs readings = {filter->model->imu, 0, SN_DOF, SN_ONE};
    const int count = count_nonlinear(filter);
    sn_short_vector slopes[SN_MAX_BLOCK];
    transform(filter, centre, &readings, count, slopes);

    sn_term *next = filter->linear.terms;
    for (int i = 0; i < SN_DOF; i++) {
        const sn_term *row = next;
        next = append_slopes(filter, slopes, count, i, i <= SN_Z ? i : -1, SN_ONE, next);
        filter->linear.rows[i] = (sn_row){row, (int)(next - row)};
    }
}
