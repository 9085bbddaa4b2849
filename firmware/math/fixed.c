/* Q31.32 arithmetic from 32-bit multiplies and divides, which is what a Cortex-M3 has. */
#include "math/number.h"

#if defined(SN_NUMBER_FIXED)

/* The library's only mutable global. Nothing in the arithmetic depends on it. */
#if defined(__unix__) || defined(__APPLE__) || defined(_WIN32)
static _Thread_local uint32_t saturations;
#else
static uint32_t saturations;
#endif

uint32_t sn_saturations(void) {
    return saturations;
}

__attribute__((noinline, used)) sn_real sn_fixed_saturate(int32_t sign) {
    saturations++;
    return sign < 0 ? INT64_MIN : INT64_MAX;
}

static inline int32_t high_word(int64_t value) {
    return (int32_t)(value >> 32);
}

/* The result is `upper` 2^32 + `lower`, if that fits. */
static inline sn_real join_words(int64_t upper, uint32_t lower) {
    if (high_word(upper) != (int32_t)upper >> 31) {
        return sn_fixed_saturate(high_word(upper));
    }
    return (sn_real)((uint64_t)upper << 32 | lower);
}

/* Long multiplication of (whole + fraction / 2^32) by the same. Halves round up. */
__attribute__((used)) sn_real sn_fixed_mul_portable(sn_real a, sn_real b) {
    const uint64_t fractions = (uint64_t)(uint32_t)a * (uint32_t)b + (1U << 31);
    const int64_t first = (int64_t)high_word(a) * (uint32_t)b + (int64_t)(fractions >> 32);
    const int64_t second = (int64_t)high_word(b) * (uint32_t)a + (uint32_t)first;
    const int64_t wholes = (int64_t)high_word(a) * high_word(b);
    return join_words(wholes + high_word(first) + high_word(second), (uint32_t)second);
}

#if defined(SN_FIXED_CORTEX_M)
#define IN_REGISTERS __attribute__((unused)) sn_real

/* For the inline sn_add and sn_sub: counts a saturation, and keeps every register. */
void sn_fixed_count(void);
__attribute__((naked, used)) void sn_fixed_count(void) {
    __asm__("   push  {r0-r3, ip, lr}      \n"
            "   bl    sn_fixed_saturate    \n"
            "   pop   {r0-r3, ip, pc}      \n");
}

__attribute__((naked)) sn_real sn_fixed_add(IN_REGISTERS a, IN_REGISTERS b) {
    __asm__("   adds  r0, r0, r2           \n"
            "   adcs  r1, r1, r3           \n"
            "   it    vc                   \n"
            "   bxvc  lr                   \n"
            "   mvns  r0, r1               \n"
            "   b     sn_fixed_saturate    \n");
}

__attribute__((naked)) sn_real sn_fixed_sub(IN_REGISTERS a, IN_REGISTERS b) {
    __asm__("   subs  r0, r0, r2           \n"
            "   sbcs  r1, r1, r3           \n"
            "   it    vc                   \n"
            "   bxvc  lr                   \n"
            "   mvns  r0, r1               \n"
            "   b     sn_fixed_saturate    \n");
}

/* The same product in 17 instructions. With each factor split into the nearest whole number
 * and a signed fraction, all four products are the processor's signed multiply-accumulate. The
 * nearest whole number overflows only within a half of the upper end; that is left to the C. */
__attribute__((naked)) sn_real sn_fixed_mul(IN_REGISTERS a, IN_REGISTERS b) {
    __asm__("   adds  r1, r1, r0, lsr #31  \n" /* a = r1 + r0 / 2^32 */
            "   bvs   2f                   \n"
            "   adds  r3, r3, r2, lsr #31  \n" /* b = r3 + r2 / 2^32 */
            "   bvs   1f                   \n"
            "   push  {r4, lr}             \n"
            "   mov   lr, r0               \n"
            "   smull ip, r0, lr, r2       \n" /* the fractions, rounded to one word */
            "   add   r0, r0, ip, lsr #31  \n"
            "   asrs  r4, r0, #31          \n"
            "   smlal r0, r4, r1, r2       \n" /* each whole by the other's fraction */
            "   smlal r0, r4, r3, lr       \n"
            "   asrs  r2, r4, #31          \n"
            "   smlal r4, r2, r1, r3       \n" /* the wholes; the product is r2:r4:r0 */
            "   movs  r1, r4               \n"
            "   cmp   r2, r1, asr #31      \n"
            "   it    eq                   \n"
            "   popeq {r4, pc}             \n"
            "   movs  r0, r2               \n"
            "   pop   {r4, lr}             \n"
            "   b     sn_fixed_saturate    \n"
            "1: sub   r3, r3, r2, lsr #31  \n"
            "2: sub   r1, r1, r0, lsr #31  \n"
            "   b     sn_fixed_mul_portable\n");
}
#else
sn_real sn_fixed_mul(sn_real a, sn_real b) {
    return sn_fixed_mul_portable(a, b);
}
#endif

