/* Kongsberg's acoustic fix, which other makers copy:
 *
 *   $PSIMSSB,time,transponder,status,error,system,orientation,filter,x,y,depth,accuracy,...
 *
 * North and east are from the transducer, which must stay put, or from the first fix in UTM. */
#include "math/trig.h"
#include "sensors/fields.h"
#include "sensors/parser.h"

enum { TIME = 1, TRANSPONDER, STATUS, ERROR, SYSTEM, ORIENTATION, FILTER, X, Y, DEPTH, ACCURACY };
enum {
    FIELDS = 15,
    FARTHEST = 100000, /* m */
    HEADING_LASTS_US = 5000000
};

/* Status A alone proves nothing: it also comes with "no reply" and a position of zero. */
static bool was_measured(const char *const field[]) {
    return sn_field_is(field[STATUS], "A") && !sn_field_is(field[FILTER], "P") &&
           (sn_field_is(field[ERROR], "") || sn_field_is(field[ERROR], "ExD"));
}

static int32_t transponder_code(const char *name) {
    int32_t code = 0;
    for (int i = 0; i < 3 && name[i]; i++) {
        code = code << 8 | name[i];
    }
    return code;
}

/* $--HDT,degrees,T is the ship's heading. */
static void read_heading(sn_fix_state *fix, const sn_sentence *sentence, int64_t time_us) {
    sn_real degrees;
    if (sentence->checked && sn_field_real(sentence->field[1], 360, &degrees)) {
        fix->heading = sn_mul(degrees, SN_DEGREE);
        fix->heading_us = time_us;
        fix->has_heading = true;
    }
}

/* x and y are starboard and forward, or range and bearing in degrees. */
static sn_line_counter from_the_bow(const sn_sensors *sensors, bool polar, sn_real x, sn_real y,
                                    sn_sample *sample) {
    const sn_fix_state *fix = &sensors->fix;
    const bool heard = fix->has_heading && sample->time_us - fix->heading_us < HEADING_LASTS_US;
    if (!heard && !sensors->settings->fix.has_ship_heading) {
        return SN_COUNT_NO_DATA;
    }
    const sn_real heading = heard ? fix->heading : sensors->settings->fix.ship_heading;
    const sn_sincos turn = sn_sin_cos(polar ? sn_mul_add(heading, y, SN_DEGREE) : heading);
    const sn_real ahead = polar ? x : y, abeam = polar ? 0 : x;
    sample->fix.north = sn_sub(sn_mul(ahead, turn.cos), sn_mul(abeam, turn.sin));
    sample->fix.east = sn_add(sn_mul(ahead, turn.sin), sn_mul(abeam, turn.cos));
    return SN_COUNT_ACCEPTED;
}

/* Grid coordinates have too many digits for a float, so the origin is taken off first. */
static bool read_grid(sn_fix_state *fix, const char *const field[2], sn_real metres[2]) {
    int64_t millimetres[2];
    for (int i = 0; i < 2; i++) {
        if (!sn_field_scaled(field[i], 3, &millimetres[i]) || millimetres[i] <= 0 ||
            millimetres[i] > INT64_C(10000000000)) {
            return false;
        }
    }
    for (int i = 0; i < 2; i++) {
        fix->grid_origin[i] = fix->has_grid_origin ? fix->grid_origin[i] : millimetres[i];
        metres[i] = sn_from_ratio(millimetres[i] - fix->grid_origin[i], 1000);
    }
    fix->has_grid_origin = true;
    return true;
}

static sn_line_counter read_position(sn_sensors *sensors, const char *const field[],
                                     sn_sample *sample) {
    const char system = field[SYSTEM][0], orientation = field[ORIENTATION][0];
    if (system == 'R') {
        return SN_COUNT_IGNORED; /* geographic, and no source confirms the order of its fields */
    }
    const bool east_first = orientation == 'E', compass = east_first || orientation == 'N';
    const char *const pair[2] = {field[east_first ? Y : X], field[east_first ? X : Y]};
    sn_real xy[2];
    const bool sound = system == 'U' ? compass && read_grid(&sensors->fix, pair, xy)
                                     : sn_field_real(pair[0], FARTHEST, &xy[0]) &&
                                           sn_field_real(pair[1], FARTHEST, &xy[1]);
    if (sound && (system == 'C' || system == 'P') && orientation == 'H') {
        return from_the_bow(sensors, system == 'P', xy[0], xy[1], sample);
    }
    if (sound && (system == 'C' || system == 'U') && compass) {
        sample->fix.north = xy[0];
        sample->fix.east = xy[1];
        return SN_COUNT_ACCEPTED;
    }
    return SN_COUNT_MALFORMED;
}

sn_line_counter sn_psimssb_read(sn_sensors *sensors, const sn_sentence *sentence,
                                sn_sample *sample) {
    const char *const *field = sentence->field;
    sn_fix_state *fix = &sensors->fix;
    if (sn_field_names(field[0], "HDT")) {
        read_heading(fix, sentence, sample->time_us);
    }
    if (!sn_field_is(field[0], "$PSIMSSB")) {
        return SN_COUNT_IGNORED; /* a GGA on this feed is the ship's own position */
    }
    /* The checksum is optional. Without one, only the count of fields shows a whole sentence. */
    fix->has_checksums |= sentence->checked;
    if (sentence->checked ? sentence->count < ACCURACY
                          : fix->has_checksums || sentence->count != FIELDS) {
        return SN_COUNT_MALFORMED;
    }
    const int32_t transponder = transponder_code(field[TRANSPONDER]);
    if (fix->transponder != 0 && fix->transponder != transponder) {
        return SN_COUNT_IGNORED;
    }
    if (!was_measured(field)) {
        return SN_COUNT_NO_DATA;
    }
    const sn_line_counter outcome = read_position(sensors, field, sample);
    if (outcome != SN_COUNT_ACCEPTED) {
        return outcome;
    }
    /* Without a checksum the name may be damaged, and would shut out every later fix. */
    fix->transponder = sentence->checked ? transponder : fix->transponder;
    /* The accuracy combines both axes. Some senders give zero, and one gives a letter. */
    sn_real accuracy, depth;
    if (sn_field_real(field[ACCURACY], FARTHEST, &accuracy) && accuracy > 0) {
        sample->fix.sigma = sn_mul(accuracy, SN_REAL(0.70710678118654752));
    }
    const bool has_depth = sn_field_real(field[DEPTH], FARTHEST, &depth);
    return sn_fix_sample(sensors, field[TIME], has_depth ? &depth : NULL, sample);
}
