/* Fossen's model of an ROV. The velocity is in body axes.
 * Written by tools/derive from tools/derivation/models.py: do not edit. */
#include "models/model.h"

static void rates(const sn_hull *restrict hull, const sn_motion *restrict at, sn_real *out) {
    const sn_real t0 = sn_mul(at->attitude.angle[0].cos, at->velocity[5]);
    const sn_real t1 = sn_mul(at->velocity[4], at->attitude.angle[0].sin);
    const sn_real t2 = sn_mul(hull->mass[1], at->velocity[1]);
    const sn_real t3 = sn_mul(hull->mass[2], at->velocity[2]);
    const sn_real t4 = sn_mul(hull->mass[0], at->velocity[0]);

    out[0] = sn_add(sn_add(sn_mul(at->attitude.rotation[0][0], at->velocity[0]),
                           sn_mul(at->attitude.rotation[0][1], at->velocity[1])),
                    sn_mul(at->attitude.rotation[0][2], at->velocity[2]));
    out[1] = sn_add(sn_add(sn_mul(at->attitude.rotation[1][0], at->velocity[0]),
                           sn_mul(at->attitude.rotation[1][1], at->velocity[1])),
                    sn_mul(at->attitude.rotation[1][2], at->velocity[2]));
    out[2] = sn_add(sn_add(sn_mul(at->attitude.rotation[2][0], at->velocity[0]),
                           sn_mul(at->attitude.rotation[2][1], at->velocity[1])),
                    sn_mul(at->attitude.rotation[2][2], at->velocity[2]));
    out[3] = sn_add(sn_add(at->velocity[3], sn_mul(t0, at->attitude.tan_pitch)),
                    sn_mul(t1, at->attitude.tan_pitch));
    out[4] = sn_sub(sn_mul(at->attitude.angle[0].cos, at->velocity[4]),
                    sn_mul(at->velocity[5], at->attitude.angle[0].sin));
    out[5] = sn_add(sn_mul(at->attitude.sec_pitch, t0), sn_mul(at->attitude.sec_pitch, t1));
    out[6] =
        sn_mul(hull->inverse_mass[0],
               sn_sub(sn_sub(sn_add(sn_add(at->wrench[0],
                                           sn_mul(hull->net_weight, at->attitude.rotation[2][0])),
                                    sn_mul(at->velocity[5], t2)),
                             sn_mul(at->velocity[4], t3)),
                      sn_mul(at->velocity[0],
                             sn_add(hull->linear_damping[0],
                                    sn_mul(hull->quadratic_damping[0], sn_abs(at->velocity[0]))))));
    out[7] =
        sn_mul(hull->inverse_mass[1],
               sn_sub(sn_sub(sn_add(sn_add(at->wrench[1],
                                           sn_mul(hull->net_weight, at->attitude.rotation[2][1])),
                                    sn_mul(at->velocity[3], t3)),
                             sn_mul(at->velocity[5], t4)),
                      sn_mul(at->velocity[1],
                             sn_add(hull->linear_damping[1],
                                    sn_mul(hull->quadratic_damping[1], sn_abs(at->velocity[1]))))));
    out[8] =
        sn_mul(hull->inverse_mass[2],
               sn_sub(sn_sub(sn_add(sn_add(at->wrench[2],
                                           sn_mul(hull->net_weight, at->attitude.rotation[2][2])),
                                    sn_mul(at->velocity[4], t4)),
                             sn_mul(at->velocity[3], t2)),
                      sn_mul(at->velocity[2],
                             sn_add(hull->linear_damping[2],
                                    sn_mul(hull->quadratic_damping[2], sn_abs(at->velocity[2]))))));
    out[9] = sn_mul(
        hull->inverse_mass[3],
        sn_sub(sn_sub(sn_sub(sn_sub(sn_add(sn_mul(hull->buoyancy_moment[2],
                                                  at->attitude.rotation[2][1]),
                                           at->wrench[3]),
                                    sn_mul(hull->buoyancy_moment[1], at->attitude.rotation[2][2])),
                             sn_mul(sn_mul(hull->inertia_difference[0], at->velocity[4]),
                                    at->velocity[5])),
                      sn_mul(sn_mul(hull->mass_difference[0], at->velocity[1]), at->velocity[2])),
               sn_mul(at->velocity[3],
                      sn_add(hull->linear_damping[3],
                             sn_mul(hull->quadratic_damping[3], sn_abs(at->velocity[3]))))));
    out[10] = sn_mul(
        hull->inverse_mass[4],
        sn_sub(sn_sub(sn_sub(sn_sub(sn_add(sn_mul(hull->buoyancy_moment[0],
                                                  at->attitude.rotation[2][2]),
                                           at->wrench[4]),
                                    sn_mul(hull->buoyancy_moment[2], at->attitude.rotation[2][0])),
                             sn_mul(sn_mul(hull->inertia_difference[1], at->velocity[3]),
                                    at->velocity[5])),
                      sn_mul(sn_mul(hull->mass_difference[1], at->velocity[0]), at->velocity[2])),
               sn_mul(at->velocity[4],
                      sn_add(hull->linear_damping[4],
                             sn_mul(hull->quadratic_damping[4], sn_abs(at->velocity[4]))))));
    out[11] = sn_mul(
        hull->inverse_mass[5],
        sn_sub(sn_sub(sn_sub(sn_sub(sn_add(sn_mul(hull->buoyancy_moment[1],
                                                  at->attitude.rotation[2][0]),
                                           at->wrench[5]),
                                    sn_mul(hull->buoyancy_moment[0], at->attitude.rotation[2][1])),
                             sn_mul(sn_mul(hull->inertia_difference[2], at->velocity[3]),
                                    at->velocity[4])),
                      sn_mul(sn_mul(hull->mass_difference[2], at->velocity[0]), at->velocity[1])),
               sn_mul(at->velocity[5],
                      sn_add(hull->linear_damping[5],
                             sn_mul(hull->quadratic_damping[5], sn_abs(at->velocity[5]))))));
}

