/* Shared by the shims: Python sees doubles whatever the number type. Not read by cffi. */
#ifndef SN_BINDINGS_CONVERT_H
#define SN_BINDINGS_CONVERT_H

#include "app/block.h"

sn_real shim_real(double value);
double shim_double(sn_real value);
void shim_reals(sn_real *out, const double *values, size_t count);
void shim_doubles(double *out, const sn_real *values, size_t count);

/* Checks `block` and reads one section. On failure, `shim_last_error` says why. */
bool shim_read_section(const uint8_t *block, size_t size, const sn_section *section, void *out);
/* Sets `shim_last_error` and returns false. `name` is the setting at fault, or empty. */
bool shim_fail(const char *name, const char *reason);

#endif
