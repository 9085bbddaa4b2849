/* Records: everything that enters or leaves the autopilot, in one form for the link, the
 * bindings and logs. docs/link.md gives each payload.
 *
 *   u8 type  u8 id  u16 payload length  i64 time in us  payload      (all little-endian) */
#ifndef SN_APP_RECORD_H
#define SN_APP_RECORD_H

#include "math/number.h"

#include <stddef.h>

enum { SN_RECORD_HEADER_SIZE = 12, SN_RECORD_MAX_PAYLOAD = 512 };

/* These numbers are stored in logs: add, never renumber. */
typedef enum {
    /* Into the autopilot. */
    SN_RECORD_CONFIG = 1,
    SN_RECORD_BYTES = 2,
    SN_RECORD_SAMPLE = 3,
    SN_RECORD_COMMAND = 4,
    SN_RECORD_CLOCK = 5,
    SN_RECORD_PARAMETER = 6,
    /* Out of it. */
    SN_RECORD_STEP = 16,
    SN_RECORD_AID = 17,
    SN_RECORD_EXTRA = 18,
    SN_RECORD_EVENT = 19,
    SN_RECORD_HEALTH = 20,
    /* From the board around it. */
    SN_RECORD_BOARD = 24,
    /* Between a host and the link; never logged. */
    SN_RECORD_ATTACH = 48,
    SN_RECORD_IDENTITY = 49,
    SN_RECORD_BLOCK_WRITE = 50,
    SN_RECORD_BLOCK_READ = 51,
    SN_RECORD_SYNC = 52
} sn_record_type;

typedef struct {
    uint8_t type;
    uint8_t id;
    uint16_t length;
    int64_t time_us;
    const uint8_t *payload;
} sn_record;

/* Where records go. The record is valid during the call only. */
typedef struct {
    void (*emit)(void *context, const sn_record *record);
    void *context;
} sn_sink;

/* Returns the size of the record that starts `bytes`, or 0 if not all of it is there. */
size_t sn_record_parse(const uint8_t *bytes, size_t available, sn_record *record);
void sn_record_header(const sn_record *record, uint8_t header[SN_RECORD_HEADER_SIZE]);

/* A payload being put together. Whatever would not fit is left off. */
typedef struct {
    uint16_t length;
    uint8_t bytes[SN_RECORD_MAX_PAYLOAD];
} sn_payload;

void sn_payload_bytes(sn_payload *payload, const void *bytes, size_t count);
void sn_payload_u32(sn_payload *payload, uint32_t value);
void sn_payload_emit(const sn_payload *payload, const sn_sink *sink, sn_record_type type, int id,
                     int64_t time_us);

/* As binary32. */
static inline void sn_payload_reals(sn_payload *payload, const sn_real *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        sn_payload_u32(payload, sn_to_binary32(values[i]));
    }
}

#endif
