/* Rotations from body axes to world axes. Quaternions are Hamilton's, scalar first. Euler angles
 * are ZYX, held as (roll, pitch, yaw). A rotation vector is the axis times the angle in radians. */
#ifndef SN_MATH_ROTATION_H
#define SN_MATH_ROTATION_H

#include "math/vector.h"

typedef union {
    struct {
        sn_real w, x, y, z;
    };
    sn_real at[4];
} sn_quat;

sn_quat sn_quat_identity(void);
sn_quat sn_quat_conjugate(sn_quat q);
sn_quat sn_quat_mul(sn_quat a, sn_quat b); /* turns a vector by b, then by a */
sn_quat sn_quat_normalise(sn_quat q);      /* zero becomes the identity */

/* The rest take quaternions of unit length. */
sn_vec3 sn_quat_rotate(sn_quat q, sn_vec3 body);
sn_vec3 sn_quat_rotate_back(sn_quat q, sn_vec3 world);
sn_mat3 sn_quat_to_matrix(sn_quat q);

sn_quat sn_quat_from_euler(sn_vec3 euler);
/* Nose straight up or down, only yaw and roll together are defined; any split may be returned. */
sn_vec3 sn_quat_to_euler(sn_quat q);
sn_mat3 sn_mat3_from_euler(sn_vec3 euler);

sn_quat sn_quat_from_rotation_vector(sn_vec3 rotation);
sn_vec3 sn_quat_to_rotation_vector(sn_quat q); /* the short way: at most pi long */

#endif
