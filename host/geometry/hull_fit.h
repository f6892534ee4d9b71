/* Bounds a set of points by the convex hull of a few of them, inflated by a pad. */
#ifndef CW_GEOMETRY_HULL_FIT_H
#define CW_GEOMETRY_HULL_FIT_H

#include "geometry/convex.h"

enum { CW_MAX_HULL_POINTS = 64 }; /* More fit better, but slow the support function. */

typedef struct cw_point_set {
    /* The points, relative to the set's centre. The fit is fastest if consecutive points lie close together. */
    cw_point_block *blocks;
    int count;
    double radius;  /* No point is farther from the centre. */
    float *scratch; /* One float for each lane of the blocks. */
} cw_point_set;

typedef struct cw_hull_fit {
    int chosen[CW_MAX_HULL_POINTS]; /* Indices into the set. */
    int count;
    double pad; /* No point of the set is farther from the hull of the chosen ones. */
} cw_hull_fit;

/* The pad is at most about goal_m, unless that would take too many points. */
void cw_fit_hull(const cw_point_set *points, double goal_m, cw_hull_fit *fit);

#endif
