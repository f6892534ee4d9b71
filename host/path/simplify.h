/* Shortens a planner's path by shortcuts. */
#ifndef CW_PATH_SIMPLIFY_H
#define CW_PATH_SIMPLIFY_H

#include "plan/search.h"

/* How hard to work. CW_SIMPLIFY_WITHIN_CLASS keeps the path in its homotopy class: a change is made only if the facets
 * (triangles in joint space) between the old and the new path are free too. */
typedef enum cw_effort {
    CW_SIMPLIFY_QUICK,
    CW_SIMPLIFY_WITHIN_CLASS,
    CW_SIMPLIFY_THOROUGH,
    CW_SIMPLIFY_FINE
} cw_effort;

/* Shortens a free path, and keeps it free. The effort is limited by counts, so the result depends on the clock only if
 * the time runs out. */
cw_status cw_simplify(cw_search *search, cw_path *path, cw_effort effort);

/* Removes the waypoints that a straight edge can skip, as that checker judges. */
cw_status cw_prune_path(cw_search *search, const cw_checker *checker, cw_path *path);

/* The same as cw_simplify, but it measures a segment by about how long it takes. seconds_per_unit: [dimension], the
 * inverse of each joint's usual speed. */
cw_status cw_simplify_for_duration(cw_search *search, cw_path *path, const double *seconds_per_unit);

#endif
