/* Rotations as quaternions, x y z w. They need only be near unit length, and q and -q are the same rotation. */
#ifndef CW_BASE_QUATERNION_H
#define CW_BASE_QUATERNION_H

#include "base/spatial.h"

static inline double cw_dot4(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

/* A quaternion of zero length becomes the identity. */
void cw_normalise_quaternion(double *q);

/* Returns the angle of the rotation from a to b, from 0 to pi. */
double cw_angle_between(const double *a, const double *b);

/* Sets q to the rotation at fraction u of the shorter arc from a to b. q may alias a or b. */
void cw_slerp(const double *a, const double *b, double u, double *q);

/* Writes the slerp (spherical linear interpolation) from a to b as the angles of five successive rotations, about z, y,
 * z, y and z. Only the third changes: at fraction u, by u times the returned angle. So collision checks can treat a
 * slerp as five revolute joints. */
double cw_slerp_as_rotations(const double *a, const double *b, double angles[5]);

#endif
