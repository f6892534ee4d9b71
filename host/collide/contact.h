/* How deep two shapes overlap, for reports. Nothing is proved by it. */
#ifndef CW_COLLIDE_CONTACT_H
#define CW_COLLIDE_CONTACT_H

#include "collide/exact_test.h"

typedef struct cw_overlap {
    double depth_m;    /* Below zero, it is a distance. */
    cw_vec3 direction; /* In the piece's frame: moving the piece this way parts them. */
} cw_overlap;

/* The deepest among the trial's triangles and primitives at u, if that is deeper than *deepest already is. */
bool cw_find_deeper(const cw_pair_test *test, double u, cw_overlap *deepest);

#endif
