/* Fossen's model of an ROV. The velocity (u, v, w, p, q, r) is in body axes.
 * Written by tools/derive from tools/derivation/models.py: do not edit. */
#include "models/model.h"

static void rates(const sn_hull *hull, const sn_motion *at, sn_real *out) {
    const sn_real mass_x = hull->mass[0];
    const sn_real mass_y = hull->mass[1];
    const sn_real mass_z = hull->mass[2];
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
    const sn_real mass_difference_x = hull->mass_difference[0];
    const sn_real mass_difference_y = hull->mass_difference[1];
    const sn_real mass_difference_z = hull->mass_difference[2];
    const sn_real inertia_difference_x = hull->inertia_difference[0];
    const sn_real inertia_difference_y = hull->inertia_difference[1];
    const sn_real inertia_difference_z = hull->inertia_difference[2];
    const sn_real buoyancy_moment_x = hull->buoyancy_moment[0];
    const sn_real buoyancy_moment_y = hull->buoyancy_moment[1];
    const sn_real buoyancy_moment_z = hull->buoyancy_moment[2];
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
    const sn_real sin_roll = at->attitude.angle[0].sin;
    const sn_real cos_roll = at->attitude.angle[0].cos;
    const sn_real sec_pitch = at->attitude.sec_pitch;
    const sn_real tan_pitch = at->attitude.tan_pitch;
    const sn_real r00 = at->attitude.rotation[0][0];
    const sn_real r01 = at->attitude.rotation[0][1];
    const sn_real r02 = at->attitude.rotation[0][2];
    const sn_real r10 = at->attitude.rotation[1][0];
    const sn_real r11 = at->attitude.rotation[1][1];
    const sn_real r12 = at->attitude.rotation[1][2];
    const sn_real r20 = at->attitude.rotation[2][0];
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];
    const sn_real t0 = sn_mul(cos_roll, r);
    const sn_real t1 = sn_mul(q, sin_roll);
    const sn_real t2 = sn_mul(mass_y, v);
    const sn_real t3 = sn_mul(mass_z, w);
    const sn_real t4 = sn_mul(mass_x, u);

    out[0] = sn_add(sn_add(sn_mul(r00, u), sn_mul(r01, v)), sn_mul(r02, w));
    out[1] = sn_add(sn_add(sn_mul(r10, u), sn_mul(r11, v)), sn_mul(r12, w));
    out[2] = sn_add(sn_add(sn_mul(r20, u), sn_mul(r21, v)), sn_mul(r22, w));
    out[3] = sn_add(sn_add(p, sn_mul(t0, tan_pitch)), sn_mul(t1, tan_pitch));
    out[4] = sn_sub(sn_mul(cos_roll, q), sn_mul(r, sin_roll));
    out[5] = sn_add(sn_mul(sec_pitch, t0), sn_mul(sec_pitch, t1));
    out[6] =
        sn_mul(inverse_mass_x,
               sn_sub(sn_sub(sn_add(sn_add(force_x, sn_mul(net_weight, r20)), sn_mul(r, t2)),
                             sn_mul(q, t3)),
                      sn_mul(u, sn_add(linear_damping_x, sn_mul(quadratic_damping_x, sn_abs(u))))));
    out[7] =
        sn_mul(inverse_mass_y,
               sn_sub(sn_sub(sn_add(sn_add(force_y, sn_mul(net_weight, r21)), sn_mul(p, t3)),
                             sn_mul(r, t4)),
                      sn_mul(v, sn_add(linear_damping_y, sn_mul(quadratic_damping_y, sn_abs(v))))));
    out[8] =
        sn_mul(inverse_mass_z,
               sn_sub(sn_sub(sn_add(sn_add(force_z, sn_mul(net_weight, r22)), sn_mul(q, t4)),
                             sn_mul(p, t2)),
                      sn_mul(w, sn_add(linear_damping_z, sn_mul(quadratic_damping_z, sn_abs(w))))));
    out[9] = sn_mul(
        inverse_mass_roll,
        sn_sub(sn_sub(sn_sub(sn_sub(sn_add(sn_mul(buoyancy_moment_z, r21), moment_x),
                                    sn_mul(buoyancy_moment_y, r22)),
                             sn_mul(sn_mul(inertia_difference_x, q), r)),
                      sn_mul(sn_mul(mass_difference_x, v), w)),
               sn_mul(p, sn_add(linear_damping_roll, sn_mul(quadratic_damping_roll, sn_abs(p))))));
    out[10] = sn_mul(inverse_mass_pitch,
                     sn_sub(sn_sub(sn_sub(sn_sub(sn_add(sn_mul(buoyancy_moment_x, r22), moment_y),
                                                 sn_mul(buoyancy_moment_z, r20)),
                                          sn_mul(sn_mul(inertia_difference_y, p), r)),
                                   sn_mul(sn_mul(mass_difference_y, u), w)),
                            sn_mul(q, sn_add(linear_damping_pitch,
                                             sn_mul(quadratic_damping_pitch, sn_abs(q))))));
    out[11] = sn_mul(
        inverse_mass_yaw,
        sn_sub(sn_sub(sn_sub(sn_sub(sn_add(sn_mul(buoyancy_moment_y, r20), moment_z),
                                    sn_mul(buoyancy_moment_x, r21)),
                             sn_mul(sn_mul(inertia_difference_z, p), q)),
                      sn_mul(sn_mul(mass_difference_z, u), v)),
               sn_mul(r, sn_add(linear_damping_yaw, sn_mul(quadratic_damping_yaw, sn_abs(r))))));
}

