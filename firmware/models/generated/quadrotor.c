/* The underwater quadrotor. The velocity (u, v, w, p, q, r) is the pose's rate.
 * Written by tools/derive from tools/derivation/models.py: do not edit. */
#include "models/model.h"

static void rates(const sn_hull *hull, const sn_motion *at, sn_real *out) {
    const sn_real inverse_mass_x = hull->inverse_mass[0];
    const sn_real inverse_mass_y = hull->inverse_mass[1];
    const sn_real inverse_mass_z = hull->inverse_mass[2];
    const sn_real inverse_mass_roll = hull->inverse_mass[3];
    const sn_real inverse_mass_pitch = hull->inverse_mass[4];
    const sn_real inverse_mass_yaw = hull->inverse_mass[5];
    const sn_real linear_damping_x = hull->linear_damping[0];
    const sn_real linear_damping_y = hull->linear_damping[1];
    const sn_real linear_damping_z = hull->linear_damping[2];
    const sn_real linear_damping_roll = hull->linear_damping[3];
    const sn_real linear_damping_pitch = hull->linear_damping[4];
    const sn_real linear_damping_yaw = hull->linear_damping[5];
    const sn_real quadratic_damping_x = hull->quadratic_damping[0];
    const sn_real quadratic_damping_y = hull->quadratic_damping[1];
    const sn_real quadratic_damping_z = hull->quadratic_damping[2];
    const sn_real quadratic_damping_roll = hull->quadratic_damping[3];
    const sn_real quadratic_damping_pitch = hull->quadratic_damping[4];
    const sn_real quadratic_damping_yaw = hull->quadratic_damping[5];
    const sn_real inertia_difference_x = hull->inertia_difference[0];
    const sn_real inertia_difference_y = hull->inertia_difference[1];
    const sn_real inertia_difference_z = hull->inertia_difference[2];
    const sn_real net_weight = hull->net_weight;
    const sn_real u = at->velocity[0];
    const sn_real v = at->velocity[1];
    const sn_real w = at->velocity[2];
    const sn_real p = at->velocity[3];
    const sn_real q = at->velocity[4];
    const sn_real r = at->velocity[5];
    const sn_real force_x = at->wrench[0];
    const sn_real force_y = at->wrench[1];
    const sn_real force_z = at->wrench[2];
    const sn_real moment_x = at->wrench[3];
    const sn_real moment_y = at->wrench[4];
    const sn_real moment_z = at->wrench[5];
    const sn_real r00 = at->attitude.rotation[0][0];
    const sn_real r01 = at->attitude.rotation[0][1];
    const sn_real r02 = at->attitude.rotation[0][2];
    const sn_real r10 = at->attitude.rotation[1][0];
    const sn_real r11 = at->attitude.rotation[1][1];
    const sn_real r12 = at->attitude.rotation[1][2];
    const sn_real r20 = at->attitude.rotation[2][0];
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];

    out[0] = u;
    out[1] = v;
    out[2] = w;
    out[3] = p;
    out[4] = q;
    out[5] = r;
    out[6] =
        sn_mul(inverse_mass_x,
               sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(force_x, r00), sn_mul(force_y, r01)),
                                           sn_mul(force_z, r02)),
                                    sn_mul(r, v)),
                             sn_mul(q, w)),
                      sn_mul(u, sn_add(linear_damping_x, sn_mul(quadratic_damping_x, sn_abs(u))))));
    out[7] =
        sn_mul(inverse_mass_y,
               sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(force_x, r10), sn_mul(force_y, r11)),
                                           sn_mul(force_z, r12)),
                                    sn_mul(p, w)),
                             sn_mul(r, u)),
                      sn_mul(v, sn_add(linear_damping_y, sn_mul(quadratic_damping_y, sn_abs(v))))));
    out[8] = sn_mul(
        inverse_mass_z,
        sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_add(sn_mul(force_x, r20), sn_mul(force_y, r21)),
                                           sn_mul(force_z, r22)),
                                    net_weight),
                             sn_mul(q, u)),
                      sn_mul(p, v)),
               sn_mul(w, sn_add(linear_damping_z, sn_mul(quadratic_damping_z, sn_abs(w))))));
    out[9] = sn_mul(
        inverse_mass_roll,
        sn_sub(sn_sub(moment_x, sn_mul(sn_mul(inertia_difference_x, q), r)),
               sn_mul(p, sn_add(linear_damping_roll, sn_mul(quadratic_damping_roll, sn_abs(p))))));
    out[10] = sn_mul(inverse_mass_pitch,
                     sn_sub(sn_sub(moment_y, sn_mul(sn_mul(inertia_difference_y, p), r)),
                            sn_mul(q, sn_add(linear_damping_pitch,
                                             sn_mul(quadratic_damping_pitch, sn_abs(q))))));
    out[11] = sn_mul(
        inverse_mass_yaw,
        sn_sub(sn_sub(moment_z, sn_mul(sn_mul(inertia_difference_z, p), q)),
               sn_mul(r, sn_add(linear_damping_yaw, sn_mul(quadratic_damping_yaw, sn_abs(r))))));
}

