/* The sensor parsers on their own. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

size_t shim_sensors_size(void);
bool shim_sensors_init(void *parsers, const uint8_t *block, size_t size);

/* Feeds `chunks` pieces of `bytes`: piece i has `sizes[i]` bytes and arrives at `times_us[i]`.
 * Each sample fills one of `sample_times_us` and a row of eight in `rows`: kind, flags, six values.
 * Returns how many samples there were; those beyond `capacity` are not stored. */
size_t shim_sensors_feed(void *parsers, int line, const uint8_t *bytes, const int64_t *sizes,
                         const int64_t *times_us, size_t chunks, int64_t *sample_times_us,
                         double *rows, size_t capacity);

/* Finds the sound IMU frames in `bytes`, and stores where each starts and ends, two to a frame.
 * Returns how many there are, which is at most a sixth of `size`. */
size_t shim_sensors_frames(int protocol, const uint8_t *bytes, size_t size, int64_t *bounds);

const uint32_t *shim_sensors_counters(const void *parsers, int line);
bool shim_sensors_frozen(const void *parsers);
bool shim_sensors_to_degrees(const void *parsers, double north, double east, int32_t *degrees);
