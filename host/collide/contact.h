/* Estimates the penetration depth of two shapes, to report it or to suggest a shift that parts them. No proof relies on
 * the estimate. A pair test holds a shape of the robot, its motion, and the piece (a convex shape, or a tree of them)
 * that it is tested against. */
#ifndef CW_COLLIDE_CONTACT_H
#define CW_COLLIDE_CONTACT_H

#include "collide/exact_test.h"

typedef struct cw_overlap {
    double depth_m;    /* A negative depth is a distance. */
    cw_vec3 direction; /* Moving the test's piece in this direction, given in its own frame, separates the two. */
} cw_overlap;

/* Finds the deepest overlap among the test's triangles and primitives, at the fraction u of its motion. If that is
 * deeper than *deepest, this replaces it and returns true. */
bool cw_find_deeper(const cw_pair_test *test, double u, cw_overlap *deepest);

/* Whether the two overlap by more than that depth, which may be negative. It is quicker where they overlap deeply. */
bool cw_is_deeper(const cw_pair_test *test, double u, double depth_m);

#endif