static void transition(const sn_hull *hull, const sn_motion *at, sn_real dt, sn_jacobian out) {
    const sn_real inverse_mass_x = hull->inverse_mass[0];
    const sn_real inverse_mass_y = hull->inverse_mass[1];
    const sn_real inverse_mass_z = hull->inverse_mass[2];
    const sn_real inverse_mass_roll = hull->inverse_mass[3];
    const sn_real inverse_mass_pitch = hull->inverse_mass[4];
    const sn_real inverse_mass_yaw = hull->inverse_mass[5];
    const sn_real linear_damping_x = hull->linear_damping[0];
    const sn_real linear_damping_y = hull->linear_damping[1];
    const sn_real linear_damping_z = hull->linear_damping[2];
    const sn_real linear_damping_roll = hull->linear_damping[3];
    const sn_real linear_damping_pitch = hull->linear_damping[4];
    const sn_real linear_damping_yaw = hull->linear_damping[5];
    const sn_real quadratic_damping_x = hull->quadratic_damping[0];
    const sn_real quadratic_damping_y = hull->quadratic_damping[1];
    const sn_real quadratic_damping_z = hull->quadratic_damping[2];
    const sn_real quadratic_damping_roll = hull->quadratic_damping[3];
    const sn_real quadratic_damping_pitch = hull->quadratic_damping[4];
    const sn_real quadratic_damping_yaw = hull->quadratic_damping[5];
    const sn_real inertia_difference_x = hull->inertia_difference[0];
    const sn_real inertia_difference_y = hull->inertia_difference[1];
    const sn_real inertia_difference_z = hull->inertia_difference[2];
    const sn_real u = at->velocity[0];
    const sn_real v = at->velocity[1];
    const sn_real w = at->velocity[2];
    const sn_real p = at->velocity[3];
    const sn_real q = at->velocity[4];
    const sn_real r = at->velocity[5];
    const sn_real force_x = at->wrench[0];
    const sn_real force_y = at->wrench[1];
    const sn_real force_z = at->wrench[2];
    const sn_real sin_roll = at->attitude.angle[0].sin;
    const sn_real cos_roll = at->attitude.angle[0].cos;
    const sn_real sin_pitch = at->attitude.angle[1].sin;
    const sn_real cos_pitch = at->attitude.angle[1].cos;
    const sn_real sin_yaw = at->attitude.angle[2].sin;
    const sn_real cos_yaw = at->attitude.angle[2].cos;
    const sn_real r00 = at->attitude.rotation[0][0];
    const sn_real r01 = at->attitude.rotation[0][1];
    const sn_real r02 = at->attitude.rotation[0][2];
    const sn_real r10 = at->attitude.rotation[1][0];
    const sn_real r11 = at->attitude.rotation[1][1];
    const sn_real r12 = at->attitude.rotation[1][2];
    const sn_real r20 = at->attitude.rotation[2][0];
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];
    const sn_real step_x = sn_mul(dt, inverse_mass_x);
    const sn_real step_y = sn_mul(dt, inverse_mass_y);
    const sn_real step_z = sn_mul(dt, inverse_mass_z);
    const sn_real step_roll = sn_mul(dt, inverse_mass_roll);
    const sn_real step_pitch = sn_mul(dt, inverse_mass_pitch);
    const sn_real step_yaw = sn_mul(dt, inverse_mass_yaw);
    const sn_real t0 =
        sn_add(sn_add(sn_mul(force_x, r20), sn_mul(force_y, r21)), sn_mul(force_z, r22));
    const sn_real t1 = sn_mul(inertia_difference_x, step_roll);
    const sn_real t2 = sn_mul(inertia_difference_y, step_pitch);
    const sn_real t3 = sn_mul(inertia_difference_z, step_yaw);

    sn_term *next = out.terms;

    out.rows[0].terms = next;
    *next++ = (sn_term){0, SN_ONE};
    *next++ = (sn_term){6, dt};
    out.rows[0].count = (int)(next - out.rows[0].terms);

    out.rows[1].terms = next;
    *next++ = (sn_term){1, SN_ONE};
    *next++ = (sn_term){7, dt};
    out.rows[1].count = (int)(next - out.rows[1].terms);

    out.rows[2].terms = next;
    *next++ = (sn_term){2, SN_ONE};
    *next++ = (sn_term){8, dt};
    out.rows[2].count = (int)(next - out.rows[2].terms);

    out.rows[3].terms = next;
    *next++ = (sn_term){3, SN_ONE};
    *next++ = (sn_term){9, dt};
    out.rows[3].count = (int)(next - out.rows[3].terms);

    out.rows[4].terms = next;
    *next++ = (sn_term){4, SN_ONE};
    *next++ = (sn_term){10, dt};
    out.rows[4].count = (int)(next - out.rows[4].terms);

    out.rows[5].terms = next;
    *next++ = (sn_term){5, SN_ONE};
    *next++ = (sn_term){11, dt};
    out.rows[5].count = (int)(next - out.rows[5].terms);

    out.rows[6].terms = next;
    *next++ = (sn_term){3, sn_mul(step_x, sn_sub(sn_mul(force_y, r02), sn_mul(force_z, r01)))};
    *next++ = (sn_term){4, sn_mul(sn_mul(cos_yaw, step_x), t0)};
    *next++ = (sn_term){
        5, sn_neg(sn_mul(step_x, sn_add(sn_add(sn_mul(force_x, r10), sn_mul(force_y, r11)),
                                        sn_mul(force_z, r12))))};
    *next++ = (sn_term){
        6,
        sn_sub(SN_ONE,
               sn_mul(step_x, sn_add(linear_damping_x,
                                     sn_mul(sn_mul(SN_REAL(2), quadratic_damping_x), sn_abs(u)))))};
    *next++ = (sn_term){7, sn_mul(r, step_x)};
    *next++ = (sn_term){8, sn_neg(sn_mul(q, step_x))};
    *next++ = (sn_term){10, sn_neg(sn_mul(step_x, w))};
    *next++ = (sn_term){11, sn_mul(step_x, v)};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], sn_mul(r00, step_x)};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], sn_mul(r01, step_x)};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], sn_mul(r02, step_x)};
    }
    out.rows[6].count = (int)(next - out.rows[6].terms);

    out.rows[7].terms = next;
    *next++ = (sn_term){3, sn_mul(step_y, sn_sub(sn_mul(force_y, r12), sn_mul(force_z, r11)))};
    *next++ = (sn_term){4, sn_mul(sn_mul(sin_yaw, step_y), t0)};
    *next++ = (sn_term){5, sn_mul(step_y, sn_add(sn_add(sn_mul(force_x, r00), sn_mul(force_y, r01)),
                                                 sn_mul(force_z, r02)))};
    *next++ = (sn_term){6, sn_neg(sn_mul(r, step_y))};
    *next++ = (sn_term){
        7,
        sn_sub(SN_ONE,
               sn_mul(step_y, sn_add(linear_damping_y,
                                     sn_mul(sn_mul(SN_REAL(2), quadratic_damping_y), sn_abs(v)))))};
    *next++ = (sn_term){8, sn_mul(p, step_y)};
    *next++ = (sn_term){9, sn_mul(step_y, w)};
    *next++ = (sn_term){11, sn_neg(sn_mul(step_y, u))};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], sn_mul(r10, step_y)};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], sn_mul(r11, step_y)};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], sn_mul(r12, step_y)};
    }
    out.rows[7].count = (int)(next - out.rows[7].terms);

    out.rows[8].terms = next;
    *next++ = (sn_term){3, sn_mul(step_z, sn_sub(sn_mul(force_y, r22), sn_mul(force_z, r21)))};
    *next++ = (sn_term){
        4, sn_neg(sn_mul(step_z, sn_add(sn_add(sn_mul(cos_pitch, force_x),
                                               sn_mul(sn_mul(cos_roll, force_z), sin_pitch)),
                                        sn_mul(sn_mul(force_y, sin_pitch), sin_roll))))};
    *next++ = (sn_term){6, sn_mul(q, step_z)};
    *next++ = (sn_term){7, sn_neg(sn_mul(p, step_z))};
    *next++ = (sn_term){
        8,
        sn_sub(SN_ONE,
               sn_mul(step_z, sn_add(linear_damping_z,
                                     sn_mul(sn_mul(SN_REAL(2), quadratic_damping_z), sn_abs(w)))))};
    *next++ = (sn_term){9, sn_neg(sn_mul(step_z, v))};
    *next++ = (sn_term){10, sn_mul(step_z, u)};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], sn_mul(r20, step_z)};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], sn_mul(r21, step_z)};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], sn_mul(r22, step_z)};
    }
    out.rows[8].count = (int)(next - out.rows[8].terms);

    out.rows[9].terms = next;
    *next++ = (sn_term){
        9, sn_sub(SN_ONE,
                  sn_mul(step_roll,
                         sn_add(linear_damping_roll,
                                sn_mul(sn_mul(SN_REAL(2), quadratic_damping_roll), sn_abs(p)))))};
    *next++ = (sn_term){10, sn_neg(sn_mul(r, t1))};
    *next++ = (sn_term){11, sn_neg(sn_mul(q, t1))};
    if (out.wrench_column[3]) {
        *next++ = (sn_term){out.wrench_column[3], step_roll};
    }
    out.rows[9].count = (int)(next - out.rows[9].terms);

    out.rows[10].terms = next;
    *next++ = (sn_term){9, sn_neg(sn_mul(r, t2))};
    *next++ = (sn_term){
        10, sn_sub(SN_ONE,
                   sn_mul(step_pitch,
                          sn_add(linear_damping_pitch,
                                 sn_mul(sn_mul(SN_REAL(2), quadratic_damping_pitch), sn_abs(q)))))};
    *next++ = (sn_term){11, sn_neg(sn_mul(p, t2))};
    if (out.wrench_column[4]) {
        *next++ = (sn_term){out.wrench_column[4], step_pitch};
    }
    out.rows[10].count = (int)(next - out.rows[10].terms);

    out.rows[11].terms = next;
    *next++ = (sn_term){9, sn_neg(sn_mul(q, t3))};
    *next++ = (sn_term){10, sn_neg(sn_mul(p, t3))};
    *next++ = (sn_term){
        11, sn_sub(SN_ONE, sn_mul(step_yaw, sn_add(linear_damping_yaw,
                                                   sn_mul(sn_mul(SN_REAL(2), quadratic_damping_yaw),
                                                          sn_abs(r)))))};
    if (out.wrench_column[5]) {
        *next++ = (sn_term){out.wrench_column[5], step_yaw};
    }
    out.rows[11].count = (int)(next - out.rows[11].terms);
}

