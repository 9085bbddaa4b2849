#include "math/number.h"

#include <math.h>
#include <string.h>

#if defined(SN_NUMBER_FIXED)
#define UNIT 4294967296.0
#else
#define UNIT 1.0
#endif

sn_real sn_from_binary64(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return (sn_real)(value * UNIT);
}

int32_t sn_round(sn_real a) {
    const double whole = (double)a / UNIT;
    return (int32_t)(whole + (whole < 0 ? -0.5 : 0.5));
}
