/* The measurement update. With S = H P H' + R = L L' and U = inv(L) H P, the correction is
 * U' inv(L) innovation, and the covariance loses U' U: one symmetric step, and no inverse. */
#include "estimators/covariance_cell.h"

#include <string.h>

#define FARTHEST SN_REAL(1e4)

/* The kernels below are compiled for three sizes. Others are filled up with empty measurements. */
static int padded_count(int count) {
    return count == 1 ? 1 : count <= 3 ? 3 : SN_MAX_MEASURED;
}

/* An exponent in whose units all the noise of value j has a sigma of at most a half. */
static int noise_exponent(const sn_measurement *measurement, int j) {
    sn_real total = sn_add(sn_abs(measurement->noise[j]), LEAST_SIGMA);
    for (int k = 0; k < measurement->shared_count; k++) {
        total = sn_add(total, sn_abs(measurement->shared_noise[k].at[j]));
    }
    return exponent_above(total) + 1;
}

/* Writes H P to p->gain, the lower triangle of H P H' to `s`, and each value's exponent. */
static void project_rows(sn_covariance *p, const sn_measurement *measurement,
                         sn_cell (*s)[SN_MAX_BLOCK], int *exponents) {
    static const cell_term nothing = {0, 0};
    sn_cell *const work = (sn_cell *)p->work;
    const int width = whole_groups(p->size);
    for (int j = 0; j < measurement->count; j++) {
        cell_term buffer[WEIGHT_BUFFER];
        cell_row weights;
        exponents[j] =
            weigh_row(p, &measurement->rows[j], noise_exponent(measurement, j), buffer, &weights);
        if (measurement->rows[j].count == 0) {
            weights = (cell_row){&nothing, 1};
        }
        sn_covariance_combine((sn_cell *)p->cell, &weights, 0, width, p->gain[j], work + j);
        sn_covariance_combine(work, &weights, 0, whole_groups(j + 1), s[j], work + SN_MAX_BLOCK);
    }
    for (int j = measurement->count; j < p->measured; j++) {
        memset(p->gain[j], 0, sizeof p->gain[j]);
        memset(s[j], 0, sizeof s[j]);
        s[j][j] = CELL_ONE;
        p->whitened[j] = 0;
    }
}

static void add_noise(const sn_measurement *measurement, const int *exponents,
                      sn_cell (*s)[SN_MAX_BLOCK]) {
    for (int j = 0; j < measurement->count; j++) {
        const sn_cell sigma = cell_from_real(measurement->noise[j], exponents[j]);
        const sn_cell predicted = cell_cover_rounding(s[j][j]);
        const sn_cell least = cell_narrow(cell_product(predicted, LEAST_NOISE));
        const sn_cell noise = cell_narrow(cell_product(sigma, sigma));
        s[j][j] = predicted + (noise < least ? least : noise);
    }
    for (int k = 0; k < measurement->shared_count; k++) {
        sn_cell vector[SN_MAX_MEASURED];
        for (int j = 0; j < measurement->count; j++) {
            vector[j] = cell_from_real(measurement->shared_noise[k].at[j], exponents[j]);
            for (int i = 0; i <= j; i++) {
                s[j][i] = cell_narrow(cell_add_product(cell_widen(s[j][i]), vector[i], vector[j]));
            }
        }
    }
}

/* Factors `s`, and multiplies the innovations and H P by the factor's inverse. */
SN_ALWAYS_INLINE void whiten(sn_covariance *p, sn_cell (*s)[SN_MAX_BLOCK], int count) {
    cell_divisor divisors[SN_MAX_MEASURED];
    sn_cell factor[SN_MAX_MEASURED][SN_MAX_MEASURED];
    UNROLLED for (int j = 0; j < count; j++) {
        cell_cholesky(s, count, j, &divisors[j]);
        sn_real rest = p->whitened[j];
        UNROLLED for (int k = 0; k < j; k++) {
            factor[j][k] = s[j][k];
            rest = sn_sub(rest, sn_mul(cell_to_real(s[j][k], 0), p->whitened[k]));
        }
        p->whitened[j] = real_divide(rest, divisors[j]);
    }
    const int width = whole_groups(p->size);
    for (int c = 0; c < width; c++) {
        sn_cell solved[SN_MAX_MEASURED];
        UNROLLED for (int j = 0; j < count; j++) {
            cell_sum sum = cell_widen(p->gain[j][c]);
            UNROLLED for (int k = 0; k < j; k++) {
                sum = cell_subtract_product(sum, factor[j][k], solved[k]);
            }
            p->gain[j][c] = solved[j] = cell_divide(sum, divisors[j]);
        }
    }
}

