/* Arithmetic on the entries of a covariance. Private to covariance*.c.
 *
 * A kernel sums products of cells in a cell_sum and narrows it once. An `exponent` is the power of
 * two that a cell is to be multiplied by; in floating point it is always 0, and compiles away. */
#ifndef SN_ESTIMATORS_COVARIANCE_CELL_H
#define SN_ESTIMATORS_COVARIANCE_CELL_H

#include "estimators/covariance.h"

#define LEAST_SIGMA SN_REAL(1e-9)
#define UNROLLED _Pragma("GCC unroll 12")

/* Kernels work on groups of this many columns. Entries past the last state are zero. */
enum { GROUP = 4 };

static inline int whole_groups(int count) {
    return (count + GROUP - 1) & -GROUP;
}

#if defined(SN_NUMBER_FIXED)
#include "estimators/covariance_fixed.h"
#else
#include "estimators/covariance_floating.h"
#endif

/* For c in [from, to), whole groups: row[c] = column[c SN_MAX_STATES] = the sum over the terms of
 * value table[term's column][c]. `table` has rows of SN_MAX_STATES; `weights` is not empty. */
void sn_covariance_combine(const sn_cell *table, const cell_row *weights, int from, int to,
                           sn_cell *row, sn_cell *column);

/* One column of a Cholesky factorisation in the lower triangle, and the means to divide by its
 * diagonal entry. A pivot lost to rounding is given a small value. */
SN_ALWAYS_INLINE void cell_cholesky(sn_cell (*matrix)[SN_MAX_BLOCK], int size, int column,
                                    cell_divisor *divisor) {
    const sn_cell *pivot_row = matrix[column];
    cell_sum pivot = cell_widen(pivot_row[column]);
    for (int k = 0; k < column; k++) {
        pivot = cell_subtract_product(pivot, pivot_row[k], pivot_row[k]);
    }
    const cell_sum least = cell_product(pivot_row[column], LEAST_PIVOT);
    matrix[column][column] = cell_root(pivot > least ? pivot : least, divisor);

    for (int i = column + 1; i < size; i++) {
        cell_sum sum = cell_widen(matrix[i][column]);
        for (int k = 0; k < column; k++) {
            sum = cell_subtract_product(sum, matrix[i][k], pivot_row[k]);
        }
        matrix[i][column] = cell_divide(sum, *divisor);
    }
}

#endif