static void transition(const sn_hull *hull, const sn_motion *at, sn_real dt, sn_jacobian out) {
    const sn_real mass_x = hull->mass[0];
    const sn_real mass_y = hull->mass[1];
    const sn_real mass_z = hull->mass[2];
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
    const sn_real mass_difference_x = hull->mass_difference[0];
    const sn_real mass_difference_y = hull->mass_difference[1];
    const sn_real mass_difference_z = hull->mass_difference[2];
    const sn_real inertia_difference_x = hull->inertia_difference[0];
    const sn_real inertia_difference_y = hull->inertia_difference[1];
    const sn_real inertia_difference_z = hull->inertia_difference[2];
    const sn_real buoyancy_moment_x = hull->buoyancy_moment[0];
    const sn_real buoyancy_moment_y = hull->buoyancy_moment[1];
    const sn_real buoyancy_moment_z = hull->buoyancy_moment[2];
    const sn_real net_weight = hull->net_weight;
    const sn_real u = at->velocity[0];
    const sn_real v = at->velocity[1];
    const sn_real w = at->velocity[2];
    const sn_real p = at->velocity[3];
    const sn_real q = at->velocity[4];
    const sn_real r = at->velocity[5];
    const sn_real sin_roll = at->attitude.angle[0].sin;
    const sn_real cos_roll = at->attitude.angle[0].cos;
    const sn_real sin_pitch = at->attitude.angle[1].sin;
    const sn_real cos_pitch = at->attitude.angle[1].cos;
    const sn_real sin_yaw = at->attitude.angle[2].sin;
    const sn_real cos_yaw = at->attitude.angle[2].cos;
    const sn_real sec_pitch = at->attitude.sec_pitch;
    const sn_real tan_pitch = at->attitude.tan_pitch;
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
    const sn_real t0 = sn_mul(dt, sn_add(sn_add(sn_mul(r20, u), sn_mul(r21, v)), sn_mul(r22, w)));
    const sn_real t1 = sn_mul(cos_roll, sin_pitch);
    const sn_real t2 = sn_mul(sin_pitch, sin_roll);
    const sn_real t3 = sn_mul(dt, sn_sub(sn_mul(cos_roll, q), sn_mul(r, sin_roll)));
    const sn_real t4 = sn_mul(dt, sn_add(sn_mul(cos_roll, r), sn_mul(q, sin_roll)));
    const sn_real t5 = sn_mul(dt, sin_roll);
    const sn_real t6 = sn_mul(cos_roll, dt);
    const sn_real t7 = sn_mul(mass_y, step_x);
    const sn_real t8 = sn_mul(mass_z, step_x);
    const sn_real t9 = sn_mul(net_weight, step_y);
    const sn_real t10 = sn_mul(mass_x, step_y);
    const sn_real t11 = sn_mul(mass_z, step_y);
    const sn_real t12 = sn_mul(net_weight, step_z);
    const sn_real t13 = sn_mul(mass_x, step_z);
    const sn_real t14 = sn_mul(mass_y, step_z);
    const sn_real t15 = sn_mul(mass_difference_x, step_roll);
    const sn_real t16 = sn_mul(inertia_difference_x, step_roll);
    const sn_real t17 = sn_mul(mass_difference_y, step_pitch);
    const sn_real t18 = sn_mul(inertia_difference_y, step_pitch);
    const sn_real t19 = sn_mul(mass_difference_z, step_yaw);
    const sn_real t20 = sn_mul(inertia_difference_z, step_yaw);

    sn_term *next = out.terms;

    out.rows[0].terms = next;
    *next++ = (sn_term){0, SN_ONE};
    *next++ = (sn_term){3, sn_mul(dt, sn_sub(sn_mul(r02, v), sn_mul(r01, w)))};
    *next++ = (sn_term){4, sn_mul(cos_yaw, t0)};
    *next++ = (sn_term){
        5, sn_neg(sn_mul(dt, sn_add(sn_add(sn_mul(r10, u), sn_mul(r11, v)), sn_mul(r12, w))))};
    *next++ = (sn_term){6, sn_mul(dt, r00)};
    *next++ = (sn_term){7, sn_mul(dt, r01)};
    *next++ = (sn_term){8, sn_mul(dt, r02)};
    out.rows[0].count = (int)(next - out.rows[0].terms);

    out.rows[1].terms = next;
    *next++ = (sn_term){1, SN_ONE};
    *next++ = (sn_term){3, sn_mul(dt, sn_sub(sn_mul(r12, v), sn_mul(r11, w)))};
    *next++ = (sn_term){4, sn_mul(sin_yaw, t0)};
    *next++ =
        (sn_term){5, sn_mul(dt, sn_add(sn_add(sn_mul(r00, u), sn_mul(r01, v)), sn_mul(r02, w)))};
    *next++ = (sn_term){6, sn_mul(dt, r10)};
    *next++ = (sn_term){7, sn_mul(dt, r11)};
    *next++ = (sn_term){8, sn_mul(dt, r12)};
    out.rows[1].count = (int)(next - out.rows[1].terms);

    out.rows[2].terms = next;
    *next++ = (sn_term){2, SN_ONE};
    *next++ = (sn_term){3, sn_mul(dt, sn_sub(sn_mul(r22, v), sn_mul(r21, w)))};
    *next++ = (sn_term){
        4, sn_neg(sn_mul(dt, sn_add(sn_add(sn_mul(cos_pitch, u), sn_mul(t1, w)), sn_mul(t2, v))))};
    *next++ = (sn_term){6, sn_mul(dt, r20)};
    *next++ = (sn_term){7, sn_mul(dt, r21)};
    *next++ = (sn_term){8, sn_mul(dt, r22)};
    out.rows[2].count = (int)(next - out.rows[2].terms);

    out.rows[3].terms = next;
    *next++ = (sn_term){3, sn_add(sn_mul(t3, tan_pitch), SN_ONE)};
    *next++ = (sn_term){4, sn_mul(sn_mul(sec_pitch, sec_pitch), t4)};
    *next++ = (sn_term){9, dt};
    *next++ = (sn_term){10, sn_mul(t5, tan_pitch)};
    *next++ = (sn_term){11, sn_mul(t6, tan_pitch)};
    out.rows[3].count = (int)(next - out.rows[3].terms);

    out.rows[4].terms = next;
    *next++ = (sn_term){3, sn_neg(t4)};
    *next++ = (sn_term){4, SN_ONE};
    *next++ = (sn_term){10, t6};
    *next++ = (sn_term){11, sn_neg(t5)};
    out.rows[4].count = (int)(next - out.rows[4].terms);

    out.rows[5].terms = next;
    *next++ = (sn_term){3, sn_mul(sec_pitch, t3)};
    *next++ = (sn_term){4, sn_mul(sn_mul(sec_pitch, t4), tan_pitch)};
    *next++ = (sn_term){5, SN_ONE};
    *next++ = (sn_term){10, sn_mul(sec_pitch, t5)};
    *next++ = (sn_term){11, sn_mul(sec_pitch, t6)};
    out.rows[5].count = (int)(next - out.rows[5].terms);

    out.rows[6].terms = next;
    *next++ = (sn_term){4, sn_neg(sn_mul(sn_mul(cos_pitch, net_weight), step_x))};
    *next++ = (sn_term){
        6,
        sn_sub(SN_ONE,
               sn_mul(step_x, sn_add(linear_damping_x,
                                     sn_mul(sn_mul(SN_REAL(2), quadratic_damping_x), sn_abs(u)))))};
    *next++ = (sn_term){7, sn_mul(r, t7)};
    *next++ = (sn_term){8, sn_neg(sn_mul(q, t8))};
    *next++ = (sn_term){10, sn_neg(sn_mul(t8, w))};
    *next++ = (sn_term){11, sn_mul(t7, v)};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], step_x};
    }
    out.rows[6].count = (int)(next - out.rows[6].terms);

    out.rows[7].terms = next;
    *next++ = (sn_term){3, sn_mul(r22, t9)};
    *next++ = (sn_term){4, sn_neg(sn_mul(t2, t9))};
    *next++ = (sn_term){6, sn_neg(sn_mul(r, t10))};
    *next++ = (sn_term){
        7,
        sn_sub(SN_ONE,
               sn_mul(step_y, sn_add(linear_damping_y,
                                     sn_mul(sn_mul(SN_REAL(2), quadratic_damping_y), sn_abs(v)))))};
    *next++ = (sn_term){8, sn_mul(p, t11)};
    *next++ = (sn_term){9, sn_mul(t11, w)};
    *next++ = (sn_term){11, sn_neg(sn_mul(t10, u))};
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], step_y};
    }
    out.rows[7].count = (int)(next - out.rows[7].terms);

    out.rows[8].terms = next;
    *next++ = (sn_term){3, sn_neg(sn_mul(r21, t12))};
    *next++ = (sn_term){4, sn_neg(sn_mul(t1, t12))};
    *next++ = (sn_term){6, sn_mul(q, t13)};
    *next++ = (sn_term){7, sn_neg(sn_mul(p, t14))};
    *next++ = (sn_term){
        8,
        sn_sub(SN_ONE,
               sn_mul(step_z, sn_add(linear_damping_z,
                                     sn_mul(sn_mul(SN_REAL(2), quadratic_damping_z), sn_abs(w)))))};
    *next++ = (sn_term){9, sn_neg(sn_mul(t14, v))};
    *next++ = (sn_term){10, sn_mul(t13, u)};
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], step_z};
    }
    out.rows[8].count = (int)(next - out.rows[8].terms);

    out.rows[9].terms = next;
    *next++ = (sn_term){3, sn_mul(step_roll, sn_add(sn_mul(buoyancy_moment_y, r21),
                                                    sn_mul(buoyancy_moment_z, r22)))};
    *next++ = (sn_term){
        4, sn_mul(sn_mul(sin_pitch, step_roll), sn_sub(sn_mul(buoyancy_moment_y, cos_roll),
                                                       sn_mul(buoyancy_moment_z, sin_roll)))};
    *next++ = (sn_term){7, sn_neg(sn_mul(t15, w))};
    *next++ = (sn_term){8, sn_neg(sn_mul(t15, v))};
    *next++ = (sn_term){
        9, sn_sub(SN_ONE,
                  sn_mul(step_roll,
                         sn_add(linear_damping_roll,
                                sn_mul(sn_mul(SN_REAL(2), quadratic_damping_roll), sn_abs(p)))))};
    *next++ = (sn_term){10, sn_neg(sn_mul(r, t16))};
    *next++ = (sn_term){11, sn_neg(sn_mul(q, t16))};
    if (out.wrench_column[3]) {
        *next++ = (sn_term){out.wrench_column[3], step_roll};
    }
    out.rows[9].count = (int)(next - out.rows[9].terms);

    out.rows[10].terms = next;
    *next++ = (sn_term){3, sn_neg(sn_mul(sn_mul(buoyancy_moment_x, r21), step_pitch))};
    *next++ = (sn_term){4, sn_mul(step_pitch, sn_sub(sn_mul(buoyancy_moment_z, cos_pitch),
                                                     sn_mul(buoyancy_moment_x, t1)))};
    *next++ = (sn_term){6, sn_neg(sn_mul(t17, w))};
    *next++ = (sn_term){8, sn_neg(sn_mul(t17, u))};
    *next++ = (sn_term){9, sn_neg(sn_mul(r, t18))};
    *next++ = (sn_term){
        10, sn_sub(SN_ONE,
                   sn_mul(step_pitch,
                          sn_add(linear_damping_pitch,
                                 sn_mul(sn_mul(SN_REAL(2), quadratic_damping_pitch), sn_abs(q)))))};
    *next++ = (sn_term){11, sn_neg(sn_mul(p, t18))};
    if (out.wrench_column[4]) {
        *next++ = (sn_term){out.wrench_column[4], step_pitch};
    }
    out.rows[10].count = (int)(next - out.rows[10].terms);

    out.rows[11].terms = next;
    *next++ = (sn_term){3, sn_neg(sn_mul(sn_mul(buoyancy_moment_x, r22), step_yaw))};
    *next++ = (sn_term){4, sn_mul(step_yaw, sn_sub(sn_mul(buoyancy_moment_x, t2),
                                                   sn_mul(buoyancy_moment_y, cos_pitch)))};
    *next++ = (sn_term){6, sn_neg(sn_mul(t19, v))};
    *next++ = (sn_term){7, sn_neg(sn_mul(t19, u))};
    *next++ = (sn_term){9, sn_neg(sn_mul(q, t20))};
    *next++ = (sn_term){10, sn_neg(sn_mul(p, t20))};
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
    const sn_real mass_x = hull->mass[0];
    const sn_real mass_y = hull->mass[1];
    const sn_real mass_z = hull->mass[2];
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
    const sn_real r20 = at->attitude.rotation[2][0];
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];
    const sn_real t0 = sn_mul(r, v);
    const sn_real t1 = sn_mul(p, w);
    const sn_real t2 = sn_mul(q, u);

    out[0] = sn_sub(
        sn_sub(sn_add(sn_mul(inverse_mass_x,
                             sn_sub(sn_sub(sn_add(sn_add(force_x, sn_mul(mass_y, t0)),
                                                  sn_mul(net_weight, r20)),
                                           sn_mul(sn_mul(mass_z, q), w)),
                                    sn_mul(u, sn_add(linear_damping_x,
                                                     sn_mul(quadratic_damping_x, sn_abs(u)))))),
                      sn_mul(q, w)),
               sn_mul(gravity, r20)),
        t0);
    out[1] = sn_sub(
        sn_sub(sn_add(sn_mul(inverse_mass_y,
                             sn_sub(sn_sub(sn_add(sn_add(force_y, sn_mul(mass_z, t1)),
                                                  sn_mul(net_weight, r21)),
                                           sn_mul(sn_mul(mass_x, r), u)),
                                    sn_mul(v, sn_add(linear_damping_y,
                                                     sn_mul(quadratic_damping_y, sn_abs(v)))))),
                      sn_mul(r, u)),
               sn_mul(gravity, r21)),
        t1);
    out[2] = sn_sub(
        sn_sub(sn_add(sn_mul(inverse_mass_z,
                             sn_sub(sn_sub(sn_add(sn_add(force_z, sn_mul(mass_x, t2)),
                                                  sn_mul(net_weight, r22)),
                                           sn_mul(sn_mul(mass_y, p), v)),
                                    sn_mul(w, sn_add(linear_damping_z,
                                                     sn_mul(quadratic_damping_z, sn_abs(w)))))),
                      sn_mul(p, v)),
               sn_mul(gravity, r22)),
        t2);
    out[3] = p;
    out[4] = q;
    out[5] = r;
}

