/* The state that the steps of path simplification share, and their checks of a change to the path. */
#ifndef CW_PATH_SIMPLIFIER_H
#define CW_PATH_SIMPLIFIER_H

#include "plan/search.h"

typedef struct cw_simplifier {
    cw_search *search;
    const cw_space *space;
    cw_path *path;
    bool keeps_class;               /* Whether each change must be a collision-free deformation of the path. */
    double min_gain_share;          /* The share of the path's length that a change must save. */
    double min_gain;                /* The same as a length. */
    const double *along;            /* [path->count]: the length up to each waypoint. */
    double failures;                /* Recent failures; each success lowers the count. */
    int changes;                    /* Changes made so far. */
    double pull_scale;              /* Scales how far a waypoint is pulled toward the line between its neighbours. */
    const double *seconds_per_unit; /* [dimension] if lengths are measured in time; otherwise NULL. */
    cw_checker checker;
} cw_simplifier;

/* Whether an edge is free. Under sensing errors, it must also keep the search's clearance and risk. */
bool cw_new_edge_free(const cw_simplifier *simplifier, const double *from, const double *to);

/* The same without a coarse check, for an edge that has passed one already or is part of a free edge. */
bool cw_likely_edge_free(const cw_simplifier *simplifier, const double *from, const double *to);

/* Whether the triangle of three states is free, so that the path may move across it. Always true without keeps_class.
 */
bool cw_may_sweep(const cw_simplifier *simplifier, const double *apex, const double *a, const double *b);

/* The same for the fan of triangles from the apex, over the waypoints from `first` to `last` and on to `end`. */
bool cw_may_sweep_along(const cw_simplifier *simplifier, const double *apex, int first, int last, const double *end);

/* Whether what a shortcut from a to b leaves of two segments is free. Unless a proof covers them, they need a new
 * check, since they are sampled at other states than the whole segments were. */
bool cw_remnants_are_free(const cw_simplifier *simplifier, const double *before, const double *a, const double *b,
                          const double *after);

#endif
