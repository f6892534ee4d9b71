/* Proves Bezier curves in joint space free. Blends, our splines and a controller's splines are all such curves. */
#ifndef CW_TRAJECTORY_BEZIER_H
#define CW_TRAJECTORY_BEZIER_H

#include "graph/path.h"
#include "validity/checker.h"

enum { CW_MAX_DEGREE = 5 };

#define CW_MAX_CURVE_VALUE 1e7 /* A curve with larger control points is a mistake, whose proof would never end. */

/* A chain of Bezier spans, of which each begins at the last point of the one before. A place on it is a span's index
 * plus a fraction of that span. */
typedef struct cw_bezier {
    int degree, span_count;
    const double *points; /* [span_count * degree + 1][dimension] */
    /* Unless it is 0, each span has this many equal steps between a trajectory's points. The straight segment over each
     * step, and that over the whole span, must then be free too. */
    int chords;
} cw_bezier;

/* Halves one span, or cuts it at another fraction. Each of the arrays is [degree + 1][dimension]. */
void cw_split_span(const double *points, int degree, int dimension, double fraction, double *before, double *after);

/* Returns whether the curve is proved free. It gives up on a curve that passes within about finest_m of a contact. If
 * it returns false, *blocked is a place where the proof failed; blocked may be NULL. */
bool cw_curve_free(const cw_checker *checker, const cw_bezier *curve, double finest_m, double *blocked);

/* Finds the first place at which the curve is not free, and returns CW_NOT_FREE with the cause. The contact's segment
 * and fraction are that place, and `state` [dimension] is the state there. */
cw_status cw_validate_curve(const cw_checker *checker, const cw_bezier *curve, cw_contact *contact, double *state,
                            cw_error *error);

/* A path that stands for a curve. */
typedef struct cw_flat_curve {
    cw_path path;
    cw_doubles places;  /* [path.count]: where each waypoint lies on the curve. */
    cw_checker checker; /* Its margins are wide enough that the curve is free if the path is. */
} cw_flat_curve;

/* Halves the curve's spans until the arm keeps within flatness_m of where the chords take it. Start with an empty path
 * in an arena. */
cw_status cw_flatten_curve(const cw_checker *checker, const cw_bezier *curve, double flatness_m, cw_flat_curve *flat);

#endif
