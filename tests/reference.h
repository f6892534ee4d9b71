/* A plain check in double precision, which shares no code or method with the library: poses by Rodrigues' formula,
 * distances by projecting to and fro between convex parts, motions by dense sampling. */
#ifndef CW_TESTS_REFERENCE_H
#define CW_TESTS_REFERENCE_H

#include <stdbool.h>

enum { MAX_LINKS = 8, MAX_TRIANGLES = 64, MAX_COLUMNS = 56 };

typedef struct vec {
    double x, y, z;
} vec;

typedef struct place {
    double m[3][3];
    vec at;
} place;

typedef enum part_kind { NOTHING, BALL, BRICK, DRUM, SHELL } part_kind;

typedef struct part {
    part_kind kind;
    vec half; /* x is a ball's or a drum's radius. */
    int triangle_count;
    vec corners[MAX_TRIANGLES][3];
    vec at, axis; /* Its place: a turn by `angle` about the axis, then a shift. */
    double angle;
} part;

typedef enum hinge_kind { WELDED, TURNING, SPINNING, SLIDING, SKATING, FLYING } hinge_kind;

typedef struct limb {
    int parent;
    hinge_kind kind;
    vec at, rpy, axis;
    int column; /* Its value is multiplier * q[column] + offset. */
    int leader; /* The limb that it mimics, or 0. */
    double multiplier, offset;
    part shape;
} limb;

typedef struct creature {
    limb limbs[MAX_LINKS];
    int count, columns;
    double lower[MAX_COLUMNS], upper[MAX_COLUMNS];
} creature;

/* Two points of the shapes are `distance` apart, so the true distance is no greater. */
typedef struct witness {
    double distance;
    vec from, to; /* On the robot, and on the other. */
    double u;     /* Along the motion. */
} witness;

vec between(vec from, vec to, double u);
void state_between(const creature *c, const double *from, const double *to, double u, double *q);
double length_of(vec v);

/* To the obstacle, or with NULL between the links that are checked when there is no SRDF. */
witness nearest_at(const creature *c, const part *obstacle, const double *from, const double *to, double u);
witness nearest_along(const creature *c, const part *obstacle, const double *from, const double *to);

#endif
