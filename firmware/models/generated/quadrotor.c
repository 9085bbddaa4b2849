/* The underwater quadrotor. The velocity is the pose's rate.
 * Written by tools/derive from tools/derivation/models.py: do not edit. */
#include "models/model.h"

static void rates(const sn_hull *restrict hull, const sn_motion *restrict at, sn_real *out) {

    out[0] = at->velocity[0];
    out[1] = at->velocity[1];
    out[2] = at->velocity[2];
    out[3] = at->velocity[3];
    out[4] = at->velocity[4];
    out[5] = at->velocity[5];
    out[6] = sn_mul(
        hull->inverse_mass[0],
        sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(at->wrench[0], at->attitude.rotation[0][0]),
                                           sn_mul(at->wrench[1], at->attitude.rotation[0][1])),
                                    sn_mul(at->wrench[2], at->attitude.rotation[0][2])),
                             sn_mul(at->velocity[5], at->velocity[1])),
                      sn_mul(at->velocity[4], at->velocity[2])),
               sn_mul(at->velocity[0],
                      sn_add(hull->linear_damping[0],
                             sn_mul(hull->quadratic_damping[0], sn_abs(at->velocity[0]))))));
    out[7] = sn_mul(
        hull->inverse_mass[1],
        sn_sub(sn_sub(sn_add(sn_add(sn_add(sn_mul(at->wrench[0], at->attitude.rotation[1][0]),
                                           sn_mul(at->wrench[1], at->attitude.rotation[1][1])),
                                    sn_mul(at->wrench[2], at->attitude.rotation[1][2])),
                             sn_mul(at->velocity[3], at->velocity[2])),
                      sn_mul(at->velocity[5], at->velocity[0])),
               sn_mul(at->velocity[1],
                      sn_add(hull->linear_damping[1],
                             sn_mul(hull->quadratic_damping[1], sn_abs(at->velocity[1]))))));
    out[8] = sn_mul(
        hull->inverse_mass[2],
        sn_sub(
            sn_sub(sn_add(sn_add(sn_add(sn_add(sn_mul(at->wrench[0], at->attitude.rotation[2][0]),
                                               sn_mul(at->wrench[1], at->attitude.rotation[2][1])),
                                        sn_mul(at->wrench[2], at->attitude.rotation[2][2])),
                                 hull->net_weight),
                          sn_mul(at->velocity[4], at->velocity[0])),
                   sn_mul(at->velocity[3], at->velocity[1])),
            sn_mul(at->velocity[2],
                   sn_add(hull->linear_damping[2],
                          sn_mul(hull->quadratic_damping[2], sn_abs(at->velocity[2]))))));
    out[9] = sn_mul(
        hull->inverse_mass[3],
        sn_sub(sn_sub(at->wrench[3], sn_mul(sn_mul(hull->inertia_difference[0], at->velocity[4]),
                                            at->velocity[5])),
               sn_mul(at->velocity[3],
                      sn_add(hull->linear_damping[3],
                             sn_mul(hull->quadratic_damping[3], sn_abs(at->velocity[3]))))));
    out[10] = sn_mul(
        hull->inverse_mass[4],
        sn_sub(sn_sub(at->wrench[4], sn_mul(sn_mul(hull->inertia_difference[1], at->velocity[3]),
                                            at->velocity[5])),
               sn_mul(at->velocity[4],
                      sn_add(hull->linear_damping[4],
                             sn_mul(hull->quadratic_damping[4], sn_abs(at->velocity[4]))))));
    out[11] = sn_mul(
        hull->inverse_mass[5],
        sn_sub(sn_sub(at->wrench[5], sn_mul(sn_mul(hull->inertia_difference[2], at->velocity[3]),
                                            at->velocity[4])),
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
    const sn_real t0 = sn_add(sn_add(sn_mul(at->wrench[0], at->attitude.rotation[2][0]),
                                     sn_mul(at->wrench[1], at->attitude.rotation[2][1])),
                              sn_mul(at->wrench[2], at->attitude.rotation[2][2]));
    const sn_real t1 = sn_mul(hull->inertia_difference[0], step_roll);
    const sn_real t2 = sn_mul(hull->inertia_difference[1], step_pitch);
    const sn_real t3 = sn_mul(hull->inertia_difference[2], step_yaw);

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
    *next++ =
        (sn_term){3, sn_mul(step_x, sn_sub(sn_mul(at->wrench[1], at->attitude.rotation[0][2]),
                                           sn_mul(at->wrench[2], at->attitude.rotation[0][1])))};
    *next++ = (sn_term){4, sn_mul(sn_mul(at->attitude.angle[2].cos, step_x), t0)};
    *next++ = (sn_term){
        5, sn_neg(sn_mul(step_x, sn_add(sn_add(sn_mul(at->wrench[0], at->attitude.rotation[1][0]),
                                               sn_mul(at->wrench[1], at->attitude.rotation[1][1])),
                                        sn_mul(at->wrench[2], at->attitude.rotation[1][2]))))};
    *next++ = (sn_term){
        6,
        sn_sub(SN_ONE, sn_mul(step_x, sn_add(hull->linear_damping[0],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[0]),
                                                    sn_abs(at->velocity[0])))))};
    *next++ = (sn_term){7, sn_mul(at->velocity[5], step_x)};
    *next++ = (sn_term){8, sn_neg(sn_mul(at->velocity[4], step_x))};
    *next++ = (sn_term){10, sn_neg(sn_mul(step_x, at->velocity[2]))};
    *next++ = (sn_term){11, sn_mul(step_x, at->velocity[1])};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], sn_mul(at->attitude.rotation[0][0], step_x)};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], sn_mul(at->attitude.rotation[0][1], step_x)};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], sn_mul(at->attitude.rotation[0][2], step_x)};
    }
    out.rows[6].count = (int)(next - out.rows[6].terms);

    out.rows[7].terms = next;
    *next++ =
        (sn_term){3, sn_mul(step_y, sn_sub(sn_mul(at->wrench[1], at->attitude.rotation[1][2]),
                                           sn_mul(at->wrench[2], at->attitude.rotation[1][1])))};
    *next++ = (sn_term){4, sn_mul(sn_mul(at->attitude.angle[2].sin, step_y), t0)};
    *next++ = (sn_term){
        5, sn_mul(step_y, sn_add(sn_add(sn_mul(at->wrench[0], at->attitude.rotation[0][0]),
                                        sn_mul(at->wrench[1], at->attitude.rotation[0][1])),
                                 sn_mul(at->wrench[2], at->attitude.rotation[0][2])))};
    *next++ = (sn_term){6, sn_neg(sn_mul(at->velocity[5], step_y))};
    *next++ = (sn_term){
        7,
        sn_sub(SN_ONE, sn_mul(step_y, sn_add(hull->linear_damping[1],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[1]),
                                                    sn_abs(at->velocity[1])))))};
    *next++ = (sn_term){8, sn_mul(at->velocity[3], step_y)};
    *next++ = (sn_term){9, sn_mul(step_y, at->velocity[2])};
    *next++ = (sn_term){11, sn_neg(sn_mul(step_y, at->velocity[0]))};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], sn_mul(at->attitude.rotation[1][0], step_y)};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], sn_mul(at->attitude.rotation[1][1], step_y)};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], sn_mul(at->attitude.rotation[1][2], step_y)};
    }
    out.rows[7].count = (int)(next - out.rows[7].terms);

    out.rows[8].terms = next;
    *next++ =
        (sn_term){3, sn_mul(step_z, sn_sub(sn_mul(at->wrench[1], at->attitude.rotation[2][2]),
                                           sn_mul(at->wrench[2], at->attitude.rotation[2][1])))};
    *next++ = (sn_term){
        4,
        sn_neg(sn_mul(step_z, sn_add(sn_add(sn_mul(at->attitude.angle[1].cos, at->wrench[0]),
                                            sn_mul(sn_mul(at->attitude.angle[0].cos, at->wrench[2]),
                                                   at->attitude.angle[1].sin)),
                                     sn_mul(sn_mul(at->wrench[1], at->attitude.angle[1].sin),
                                            at->attitude.angle[0].sin))))};
    *next++ = (sn_term){6, sn_mul(at->velocity[4], step_z)};
    *next++ = (sn_term){7, sn_neg(sn_mul(at->velocity[3], step_z))};
    *next++ = (sn_term){
        8,
        sn_sub(SN_ONE, sn_mul(step_z, sn_add(hull->linear_damping[2],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[2]),
                                                    sn_abs(at->velocity[2])))))};
    *next++ = (sn_term){9, sn_neg(sn_mul(step_z, at->velocity[1]))};
    *next++ = (sn_term){10, sn_mul(step_z, at->velocity[0])};
    if (out.wrench_column[0]) {
        *next++ = (sn_term){out.wrench_column[0], sn_mul(at->attitude.rotation[2][0], step_z)};
    }
    if (out.wrench_column[1]) {
        *next++ = (sn_term){out.wrench_column[1], sn_mul(at->attitude.rotation[2][1], step_z)};
    }
    if (out.wrench_column[2]) {
        *next++ = (sn_term){out.wrench_column[2], sn_mul(at->attitude.rotation[2][2], step_z)};
    }
    out.rows[8].count = (int)(next - out.rows[8].terms);

    out.rows[9].terms = next;
    *next++ = (sn_term){
        9, sn_sub(SN_ONE,
                  sn_mul(step_roll, sn_add(hull->linear_damping[3],
                                           sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[3]),
                                                  sn_abs(at->velocity[3])))))};
    *next++ = (sn_term){10, sn_neg(sn_mul(at->velocity[5], t1))};
    *next++ = (sn_term){11, sn_neg(sn_mul(at->velocity[4], t1))};
    if (out.wrench_column[3]) {
        *next++ = (sn_term){out.wrench_column[3], step_roll};
    }
    out.rows[9].count = (int)(next - out.rows[9].terms);

    out.rows[10].terms = next;
    *next++ = (sn_term){9, sn_neg(sn_mul(at->velocity[5], t2))};
    *next++ = (sn_term){
        10, sn_sub(SN_ONE,
                   sn_mul(step_pitch, sn_add(hull->linear_damping[4],
                                             sn_mul(sn_mul(SN_REAL(2), hull->quadratic_damping[4]),
                                                    sn_abs(at->velocity[4])))))};
    *next++ = (sn_term){11, sn_neg(sn_mul(at->velocity[3], t2))};
    if (out.wrench_column[4]) {
        *next++ = (sn_term){out.wrench_column[4], step_pitch};
    }
    out.rows[10].count = (int)(next - out.rows[10].terms);

    out.rows[11].terms = next;
    *next++ = (sn_term){9, sn_neg(sn_mul(at->velocity[4], t3))};
    *next++ = (sn_term){10, sn_neg(sn_mul(at->velocity[3], t3))};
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
    sn_real rate[SN_MOTION_STATES];
    rates(hull, at, rate);
    const sn_real u_dot = rate[SN_VELOCITY + 0];
    const sn_real v_dot = rate[SN_VELOCITY + 1];
    const sn_real w_dot = rate[SN_VELOCITY + 2];
    (void)hull;
    const sn_real t0 = sn_sub(w_dot, SN_GRAVITY);

    out[0] = sn_add(sn_add(sn_mul(at->attitude.rotation[0][0], u_dot),
                           sn_mul(at->attitude.rotation[1][0], v_dot)),
                    sn_mul(at->attitude.rotation[2][0], t0));
    out[1] = sn_add(sn_add(sn_mul(at->attitude.rotation[0][1], u_dot),
                           sn_mul(at->attitude.rotation[1][1], v_dot)),
                    sn_mul(at->attitude.rotation[2][1], t0));
    out[2] = sn_add(sn_add(sn_mul(at->attitude.rotation[0][2], u_dot),
                           sn_mul(at->attitude.rotation[1][2], v_dot)),
                    sn_mul(at->attitude.rotation[2][2], t0));
    out[3] = sn_add(at->velocity[3], sn_mul(at->velocity[5], at->attitude.rotation[2][0]));
    out[4] = sn_add(sn_mul(at->attitude.angle[0].cos, at->velocity[4]),
                    sn_mul(at->velocity[5], at->attitude.rotation[2][1]));
    out[5] = sn_sub(sn_mul(at->velocity[5], at->attitude.rotation[2][2]),
                    sn_mul(at->velocity[4], at->attitude.angle[0].sin));
}

