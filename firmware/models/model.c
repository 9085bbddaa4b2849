#include "models/model.h"

#define LEAST_COS_PITCH SN_REAL(0.03489949670250097) /* of SN_STEEPEST_PITCH */

const sn_model *sn_model_of(const sn_hull_settings *settings) {
    return settings->model == SN_HULL_QUADROTOR ? &sn_quadrotor_model : &sn_fossen_model;
}

void sn_attitude_set(sn_attitude *attitude, const sn_real angles[3], int kept) {
    for (int i = kept; i < 3; i++) {
        attitude->angle[i] = sn_sin_cos(angles[i]);
    }
    const sn_sincos roll = attitude->angle[0];
    const sn_sincos pitch = attitude->angle[1];
    const sn_sincos yaw = attitude->angle[2];

    /* Roll and pitch first; yaw then turns the first two rows. */
    const sn_real ahead[3] = {pitch.cos, sn_mul(roll.sin, pitch.sin), sn_mul(roll.cos, pitch.sin)};
    sn_real(*rotation)[3] = attitude->rotation;
    rotation[0][0] = sn_mul(yaw.cos, ahead[0]);
    rotation[0][1] = sn_sub(sn_mul(yaw.cos, ahead[1]), sn_mul(yaw.sin, roll.cos));
    rotation[0][2] = sn_add(sn_mul(yaw.cos, ahead[2]), sn_mul(yaw.sin, roll.sin));
    rotation[1][0] = sn_mul(yaw.sin, ahead[0]);
    rotation[1][1] = sn_add(sn_mul(yaw.sin, ahead[1]), sn_mul(yaw.cos, roll.cos));
    rotation[1][2] = sn_sub(sn_mul(yaw.sin, ahead[2]), sn_mul(yaw.cos, roll.sin));
    rotation[2][0] = sn_neg(pitch.sin);
    rotation[2][1] = sn_mul(roll.sin, pitch.cos);
    rotation[2][2] = sn_mul(roll.cos, pitch.cos);

    const sn_real least = pitch.cos < 0 ? -LEAST_COS_PITCH : LEAST_COS_PITCH;
    attitude->sec_pitch = sn_div(SN_ONE, sn_abs(pitch.cos) < LEAST_COS_PITCH ? least : pitch.cos);
    attitude->tan_pitch = sn_mul(pitch.sin, attitude->sec_pitch);
}
