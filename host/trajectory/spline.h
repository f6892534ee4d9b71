/* A motion in time, as a uniform cubic B-spline. Its acceleration is continuous, and its jerk is constant between
 * knots.
 *
 * Its velocity, acceleration and jerk are bounded by the first, second and third differences of its control points. So
 * limits are linear in those points, and any average of shifted copies of a motion keeps its limits. A trajectory's
 * points include all the knots, so a controller's cubic or quintic splines through them are this very curve. */
#ifndef CW_TRAJECTORY_SPLINE_H
#define CW_TRAJECTORY_SPLINE_H

#include "graph/path.h"
#include "trajectory/bezier.h"

/* The state at knot k depends on the control points from k to k + 2. Three equal points are a state of rest. */
enum { CW_STATE_POINTS = 3 };

typedef struct cw_spline {
    cw_path points;  /* The control points. */
    double period_s; /* The time between knots. */
} cw_spline;

typedef struct cw_moving_state {
    double position[CW_MAX_JOINTS], velocity[CW_MAX_JOINTS], acceleration[CW_MAX_JOINTS];
} cw_moving_state;

bool cw_is_moving(const cw_space *space, const cw_moving_state *state);

/* A span is the part of the spline between two consecutive knots. */
static inline int cw_span_count(const cw_spline *spline) { return spline->points.count - CW_STATE_POINTS; }

/* Returns the first of `count` new control points at the end, which are not set; or NULL if memory runs out. */
double *cw_add_points(cw_spline *spline, int count);

/* Adds `count` copies of q, which must not lie in the spline. */
cw_status cw_add_copies(cw_spline *spline, const double *q, int count);

/* Makes the spline hold just this state. */
cw_status cw_begin_spline(cw_spline *spline, const cw_moving_state *state);

/* Sets the state at a fraction of a span. With a fraction of 0, `span` may be the last knot. */
void cw_spline_state(const cw_spline *spline, int span, double fraction, cw_moving_state *state);

typedef struct cw_state_tables {
    double *position, *velocity, *acceleration; /* [count][dimension] each */
} cw_state_tables;

/* Like cw_spline_state, for `count` states from that fraction on, `step` apart. */
void cw_sample_span(const cw_spline *spline, int span, double fraction, double step, int count, cw_state_tables to);

/* Converts the spans from `first` up to `end`. The curve points into `storage`, which grows in the spline's arena.
 * chords: the number of steps between a trajectory's points in each span. A check of the curve then also covers the
 * straight segment over each step. With 0 it covers only the curve. */
cw_status cw_spline_as_bezier(const cw_spline *spline, int first, int end, int chords, cw_doubles *storage,
                              cw_bezier *curve);

bool cw_rests_at(const cw_spline *spline, int knot);

/* Returns how often the motion comes to rest between its two ends. */
int cw_count_stops(const cw_spline *spline);

#endif