static void imu_jacobian(const sn_hull *hull, const sn_motion *at, sn_jacobian out) {
    const sn_real mass_x = hull->mass[0];
    const sn_real mass_y = hull->mass[1];
    const sn_real mass_z = hull->mass[2];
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
    const sn_real sin_roll = at->attitude.angle[0].sin;
    const sn_real cos_roll = at->attitude.angle[0].cos;
    const sn_real sin_pitch = at->attitude.angle[1].sin;
    const sn_real cos_pitch = at->attitude.angle[1].cos;
    const sn_real r21 = at->attitude.rotation[2][1];
    const sn_real r22 = at->attitude.rotation[2][2];
    const sn_real t0 = sn_neg(r);
    const sn_real t1 = sn_mul(inverse_mass_x, mass_y);
    const sn_real t2 = sn_neg(q);
    const sn_real t3 = sn_mul(inverse_mass_x, mass_z);
    const sn_real t4 = sn_neg(w);
    const sn_real t5 = sn_neg(v);
    const sn_real t6 = sn_mul(gravity, sin_pitch);
    const sn_real t7 = sn_mul(inverse_mass_y, mass_x);
    const sn_real t8 = sn_neg(p);
    const sn_real t9 = sn_mul(inverse_mass_y, mass_z);
    const sn_real t10 = sn_neg(u);
    const sn_real t11 = sn_mul(inverse_mass_z, net_weight);
    const sn_real t12 = sn_mul(inverse_mass_z, mass_x);
    const sn_real t13 = sn_mul(inverse_mass_z, mass_y);

    sn_term *next = out.terms;

    out.rows[0].terms = next;
    *next++ = (sn_term){4, sn_sub(sn_mul(cos_pitch, gravity),
                                  sn_mul(sn_mul(cos_pitch, inverse_mass_x), net_weight))};
    *next++ = (sn_term){
        6, sn_neg(sn_mul(inverse_mass_x,
                         sn_add(linear_damping_x,
                                sn_mul(sn_mul(SN_REAL(2), quadratic_damping_x), sn_abs(u)))))};
    *next++ = (sn_term){7, sn_add(sn_mul(r, t1), t0)};
    *next++ = (sn_term){8, sn_sub(sn_neg(sn_mul(q, t3)), t2)};
    *next++ = (sn_term){10, sn_sub(sn_neg(sn_mul(t3, w)), t4)};
    *next++ = (sn_term){11, sn_add(sn_mul(t1, v), t5)};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], inverse_mass_x};
    }
    out.rows[0].count = (int)(next - out.rows[0].terms);

    out.rows[1].terms = next;
    *next++ =
        (sn_term){3, sn_sub(sn_mul(sn_mul(inverse_mass_y, net_weight), r22), sn_mul(gravity, r22))};
    *next++ = (sn_term){
        4, sn_sub(sn_mul(sin_roll, t6),
                  sn_mul(sn_mul(sn_mul(inverse_mass_y, net_weight), sin_pitch), sin_roll))};
    *next++ = (sn_term){6, sn_sub(sn_neg(sn_mul(r, t7)), t0)};
    *next++ = (sn_term){
        7, sn_neg(sn_mul(inverse_mass_y,
                         sn_add(linear_damping_y,
                                sn_mul(sn_mul(SN_REAL(2), quadratic_damping_y), sn_abs(v)))))};
    *next++ = (sn_term){8, sn_add(sn_mul(p, t9), t8)};
    *next++ = (sn_term){9, sn_add(t4, sn_mul(t9, w))};
    *next++ = (sn_term){11, sn_sub(sn_neg(t10), sn_mul(t7, u))};
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], inverse_mass_y};
    }
    out.rows[1].count = (int)(next - out.rows[1].terms);

    out.rows[2].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_mul(gravity, r21), sn_mul(r21, t11))};
    *next++ = (sn_term){4, sn_sub(sn_mul(cos_roll, t6), sn_mul(sn_mul(cos_roll, sin_pitch), t11))};
    *next++ = (sn_term){6, sn_add(sn_mul(q, t12), t2)};
    *next++ = (sn_term){7, sn_sub(sn_neg(sn_mul(p, t13)), t8)};
    *next++ = (sn_term){
        8, sn_neg(sn_mul(inverse_mass_z,
                         sn_add(linear_damping_z,
                                sn_mul(sn_mul(SN_REAL(2), quadratic_damping_z), sn_abs(w)))))};
    *next++ = (sn_term){9, sn_sub(sn_neg(sn_mul(t13, v)), t5)};
    *next++ = (sn_term){10, sn_add(t10, sn_mul(t12, u))};
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], inverse_mass_z};
    }
    out.rows[2].count = (int)(next - out.rows[2].terms);

    out.rows[3].terms = next;
    *next++ = (sn_term){9, SN_ONE};
    out.rows[3].count = (int)(next - out.rows[3].terms);

    out.rows[4].terms = next;
    *next++ = (sn_term){10, SN_ONE};
    out.rows[4].count = (int)(next - out.rows[4].terms);

    out.rows[5].terms = next;
    *next++ = (sn_term){11, SN_ONE};
    out.rows[5].count = (int)(next - out.rows[5].terms);
}

const sn_model sn_fossen_model = {
    .rates = rates,
    .transition = transition,
    .imu = imu,
    .imu_jacobian = imu_jacobian,
    .velocity_is_pose_rate = false,
    .nonlinear_in_force = false,
};