static void imu(const sn_hull *hull, const sn_motion *at, sn_real *out) {
    const sn_real inverse_mass_x = hull->inverse_mass[0];
    const sn_real inverse_mass_y = hull->inverse_mass[1];
    const sn_real inverse_mass_z = hull->inverse_mass[2];
    const sn_real linear_damping_x = hull->linear_damping[0];
    const sn_real linear_damping_y = hull->linear_damping[1];
    const sn_real linear_damping_z = hull->linear_damping[2];
    const sn_real quadratic_damping_x = hull->quadratic_damping[0];
    const sn_real quadratic_damping_y = hull->quadratic_damping[1];
    const sn_real quadratic_damping_z = hull->quadratic_damping[2];
    const sn_real net_weight = hull->net_weight;
    const sn_real gravity = SN_GRAVITY;
    const sn_real u = at->velocity[0];
    const sn_real v = at->velocity[1];
    const sn_real w = at->velocity[2];
    const sn_real p = at->velocity[3];
    const sn_real q = at->velocity[4];
    const sn_real r = at->velocity[5];
    const sn_real force_x = at->wrench[0];
    const sn_real force_y = at->wrench[1];
    const sn_real force_z = at->wrench[2];
    const sn_real sin_roll = at->attitude.angle[0].sin;
    const sn_real cos_roll = at->attitude.angle[0].cos;
    const sn_real r00 = at->attitude.rotation[0][0];
    const sn_real r01 = at->attitude.rotation[0][1];
    const sn_real r02 = at->attitude.rotation[0][2];
    const sn_real r10 = at->attitude.rotation[1][0];
    const sn_real r11 = at->attitude.rotation[1][1];
    const sn_real r12 = at->attitude.rotation[1][2];
    const sn_real r20 = at->attitude.rotation[2][0];
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];
    const sn_real t0 =
        sn_mul(inverse_mass_x,
               sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(force_x, r00), sn_mul(force_y, r01)),
                                           sn_mul(force_z, r02)),
                                    sn_mul(r, v)),
                             sn_mul(q, w)),
                      sn_mul(u, sn_add(linear_damping_x, sn_mul(quadratic_damping_x, sn_abs(u))))));
    const sn_real t1 =
        sn_mul(inverse_mass_y,
               sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(force_x, r10), sn_mul(force_y, r11)),
                                           sn_mul(force_z, r12)),
                                    sn_mul(p, w)),
                             sn_mul(r, u)),
                      sn_mul(v, sn_add(linear_damping_y, sn_mul(quadratic_damping_y, sn_abs(v))))));
    const sn_real t2 = sn_sub(
        sn_mul(
            inverse_mass_z,
            sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_add(sn_mul(force_x, r20), sn_mul(force_y, r21)),
                                               sn_mul(force_z, r22)),
                                        net_weight),
                                 sn_mul(q, u)),
                          sn_mul(p, v)),
                   sn_mul(w, sn_add(linear_damping_z, sn_mul(quadratic_damping_z, sn_abs(w)))))),
        gravity);

    out[0] = sn_add(sn_add(sn_mul(r00, t0), sn_mul(r10, t1)), sn_mul(r20, t2));
    out[1] = sn_add(sn_add(sn_mul(r01, t0), sn_mul(r11, t1)), sn_mul(r21, t2));
    out[2] = sn_add(sn_add(sn_mul(r02, t0), sn_mul(r12, t1)), sn_mul(r22, t2));
    out[3] = sn_add(p, sn_mul(r, r20));
    out[4] = sn_add(sn_mul(cos_roll, q), sn_mul(r, r21));
    out[5] = sn_sub(sn_mul(r, r22), sn_mul(q, sin_roll));
}

