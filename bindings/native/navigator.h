#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One call of the navigator: a sample of the given kind, or a step if `kind` is negative. */
typedef struct {
    int32_t kind;
    int32_t flags; /* a sample's own; for a step, whether `values` holds the wrench */
    int64_t time_us;
    double dt;
    double values[6];
} shim_navigator_call;

/* What a step gives. Aiding results are indexed by source; an outcome of -1 means no reading. */
typedef struct {
    int64_t time_us;
    double state[12], sigma[12], attitude[4], force[3], extras[16], reset_delta[6];
    double test_ratio[9], innovation[9][3];
    int32_t reset_count, diagnosis;
    int8_t outcome[9];
    bool attitude_aligned, heading_known, depth_aided, velocity_aided, position_aided;
    bool model_applies, diverged;
} shim_navigator_output;

size_t shim_navigator_size(void);
bool shim_navigator_init(void *memory, const uint8_t *block, size_t size, const double *start_pose);
/* Writes one output for each step among the calls. */
void shim_navigator_run(void *memory, const shim_navigator_call *calls, size_t count,
                        shim_navigator_output *outputs);
void shim_navigator_covariance(const void *memory, double *covariance);
const char *shim_navigator_diagnosis(int diagnosis);