/* One 16-bit digit of a long division: (*rest 2^16 + next) / divisor, leaving the remainder.
 * The divisor's top bit is set and it exceeds *rest (Knuth's algorithm D). */
static inline uint32_t divide_half_word(uint32_t *rest, uint32_t next, uint32_t divisor) {
    const uint32_t top = divisor >> 16;
    uint32_t digit = *rest / top;
    uint32_t spare = *rest - digit * top;
    while (spare <= UINT16_MAX && digit * (divisor & UINT16_MAX) > (spare << 16 | next)) {
        digit--;
        spare += top;
    }
    *rest = (*rest << 16 | next) - digit * divisor;
    return digit;
}

/* The same with digits of 32 bits. */
static inline uint32_t divide_word(uint64_t *rest, uint32_t next, uint64_t divisor) {
    const uint32_t top = (uint32_t)(divisor >> 32);
    uint32_t part = (uint32_t)(*rest >> 32);
    uint32_t digit = UINT32_MAX;
    if (part < top) {
        digit = divide_half_word(&part, (uint32_t)*rest >> 16, top) << 16;
        digit |= divide_half_word(&part, (uint32_t)*rest & UINT16_MAX, top);
    }
    uint64_t spare = *rest - (uint64_t)digit * top;
    while (spare <= UINT32_MAX && (uint64_t)digit * (uint32_t)divisor > (spare << 32 | next)) {
        digit--;
        spare += top;
    }
    *rest = (*rest << 32 | next) - digit * divisor;
    return digit;
}

/* Halves round away from zero. */
sn_real sn_fixed_div(sn_real a, sn_real b) {
    const int32_t sign = high_word(a ^ b);
    const uint64_t dividend = sn_fixed_magnitude(a);
    uint64_t divisor = sn_fixed_magnitude(b);
    if (dividend >> 31 >= divisor) {
        return sn_fixed_saturate(sign);
    }
    const int shift = __builtin_clzll(divisor);
    uint64_t rest = dividend << shift;
    uint64_t quotient = 0;
    if (dividend >= divisor) {
        const uint32_t next = (uint32_t)rest;
        rest = shift < 32 ? dividend >> (32 - shift) : dividend << (shift - 32);
        quotient = (uint64_t)divide_word(&rest, next, divisor << shift) << 32;
    }
    divisor <<= shift;
    quotient |= divide_word(&rest, 0, divisor);
    quotient += rest >= divisor - rest;
    return (sn_real)(sign < 0 ? 0 - quotient : quotient);
}

/* The root, rounded down, of a number from 2^30 up: a straight line, then two Newton steps. */
static uint32_t root_of_word(uint32_t square) {
    uint32_t root = 23200 + square / 98304;
    root = (root + square / root) / 2;
    root = (root + square / root) / 2;
    return root > square / root ? root - 1 : root;
}

/* 2^16 times the root of a number from 2^62 up, to within 16. Each Newton step adds 16 bits. */
static uint64_t estimate_root(uint64_t square) {
    const uint32_t coarse = root_of_word((uint32_t)(square >> 32));
    const uint64_t first_miss = square - ((uint64_t)(coarse * coarse) << 32);
    const uint64_t finer = ((uint64_t)coarse << 16) + (uint32_t)(first_miss >> 17) / coarse;
    const int64_t second_miss = (int64_t)(square - finer * finer);
    return (finer << 16) + (uint64_t)(int64_t)((int32_t)(second_miss >> 4) / (int32_t)coarse * 8);
}

sn_real sn_fixed_sqrt(sn_real a) {
    if (a <= 0) {
        return 0;
    }
    const int shift = __builtin_clzll((uint64_t)a) / 2;
    int64_t root = (int64_t)(estimate_root((uint64_t)a << 2 * shift) >> shift);
    /* Both terms wrap, but their difference is small. The nearest root leaves it within +-root. */
    int64_t miss = (int64_t)(((uint64_t)a << 32) - (uint64_t)root * (uint64_t)root);
    for (; miss > root; root++) {
        miss -= 2 * root + 1;
    }
    for (; miss <= -root; root--) {
        miss += 2 * root - 1;
    }
    return root;
}

sn_real sn_hypot(sn_real a, sn_real b) {
    const sn_real sides[2] = {a, b};
    return sn_norm(sides, 2);
}

sn_real sn_norm(const sn_real *values, int count) {
    uint64_t bits = 1;
    for (int i = 0; i < count; i++) {
        bits |= sn_fixed_magnitude(values[i]);
    }
    /* Bring the largest value to between 2^10 and 2^11, where 512 squares still fit. */
    const int shift = __builtin_clzll(bits) - 21;
    sn_real sum = 0;
    for (int i = 0; i < count; i++) {
        const uint64_t size = sn_fixed_magnitude(values[i]);
        const sn_real scaled = (sn_real)(shift < 0 ? size >> -shift : size << shift);
        sum = sn_mul_add(sum, scaled, scaled);
    }
    const sn_real root = sn_sqrt(sum);
    if (shift <= 0) {
        return sn_mul(root, SN_ONE << -shift);
    }
    return ((root >> (shift - 1)) + 1) >> 1;
}

#endif
