/* A latitude and longitude, from any talker:
 *
 *   $--GGA,time,ddmm.mmm,N|S,dddmm.mmm,E|W,quality,satellites,HDOP,altitude,... */
#include "math/trig.h"
#include "sensors/fields.h"
#include "sensors/parser.h"

enum { TIME = 1, LATITUDE = 2, LONGITUDE = 4, QUALITY = 6, ALTITUDE = 9 };
enum { NO_FIX = 0, DEAD_RECKONED = 6, TYPED_IN = 7 };

/* Angles are whole numbers of 1e-7 degrees, about a centimetre, until the origin is taken off. */
#define DEGREE INT64_C(10000000)

/* WGS 84 */
#define METRES_IN_A_MILLIDEGREE SN_REAL(111.31949079327357) /* along the equator */
#define ECCENTRICITY_SQUARED 6.69437999014e-3

/* `field` is the angle, then its hemisphere. */
static bool read_angle(const char *const field[2], const char *positive, const char *negative,
                       int limit, int64_t *angle) {
    int64_t scaled;
    if (!sn_field_scaled(field[0], 7, &scaled) || scaled < 0) {
        return false;
    }
    const int64_t minutes = scaled % (100 * DEGREE);
    const int64_t size = (scaled - minutes) / 100 + (minutes + 30) / 60;
    const bool is_negative = sn_field_is(field[1], negative);
    *angle = is_negative ? -size : size;
    return minutes < 60 * DEGREE && size <= limit * DEGREE &&
           (is_negative || sn_field_is(field[1], positive));
}

/* Onto the plane that touches the ellipsoid at the origin. */
static void project(const int64_t origin[2], const int64_t angles[2], sn_sample *sample) {
    const sn_sincos latitude = sn_sin_cos(sn_mul(sn_from_ratio(origin[0], DEGREE), SN_DEGREE));
    const sn_real flattening =
        sn_mul_add(SN_ONE, SN_REAL(-ECCENTRICITY_SQUARED), sn_mul(latitude.sin, latitude.sin));
    const sn_real across = sn_div(METRES_IN_A_MILLIDEGREE, sn_sqrt(flattening));
    const sn_real along = sn_div(sn_mul(across, SN_REAL(1 - ECCENTRICITY_SQUARED)), flattening);
    int64_t eastward = angles[1] - origin[1];
    eastward += eastward > 180 * DEGREE    ? -360 * DEGREE
                : eastward < -180 * DEGREE ? 360 * DEGREE
                                           : 0;
    sample->fix.north = sn_mul(sn_from_ratio(angles[0] - origin[0], DEGREE / 1000), along);
    sample->fix.east = sn_mul(sn_from_ratio(eastward, DEGREE / 1000), sn_mul(across, latitude.cos));
}

sn_line_counter sn_gga_read(sn_sensors *sensors, const sn_sentence *sentence, sn_sample *sample) {
    const char *const *field = sentence->field;
    sn_fix_state *fix = &sensors->fix;
    if (!sn_field_names(field[0], "GGA")) {
        return SN_COUNT_IGNORED;
    }
    if (!sentence->checked || sentence->count <= ALTITUDE) {
        return SN_COUNT_MALFORMED;
    }
    int64_t quality, angles[2];
    if (!sn_field_scaled(field[QUALITY], 0, &quality) || quality == NO_FIX ||
        quality == DEAD_RECKONED || quality == TYPED_IN) {
        return SN_COUNT_NO_DATA;
    }
    if (!read_angle(field + LATITUDE, "N", "S", 90, &angles[0]) ||
        !read_angle(field + LONGITUDE, "E", "W", 180, &angles[1])) {
        return SN_COUNT_MALFORMED;
    }
    if (!fix->has_origin) {
        if (angles[0] == 0 && angles[1] == 0) {
            return SN_COUNT_NO_DATA; /* a topside unit that does not know where it is */
        }
        fix->origin[0] = angles[0];
        fix->origin[1] = angles[1];
        fix->has_origin = true;
    }
    project(fix->origin, angles, sample);
    /* Water Linked puts minus the depth in the altitude field. */
    sn_real altitude = 0;
    const bool has_depth = sn_field_real(field[ALTITUDE], 100000, &altitude);
    const sn_real depth = sn_neg(altitude);
    return sn_fix_sample(sensors, field[TIME], has_depth ? &depth : NULL, sample);
}