static void imu_jacobian(const sn_hull *hull, const sn_motion *at, sn_jacobian out) {
    const sn_real inverse_mass_x = hull->inverse_mass[0];
    const sn_real inverse_mass_y = hull->inverse_mass[1];
    const sn_real inverse_mass_z = hull->inverse_mass[2];
    const sn_real linear_damping_x = hull->linear_damping[0];
    const sn_real linear_damping_y = hull->linear_damping[1];
    const sn_real linear_damping_z = hull->linear_damping[2];
    const sn_real quadratic_damping_x = hull->quadratic_damping[0];
    const sn_real quadratic_damping_y = hull->quadratic_damping[1];
    const sn_real quadratic_damping_z = hull->quadratic_damping[2];
    const sn_real net_weight = hull->net_weight;
    const sn_real gravity = SN_GRAVITY;
    const sn_real u = at->velocity[0];
    const sn_real v = at->velocity[1];
    const sn_real w = at->velocity[2];
    const sn_real p = at->velocity[3];
    const sn_real q = at->velocity[4];
    const sn_real r = at->velocity[5];
    const sn_real force_x = at->wrench[0];
    const sn_real force_y = at->wrench[1];
    const sn_real force_z = at->wrench[2];
    const sn_real sin_roll = at->attitude.angle[0].sin;
    const sn_real cos_roll = at->attitude.angle[0].cos;
    const sn_real sin_pitch = at->attitude.angle[1].sin;
    const sn_real cos_pitch = at->attitude.angle[1].cos;
    const sn_real sin_yaw = at->attitude.angle[2].sin;
    const sn_real cos_yaw = at->attitude.angle[2].cos;
    const sn_real r00 = at->attitude.rotation[0][0];
    const sn_real r01 = at->attitude.rotation[0][1];
    const sn_real r02 = at->attitude.rotation[0][2];
    const sn_real r10 = at->attitude.rotation[1][0];
    const sn_real r11 = at->attitude.rotation[1][1];
    const sn_real r12 = at->attitude.rotation[1][2];
    const sn_real r20 = at->attitude.rotation[2][0];
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];
    const sn_real t0 = sn_sub(sn_mul(force_y, r02), sn_mul(force_z, r01));
    const sn_real t1 = sn_mul(inverse_mass_x, r00);
    const sn_real t2 = sn_sub(sn_mul(force_y, r12), sn_mul(force_z, r11));
    const sn_real t3 = sn_mul(inverse_mass_y, r10);
    const sn_real t4 = sn_sub(sn_mul(force_y, r22), sn_mul(force_z, r21));
    const sn_real t5 = sn_mul(inverse_mass_z, r20);
    const sn_real t6 =
        sn_add(sn_add(sn_mul(force_x, r20), sn_mul(force_y, r21)), sn_mul(force_z, r22));
    const sn_real t7 = sn_mul(cos_yaw, t6);
    const sn_real t8 = sn_mul(sin_yaw, t6);
    const sn_real t9 = sn_mul(cos_roll, sin_pitch);
    const sn_real t10 = sn_mul(sin_pitch, sin_roll);
    const sn_real t11 =
        sn_add(sn_add(sn_mul(cos_pitch, force_x), sn_mul(force_y, t10)), sn_mul(force_z, t9));
    const sn_real t12 = sn_mul(quadratic_damping_x, sn_abs(u));
    const sn_real t13 =
        sn_add(sn_add(sn_mul(force_x, r00), sn_mul(force_y, r01)), sn_mul(force_z, r02));
    const sn_real t14 =
        sn_mul(inverse_mass_x, sn_sub(sn_sub(sn_add(sn_mul(r, v), t13), sn_mul(q, w)),
                                      sn_mul(u, sn_add(linear_damping_x, t12))));
    const sn_real t15 = sn_mul(cos_yaw, t14);
    const sn_real t16 = sn_mul(quadratic_damping_y, sn_abs(v));
    const sn_real t17 =
        sn_add(sn_add(sn_mul(force_x, r10), sn_mul(force_y, r11)), sn_mul(force_z, r12));
    const sn_real t18 = sn_sub(sn_sub(sn_add(sn_mul(p, w), t17), sn_mul(r, u)),
                               sn_mul(v, sn_add(linear_damping_y, t16)));
    const sn_real t19 = sn_mul(inverse_mass_y, t18);
    const sn_real t20 = sn_mul(sin_yaw, t19);
    const sn_real t21 = sn_mul(quadratic_damping_z, sn_abs(w));
    const sn_real t22 =
        sn_sub(sn_mul(inverse_mass_z,
                      sn_sub(sn_sub(sn_add(sn_add(net_weight, sn_mul(q, u)), t6), sn_mul(p, v)),
                             sn_mul(w, sn_add(linear_damping_z, t21)))),
               gravity);
    const sn_real t23 = sn_add(linear_damping_x, sn_mul(SN_REAL(2), t12));
    const sn_real t24 = sn_add(linear_damping_y, sn_mul(SN_REAL(2), t16));
    const sn_real t25 = sn_add(linear_damping_z, sn_mul(SN_REAL(2), t21));
    const sn_real t26 = sn_add(sn_add(sn_mul(r01, t1), sn_mul(r11, t3)), sn_mul(r21, t5));
    const sn_real t27 = sn_add(sn_add(sn_mul(r02, t1), sn_mul(r12, t3)), sn_mul(r22, t5));
    const sn_real t28 = sn_mul(inverse_mass_x, r01);
    const sn_real t29 = sn_mul(inverse_mass_y, r11);
    const sn_real t30 = sn_mul(inverse_mass_z, r21);
    const sn_real t31 = sn_add(sn_add(sn_mul(r02, t28), sn_mul(r12, t29)), sn_mul(r22, t30));
    const sn_real t32 = sn_mul(inverse_mass_x, r02);
    const sn_real t33 = sn_mul(inverse_mass_y, r12);
    const sn_real t34 = sn_mul(inverse_mass_z, r22);

    sn_term *next = out.terms;

    out.rows[0].terms = next;
    *next++ = (sn_term){3, sn_add(sn_add(sn_mul(t0, t1), sn_mul(t2, t3)), sn_mul(t4, t5))};
    *next++ = (sn_term){
        4, sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(r20, t15), sn_mul(r20, t20)), sn_mul(t1, t7)),
                                sn_mul(t3, t8)),
                         sn_mul(cos_pitch, t22)),
                  sn_mul(t11, t5))};
    *next++ = (sn_term){5, sn_sub(sn_sub(sn_add(sn_mul(sn_mul(inverse_mass_y, r00), t18),
                                                sn_mul(sn_mul(inverse_mass_y, r10), t13)),
                                         sn_mul(r10, t14)),
                                  sn_mul(t1, t17))};
    *next++ = (sn_term){
        6, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_z, q), r20), sn_mul(r, t3)), sn_mul(t1, t23))};
    *next++ = (sn_term){
        7, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_x, r), r00), sn_mul(p, t5)), sn_mul(t24, t3))};
    *next++ = (sn_term){
        8, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_y, p), r10), sn_mul(q, t1)), sn_mul(t25, t5))};
    *next++ = (sn_term){9, sn_sub(sn_mul(t3, w), sn_mul(t5, v))};
    *next++ = (sn_term){10, sn_sub(sn_mul(sn_mul(inverse_mass_z, r20), u), sn_mul(t1, w))};
    *next++ = (sn_term){11, sn_sub(sn_mul(t1, v), sn_mul(t3, u))};
    if (out.wrench_column[0]) {
        *next++ =
            (sn_term){out.wrench_column[0], sn_add(sn_add(sn_mul(inverse_mass_x, sn_mul(r00, r00)),
                                                          sn_mul(inverse_mass_y, sn_mul(r10, r10))),
                                                   sn_mul(inverse_mass_z, sn_mul(r20, r20)))};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], t26};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], t27};
    }
    out.rows[0].count = (int)(next - out.rows[0].terms);

    out.rows[1].terms = next;
    *next++ = (sn_term){
        3,
        sn_add(sn_add(sn_add(sn_add(sn_add(sn_mul(r02, t14), sn_mul(r12, t19)), sn_mul(r22, t22)),
                             sn_mul(t0, t28)),
                      sn_mul(t2, t29)),
               sn_mul(t30, t4))};
    *next++ = (sn_term){
        4, sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(r21, t15), sn_mul(r21, t20)), sn_mul(t28, t7)),
                                sn_mul(t29, t8)),
                         sn_mul(t10, t22)),
                  sn_mul(t11, t30))};
    *next++ = (sn_term){5, sn_sub(sn_sub(sn_add(sn_mul(sn_mul(inverse_mass_y, r01), t18),
                                                sn_mul(sn_mul(inverse_mass_y, r11), t13)),
                                         sn_mul(r11, t14)),
                                  sn_mul(t17, t28))};
    *next++ = (sn_term){6, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_z, q), r21), sn_mul(r, t29)),
                                  sn_mul(t23, t28))};
    *next++ = (sn_term){7, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_x, r), r01), sn_mul(p, t30)),
                                  sn_mul(t24, t29))};
    *next++ = (sn_term){8, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_y, p), r11), sn_mul(q, t28)),
                                  sn_mul(t25, t30))};
    *next++ = (sn_term){9, sn_sub(sn_mul(t29, w), sn_mul(t30, v))};
    *next++ = (sn_term){10, sn_sub(sn_mul(sn_mul(inverse_mass_z, r21), u), sn_mul(t28, w))};
    *next++ = (sn_term){11, sn_sub(sn_mul(t28, v), sn_mul(t29, u))};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], t26};
    }
    if (out.wrench_column[1]) {
        *next++ =
            (sn_term){out.wrench_column[1], sn_add(sn_add(sn_mul(inverse_mass_x, sn_mul(r01, r01)),
                                                          sn_mul(inverse_mass_y, sn_mul(r11, r11))),
                                                   sn_mul(inverse_mass_z, sn_mul(r21, r21)))};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], t31};
    }
    out.rows[1].count = (int)(next - out.rows[1].terms);

    out.rows[2].terms = next;
    *next++ =
        (sn_term){3, sn_sub(sn_sub(sn_sub(sn_add(sn_add(sn_mul(sn_mul(inverse_mass_x, r02), t0),
                                                        sn_mul(sn_mul(inverse_mass_y, r12), t2)),
                                                 sn_mul(sn_mul(inverse_mass_z, r22), t4)),
                                          sn_mul(r01, t14)),
                                   sn_mul(r11, t19)),
                            sn_mul(r21, t22))};
    *next++ = (sn_term){
        4, sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(r22, t15), sn_mul(r22, t20)), sn_mul(t32, t7)),
                                sn_mul(t33, t8)),
                         sn_mul(t11, t34)),
                  sn_mul(t22, t9))};
    *next++ = (sn_term){5, sn_sub(sn_sub(sn_add(sn_mul(sn_mul(inverse_mass_y, r02), t18),
                                                sn_mul(sn_mul(inverse_mass_y, r12), t13)),
                                         sn_mul(r12, t14)),
                                  sn_mul(t17, t32))};
    *next++ = (sn_term){6, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_z, q), r22), sn_mul(r, t33)),
                                  sn_mul(t23, t32))};
    *next++ = (sn_term){7, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_x, r), r02), sn_mul(p, t34)),
                                  sn_mul(t24, t33))};
    *next++ = (sn_term){8, sn_sub(sn_sub(sn_mul(sn_mul(inverse_mass_y, p), r12), sn_mul(q, t32)),
                                  sn_mul(t25, t34))};
    *next++ = (sn_term){9, sn_sub(sn_mul(t33, w), sn_mul(t34, v))};
    *next++ = (sn_term){10, sn_sub(sn_mul(sn_mul(inverse_mass_z, r22), u), sn_mul(t32, w))};
    *next++ = (sn_term){11, sn_sub(sn_mul(t32, v), sn_mul(t33, u))};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], t27};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], t31};
    }
    if (out.wrench_column[2]) {
        *next++ =
            (sn_term){out.wrench_column[2], sn_add(sn_add(sn_mul(inverse_mass_x, sn_mul(r02, r02)),
                                                          sn_mul(inverse_mass_y, sn_mul(r12, r12))),
                                                   sn_mul(inverse_mass_z, sn_mul(r22, r22)))};
    }
    out.rows[2].count = (int)(next - out.rows[2].terms);

    out.rows[3].terms = next;
    *next++ = (sn_term){4, sn_neg(sn_mul(cos_pitch, r))};
    *next++ = (sn_term){9, SN_ONE};
    *next++ = (sn_term){11, r20};
    out.rows[3].count = (int)(next - out.rows[3].terms);

    out.rows[4].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_mul(r, r22), sn_mul(q, sin_roll))};
    *next++ = (sn_term){4, sn_neg(sn_mul(r, t10))};
    *next++ = (sn_term){10, cos_roll};
    *next++ = (sn_term){11, r21};
    out.rows[4].count = (int)(next - out.rows[4].terms);

    out.rows[5].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_neg(sn_mul(cos_roll, q)), sn_mul(r, r21))};
    *next++ = (sn_term){4, sn_neg(sn_mul(r, t9))};
    *next++ = (sn_term){10, sn_neg(sin_roll)};
    *next++ = (sn_term){11, r22};
    out.rows[5].count = (int)(next - out.rows[5].terms);
}

