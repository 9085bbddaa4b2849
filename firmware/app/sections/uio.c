#include "estimators/uio.h"

#include "app/sections.h"

static const sn_setting settings[] = {
    SN_INTEGERS(sn_uio_settings, states, 0, SN_UIO_MAX_STATES),
    SN_INTEGERS(sn_uio_settings, inputs, 0, SN_SAMPLE_MAX_VALUES),
    SN_INTEGERS(sn_uio_settings, outputs, 0, SN_SAMPLE_MAX_VALUES),
    SN_INTEGERS(sn_uio_settings, unknowns, 0, SN_UIO_MAX_UNKNOWNS),
    SN_REALS(sn_uio_settings, initial, -1e9, 1e9),
    SN_REALS(sn_uio_settings, matrices, -1e9, 1e9),
};

const sn_section sn_uio_section = SN_SECTION("uio", sn_uio_settings, settings);
