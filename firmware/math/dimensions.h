/* Sizes and index names shared by models, estimators and controllers. */
#ifndef SN_MATH_DIMENSIONS_H
#define SN_MATH_DIMENSIONS_H

/* Degrees of freedom. They index a pose (north, east, depth in m; ZYX Euler angles in rad), a
 * body velocity (u, v, w in m/s; p, q, r in rad/s) and a body wrench (N; N m) alike. */
enum { SN_X, SN_Y, SN_Z, SN_ROLL, SN_PITCH, SN_YAW, SN_DOF };

enum { SN_MAX_THRUSTERS = 8 };

#endif