static void transition(const sn_hull *restrict hull, const sn_motion *restrict at, sn_real dt,
                       sn_jacobian out) {
    const sn_real step_x = sn_mul(dt, hull->inverse_mass[0]);
    const sn_real step_y = sn_mul(dt, hull->inverse_mass[1]);
    const sn_real step_z = sn_mul(dt, hull->inverse_mass[2]);
    const sn_real step_roll = sn_mul(dt, hull->inverse_mass[3]);
    const sn_real step_pitch = sn_mul(dt, hull->inverse_mass[4]);
    const sn_real step_yaw = sn_mul(dt, hull->inverse_mass[5]);
    const sn_real t0 =
        sn_mul(dt, sn_add(sn_add(sn_mul(at->attitude.rotation[2][0], at->velocity[0]),
                                 sn_mul(at->attitude.rotation[2][1], at->velocity[1])),
                          sn_mul(at->attitude.rotation[2][2], at->velocity[2])));
    const sn_real t1 = sn_mul(at->attitude.angle[0].cos, at->attitude.angle[1].sin);
    const sn_real t2 = sn_mul(at->attitude.angle[1].sin, at->attitude.angle[0].sin);
    const sn_real t3 = sn_mul(dt, sn_sub(sn_mul(at->attitude.angle[0].cos, at->velocity[4]),
                                         sn_mul(at->velocity[5], at->attitude.angle[0].sin)));
    const sn_real t4 = sn_mul(dt, sn_add(sn_mul(at->attitude.angle[0].cos, at->velocity[5]),
                                         sn_mul(at->velocity[4], at->attitude.angle[0].sin)));
    const sn_real t5 = sn_mul(dt, at->attitude.angle[0].sin);
    const sn_real t6 = sn_mul(at->attitude.angle[0].cos, dt);
    const sn_real t7 = sn_mul(hull->mass[1], step_x);
    const sn_real t8 = sn_mul(hull->mass[2], step_x);
    const sn_real t9 = sn_mul(hull->net_weight, step_y);
    const sn_real t10 = sn_mul(hull->mass[0], step_y);
    const sn_real t11 = sn_mul(hull->mass[2], step_y);
    const sn_real t12 = sn_mul(hull->net_weight, step_z);
    const sn_real t13 = sn_mul(hull->mass[0], step_z);
    const sn_real t14 = sn_mul(hull->mass[1], step_z);
    const sn_real t15 = sn_mul(hull->mass_difference[0], step_roll);
    const sn_real t16 = sn_mul(hull->inertia_difference[0], step_roll);
    const sn_real t17 = sn_mul(hull->mass_difference[1], step_pitch);
    const sn_real t18 = sn_mul(hull->inertia_difference[1], step_pitch);
    const sn_real t19 = sn_mul(hull->mass_difference[2], step_yaw);
    const sn_real t20 = sn_mul(hull->inertia_difference[2], step_yaw);

    sn_term *next = out.terms;

    out.rows[0].terms = next;
    *next++ = (sn_term){0, SN_ONE};
    *next++ =
        (sn_term){3, sn_mul(dt, sn_sub(sn_mul(at->attitude.rotation[0][2], at->velocity[1]),
                                       sn_mul(at->attitude.rotation[0][1], at->velocity[2])))};
    *next++ = (sn_term){4, sn_mul(at->attitude.angle[2].cos, t0)};
    *next++ = (sn_term){
        5, sn_neg(sn_mul(dt, sn_add(sn_add(sn_mul(at->attitude.rotation[1][0], at->velocity[0]),
                                           sn_mul(at->attitude.rotation[1][1], at->velocity[1])),
                                    sn_mul(at->attitude.rotation[1][2], at->velocity[2]))))};
    *next++ = (sn_term){6, sn_mul(dt, at->attitude.rotation[0][0])};
    *next++ = (sn_term){7, sn_mul(dt, at->attitude.rotation[0][1])};
    *next++ = (sn_term){8, sn_mul(dt, at->attitude.rotation[0][2])};
    out.rows[0].count = (int)(next - out.rows[0].terms);

    out.rows[1].terms = next;
    *next++ = (sn_term){1, SN_ONE};
    *next++ =
        (sn_term){3, sn_mul(dt, sn_sub(sn_mul(at->attitude.rotation[1][2], at->velocity[1]),
                                       sn_mul(at->attitude.rotation[1][1], at->velocity[2])))};
    *next++ = (sn_term){4, sn_mul(at->attitude.angle[2].sin, t0)};
    *next++ =
        (sn_term){5, sn_mul(dt, sn_add(sn_add(sn_mul(at->attitude.rotation[0][0], at->velocity[0]),
                                              sn_mul(at->attitude.rotation[0][1], at->velocity[1])),
                                       sn_mul(at->attitude.rotation[0][2], at->velocity[2])))};
    *next++ = (sn_term){6, sn_mul(dt, at->attitude.rotation[1][0])};
    *next++ = (sn_term){7, sn_mul(dt, at->attitude.rotation[1][1])};
    *next++ = (sn_term){8, sn_mul(dt, at->attitude.rotation[1][2])};
    out.rows[1].count = (int)(next - out.rows[1].terms);

    out.rows[2].terms = next;
    *next++ = (sn_term){2, SN_ONE};
    *next++ =
        (sn_term){3, sn_mul(dt, sn_sub(sn_mul(at->attitude.rotation[2][2], at->velocity[1]),
                                       sn_mul(at->attitude.rotation[2][1], at->velocity[2])))};
    *next++ = (sn_term){
        4, sn_neg(sn_mul(dt, sn_add(sn_add(sn_mul(at->attitude.angle[1].cos, at->velocity[0]),
                                           sn_mul(t1, at->velocity[2])),
                                    sn_mul(t2, at->velocity[1]))))};
    *next++ = (sn_term){6, sn_mul(dt, at->attitude.rotation[2][0])};
    *next++ = (sn_term){7, sn_mul(dt, at->attitude.rotation[2][1])};
    *next++ = (sn_term){8, sn_mul(dt, at->attitude.rotation[2][2])};
    out.rows[2].count = (int)(next - out.rows[2].terms);

    out.rows[3].terms = next;
    *next++ = (sn_term){3, sn_add(sn_mul(t3, at->attitude.tan_pitch), SN_ONE)};
    *next++ = (sn_term){4, sn_mul(sn_mul(at->attitude.sec_pitch, at->attitude.sec_pitch), t4)};
    *next++ = (sn_term){9, dt};
    *next++ = (sn_term){10, sn_mul(t5, at->attitude.tan_pitch)};
    *next++ = (sn_term){11, sn_mul(t6, at->attitude.tan_pitch)};
    out.rows[3].count = (int)(next - out.rows[3].terms);

    out.rows[4].terms = next;
    *next++ = (sn_term){3, sn_neg(t4)};
    *next++ = (sn_term){4, SN_ONE};
    *next++ = (sn_term){10, t6};
    *next++ = (sn_term){11, sn_neg(t5)};
    out.rows[4].count = (int)(next - out.rows[4].terms);

    out.rows[5].terms = next;
    *next++ = (sn_term){3, sn_mul(at->attitude.sec_pitch, t3)};
    *next++ = (sn_term){4, sn_mul(sn_mul(at->attitude.sec_pitch, t4), at->attitude.tan_pitch)};
    *next++ = (sn_term){5, SN_ONE};
    *next++ = (sn_term){10, sn_mul(at->attitude.sec_pitch, t5)};
    *next++ = (sn_term){11, sn_mul(at->attitude.sec_pitch, t6)};
    out.rows[5].count = (int)(next - out.rows[5].terms);

    out.rows[6].terms = next;
    *next++ =
        (sn_term){4, sn_neg(sn_mul(sn_mul(at->attitude.angle[1].cos, hull->net_weight), step_x))};
    *next++ = (sn_term){
        6,
        sn_sub(SN_ONE, sn_mul(step_x, sn_add(hull->linear_damping[0],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[0]),
                                                    sn_abs(at->velocity[0])))))};
    *next++ = (sn_term){7, sn_mul(at->velocity[5], t7)};
    *next++ = (sn_term){8, sn_neg(sn_mul(at->velocity[4], t8))};
    *next++ = (sn_term){10, sn_neg(sn_mul(t8, at->velocity[2]))};
    *next++ = (sn_term){11, sn_mul(t7, at->velocity[1])};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], step_x};
    }
    out.rows[6].count = (int)(next - out.rows[6].terms);

    out.rows[7].terms = next;
    *next++ = (sn_term){3, sn_mul(at->attitude.rotation[2][2], t9)};
    *next++ = (sn_term){4, sn_neg(sn_mul(t2, t9))};
    *next++ = (sn_term){6, sn_neg(sn_mul(at->velocity[5], t10))};
    *next++ = (sn_term){
        7,
        sn_sub(SN_ONE, sn_mul(step_y, sn_add(hull->linear_damping[1],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[1]),
                                                    sn_abs(at->velocity[1])))))};
    *next++ = (sn_term){8, sn_mul(at->velocity[3], t11)};
    *next++ = (sn_term){9, sn_mul(t11, at->velocity[2])};
    *next++ = (sn_term){11, sn_neg(sn_mul(t10, at->velocity[0]))};
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], step_y};
    }
    out.rows[7].count = (int)(next - out.rows[7].terms);

    out.rows[8].terms = next;
    *next++ = (sn_term){3, sn_neg(sn_mul(at->attitude.rotation[2][1], t12))};
    *next++ = (sn_term){4, sn_neg(sn_mul(t1, t12))};
    *next++ = (sn_term){6, sn_mul(at->velocity[4], t13)};
    *next++ = (sn_term){7, sn_neg(sn_mul(at->velocity[3], t14))};
    *next++ = (sn_term){
        8,
        sn_sub(SN_ONE, sn_mul(step_z, sn_add(hull->linear_damping[2],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[2]),
                                                    sn_abs(at->velocity[2])))))};
    *next++ = (sn_term){9, sn_neg(sn_mul(t14, at->velocity[1]))};
    *next++ = (sn_term){10, sn_mul(t13, at->velocity[0])};
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], step_z};
    }
    out.rows[8].count = (int)(next - out.rows[8].terms);

    out.rows[9].terms = next;
    *next++ =
        (sn_term){3, sn_mul(step_roll,
                            sn_add(sn_mul(hull->buoyancy_moment[1], at->attitude.rotation[2][1]),
                                   sn_mul(hull->buoyancy_moment[2], at->attitude.rotation[2][2])))};
    *next++ =
        (sn_term){4, sn_mul(sn_mul(at->attitude.angle[1].sin, step_roll),
                            sn_sub(sn_mul(hull->buoyancy_moment[1], at->attitude.angle[0].cos),
                                   sn_mul(hull->buoyancy_moment[2], at->attitude.angle[0].sin)))};
    *next++ = (sn_term){7, sn_neg(sn_mul(t15, at->velocity[2]))};
    *next++ = (sn_term){8, sn_neg(sn_mul(t15, at->velocity[1]))};
    *next++ = (sn_term){
        9, sn_sub(SN_ONE,
                  sn_mul(step_roll, sn_add(hull->linear_damping[3],
                                           sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[3]),
                                                  sn_abs(at->velocity[3])))))};
    *next++ = (sn_term){10, sn_neg(sn_mul(at->velocity[5], t16))};
    *next++ = (sn_term){11, sn_neg(sn_mul(at->velocity[4], t16))};
    if (out.wrench_column[3]) {
        *next++ = (sn_term){out.wrench_column[3], step_roll};
    }
    out.rows[9].count = (int)(next - out.rows[9].terms);

    out.rows[10].terms = next;
    *next++ = (sn_term){
        3,
        sn_neg(sn_mul(sn_mul(hull->buoyancy_moment[0], at->attitude.rotation[2][1]), step_pitch))};
    *next++ = (sn_term){
        4, sn_mul(step_pitch, sn_sub(sn_mul(hull->buoyancy_moment[2], at->attitude.angle[1].cos),
                                     sn_mul(hull->buoyancy_moment[0], t1)))};
    *next++ = (sn_term){6, sn_neg(sn_mul(t17, at->velocity[2]))};
    *next++ = (sn_term){8, sn_neg(sn_mul(t17, at->velocity[0]))};
    *next++ = (sn_term){9, sn_neg(sn_mul(at->velocity[5], t18))};
    *next++ = (sn_term){
        10, sn_sub(SN_ONE,
                   sn_mul(step_pitch, sn_add(hull->linear_damping[4],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[4]),
                                                    sn_abs(at->velocity[4])))))};
    *next++ = (sn_term){11, sn_neg(sn_mul(at->velocity[3], t18))};
    if (out.wrench_column[4]) {
        *next++ = (sn_term){out.wrench_column[4], step_pitch};
    }
    out.rows[10].count = (int)(next - out.rows[10].terms);

    out.rows[11].terms = next;
    *next++ = (sn_term){
        3, sn_neg(sn_mul(sn_mul(hull->buoyancy_moment[0], at->attitude.rotation[2][2]), step_yaw))};
    *next++ = (sn_term){
        4, sn_mul(step_yaw, sn_sub(sn_mul(hull->buoyancy_moment[0], t2),
                                   sn_mul(hull->buoyancy_moment[1], at->attitude.angle[1].cos)))};
    *next++ = (sn_term){6, sn_neg(sn_mul(t19, at->velocity[1]))};
    *next++ = (sn_term){7, sn_neg(sn_mul(t19, at->velocity[0]))};
    *next++ = (sn_term){9, sn_neg(sn_mul(at->velocity[4], t20))};
    *next++ = (sn_term){10, sn_neg(sn_mul(at->velocity[3], t20))};
    *next++ = (sn_term){
        11, sn_sub(SN_ONE,
                   sn_mul(step_yaw, sn_add(hull->linear_damping[5],
                                           sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[5]),
                                                  sn_abs(at->velocity[5])))))};
    if (out.wrench_column[5]) {
        *next++ = (sn_term){out.wrench_column[5], step_yaw};
    }
    out.rows[11].count = (int)(next - out.rows[11].terms);
}

