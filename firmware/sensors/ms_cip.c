/* MEMSENSE MS-CIP, of the MS-IMU30xx, big-endian:
 *
 *   A5 A5  type  payload length  fields: code, length, data  two checksum bytes */
#include "sensors/parser.h"

enum { SYNC = 0xA5, BASE_COMMAND = 0x01, CONFIGURATION = 0x02, DATA = 0xA2 };
enum { TYPE = 2, LENGTH = 3, PAYLOAD = 4, CHECKSUM_SIZE = 2, VECTOR_SIZE = 12 };
enum { ACCELERATION = 0x81, ANGULAR_RATE = 0x82, MAGNETIC_FIELD = 0x83 };

/* 20000 as binary32. No MEMS sensor reads this much in g, deg/s or gauss. NaN lies above it too. */
#define WILD_BITS 0x469C4000U

static int judge(const uint8_t *bytes, int size) {
    if ((size > 0 && bytes[0] != SYNC) || (size > 1 && bytes[1] != SYNC)) {
        return SN_NOT_A_FRAME;
    }
    if (size < PAYLOAD) {
        return PAYLOAD;
    }
    if (bytes[TYPE] != DATA && bytes[TYPE] != BASE_COMMAND && bytes[TYPE] != CONFIGURATION) {
        return SN_NOT_A_FRAME;
    }
    const int end = PAYLOAD + bytes[LENGTH];
    if (size < end + CHECKSUM_SIZE) {
        return end + CHECKSUM_SIZE;
    }
    /* Fletcher's sums, but modulo 256 where the textbook has 255. */
    unsigned first = 0, second = 0;
    for (int i = 0; i < end; i++) {
        first += bytes[i];
        second += first;
    }
    const bool sound = (uint8_t)first == bytes[end] && (uint8_t)second == bytes[end + 1];
    return sound ? end + CHECKSUM_SIZE : SN_BAD_CHECKSUM;
}

const sn_binary_format sn_ms_cip_format = {SYNC, CHECKSUM_SIZE, judge};

static bool read_vector(const uint8_t *field, sn_real out[3]) {
    if (field[1] != VECTOR_SIZE) {
        return false;
    }
    const uint8_t *at = field + 2;
    for (int i = 0; i < 3; i++, at += 4) {
        const uint32_t bits = (uint32_t)at[0] << 24 | (uint32_t)(at[1] << 16 | at[2] << 8 | at[3]);
        if ((bits & 0x7FFFFFFFU) >= WILD_BITS) {
            return false;
        }
        out[i] = sn_from_binary32(bits);
    }
    return true;
}

static bool read_field(const uint8_t *field, sn_imu_reading *reading) {
    switch (field[0]) {
    case ACCELERATION:
        reading->flags &= (uint8_t)~SN_SAMPLE_NO_FORCE;
        return read_vector(field, reading->inertial);
    case ANGULAR_RATE:
        reading->flags &= (uint8_t)~SN_SAMPLE_NO_RATE;
        return read_vector(field, reading->inertial + 3);
    case MAGNETIC_FIELD:
        return read_vector(field, reading->field.at);
    default:
        return true;
    }
}

sn_line_counter sn_ms_cip_read(sn_sensors *sensors, const sn_frame *frame, sn_sample *sample) {
    const uint8_t nothing = SN_SAMPLE_NO_FORCE | SN_SAMPLE_NO_RATE;
    const uint8_t *bytes = frame->bytes;
    if (bytes[TYPE] != DATA) {
        return SN_COUNT_IGNORED;
    }
    sn_imu_reading reading = {.flags = nothing};
    const int end = frame->size - CHECKSUM_SIZE;
    for (int at = PAYLOAD; at < end; at += 2 + bytes[at + 1]) {
        if (at + 2 + bytes[at + 1] > end || !read_field(bytes + at, &reading)) {
            return SN_COUNT_MALFORMED;
        }
    }
    return reading.flags == nothing ? SN_COUNT_IGNORED
                                    : sn_imu_sample(sensors, frame, &reading, sample);
}
