#include "estimators/uio.h"

#include <stddef.h>
#include <string.h>

typedef struct {
    const sn_real *entries;
    int rows, columns;
} matrix;

typedef struct {
    matrix a, b, c, h, k, m;
} design;

static matrix take(const sn_real **next, int rows, int columns) {
    const matrix taken = {*next, rows, columns};
    *next += rows * columns;
    return taken;
}

static design unpack(const sn_uio_settings *settings) {
    const sn_real *next = settings->matrices;
    design gains;
    gains.a = take(&next, settings->states, settings->states);
    gains.b = take(&next, settings->states, settings->inputs);
    gains.c = take(&next, settings->outputs, settings->states);
    gains.h = take(&next, settings->states, settings->outputs);
    gains.k = take(&next, settings->states, settings->outputs);
    gains.m = take(&next, settings->unknowns, settings->outputs);
    return gains;
}

/* sum += factor vector */
static void add_product(sn_real *sum, matrix factor, const sn_real *vector) {
    for (int row = 0; row < factor.rows; row++) {
        const sn_real *entries = factor.entries + row * factor.columns;
        sum[row] = sn_add(sum[row], sn_dot(entries, vector, factor.columns));
    }
}

static void restart(sn_uio *uio, const sn_uio_settings *settings) {
    *uio = (sn_uio){.settings = settings};
    memcpy(uio->state, settings->initial, sizeof uio->state);
}

const char *sn_uio_init(sn_uio *uio, const sn_uio_settings *settings) {
    const int32_t states = settings->states;
    const int32_t inputs = settings->inputs;
    const int32_t outputs = settings->outputs;
    const int32_t unknowns = settings->unknowns;
    if (states < 1 || states > SN_UIO_MAX_STATES) {
        return "the observer needs 1 to 16 states";
    }
    if (inputs < 0 || outputs < 1 || inputs > SN_SAMPLE_MAX_VALUES - outputs) {
        return "the observer needs 1 to 24 inputs and outputs";
    }
    if (unknowns < 0 || unknowns > SN_UIO_MAX_UNKNOWNS || unknowns > outputs) {
        return "the observer has too many unknown inputs";
    }
    const int32_t coefficients = states * (states + inputs + 3 * outputs) + unknowns * outputs;
    if (coefficients > SN_UIO_MAX_COEFFICIENTS) {
        return "the observer's matrices are too large";
    }
    if (!sn_all_finite(settings->matrices, coefficients) ||
        !sn_all_finite(settings->initial, states)) {
        return "the observer's matrices are not finite";
    }
    restart(uio, settings);
    return NULL;
}

/* Copies the sample's sound values over `values`. Returns whether all of them were sound. */
static bool read_sample(const sn_sample *sample, sn_real *values, int count) {
    if (sample->kind != SN_SAMPLE_PLANT) {
        return false;
    }
    bool complete = true;
    for (int i = 0; i < count; i++) {
        if (sn_is_finite(sample->value[i])) {
            values[i] = sample->value[i];
        } else {
            complete = false;
        }
    }
    return complete;
}

static bool start(sn_uio *uio, const design *gains, const sn_sample *sample) {
    add_product(uio->previous + gains->b.columns, gains->c, uio->state);
    uio->started = true;
    return read_sample(sample, uio->previous, gains->b.columns + gains->c.rows);
}

static bool advance(sn_uio *uio, const design *gains, const sn_sample *sample) {
    const int inputs = gains->b.columns;
    const int outputs = gains->c.rows;
    const sn_real *last_y = uio->previous + inputs;

    /* What the model alone expects x and y to change by. */
    sn_real x_change[SN_UIO_MAX_STATES] = {0};
    sn_real y_change[SN_SAMPLE_MAX_VALUES] = {0};
    add_product(x_change, gains->a, uio->state);
    add_product(x_change, gains->b, uio->previous);
    add_product(y_change, gains->c, x_change);

    /* Whatever else y changed by is the unknown input's doing. */
    sn_real surprise[SN_SAMPLE_MAX_VALUES] = {0};
    sn_real residual[SN_SAMPLE_MAX_VALUES] = {0};
    add_product(residual, gains->c, uio->state);
    for (int i = 0; i < outputs; i++) {
        const sn_real y = sample->value[inputs + i];
        if (sample->kind == SN_SAMPLE_PLANT && sn_is_finite(y)) {
            surprise[i] = sn_sub(sn_sub(y, last_y[i]), y_change[i]);
        }
        residual[i] = sn_sub(last_y[i], residual[i]);
        uio->previous[inputs + i] = sn_add(last_y[i], y_change[i]); /* stands if y is missing */
    }
    memset(uio->unknown, 0, sizeof uio->unknown);
    add_product(uio->unknown, gains->m, surprise);

    add_product(x_change, gains->h, surprise);
    add_product(x_change, gains->k, residual);
    for (int i = 0; i < gains->a.rows; i++) {
        uio->state[i] = sn_add(uio->state[i], x_change[i]);
    }
    return read_sample(sample, uio->previous, inputs + outputs);
}

bool sn_uio_step(sn_uio *uio, const sn_sample *sample) {
    const sn_uio_settings *settings = uio->settings;
    const design gains = unpack(settings);
    const bool complete = uio->started ? advance(uio, &gains, sample) : start(uio, &gains, sample);
    if (!sn_all_finite(uio->state, settings->states) ||
        !sn_all_finite(uio->unknown, settings->unknowns)) {
        restart(uio, settings);
        return false;
    }
    return complete;
}
