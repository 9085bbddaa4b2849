#include "app/link/signing.h"
#include "app/sections.h"

static const sn_setting settings[] = {SN_INTEGERS(sn_signing_settings, key, 0, 255)};

const sn_section sn_signing_section = SN_SECTION("signing", sn_signing_settings, settings);
