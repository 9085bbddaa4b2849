/* Finds frames in a stream of bytes, so that a damaged frame costs no other. */
#ifndef SN_SENSORS_FRAMING_H
#define SN_SENSORS_FRAMING_H

#include "sensors/sensors.h"

enum { SN_NOT_A_FRAME = 0, SN_BAD_CHECKSUM = -1 };

typedef struct {
    uint8_t sync; /* a frame's first byte */
    /* A damaged frame that passes its checksum by chance can reach this far into the next. */
    uint8_t overlap;
    /* Judges the frame that would start at `bytes`. Returns one of the two verdicts above, or a
     * size: of the sound frame if that is at most `size`, else the bytes needed to judge again. */
    int (*judge)(const uint8_t *bytes, int size);
} sn_binary_format;

typedef struct {
    const uint8_t *bytes;
    int size;
    size_t waiting; /* bytes that have already arrived behind it */
} sn_frame;

/* Consumes `chunk` as far as the end of a sound frame. Release the frame before the next call. */
bool sn_frame_next(const sn_binary_format *format, sn_frame_buffer *buffer, sn_chunk *chunk,
                   uint32_t counters[SN_LINE_COUNTERS], sn_frame *frame);
void sn_frame_release(const sn_binary_format *format, sn_frame_buffer *buffer,
                      const sn_frame *frame);

typedef struct {
    char start; /* opens a sentence, and is never found inside one */
    /* Of a sentence from its start to before its '*'. NULL if the protocol has none. */
    uint8_t (*checksum)(const uint8_t *text, int size);
} sn_text_format;

enum { SN_MAX_FIELDS = 16 };

typedef struct {
    const char *field[SN_MAX_FIELDS]; /* the first is the name, with its start; "" past the end */
    int count;
    bool checked; /* it had a checksum, and that was right */
} sn_sentence;

/* Consumes `chunk` as far as the end of a sentence, which is valid until the next call. */
bool sn_sentence_next(const sn_text_format *format, sn_frame_buffer *buffer, sn_chunk *chunk,
                      uint32_t counters[SN_LINE_COUNTERS], sn_sentence *sentence);

#endif
