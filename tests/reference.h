/* A reference collision checker in double precision, which shares no code or method with the library. It finds poses by
 * Rodrigues' formula and distances by alternating projection, and it samples motions densely. */
#ifndef CW_TESTS_REFERENCE_H
#define CW_TESTS_REFERENCE_H

#include <stdbool.h>

enum { MAX_LINKS = 8, MAX_TRIANGLES = 64, MAX_COLUMNS = 56 };

typedef struct vec {
    double x, y, z;
} vec;

typedef struct transform {
    double m[3][3];
    vec at;
} transform;

typedef enum shape_type {
    NO_SHAPE,
    SPHERE,
    BOX,
    CYLINDER,
    MESH,
    CAPSULE,
    CONE,
    ELLIPSOID,
    SHEET,
    HALF_SPACE
} shape_type;

typedef struct test_shape {
    shape_type kind;
    vec half; /* Half extents. x is the radius of a round shape, and z leaves out a capsule's caps. */
    int triangle_count;
    vec corners[MAX_TRIANGLES][3];
    vec at, axis; /* Its pose is a rotation by `angle` about `axis`, then a translation by `at`. */
    double angle;
} test_shape;

typedef enum joint_type { FIXED, REVOLUTE, CONTINUOUS, PRISMATIC, PLANAR, FLOATING } joint_type;

/* A link, with the joint that connects it to its parent. */
typedef struct test_link {
    int parent;
    joint_type kind;
    vec at, rpy, axis;
    int column; /* The joint's value is multiplier * q[column] + offset. */
    int leader; /* The link whose joint this one mimics, or 0. */
    double multiplier, offset;
    test_shape shape;
} test_link;

typedef struct test_robot {
    test_link links[MAX_LINKS];
    int count, columns;
    double lower[MAX_COLUMNS], upper[MAX_COLUMNS];
} test_robot;

/* Two points of the shapes are `distance` apart, so the true distance is no greater. */
typedef struct witness {
    double distance;
    vec from, to; /* The points on the robot and on the other shape. */
    double u;     /* The position along the motion, from 0 to 1. */
} witness;

vec between(vec from, vec to, double u);
void state_between(const test_robot *c, const double *from, const double *to, double u, double *q);
double length_of(vec v);

/* Each finds the nearest points of the robot and the obstacle, at the fraction u of a motion or along all of it. With a
 * NULL obstacle, it uses the pairs of links that are checked when there is no SRDF. */
witness nearest_at(const test_robot *c, const test_shape *obstacle, const double *from, const double *to, double u);
witness nearest_along(const test_robot *c, const test_shape *obstacle, const double *from, const double *to);

#endif
