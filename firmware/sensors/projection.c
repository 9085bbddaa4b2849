/* Latitude and longitude, on the plane that touches WGS 84 at the origin. Angles stay whole numbers
 * until the origin is taken off, because a float cannot carry their nine digits. */
#include "math/trig.h"
#include "sensors/parser.h"

#define HALF_TURN (INT64_C(180) * SN_WHOLE_DEGREE)
#define MILLIDEGREE 10000
#define EQUATORIAL_MILLIDEGREE SN_REAL(111.31949079327357) /* m */
#define ECCENTRICITY_SQUARED 6.69437999014e-3

void sn_fix_set_origin(sn_fix_state *fix, const int32_t degrees[2]) {
    const sn_sincos latitude =
        sn_sin_cos(sn_mul(sn_from_ratio(degrees[0], SN_WHOLE_DEGREE), SN_DEGREE));
    const sn_real flattening =
        sn_mul_add(SN_ONE, SN_REAL(-ECCENTRICITY_SQUARED), sn_mul(latitude.sin, latitude.sin));
    const sn_real across = sn_div(EQUATORIAL_MILLIDEGREE, sn_sqrt(flattening));
    fix->millidegree[0] = sn_div(sn_mul(across, SN_REAL(1 - ECCENTRICITY_SQUARED)), flattening);
    fix->millidegree[1] = sn_max(sn_mul(across, latitude.cos), SN_REAL(1e-3)); /* at a pole too */
    fix->origin[0] = degrees[0];
    fix->origin[1] = degrees[1];
    fix->has_origin = true;
}

static int64_t short_way(int64_t angle) {
    return angle + (angle > HALF_TURN ? -2 * HALF_TURN : angle < -HALF_TURN ? 2 * HALF_TURN : 0);
}

bool sn_sensors_to_metres(const sn_sensors *sensors, const int32_t degrees[2], sn_real metres[2]) {
    const sn_fix_state *fix = &sensors->fix;
    for (int i = 0; i < 2 && fix->has_origin; i++) {
        const int64_t angle = short_way((int64_t)degrees[i] - fix->origin[i]);
        metres[i] = sn_mul(sn_from_ratio(angle, MILLIDEGREE), fix->millidegree[i]);
    }
    return fix->has_origin;
}

bool sn_sensors_to_degrees(const sn_sensors *sensors, const sn_real metres[2], int32_t degrees[2]) {
    const sn_fix_state *fix = &sensors->fix;
    for (int i = 0; i < 2 && fix->has_origin; i++) {
        const sn_real angle = sn_mul(sn_div(metres[i], fix->millidegree[i]), SN_REAL(MILLIDEGREE));
        degrees[i] = (int32_t)short_way((int64_t)fix->origin[i] + sn_round(angle));
    }
    return fix->has_origin;
}
