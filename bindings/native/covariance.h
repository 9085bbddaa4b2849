/* The covariance kernels on dense arrays, for tests. Matrices are stored row after row. */
#include <stddef.h>

size_t shim_covariance_size(void);
void shim_covariance_init(void *p, int size, const double *sigmas);
void shim_covariance_reset(void *p, int state, double sigma);
void shim_covariance_transform(void *p, const double *rows, int count);
void shim_covariance_add_noise(void *p, const double *sigmas);
void shim_covariance_add_shared_noise(void *p, int first, int count, const double *vector);
double shim_covariance_update(void *p, int count, const double *rows, const double *innovation,
                              const double *noise, double *sigmas, double *correction);
void shim_covariance_factor(const void *p, int first, int count, double *lower);
void shim_covariance_read(const void *p, double *matrix);
int shim_covariance_is_healthy(const void *p);
