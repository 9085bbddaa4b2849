#include <stddef.h>
#include <stdint.h>

/* Copies the records whose type has its bit in `types` to `out`, which is as long as `stream`.
 * Unless `record_size` is 0, records of any other size are left out. Returns the bytes copied. */
size_t shim_select(const uint8_t *stream, size_t size, uint64_t types, size_t record_size,
                   uint8_t *out);
