/* Reads a fuzzer's input as pieces of traffic: a control byte, a length, and that many bytes. */
#ifndef SN_FUZZING_PIECES_H
#define SN_FUZZING_PIECES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : (fprintf(stderr, "broken promise: %s\n", #condition), abort()))

/* One program can hold several targets. */
static inline bool is_target(const char *name) {
    const char *target = getenv("FUZZ_TARGET");
    return target && strcmp(target, name) == 0;
}

enum { SEAL = 0x80, SEAL_ROOM = 32 };

typedef struct {
    bool seal;        /* give it a right checksum, which the fuzzer would seldom find */
    uint8_t choice;   /* 0 to 7, for the target's own use */
    int64_t after_us; /* since the piece before */
    size_t size;
    uint8_t bytes[UINT8_MAX + SEAL_ROOM];
} piece;

static inline bool next_piece(const uint8_t **data, size_t *size, piece *out) {
    static const int64_t pauses_us[16] = {
        6667,    0,        1,        1000,       20000,       100000, 142222,    430000,
        1000000, 11000000, 31000000, 4294967296, 86400000000, -1000,  -10000000, INT64_C(1) << 48};
    if (*size < 2) {
        return false;
    }
    const uint8_t control = (*data)[0];
    *out = (piece){.seal = control & SEAL,
                   .choice = control >> 4 & 7,
                   .after_us = pauses_us[control & 15],
                   .size = (*data)[1] < *size - 2 ? (*data)[1] : *size - 2};
    memcpy(out->bytes, *data + 2, out->size);
    *data += 2 + out->size;
    *size -= 2 + out->size;
    return true;
}

/* A copy with nothing after it, so that the sanitizer sees any read past its end. */
static inline uint8_t *exact_copy(const uint8_t *bytes, size_t size) {
    uint8_t *copy = malloc(size ? size : 1);
    REQUIRE(copy);
    return memcpy(copy, bytes, size);
}

#endif