static void body_velocity(const sn_hull *hull, const sn_motion *at, sn_real *out) {
    (void)hull;
    const sn_real u = at->velocity[0];
    const sn_real v = at->velocity[1];
    const sn_real w = at->velocity[2];
    const sn_real p = at->velocity[3];
    const sn_real q = at->velocity[4];
    const sn_real r = at->velocity[5];
    const sn_real sin_roll = at->attitude.angle[0].sin;
    const sn_real cos_roll = at->attitude.angle[0].cos;
    const sn_real r00 = at->attitude.rotation[0][0];
    const sn_real r01 = at->attitude.rotation[0][1];
    const sn_real r02 = at->attitude.rotation[0][2];
    const sn_real r10 = at->attitude.rotation[1][0];
    const sn_real r11 = at->attitude.rotation[1][1];
    const sn_real r12 = at->attitude.rotation[1][2];
    const sn_real r20 = at->attitude.rotation[2][0];
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];

    out[0] = sn_add(sn_add(sn_mul(r00, u), sn_mul(r10, v)), sn_mul(r20, w));
    out[1] = sn_add(sn_add(sn_mul(r01, u), sn_mul(r11, v)), sn_mul(r21, w));
    out[2] = sn_add(sn_add(sn_mul(r02, u), sn_mul(r12, v)), sn_mul(r22, w));
    out[3] = sn_add(p, sn_mul(r, r20));
    out[4] = sn_add(sn_mul(cos_roll, q), sn_mul(r, r21));
    out[5] = sn_sub(sn_mul(r, r22), sn_mul(q, sin_roll));
}

const sn_model sn_quadrotor_model = {
    .rates = rates,
    .transition = transition,
    .imu = imu,
    .imu_jacobian = imu_jacobian,
    .body_velocity = body_velocity,
    .velocity_is_pose_rate = true,
    .nonlinear_in_force = true,
};
