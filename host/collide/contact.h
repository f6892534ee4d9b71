/* Estimates the penetration depth of two shapes, for reports. No proof relies on it. */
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

#endif
