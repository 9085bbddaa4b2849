/* The number type. Algorithms do all arithmetic through these functions, so that one source
 * builds as float, double or fixed. Comparisons and assignment use C's own operators. */
#ifndef SN_MATH_NUMBER_H
#define SN_MATH_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

#if defined(SN_NUMBER_FIXED)
/* Q31.32: from -2^31 to 2^31 in steps of 2.3e-10. */
typedef int64_t sn_real;
/* For constants only: the compiler folds the floating-point arithmetic away. */
#define SN_REAL(constant) ((sn_real)((constant) * 4294967296.0 + ((constant) < 0 ? -0.5 : 0.5)))
#elif defined(SN_NUMBER_DOUBLE)
typedef double sn_real;
#define SN_REAL(constant) ((sn_real)(constant))
#else
typedef float sn_real;
#define SN_REAL(constant) ((sn_real)(constant))
#endif

#define SN_ONE SN_REAL(1)
#define SN_PI SN_REAL(3.14159265358979323846)
#define SN_GRAVITY SN_REAL(9.80665) /* m/s^2 */

sn_real sn_add(sn_real a, sn_real b);
sn_real sn_sub(sn_real a, sn_real b);
sn_real sn_mul(sn_real a, sn_real b);
sn_real sn_div(sn_real a, sn_real b);
sn_real sn_mul_add(sn_real sum, sn_real a, sn_real b); /* sum + a b */
sn_real sn_neg(sn_real a);
sn_real sn_abs(sn_real a);
sn_real sn_min(sn_real a, sn_real b);
sn_real sn_max(sn_real a, sn_real b);
sn_real sn_clamp(sn_real a, sn_real low, sn_real high);
sn_real sn_sqrt(sn_real a); /* 0 for a negative argument */
sn_real sn_hypot(sn_real a, sn_real b);
/* False for NaN and infinity, and for a saturated fixed value. */
bool sn_is_finite(sn_real a);

sn_real sn_from_int(int32_t value);
sn_real sn_from_ratio(int64_t numerator, int64_t denominator);
int32_t sn_round(sn_real a);         /* nearest, saturating */
sn_real sn_seconds(int64_t time_us); /* for intervals */
int64_t sn_microseconds(sn_real seconds);

/* IEEE 754 bit patterns, for the wire. The fixed build converts with integers alone, and turns
 * NaN and infinity into a value that is not sn_is_finite. */
sn_real sn_from_binary32(uint32_t bits);
sn_real sn_from_binary64(uint64_t bits);
uint32_t sn_to_binary32(sn_real a);

/* How many results have saturated on this thread, modulo 2^32. Always 0 in floating point. */
uint32_t sn_saturations(void);

#endif
