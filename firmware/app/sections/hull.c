#include "models/hull.h"
#include "app/sections.h"

static const sn_setting settings[] = {
    SN_INTEGERS(sn_hull_settings, model, SN_HULL_FOSSEN, SN_HULL_QUADROTOR),
    SN_REALS(sn_hull_settings, mass, 1e-3, 1e6),
    SN_REALS(sn_hull_settings, inertia, 1e-6, 1e7),
    SN_REALS(sn_hull_settings, volume, 0, 1e3),
    SN_REALS(sn_hull_settings, water_density, 0, 2e4),
    SN_REALS(sn_hull_settings, centre_of_buoyancy, -10, 10),
    SN_REALS(sn_hull_settings, added_mass, 0, 1e7),
    SN_REALS(sn_hull_settings, linear_damping, 0, 1e7),
    SN_REALS(sn_hull_settings, quadratic_damping, 0, 1e7),
};

const sn_section sn_hull_section = SN_SECTION("hull", sn_hull_settings, settings);
