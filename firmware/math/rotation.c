#include "math/rotation.h"

#include "math/trig.h"

static sn_quat from_parts(sn_real scalar, sn_vec3 vector) {
    return (sn_quat){.at = {scalar, vector.x, vector.y, vector.z}};
}

static sn_vec3 vector_part(sn_quat q) {
    return sn_vec3_of(q.x, q.y, q.z);
}

static sn_real twice(sn_real a) {
    return sn_add(a, a);
}

static sn_sincos of_half(sn_real angle) {
    return sn_sin_cos(sn_mul(angle, SN_REAL(0.5)));
}

sn_quat sn_quat_identity(void) {
    return (sn_quat){.at = {SN_ONE, 0, 0, 0}};
}

sn_quat sn_quat_conjugate(sn_quat q) {
    return (sn_quat){.at = {q.w, sn_neg(q.x), sn_neg(q.y), sn_neg(q.z)}};
}

sn_quat sn_quat_mul(sn_quat a, sn_quat b) {
    const sn_vec3 u = vector_part(a);
    const sn_vec3 v = vector_part(b);
    return from_parts(sn_sub(sn_mul(a.w, b.w), sn_vec3_dot(u, v)),
                      sn_vec3_add_scaled(sn_vec3_add_scaled(sn_vec3_cross(u, v), u, b.w), v, a.w));
}

sn_quat sn_quat_normalise(sn_quat q) {
    const sn_real length = sn_norm(q.at, 4);
    if (length == 0) {
        return sn_quat_identity();
    }
    const sn_real factor = sn_div(SN_ONE, length);
    return from_parts(sn_mul(q.w, factor), sn_vec3_scale(vector_part(q), factor));
}

sn_vec3 sn_quat_rotate(sn_quat q, sn_vec3 body) {
    const sn_vec3 axis = vector_part(q);
    const sn_vec3 swept = sn_vec3_cross(axis, sn_vec3_add(body, body));
    return sn_vec3_add(sn_vec3_add_scaled(body, swept, q.w), sn_vec3_cross(axis, swept));
}

sn_vec3 sn_quat_rotate_back(sn_quat q, sn_vec3 world) {
    return sn_quat_rotate(sn_quat_conjugate(q), world);
}

sn_mat3 sn_quat_to_matrix(sn_quat q) {
    const sn_vec3 v = vector_part(q);
    const sn_real diagonal = sn_sub(sn_mul(twice(q.w), q.w), SN_ONE);
    sn_mat3 m;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        const sn_real symmetric = sn_mul(twice(v.at[i]), v.at[j]);
        const sn_real skew = sn_mul(twice(q.w), v.at[k]);
        m.at[i][i] = sn_mul_add(diagonal, twice(v.at[i]), v.at[i]);
        m.at[i][j] = sn_sub(symmetric, skew);
        m.at[j][i] = sn_add(symmetric, skew);
    }
    return m;
}

sn_quat sn_quat_from_euler(sn_vec3 euler) {
    const sn_sincos roll = of_half(euler.x);
    const sn_sincos pitch = of_half(euler.y);
    const sn_sincos yaw = of_half(euler.z);
    const sn_quat tilt = {.at = {sn_mul(pitch.cos, roll.cos), sn_mul(pitch.cos, roll.sin),
                                 sn_mul(pitch.sin, roll.cos), sn_neg(sn_mul(pitch.sin, roll.sin))}};
    return sn_quat_mul((sn_quat){.at = {yaw.cos, 0, 0, yaw.sin}}, tilt);
}

/* Finds half the sum and half the difference of yaw and roll. Near the vertical only one of those
 * is ill-defined, and it is the one that does not matter; the usual formulas lose both. */
sn_vec3 sn_quat_to_euler(sn_quat q) {
    const sn_sincos sum = {sn_add(q.z, q.x), sn_sub(q.w, q.y)};
    const sn_sincos difference = {sn_sub(q.z, q.x), sn_add(q.w, q.y)};
    const sn_real half_sum = sn_atan2(sum.sin, sum.cos);
    const sn_real half_difference = sn_atan2(difference.sin, difference.cos);
    const sn_real sin_pitch = twice(sn_sub(sn_mul(q.w, q.y), sn_mul(q.x, q.z)));
    const sn_real cos_pitch =
        sn_mul(sn_hypot(sum.sin, sum.cos), sn_hypot(difference.sin, difference.cos));
    return sn_vec3_of(sn_wrap_pi(sn_sub(half_sum, half_difference)), sn_atan2(sin_pitch, cos_pitch),
                      sn_wrap_pi(sn_add(half_sum, half_difference)));
}

sn_mat3 sn_mat3_from_euler(sn_vec3 euler) {
    const sn_sincos roll = sn_sin_cos(euler.x);
    const sn_sincos pitch = sn_sin_cos(euler.y);
    const sn_sincos yaw = sn_sin_cos(euler.z);
    /* The level directions ahead and to starboard, in body axes. */
    const sn_vec3 ahead =
        sn_vec3_of(pitch.cos, sn_mul(pitch.sin, roll.sin), sn_mul(pitch.sin, roll.cos));
    const sn_vec3 starboard = sn_vec3_of(0, roll.cos, sn_neg(roll.sin));
    return (sn_mat3){
        .row = {sn_vec3_add_scaled(sn_vec3_scale(ahead, yaw.cos), starboard, sn_neg(yaw.sin)),
                sn_vec3_add_scaled(sn_vec3_scale(ahead, yaw.sin), starboard, yaw.cos),
                sn_vec3_of(sn_neg(pitch.sin), sn_mul(pitch.cos, roll.sin),
                           sn_mul(pitch.cos, roll.cos))}};
}

sn_quat sn_quat_from_rotation_vector(sn_vec3 rotation) {
    const sn_real square = sn_vec3_dot(rotation, rotation);
    if (square < SN_REAL(1e-4)) {
        /* A gyro's step is nearly always this small. The series is exact to 1e-16 here. */
        const sn_real cosine = sn_mul_add(SN_REAL(-1.0 / 8), square, SN_REAL(1.0 / 384));
        const sn_real sine = sn_mul_add(SN_REAL(-1.0 / 48), square, SN_REAL(1.0 / 3840));
        return from_parts(sn_mul_add(SN_ONE, square, cosine),
                          sn_vec3_scale(rotation, sn_mul_add(SN_REAL(0.5), square, sine)));
    }
    const sn_real angle = sn_vec3_norm(rotation);
    const sn_sincos half = of_half(angle);
    return from_parts(half.cos, sn_vec3_scale(rotation, sn_div(half.sin, angle)));
}

sn_vec3 sn_quat_to_rotation_vector(sn_quat q) {
    const sn_vec3 axis = vector_part(q);
    const sn_real sine = sn_vec3_norm(axis);
    if (sine == 0) {
        return axis;
    }
    const sn_real factor = sn_div(twice(sn_atan2(sine, sn_abs(q.w))), sine);
    return sn_vec3_scale(axis, q.w < 0 ? sn_neg(factor) : factor);
}