static void imu_jacobian(const sn_hull *restrict hull, const sn_motion *restrict at,
                         sn_jacobian out) {
    sn_real rate[SN_MOTION_STATES];
    rates(hull, at, rate);
    const sn_real u_dot = rate[SN_VELOCITY + 0];
    const sn_real v_dot = rate[SN_VELOCITY + 1];
    const sn_real w_dot = rate[SN_VELOCITY + 2];
    (void)hull;
    const sn_real t0 = sn_mul(at->attitude.angle[2].cos, u_dot);
    const sn_real t1 = sn_mul(at->attitude.angle[2].sin, v_dot);
    const sn_real t2 = sn_sub(w_dot, SN_GRAVITY);
    const sn_real t3 = sn_mul(at->attitude.angle[1].sin, t2);
    const sn_real t4 = sn_mul(at->velocity[5], at->attitude.angle[1].sin);

    sn_term *next = out.terms;

    out.rows[0].terms = next;
    *next++ = (sn_term){4, sn_sub(sn_add(sn_mul(at->attitude.rotation[2][0], t0),
                                         sn_mul(at->attitude.rotation[2][0], t1)),
                                  sn_mul(at->attitude.angle[1].cos, t2))};
    *next++ = (sn_term){5, sn_sub(sn_mul(at->attitude.rotation[0][0], v_dot),
                                  sn_mul(at->attitude.rotation[1][0], u_dot))};
    out.rows[0].count = (int)(next - out.rows[0].terms);

    out.rows[1].terms = next;
    *next++ = (sn_term){3, sn_add(sn_add(sn_mul(at->attitude.rotation[0][2], u_dot),
                                         sn_mul(at->attitude.rotation[1][2], v_dot)),
                                  sn_mul(at->attitude.rotation[2][2], t2))};
    *next++ = (sn_term){4, sn_sub(sn_add(sn_mul(at->attitude.rotation[2][1], t0),
                                         sn_mul(at->attitude.rotation[2][1], t1)),
                                  sn_mul(at->attitude.angle[0].sin, t3))};
    *next++ = (sn_term){5, sn_sub(sn_mul(at->attitude.rotation[0][1], v_dot),
                                  sn_mul(at->attitude.rotation[1][1], u_dot))};
    out.rows[1].count = (int)(next - out.rows[1].terms);

    out.rows[2].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_sub(sn_neg(sn_mul(at->attitude.rotation[0][1], u_dot)),
                                         sn_mul(at->attitude.rotation[1][1], v_dot)),
                                  sn_mul(at->attitude.rotation[2][1], t2))};
    *next++ = (sn_term){4, sn_sub(sn_add(sn_mul(at->attitude.rotation[2][2], t0),
                                         sn_mul(at->attitude.rotation[2][2], t1)),
                                  sn_mul(at->attitude.angle[0].cos, t3))};
    *next++ = (sn_term){5, sn_sub(sn_mul(at->attitude.rotation[0][2], v_dot),
                                  sn_mul(at->attitude.rotation[1][2], u_dot))};
    out.rows[2].count = (int)(next - out.rows[2].terms);

    out.rows[3].terms = next;
    *next++ = (sn_term){4, sn_neg(sn_mul(at->attitude.angle[1].cos, at->velocity[5]))};
    *next++ = (sn_term){9, SN_ONE};
    *next++ = (sn_term){11, at->attitude.rotation[2][0]};
    out.rows[3].count = (int)(next - out.rows[3].terms);

    out.rows[4].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_mul(at->velocity[5], at->attitude.rotation[2][2]),
                                  sn_mul(at->velocity[4], at->attitude.angle[0].sin))};
    *next++ = (sn_term){4, sn_neg(sn_mul(at->attitude.angle[0].sin, t4))};
    *next++ = (sn_term){10, at->attitude.angle[0].cos};
    *next++ = (sn_term){11, at->attitude.rotation[2][1]};
    out.rows[4].count = (int)(next - out.rows[4].terms);

    out.rows[5].terms = next;
    *next++ = (sn_term){3, sn_sub(sn_neg(sn_mul(at->attitude.angle[0].cos, at->velocity[4])),
                                  sn_mul(at->velocity[5], at->attitude.rotation[2][1]))};
    *next++ = (sn_term){4, sn_neg(sn_mul(at->attitude.angle[0].cos, t4))};
    *next++ = (sn_term){10, sn_neg(at->attitude.angle[0].sin)};
    *next++ = (sn_term){11, at->attitude.rotation[2][2]};
    out.rows[5].count = (int)(next - out.rows[5].terms);

    sn_model_add_world_acceleration(&sn_quadrotor_model, hull, at, out, next);
}

