/* The state that the steps of path simplification share, and their checks of a change to the path. */
#ifndef CW_PATH_SIMPLIFIER_H
#define CW_PATH_SIMPLIFIER_H

#include "plan/search.h"

typedef struct cw_simplifier {
    cw_search *search;
    const cw_space *space;
    cw_path *path;
    bool keeps_class; /* Whether each change must keep the path in its homotopy class. */
    /* The least saving for which a change is checked, as a fraction of the path's length. */
    double min_gain_share;
    double min_gain;                /* That least saving as a length, for the current path. */
    const double *along;            /* [path->count]: the length up to each waypoint. */
    double failures;                /* Counts rejected changes; each accepted one lowers the count. */
    int changes;                    /* Changes made so far. */
    double pull_scale;              /* Scales each move of a waypoint toward the line between its neighbours. */
    const double *seconds_per_unit; /* [dimension] if lengths are measured in time; otherwise NULL. */
    cw_checker checker;
} cw_simplifier;

/* Whether an edge is free. Under sensing errors, it must also keep the search's clearance and risk. */
bool cw_new_edge_free(const cw_simplifier *simplifier, const double *from, const double *to);

/* That test without its coarse check, for an edge that has passed one already or is part of a free edge. */
bool cw_likely_edge_free(const cw_simplifier *simplifier, const double *from, const double *to);

/* Whether the path may be deformed across the triangle of three states. With keeps_class, the triangle must be free;
 * without it, this is always true. */
bool cw_may_cross_triangle(const cw_simplifier *simplifier, const double *apex, const double *a, const double *b);

/* The same for the fan of triangles from the apex, over the waypoints from `first` to `last` and on to `end`. */
bool cw_may_cross_fan(const cw_simplifier *simplifier, const double *apex, int first, int last, const double *end);

/* A shortcut from a to b leaves a part of each segment that it cuts: from `before` to a, and from b to `after`. Returns
 * whether both parts are free. Parts of a segment that was proved free need no check. Parts of a sampled one do, since
 * their samples fall on other states. */
bool cw_remnants_are_free(const cw_simplifier *simplifier, const double *before, const double *a, const double *b,
                          const double *after);

#endif