sn_real sn_covariance_project(sn_covariance *p, const sn_measurement *measurement,
                              sn_real *sigmas) {
    sn_cell s[SN_MAX_MEASURED][SN_MAX_BLOCK];
    int exponents[SN_MAX_MEASURED];
    p->measured = padded_count(measurement->count);
    project_rows(p, measurement, s, exponents);
    add_noise(measurement, exponents, s);
    for (int j = 0; j < measurement->count; j++) {
        sigmas[j] = real_scaled(sn_sqrt(cell_to_real(s[j][j], 0)), exponents[j]);
        p->whitened[j] = real_in_units(measurement->innovation[j], exponents[j]);
    }
    if (p->measured == 1) {
        whiten(p, s, 1);
    } else if (p->measured == 3) {
        whiten(p, s, 3);
    } else {
        whiten(p, s, SN_MAX_MEASURED);
    }
    const sn_real distance = sn_norm(p->whitened, measurement->count);
    return distance < FARTHEST ? distance : FARTHEST;
}

SN_ALWAYS_INLINE void find_correction(const sn_covariance *p, int count,
                                      sn_real *restrict correction) {
    int exponent = LEAST_EXPONENT;
    UNROLLED for (int k = 0; k < count; k++) {
        const int needed = exponent_above(p->whitened[k]);
        exponent = needed > exponent ? needed : exponent;
    }
    sn_cell whitened[SN_MAX_MEASURED];
    UNROLLED for (int k = 0; k < count; k++) {
        whitened[k] = cell_from_real(p->whitened[k], exponent);
    }
    for (int c = 0; c < p->size; c++) {
        cell_sum sum = 0;
        UNROLLED for (int k = 0; k < count; k++) {
            sum = cell_add_product(sum, whitened[k], p->gain[k][c]);
        }
        correction[c] = sum_to_real(sum, exponent + exponent_of(p, c));
    }
}

/* Takes U' U from one group of columns, from the diagonal down, and mirrors it. */
SN_ALWAYS_INLINE void downdate_group(sn_covariance *p, int count, int first) {
    sn_cell across[SN_MAX_MEASURED][GROUP];
    UNROLLED for (int k = 0; k < count; k++) {
        UNROLLED for (int c = 0; c < GROUP; c++) {
            across[k][c] = p->gain[k][first + c];
        }
    }
    for (int i = first; i < p->size; i++) {
        sn_cell *const row = &p->cell[i][first];
        cell_sum sums[GROUP];
        UNROLLED for (int c = 0; c < GROUP; c++) {
            sums[c] = cell_widen(row[c]);
        }
        UNROLLED for (int k = 0; k < count; k++) {
            UNROLLED for (int c = 0; c < GROUP; c++) {
                sums[c] = cell_subtract_product(sums[c], p->gain[k][i], across[k][c]);
            }
        }
        sn_cell results[GROUP];
        UNROLLED for (int c = 0; c < GROUP; c++) {
            row[c] = results[c] = cell_narrow(sums[c]);
        }
        if (i >= first + GROUP) { /* the block on the diagonal comes out symmetric by itself */
            UNROLLED for (int c = 0; c < GROUP; c++) {
                p->cell[first + c][i] = results[c];
            }
        }
    }
}

SN_ALWAYS_INLINE void fuse(sn_covariance *p, int count, sn_real *correction) {
    find_correction(p, count, correction);
    for (int first = 0; first < p->size; first += GROUP) {
        downdate_group(p, count, first);
    }
}

void sn_covariance_correct(sn_covariance *p, sn_real *correction) {
    if (p->measured == 1) {
        fuse(p, 1, correction);
    } else if (p->measured == 3) {
        fuse(p, 3, correction);
    } else {
        fuse(p, SN_MAX_MEASURED, correction);
    }
    normalise(p, 0, p->size);
}