static void imu(const sn_hull *restrict hull, const sn_motion *restrict at, sn_real *out) {
    const sn_real t0 = sn_mul(at->velocity[5], at->velocity[1]);
    const sn_real t1 = sn_mul(at->velocity[3], at->velocity[2]);
    const sn_real t2 = sn_mul(at->velocity[4], at->velocity[0]);

    out[0] = sn_sub(
        sn_sub(
            sn_add(
                sn_mul(
                    hull->inverse_mass[0],
                    sn_sub(sn_sub(sn_add(sn_add(at->wrench[0], sn_mul(hull->mass[1], t0)),
                                         sn_mul(hull->net_weight, at->attitude.rotation[2][0])),
                                  sn_mul(sn_mul(hull->mass[2], at->velocity[4]), at->velocity[2])),
                           sn_mul(at->velocity[0], sn_add(hull->linear_damping[0],
                                                          sn_mul(hull->quadratic_damping[0],
                                                                 sn_abs(at->velocity[0])))))),
                sn_mul(at->velocity[4], at->velocity[2])),
            sn_mul(SN_GRAVITY, at->attitude.rotation[2][0])),
        t0);
    out[1] = sn_sub(
        sn_sub(
            sn_add(
                sn_mul(
                    hull->inverse_mass[1],
                    sn_sub(sn_sub(sn_add(sn_add(at->wrench[1], sn_mul(hull->mass[2], t1)),
                                         sn_mul(hull->net_weight, at->attitude.rotation[2][1])),
                                  sn_mul(sn_mul(hull->mass[0], at->velocity[5]), at->velocity[0])),
                           sn_mul(at->velocity[1], sn_add(hull->linear_damping[1],
                                                          sn_mul(hull->quadratic_damping[1],
                                                                 sn_abs(at->velocity[1])))))),
                sn_mul(at->velocity[5], at->velocity[0])),
            sn_mul(SN_GRAVITY, at->attitude.rotation[2][1])),
        t1);
    out[2] = sn_sub(
        sn_sub(
            sn_add(
                sn_mul(
                    hull->inverse_mass[2],
                    sn_sub(sn_sub(sn_add(sn_add(at->wrench[2], sn_mul(hull->mass[0], t2)),
                                         sn_mul(hull->net_weight, at->attitude.rotation[2][2])),
                                  sn_mul(sn_mul(hull->mass[1], at->velocity[3]), at->velocity[1])),
                           sn_mul(at->velocity[2], sn_add(hull->linear_damping[2],
                                                          sn_mul(hull->quadratic_damping[2],
                                                                 sn_abs(at->velocity[2])))))),
                sn_mul(at->velocity[3], at->velocity[1])),
            sn_mul(SN_GRAVITY, at->attitude.rotation[2][2])),
        t2);
    out[3] = at->velocity[3];
    out[4] = at->velocity[4];
    out[5] = at->velocity[5];
}

