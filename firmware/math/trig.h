/* Trigonometry, in radians. Float and fixed use no library, so every processor gives the same
 * bits. They are good to 4e-7 (float, for angles up to 1000) and 1e-9 (fixed, for any angle). */
#ifndef SN_MATH_TRIG_H
#define SN_MATH_TRIG_H

#include "math/number.h"

#define SN_HALF_PI SN_REAL(1.57079632679489661923)
#define SN_TWO_PI SN_REAL(6.28318530717958647693)
#define SN_DEGREE SN_REAL(0.01745329251994329577)

typedef struct {
    sn_real sin, cos;
} sn_sincos;

sn_sincos sn_sin_cos(sn_real angle);
sn_real sn_atan2(sn_real y,
                 sn_real x);       /* 0 at the origin, and coarser within 1e-6 of it in fixed */
sn_real sn_wrap_pi(sn_real angle); /* into [-pi, pi]; unchanged if it is there already */

#endif
