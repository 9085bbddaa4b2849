/* Unknown-input observer for any sampled linear plant
 *
 *   x[k+1] = x[k] + A x[k] + B u[k] + D w[k],   y[k] = C x[k],
 *
 * whose estimate of x does not depend on the unknown input w, and which reconstructs w.
 * A is the change over one step, not the transition matrix: in float, adding the identity to it
 * would round most of its digits away. `subnav uio design` computes the gains. */
#ifndef SN_ESTIMATORS_UIO_H
#define SN_ESTIMATORS_UIO_H

#include "estimators/sample.h"

enum {
    SN_UIO_MAX_STATES = 16,
    SN_UIO_MAX_UNKNOWNS = 8,
    SN_UIO_MAX_COEFFICIENTS = 744 /* such as 12 states, 8 inputs, 12 outputs and 6 unknowns */
};

typedef struct {
    int32_t states;
    int32_t inputs; /* inputs and outputs together fit one sample */
    int32_t outputs;
    int32_t unknowns;
    sn_real initial[SN_UIO_MAX_STATES]; /* the estimate at the first sample */
    /* Six matrices, one after another, each row after row:
     *   A, B, C  the plant, as above
     *   H        states by outputs, with H C D = D: cancels the unknown input
     *   K        states by outputs: places the poles
     *   M        unknowns by outputs, with M C D = I: reconstructs the unknown input */
    sn_real matrices[SN_UIO_MAX_COEFFICIENTS];
} sn_uio_settings;

typedef struct {
    sn_real state[SN_UIO_MAX_STATES];     /* x at the latest sample */
    sn_real unknown[SN_UIO_MAX_UNKNOWNS]; /* w over the step that ended at that sample */

    /* The rest is private. */
    const sn_uio_settings *settings;
    sn_real previous[SN_SAMPLE_MAX_VALUES]; /* u and y one step ago */
    bool started;
} sn_uio;

/* Returns NULL, or why the settings cannot be run. They must outlive the observer. */
const char *sn_uio_init(sn_uio *uio, const sn_uio_settings *settings);

/* Call once a step with a PLANT sample: y as measured now, after the u that is held from now on.
 * The first call only takes note of them. The sample's time is not read.
 *
 * An output that is not finite is replaced by its prediction, and an input by its last value;
 * a sample of another kind counts as missing altogether. The call then returns false, as it does
 * if the estimate overflows, which restarts the observer. The results are always finite. */
bool sn_uio_step(sn_uio *uio, const sn_sample *sample);

#endif
