#include "convert.h"

#include "error.h"

#include <stdio.h>
#include <string.h>

static _Thread_local char last_error[160];

sn_real shim_real(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return sn_from_binary64(bits);
}

double shim_double(sn_real value) {
    const double one = (double)SN_ONE;
    return (double)value / one;
}

void shim_reals(sn_real *out, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        out[i] = shim_real(values[i]);
    }
}

void shim_doubles(double *out, const sn_real *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        out[i] = shim_double(values[i]);
    }
}

bool shim_fail(const char *name, const char *reason) {
    (void)snprintf(last_error, sizeof last_error, "%s%s%s", name, name[0] ? ": " : "", reason);
    return false;
}

bool shim_read_section(const uint8_t *block, size_t size, const sn_section *section, void *out) {
    sn_block_error error;
    return (sn_block_check(block, size, &error) && sn_block_read(block, section, out, &error)) ||
           shim_fail(error.name, error.reason);
}

const char *shim_last_error(void) {
    return last_error;
}
