/* Loop unrolling, for loops whose count is a constant of at most 12. */
#ifndef SN_MATH_UNROLL_H
#define SN_MATH_UNROLL_H

#include <stdbool.h>

#define SN_UNROLLED _Pragma("GCC unroll 12")

/* For loops over sn_real arithmetic. In floating point the counting costs as much as the work; in
 * fixed it does not, and each copy of the body is ten times as long. */
#if defined(SN_NUMBER_FIXED)
#define SN_UNROLLED_IF_SHORT
#define SN_LOOPS_ARE_UNROLLED false
#else
#define SN_UNROLLED_IF_SHORT SN_UNROLLED
#define SN_LOOPS_ARE_UNROLLED true
#endif

#endif
