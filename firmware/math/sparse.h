/* Rows of a sparse matrix. */
#ifndef SN_MATH_SPARSE_H
#define SN_MATH_SPARSE_H

#include "math/number.h"

typedef struct {
    int column;
    sn_real value;
} sn_term;

/* A view of terms that the caller owns. Their order is free, and a repeated column adds. */
typedef struct {
    const sn_term *terms;
    int count;
} sn_row;

#endif
