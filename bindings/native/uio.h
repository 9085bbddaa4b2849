/* The unknown-input observer. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

size_t shim_uio_size(void);
bool shim_uio_init(void *memory, const uint8_t *block, size_t size);
/* Each row of `samples` is u then y, and each row of `estimates` x then w. Returns how many of
 * the steps reported a missing value or an overflow. */
size_t shim_uio_run(void *memory, const double *samples, size_t count, double *estimates);
