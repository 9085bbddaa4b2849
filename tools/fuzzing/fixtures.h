/* Sound inputs that a target starts from. seeds.py writes their definitions. */
#ifndef SN_FUZZING_FIXTURES_H
#define SN_FUZZING_FIXTURES_H

#include "pieces.h"

typedef struct {
    const uint8_t *bytes;
    size_t size;
} fixture;

extern const int BLOCK_COUNT;
extern const fixture BLOCKS[]; /* one for each estimator */
extern const fixture WITH_KEY; /* a configuration, then a signing key */
extern const fixture DIVE;     /* input records: every sensor, arming and a target */

#endif
