/* NMEA 0183, which the fix and depth sentences share. */
#include "sensors/parser.h"

static uint8_t checksum(const uint8_t *text, int size) {
    uint8_t sum = 0;
    for (int i = 1; i < size; i++) {
        sum ^= text[i];
    }
    return sum;
}

const sn_text_format sn_nmea_format = {'$', checksum};
