/* The EKF and the UKF. Arrays of several steps hold one row for each; NULL means "none". */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A row of `report`: status, outcome (-1 if nothing was measured), test ratio, six innovations and
 * their six sigmas. */
enum { SHIM_FILTER_REPORT = 15 };

size_t shim_filter_size(void);
bool shim_filter_init(void *memory, const uint8_t *block, size_t size, int kind, int order,
                      const double *pose);
int shim_filter_states(const void *memory);
void shim_filter_run(void *memory, size_t steps, double dt, double samples, const double *wrench,
                     const double *force, const double *rate, const double *pose, double *state,
                     double *covariance, double *report);
void shim_filter_read(const void *memory, double *state, double *covariance, double *estimate);

/* For tests: a hull's 12 rates and 6 IMU readings, and the Jacobians of an Euler step of 1 s and of
 * the readings by the 12 states and the wrench, as 18 values and 18 rows of 18. */
bool shim_model_evaluate(const uint8_t *block, size_t size, const double *state,
                         const double *wrench, double *values, double *jacobian);
