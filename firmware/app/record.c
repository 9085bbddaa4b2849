#include "app/record.h"

#include "math/bytes.h"

#include <string.h>

size_t sn_record_parse(const uint8_t *bytes, size_t available, sn_record *record) {
    if (available < SN_RECORD_HEADER_SIZE) {
        return 0;
    }
    *record = (sn_record){.type = bytes[0],
                          .id = bytes[1],
                          .length = sn_load_u16(bytes + 2),
                          .time_us = (int64_t)sn_load_u64(bytes + 4),
                          .payload = bytes + SN_RECORD_HEADER_SIZE};
    const size_t size = SN_RECORD_HEADER_SIZE + (size_t)record->length;
    return size <= available ? size : 0;
}

void sn_record_header(const sn_record *record, uint8_t header[SN_RECORD_HEADER_SIZE]) {
    header[0] = record->type;
    header[1] = record->id;
    sn_store_u16(header + 2, record->length);
    sn_store_u64(header + 4, (uint64_t)record->time_us);
}

void sn_payload_bytes(sn_payload *payload, const void *bytes, size_t count) {
    if (count <= sizeof payload->bytes - payload->length) {
        memcpy(payload->bytes + payload->length, bytes, count);
        payload->length = (uint16_t)(payload->length + count);
    }
}

void sn_payload_u32(sn_payload *payload, uint32_t value) {
    if (payload->length <= sizeof payload->bytes - sizeof value) {
        sn_store_u32(payload->bytes + payload->length, value);
        payload->length = (uint16_t)(payload->length + sizeof value);
    }
}

void sn_payload_emit(const sn_payload *payload, const sn_sink *sink, sn_record_type type, int id,
                     int64_t time_us) {
    const sn_record record = {(uint8_t)type, (uint8_t)id, payload->length, time_us, payload->bytes};
    sink->emit(sink->context, &record);
}
