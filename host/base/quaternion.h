/* Rotations as quaternions, x y z w. They need only be near unit length, and q and -q are the same rotation. */
#ifndef CW_BASE_QUATERNION_H
#define CW_BASE_QUATERNION_H

#include "base/spatial.h"

static inline double cw_dot4(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}
void cw_normalise_quaternion(double *q);

/* From 0 to pi. */
double cw_angle_between(const double *a, const double *b);

/* The short way from a to b. q may be either. */
void cw_slerp(const double *a, const double *b, double u, double *q);

/* Writes that slerp as five turns in a row, about z, y, z, y and z, of which only the third changes: by u times the
 * angle returned. So the kernels and the proof need no joint but the turning one. */
double cw_slerp_as_rotations(const double *a, const double *b, double angles[5]);

#endif