static void body_velocity(const sn_hull *restrict hull, const sn_motion *restrict at,
                          sn_real *out) {
    (void)hull;

    out[0] = sn_add(sn_add(sn_mul(at->attitude.rotation[0][0], at->velocity[0]),
                           sn_mul(at->attitude.rotation[1][0], at->velocity[1])),
                    sn_mul(at->attitude.rotation[2][0], at->velocity[2]));
    out[1] = sn_add(sn_add(sn_mul(at->attitude.rotation[0][1], at->velocity[0]),
                           sn_mul(at->attitude.rotation[1][1], at->velocity[1])),
                    sn_mul(at->attitude.rotation[2][1], at->velocity[2]));
    out[2] = sn_add(sn_add(sn_mul(at->attitude.rotation[0][2], at->velocity[0]),
                           sn_mul(at->attitude.rotation[1][2], at->velocity[1])),
                    sn_mul(at->attitude.rotation[2][2], at->velocity[2]));
    out[3] = sn_add(at->velocity[3], sn_mul(at->velocity[5], at->attitude.rotation[2][0]));
    out[4] = sn_add(sn_mul(at->attitude.angle[0].cos, at->velocity[4]),
                    sn_mul(at->velocity[5], at->attitude.rotation[2][1]));
    out[5] = sn_sub(sn_mul(at->velocity[5], at->attitude.rotation[2][2]),
                    sn_mul(at->velocity[4], at->attitude.angle[0].sin));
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
