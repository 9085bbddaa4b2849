/* Starting, reading and propagating a covariance. */
#include "estimators/covariance_combine.h"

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
    const sn_cell *const cells = (sn_cell *)p->cell;
    sn_cell *const work = (sn_cell *)p->work;
    cell_term buffer[KEPT_WEIGHTS + WEIGHT_BUFFER];
    cell_term *spare = buffer;
    cell_row kept[SN_MAX_STATES];
    int kept_count = 0;
    int exponents[SN_MAX_STATES];

    /* The columns of P F' that differ from P's. */
    for (int i = 0; i < changed; i++) {
        cell_row weights;
        exponents[i] = weigh_transition(p, rows, count, i, spare, &weights);
        combine(cells, weights, width, p->gain[0], work + i);
        if (KEPT_WEIGHTS > 0 && kept_count == i && spare - buffer + weights.count <= KEPT_WEIGHTS) {
            kept[kept_count++] = weights;
            spare += weights.count;
        }
    }
    /* F times those, for one triangle, mirrored. */
    for (int i = 0; i < changed; i++) {
        cell_row weights;
        if (i < kept_count) {
            weights = kept[i];
        } else {
            weigh_transition(p, rows, count, i, spare, &weights);
        }
        const int from = i & -GROUP;
        combine(work + from, weights, changed - from, &p->cell[i][from], &p->cell[from][i]);
    }
    for (int j = changed; j < p->size; j++) {
        for (int i = 0; i < changed; i += GROUP) {
            const cell_group copied = group_load(&p->work[j][i]);
            group_store(&copied, &p->cell[j][i], &p->cell[i][j]);
        }
    }
    for (int i = 0; i < count; i++) {
        // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): `changed` is at least `count`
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
        sn_real total = 0;
        for (int k = 0; k < vector_count; k++) {
            total = sn_add(total, sn_abs(vectors[k].at[i]));
        }
        make_room(p, first + i, sn_add(total, total));
    }
    for (int k = 0; k < vector_count; k++) {
        SN_UNROLLED for (int c = 0; c < GROUP; c++) {
            p->work[k][whole_groups(count) - GROUP + c] = 0;
        }
        for (int i = 0; i < count; i++) {
            p->work[k][i] = cell_from_real(vectors[k].at[i], exponent_of(p, first + i));
        }
    }
    for (int i = 0; vector_count > 0 && i < count; i++) {
        sn_cell *const row = &p->cell[first + i][first];
        for (int j = 0; j <= i; j += GROUP) {
            cell_group sums = group_product(p->work[0][i], &p->work[0][j]);
            for (int k = 1; k < vector_count; k++) {
                sums = group_add_product(sums, p->work[k][i], &p->work[k][j]);
            }
            SN_UNROLLED for (int c = 0; c < GROUP; c++) {
                if (j + c <= i) {
                    row[j + c] = cell_add(row[j + c], group_at(sums, c));
                    p->cell[first + j + c][first + i] = row[j + c];
                }
            }
        }
        row[i] = cell_cover_rounding(row[i]);
    }
    normalise(p, first, count);
}

void sn_covariance_factor(const sn_covariance *p, int first, int count, sn_short_vector *columns) {
    sn_cell factor[SN_MAX_BLOCK][SN_MAX_BLOCK];
    for (int j = 0; j < count; j++) {
        cell_divisor divisor = {0};
        for (int i = j; i < count; i++) {
            cell_sum rest = cell_widen(p->cell[first + j][first + i]);
            for (int k = 0; k < j; k++) {
                rest = cell_subtract_product(rest, factor[i][k], factor[j][k]);
            }
            factor[i][j] = i > j ? cell_divide(rest, divisor)
                                 : cell_pivot(rest, p->cell[first + j][first + j], &divisor);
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
