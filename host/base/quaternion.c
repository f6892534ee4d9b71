/* Quaternion arithmetic: normalisation, angles and spherical linear interpolation (slerp). */
#include "base/quaternion.h"

#include <string.h>

void cw_normalise_quaternion(double *q) {
    const double length = sqrt(cw_dot4(q, q));
    for (int k = 0; k < 4; k++) {
        const double identity = k == 3 ? 1 : 0;
        q[k] = length > CW_TINY_LENGTH ? q[k] / length : identity;
    }
}

static void multiply(const double *a, const double *b, double *product) {
    const cw_vec3 u = cw_vec(a[0], a[1], a[2]);
    const cw_vec3 v = cw_vec(b[0], b[1], b[2]);
    const cw_vec3 vector = cw_add_scaled(cw_add_scaled(cw_cross(u, v), v, a[3]), u, b[3]);
    memcpy(product, (double[]){vector.x, vector.y, vector.z, a[3] * b[3] - cw_dot(u, v)}, 4 * sizeof *product);
}

/* Returns the angle of the shorter rotation from a to b, and sets its unit axis in a's frame. */
static double rotation_between(const double *a, const double *b, cw_vec3 *axis) {
    double relative[4];
    multiply((double[]){-a[0], -a[1], -a[2], a[3]}, b, relative);
    const double sine = cw_norm(cw_vec(relative[0], relative[1], relative[2]));
    const double cosine = cw_dot4(a, b);
    const double sign = cosine < 0 ? -1 : 1;
    *axis =
        sine > CW_TINY_LENGTH ? cw_scale(cw_vec(relative[0], relative[1], relative[2]), sign / sine) : cw_vec(0, 0, 1);
    return 2 * atan2(sine, fabs(cosine));
}

double cw_angle_between(const double *a, const double *b) {
    cw_vec3 axis;
    return rotation_between(a, b, &axis);
}

void cw_slerp(const double *a, const double *b, double u, double *q) {
    cw_vec3 axis;
    const double half = u * rotation_between(a, b, &axis) / 2;
    axis = cw_scale(axis, sin(half));
    multiply(a, (double[]){axis.x, axis.y, axis.z, cos(half)}, q);
    cw_normalise_quaternion(q);
}

/* Let A = Rz(azimuth) Ry(tilt) be the rotation that takes z to the slerp's axis. The slerp is then (a A) Rz(u angle)
 * A^-1. The product a A is written as Euler angles about z, y and z, and A^-1 gives the last two rotations. */
double cw_slerp_as_rotations(const double *a, const double *b, double angles[5]) {
    cw_vec3 axis;
    const double angle = rotation_between(a, b, &axis);
    const double azimuth = atan2(axis.y, axis.x);
    const double tilt = atan2(hypot(axis.x, axis.y), axis.z);
    double p[4];
    multiply(a, (double[]){0, 0, sin(azimuth / 2), cos(azimuth / 2)}, p);
    multiply(p, (double[]){0, sin(tilt / 2), 0, cos(tilt / 2)}, p);
    const double half_sum = atan2(p[2], p[3]);
    const double half_difference = atan2(-p[0], p[1]);
    angles[0] = half_sum + half_difference;
    angles[1] = 2 * atan2(hypot(p[0], p[1]), hypot(p[2], p[3]));
    angles[2] = half_sum - half_difference;
    angles[3] = -tilt;
    angles[4] = -azimuth;
    return angle;
}
