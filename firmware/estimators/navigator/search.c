/* Heading from motion. The dead-reckoned track has the right shape but points the wrong way, and
 * the turn that lays it best on the fixes has a closed form, whatever its size. */
#include "estimators/navigator/core.h"

#define MEMORY SN_REAL(60)  /* s: the gyro bends an older track too much */
#define FOUND SN_REAL(0.15) /* rad: the fit's sigma at which the filter can take over */
#define HANDED SN_REAL(0.3) /* rad: what the filter is told, as fixes' errors may have lasted */
#define SURE_SPEED SN_REAL(0.25) /* m/s: with a velocity less sure than this, there is no track */

static sn_vec3 level_part(sn_vec3 v) {
    return sn_vec3_of(v.x, v.y, 0);
}

/* Welford's running sums about the means, with older fixes fading. */
static void accumulate(sn_nav_search *search, sn_vec3 track, sn_vec3 fix, sn_real weight,
                       sn_real kept) {
    const sn_real before = sn_mul(search->weight, kept);
    search->weight = sn_add(before, weight);
    const sn_real share = sn_div(weight, search->weight);
    const sn_vec3 d = level_part(sn_vec3_sub(track, search->mean_track));
    const sn_vec3 f = level_part(sn_vec3_sub(fix, search->mean_fix));
    const sn_vec3 weighted = sn_vec3_scale(d, sn_mul(before, share));
    search->mean_track = sn_vec3_add_scaled(search->mean_track, d, share);
    search->mean_fix = sn_vec3_add_scaled(search->mean_fix, f, share);
    search->spread = sn_mul_add(sn_vec3_dot(weighted, d), search->spread, kept);
    search->along = sn_mul_add(sn_vec3_dot(weighted, f), search->along, kept);
    search->across = sn_mul_add(sn_vec3_cross(weighted, f).z, search->across, kept);
}

static bool conclusive(const sn_nav_search *search, sn_real sigma) {
    const sn_real root_spread = sn_sqrt(search->spread);
    const sn_real fitted = sn_hypot(search->along, search->across);
    const bool precise = sn_mul(root_spread, FOUND) > SN_ONE;
    const bool longer_than_errors =
        root_spread > sn_mul(sn_add(sigma, sigma), sn_sqrt(search->weight));
    const bool same_size = fitted > sn_mul(search->spread, SN_REAL(0.6)) &&
                           fitted < sn_mul(search->spread, SN_REAL(1.6));
    return precise && longer_than_errors && same_size;
}

void sn_nav_search_add(sn_navigator *nav, sn_vec3 antenna, sn_vec3 fix, sn_real sigma,
                       sn_real interval) {
    sn_nav_search *search = &nav->search;
    if (sn_nav_sigma(nav, SN_NAV_VELOCITY) > SURE_SPEED || interval > MEMORY) {
        *search = (sn_nav_search){.active = true};
        return;
    }
    sigma = sn_max(sigma, SN_REAL(0.2)); /* the track is no better than this */
    const sn_real precision = sn_div(SN_ONE, sigma);
    accumulate(search, sn_vec3_add(search->track, antenna), fix, sn_mul(precision, precision),
               sn_div(MEMORY, sn_add(MEMORY, interval)));
    if (!conclusive(search, sigma)) {
        return;
    }
    const sn_real turn = sn_atan2(search->across, search->along);
    const sn_vec3 arm =
        sn_nav_turned(sn_vec3_sub(search->track, search->mean_track), sn_sin_cos(turn));
    const sn_vec3 position = sn_vec3_add(search->mean_fix, arm);
    sn_nav_adopt_heading(nav, turn, HANDED);
    for (int i = 0; i < 2; i++) {
        sn_nav_note_jump(nav, i, sn_sub(position.at[i], nav->state.position.at[i]));
        nav->state.position.at[i] = position.at[i];
        sn_nav_forget(nav, SN_NAV_POSITION + i, sn_add(sigma, sigma));
    }
}
