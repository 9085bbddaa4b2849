/* Thrusters, allocation and a controller together. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

size_t shim_control_size(void);
/* `controller` is -1 for allocation alone, then pid, pid-gravity and backstepping from 0. */
bool shim_control_init(void *control, const uint8_t *block, size_t size, int controller);
int shim_control_count(const void *control);

void shim_control_authority(const void *control, double *authority);
void shim_control_set_efficiency(void *control, int thruster, double efficiency);
void shim_control_thrust(const void *control, const double *command, size_t count, double *thrust);

/* A row of `out` is 6 demanded, 6 applied, the scale, 8 commands and 8 thrusts. */
void shim_control_allocate(const void *control, const double *demand, size_t rows, double *out);
/* A row of `in` is 6 each of pose, velocity, disturbance, target and feed-forward. */
void shim_control_run(void *control, const double *in, size_t rows, unsigned held, double dt,
                      double *out);
