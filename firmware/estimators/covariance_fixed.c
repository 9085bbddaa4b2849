/* Keeping the exponents of a fixed-point covariance. */
#include "estimators/covariance_cell.h"

#if defined(SN_NUMBER_FIXED)

sn_cell sn_cell_saturate(int32_t sign) {
    return sn_fixed_saturate(sign) < 0 ? -CELL_LIMIT : CELL_LIMIT - 1;
}

SN_ALWAYS_INLINE int64_t shift_down(int64_t value, int bits) {
    const int64_t halves = value >> (bits < 64 ? bits - 1 : 63);
    return (halves >> 1) + (halves & 1);
}

/* Rounded, for bits from 0 up. */
SN_ALWAYS_INLINE sn_cell shift_cell_down(sn_cell cell, int bits) {
    return bits < 31 ? (cell + (1 << bits >> 1)) >> bits : 0;
}

SN_ALWAYS_INLINE int32_t size_of(sn_cell cell) {
    return cell < 0 ? -cell : cell;
}

/* How far `value` can be shifted left. */
SN_ALWAYS_INLINE int count_spare_bits(int64_t value) {
    return __builtin_clzll((uint64_t)(value ^ value >> 63) << 1 | 1);
}

int64_t sn_cell_shift(int64_t value, int shift) {
    if (shift < 0) {
        return shift_down(value, -shift);
    }
    if (value != 0 && shift > count_spare_bits(value)) {
        return sn_fixed_saturate((int32_t)(value >> 32));
    }
    return (int64_t)((uint64_t)value << (shift & 63));
}

SN_ALWAYS_INLINE sn_cell scaled_cell(int64_t value, int shift) {
    const int64_t wide = shift < 0 ? shift_down(value, -shift) : sn_cell_shift(value, shift);
    return wide >= -CELL_LIMIT && wide < CELL_LIMIT ? (sn_cell)wide
                                                    : sn_cell_saturate((int32_t)(wide >> 32));
}

sn_cell sn_cell_from_real(sn_real value, int exponent) {
    return scaled_cell(value, CELL_BITS - 32 - exponent);
}

int sn_cell_exponent_above(sn_real size) {
    const uint64_t magnitude = sn_fixed_magnitude(size);
    return magnitude > 1 ? 32 - __builtin_clzll(magnitude - 1) : -32;
}

sn_cell sn_cell_root(cell_sum square, cell_divisor *divisor) {
    /* Read as an sn_real, a sum is 2^26 times too large, which gives its root 13 more bits. */
    const int gain = CELL_BITS - 16;
    const sn_real root =
        sn_sqrt(square - CELL_ONE / 2 > CELL_ONE ? square - CELL_ONE / 2 : CELL_ONE);
    const sn_real reciprocal = sn_div(SN_ONE << gain, root);
    const int exponent = exponent_above(reciprocal);
    divisor->shift = exponent > 0 ? exponent : 0;
    divisor->reciprocal = cell_from_real(reciprocal, divisor->shift);
    return cell_from_real(root, gain);
}

int sn_cell_weigh_row(const sn_covariance *p, const sn_row *row, int least, cell_term *buffer,
                      cell_row *weights) {
    enum { LARGEST_TOTAL = CELL_ONE + CELL_ONE / 4 };
    /* Each term that is not zero becomes a cell from 1 to 2 in size, with an exponent of its own.
     */
    int exponents[WEIGHT_BUFFER];
    int exponent = least;
    int count = 0;
    buffer[0] = (cell_term){0, 0};
    for (const sn_term *term = row->terms; term != row->terms + row->count; term++) {
        if (term->value != 0) {
            const int spare_bits = count_spare_bits(term->value);
            const sn_cell cell = (int32_t)((uint64_t)term->value << spare_bits >> 32) >> 1;
            const int own = exponent_of(p, term->column) + 30 - spare_bits;
            /* A weight just over 1, as on the diagonal of F, need not change the exponent. */
            const int needed = own + (size_of(cell) > LARGEST_TOTAL);
            exponent = needed > exponent ? needed : exponent;
            exponents[count] = own;
            buffer[count++] = (cell_term){term->column, cell};
        }
    }

    int64_t total = 0;
    for (int k = 0; k < count; k++) {
        buffer[k].value = shift_cell_down(buffer[k].value, exponent - exponents[k]);
        total += size_of(buffer[k].value);
    }
    int excess = 0;
    for (; total > LARGEST_TOTAL; total /= 2) {
        excess++;
    }
    for (int k = 0; excess > 0 && k < count; k++) {
        buffer[k].value = shift_cell_down(buffer[k].value, excess);
    }
    *weights = (cell_row){buffer, count > 0 ? count : 1};
    return exponent + excess;
}

/* Changes a state's exponent, and its cells so that the covariance stays the same. */
static void rescale(sn_covariance *p, int state, int exponent) {
    const int shift = exponent_of(p, state) - exponent;
    const sn_cell variance = scaled_cell(p->cell[state][state], 2 * shift);
    for (int i = 0; i < p->size; i++) {
        const sn_cell entry = i == state ? variance : scaled_cell(p->cell[state][i], shift);
        p->cell[state][i] = p->cell[i][state] = entry;
    }
    set_exponent(p, state, exponent);
}

void sn_cell_make_room(sn_covariance *p, int state, sn_real sigma) {
    const int needed = exponent_above(sigma);
    if (needed > exponent_of(p, state)) {
        rescale(p, state, needed);
        p->cell[state][state] = cell_cover_rounding(p->cell[state][state]);
    }
}

void sn_cell_normalise(sn_covariance *p, int first, int count) {
    for (int i = first; i < first + count; i++) {
        const sn_cell variance = p->cell[i][i];
        if (variance > CELL_ONE) {
            rescale(p, i, exponent_of(p, i) + 1);
        } else if (variance < CELL_ONE / 8 && variance > 0) {
            const int spare_bits = __builtin_clz((uint32_t)variance) - (32 - CELL_BITS);
            const int exponent = exponent_of(p, i) - spare_bits / 2;
            rescale(p, i, exponent > LEAST_EXPONENT ? exponent : LEAST_EXPONENT);
        }
    }
}

#endif
