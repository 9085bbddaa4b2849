/* Starting, reading and propagating a covariance. */
#include "estimators/covariance_cell.h"

#include <string.h>

void sn_covariance_init(sn_covariance *p, int size, const sn_real *sigmas) {
    memset(p, 0, sizeof *p);
    p->size = size;
    for (int i = 0; i < size; i++) {
        sn_covariance_reset(p, i, sigmas[i]);
    }
}

void sn_covariance_reset(sn_covariance *p, int state, sn_real sigma) {
    for (int i = 0; i < p->size; i++) {
        p->cell[state][i] = p->cell[i][state] = 0;
    }
    sigma = sn_max(sn_abs(sigma), LEAST_SIGMA);
    const int exponent = exponent_above(sigma);
    const sn_cell root = cell_from_real(sigma, exponent);
    set_exponent(p, state, exponent);
    p->cell[state][state] = cell_narrow(cell_product(root, root));
}

/* The innermost loop of every filter. `width` is a constant, so the sums stay in registers. */
SN_ALWAYS_INLINE void combine_run(const sn_cell *table, const cell_row *weights, int width,
                                  sn_cell *row, sn_cell *column) {
    const cell_term *term = weights->terms;
    const cell_term *end = term + weights->count;
    const sn_cell *source = table + term->column * SN_MAX_STATES;
    cell_sum sums[3 * GROUP];
    UNROLLED for (int c = 0; c < width; c++) {
        sums[c] = cell_product(term->value, source[c]);
    }
    while (++term != end) {
        source = table + term->column * SN_MAX_STATES;
        UNROLLED for (int c = 0; c < width; c++) {
            sums[c] = cell_add_product(sums[c], term->value, source[c]);
        }
    }
    sn_cell results[3 * GROUP];
    UNROLLED for (int c = 0; c < width; c++) {
        row[c] = results[c] = cell_narrow(sums[c]);
    }
    UNROLLED for (int c = 0; c < width; c++) {
        column[c * SN_MAX_STATES] = results[c];
    }
}

void sn_covariance_combine(const sn_cell *table, const cell_row *weights, int from, int to,
                           sn_cell *row, sn_cell *column) {
    for (; to - from >= WIDEST_RUN; from += WIDEST_RUN) {
        combine_run(table + from, weights, WIDEST_RUN, row + from, column + from * SN_MAX_STATES);
    }
    if (WIDEST_RUN > 2 * GROUP && to - from == 2 * GROUP) {
        combine_run(table + from, weights, 2 * GROUP, row + from, column + from * SN_MAX_STATES);
    } else if (WIDEST_RUN > 2 * GROUP && to - from == GROUP) {
        combine_run(table + from, weights, GROUP, row + from, column + from * SN_MAX_STATES);
    }
}

/* Row `index` of F as weights. Returns the exponent that the state will have. */
SN_ALWAYS_INLINE int weigh_transition(const sn_covariance *p, const sn_row *rows, int count,
                                      int index, cell_term *buffer, cell_row *weights) {
    if (index < count && rows[index].count > 0) {
        return weigh_row(p, &rows[index], LEAST_EXPONENT, buffer, weights);
    }
    buffer[0] = (cell_term){index, CELL_ONE};
    *weights = (cell_row){buffer, 1};
    return exponent_of(p, index);
}