static void imu_jacobian(const sn_hull *restrict hull, const sn_motion *restrict at,
                         sn_jacobian out) {
    const sn_real t0 = sn_neg(at->velocity[5]);
    const sn_real t1 = sn_mul(hull->inverse_mass[0], hull->mass[1]);
    const sn_real t2 = sn_neg(at->velocity[4]);
    const sn_real t3 = sn_mul(hull->inverse_mass[0], hull->mass[2]);
    const sn_real t4 = sn_neg(at->velocity[2]);
    const sn_real t5 = sn_neg(at->velocity[1]);
    const sn_real t6 = sn_mul(SN_GRAVITY, at->attitude.angle[1].sin);
    const sn_real t7 = sn_mul(hull->inverse_mass[1], hull->mass[0]);
    const sn_real t8 = sn_neg(at->velocity[3]);
    const sn_real t9 = sn_mul(hull->inverse_mass[1], hull->mass[2]);
    const sn_real t10 = sn_neg(at->velocity[0]);
    const sn_real t11 = sn_mul(hull->inverse_mass[2], hull->net_weight);
    const sn_real t12 = sn_mul(hull->inverse_mass[2], hull->mass[0]);
    const sn_real t13 = sn_mul(hull->inverse_mass[2], hull->mass[1]);

    sn_term *next = out.terms;

    out.rows[0].terms = next;
    *next++ = (sn_term){4, sn_sub(sn_mul(at->attitude.angle[1].cos, SN_GRAVITY),
                                  sn_mul(sn_mul(at->attitude.angle[1].cos, hull->inverse_mass[0]),
                                         hull->net_weight))};
    *next++ =
        (sn_term){6, sn_neg(sn_mul(hull->inverse_mass[0],
                                   sn_add(hull->linear_damping[0],
                                          sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[0]),
                                                 sn_abs(at->velocity[0])))))};
    *next++ = (sn_term){7, sn_add(sn_mul(at->velocity[5], t1), t0)};
    *next++ = (sn_term){8, sn_sub(sn_neg(sn_mul(at->velocity[4], t3)), t2)};
    *next++ = (sn_term){10, sn_sub(sn_neg(sn_mul(t3, at->velocity[2])), t4)};
    *next++ = (sn_term){11, sn_add(sn_mul(t1, at->velocity[1]), t5)};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], hull->inverse_mass[0]};
    }
    out.rows[0].count = (int)(next - out.rows[0].terms);

    out.rows[1].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_mul(sn_mul(hull->inverse_mass[1], hull->net_weight),
                                         at->attitude.rotation[2][2]),
                                  sn_mul(SN_GRAVITY, at->attitude.rotation[2][2]))};
    *next++ = (sn_term){4, sn_sub(sn_mul(at->attitude.angle[0].sin, t6),
                                  sn_mul(sn_mul(sn_mul(hull->inverse_mass[1], hull->net_weight),
                                                at->attitude.angle[1].sin),
                                         at->attitude.angle[0].sin))};
    *next++ = (sn_term){6, sn_sub(sn_neg(sn_mul(at->velocity[5], t7)), t0)};
    *next++ =
        (sn_term){7, sn_neg(sn_mul(hull->inverse_mass[1],
                                   sn_add(hull->linear_damping[1],
                                          sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[1]),
                                                 sn_abs(at->velocity[1])))))};
    *next++ = (sn_term){8, sn_add(sn_mul(at->velocity[3], t9), t8)};
    *next++ = (sn_term){9, sn_add(t4, sn_mul(t9, at->velocity[2]))};
    *next++ = (sn_term){11, sn_sub(sn_neg(t10), sn_mul(t7, at->velocity[0]))};
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], hull->inverse_mass[1]};
    }
    out.rows[1].count = (int)(next - out.rows[1].terms);

    out.rows[2].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_mul(SN_GRAVITY, at->attitude.rotation[2][1]),
                                  sn_mul(at->attitude.rotation[2][1], t11))};
    *next++ = (sn_term){
        4, sn_sub(sn_mul(at->attitude.angle[0].cos, t6),
                  sn_mul(sn_mul(at->attitude.angle[0].cos, at->attitude.angle[1].sin), t11))};
    *next++ = (sn_term){6, sn_add(sn_mul(at->velocity[4], t12), t2)};
    *next++ = (sn_term){7, sn_sub(sn_neg(sn_mul(at->velocity[3], t13)), t8)};
    *next++ =
        (sn_term){8, sn_neg(sn_mul(hull->inverse_mass[2],
                                   sn_add(hull->linear_damping[2],
                                          sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[2]),
                                                 sn_abs(at->velocity[2])))))};
    *next++ = (sn_term){9, sn_sub(sn_neg(sn_mul(t13, at->velocity[1])), t5)};
    *next++ = (sn_term){10, sn_add(t10, sn_mul(t12, at->velocity[0]))};
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], hull->inverse_mass[2]};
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
