#include "records.h"

#include "app/record.h"

#include <string.h>

size_t shim_select(const uint8_t *stream, size_t size, uint64_t types, size_t record_size,
                   uint8_t *out) {
    size_t copied = 0;
    sn_record record;
    for (size_t at = 0, length; (length = sn_record_parse(stream + at, size - at, &record)) != 0;
         at += length) {
        const bool wanted = record.type < 64 && (types >> record.type & 1U);
        if (wanted && (record_size == 0 || length == record_size)) {
            memcpy(out + copied, stream + at, length);
            copied += length;
        }
    }
    return copied;
}