void sn_covariance_transform(sn_covariance *p, const sn_row *rows, int count) {
    const int changed = whole_groups(count);
    const int width = whole_groups(p->size);
    sn_cell *const cells = (sn_cell *)p->cell;
    sn_cell *const work = (sn_cell *)p->work;
    cell_term buffer[WEIGHT_BUFFER];
    cell_row weights;
    int exponents[SN_MAX_STATES];

    /* The columns of P F' that differ from P's. */
    for (int i = 0; i < changed; i++) {
        weigh_transition(p, rows, count, i, buffer, &weights);
        sn_covariance_combine(cells, &weights, 0, width, p->gain[0], work + i);
    }
    /* F times those, for one triangle, mirrored. */
    for (int i = 0; i < changed; i++) {
        exponents[i] = weigh_transition(p, rows, count, i, buffer, &weights);
        sn_covariance_combine(work, &weights, i & -GROUP, changed, p->cell[i], cells + i);
    }
    for (int j = changed; j < p->size; j++) {
        for (int i = 0; i < changed; i++) {
            p->cell[j][i] = p->cell[i][j] = p->work[j][i];
        }
    }
    for (int i = 0; i < count; i++) {
        set_exponent(p, i, exponents[i]);
        p->cell[i][i] = cell_cover_rounding(p->cell[i][i]);
    }
    normalise(p, 0, count);
}

void sn_covariance_add_noise(sn_covariance *p, int first, int count, const sn_real *sigmas) {
    for (int i = first; i < first + count; i++) {
        make_room(p, i, sn_add(*sigmas, *sigmas));
        const sn_cell root = cell_from_real(*sigmas, exponent_of(p, i));
        p->cell[i][i] = cell_narrow(cell_add_product(cell_widen(p->cell[i][i]), root, root));
        sigmas++;
    }
    normalise(p, first, count);
}

void sn_covariance_add_shared_noise(sn_covariance *p, int first, int count,
                                    const sn_short_vector *vectors, int vector_count) {
    for (int i = 0; i < count; i++) {
        const int state = first + i;
        for (int k = 0; k < vector_count; k++) {
            /* Twelve squares of a quarter still leave room. */
            make_room(p, state, sn_mul(vectors[k].at[i], SN_REAL(4)));
        }
        sn_cell *const own = p->work[i];
        for (int k = 0; k < vector_count; k++) {
            own[k] = cell_from_real(vectors[k].at[i], exponent_of(p, state));
        }
        for (int j = 0; j <= i; j++) {
            cell_sum sum = cell_widen(p->cell[state][first + j]);
            for (int k = 0; k < vector_count; k++) {
                sum = cell_add_product(sum, own[k], p->work[j][k]);
            }
            p->cell[state][first + j] = p->cell[first + j][state] = cell_narrow(sum);
        }
    }
    for (int i = first; i < first + count; i++) {
        p->cell[i][i] = cell_cover_rounding(p->cell[i][i]);
    }
    normalise(p, first, count);
}

void sn_covariance_factor(const sn_covariance *p, int first, int count, sn_short_vector *columns) {
    sn_cell factor[SN_MAX_BLOCK][SN_MAX_BLOCK];
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            factor[i][j] = p->cell[first + i][first + j];
        }
    }
    for (int j = 0; j < count; j++) {
        cell_divisor divisor;
        cell_cholesky(factor, count, j, &divisor);
        for (int i = j; i < count; i++) {
            columns[j].at[i] = cell_to_real(factor[i][j], exponent_of(p, first + i));
        }
        columns[j].at[j] = sn_max(columns[j].at[j], LEAST_SIGMA);
    }
}

sn_real sn_covariance_sigma(const sn_covariance *p, int state) {
    const sn_real root = sn_sqrt(cell_to_real(p->cell[state][state], 0));
    return sn_max(real_scaled(root, exponent_of(p, state)), LEAST_SIGMA);
}

sn_real sn_covariance_correlation(const sn_covariance *p, int row, int column) {
    const sn_real row_root = sn_sqrt(cell_to_real(p->cell[row][row], 0));
    const sn_real column_root = sn_sqrt(cell_to_real(p->cell[column][column], 0));
    return sn_div(cell_to_real(p->cell[row][column], 0), sn_mul(row_root, column_root));
}

bool sn_covariance_is_healthy(const sn_covariance *p) {
    for (int i = 0; i < p->size; i++) {
        if (!cell_is_sound(p->cell[i][i], exponent_of(p, i))) {
            return false;
        }
    }
    return true;
}
