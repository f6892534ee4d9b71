/* Builds and evaluates uniform cubic B-splines. The formulas use differences of the control points, so that a joint at
 * rest keeps its value exactly. A span is the part between two knots. The state at a knot depends on CW_STATE_POINTS
 * (three) control points. */
#include "trajectory/spline.h"

bool cw_is_moving(const cw_space *space, const cw_moving_state *state) {
    for (int i = 0; i < space->dimension; i++)
        if (state->velocity[i] != 0 || state->acceleration[i] != 0)
            return true;
    return false;
}

double *cw_add_points(cw_spline *spline, int count) {
    cw_path *points = &spline->points;
    if (!CW_HAS_ROOM(points->arena, points->values, ((size_t)points->count + count) * points->space->dimension))
        return NULL;
    points->count += count;
    return cw_waypoint(points, points->count - count);
}

cw_status cw_add_copies(cw_spline *spline, const double *q, int count) {
    double *added = cw_add_points(spline, count);
    CW_NEED(added);
    for (size_t k = 0; k < (size_t)count; k++)
        cw_copy_state(spline->points.space, added + k * spline->points.space->dimension, q);
    return CW_OK;
}

cw_status cw_begin_spline(cw_spline *spline, const cw_moving_state *state) {
    spline->points.count = 0;
    CW_TRY(cw_add_copies(spline, state->position, CW_STATE_POINTS));
    for (int i = 0; i < spline->points.space->dimension; i++) {
        const double step = state->velocity[i] * spline->period_s;
        const double bend = state->acceleration[i] * spline->period_s * spline->period_s;
        cw_waypoint(&spline->points, 0)[i] += bend / 3 - step;
        cw_waypoint(&spline->points, 1)[i] -= bend / 6;
        cw_waypoint(&spline->points, 2)[i] += bend / 3 + step;
    }
    return CW_OK;
}

/* One joint's motion over a span, from its first knot. The span is the unit of time. */
typedef struct cubic {
    double point, offset; /* The position is their sum. */
    double velocity, acceleration, jerk;
} cubic;

/* The last knot has no span after it, and so no jerk. */
static cubic cubic_of(const cw_spline *spline, int span, size_t joint) {
    const size_t dimension = (size_t)spline->points.space->dimension;
    const double *c = cw_waypoint(&spline->points, span) + joint;
    const double before = c[dimension] - c[0];
    const double after = c[2 * dimension] - c[dimension];
    const double bend = after - before;
    return (cubic){c[dimension], bend / 6, (before + after) / 2, bend,
                   span < cw_span_count(spline) ? c[3 * dimension] - c[2 * dimension] - after - bend : 0};
}

void cw_sample_span(const cw_spline *spline, int span, double fraction, double step, int count, cw_state_tables to) {
    const size_t dimension = (size_t)spline->points.space->dimension;
    const double rate_hz = 1 / spline->period_s;
    for (size_t i = 0; i < dimension; i++) {
        const cubic c = cubic_of(spline, span, i);
        for (int k = 0; k < count; k++) {
            const double u = fraction + k * step;
            const size_t at = k * dimension + i;
            to.position[at] =
                c.point + (c.offset + u * (c.velocity + u * (c.acceleration / 2 + u * c.jerk * (1.0 / 6))));
            to.velocity[at] = (c.velocity + u * (c.acceleration + u * c.jerk / 2)) * rate_hz;
            to.acceleration[at] = (c.acceleration + u * c.jerk) * rate_hz * rate_hz;
        }
    }
}

void cw_spline_state(const cw_spline *spline, int span, double fraction, cw_moving_state *state) {
    cw_sample_span(spline, span, fraction, 0, 1,
                   (cw_state_tables){state->position, state->velocity, state->acceleration});
}

/* Converts spans `first` to `end - 1`. A chord is the straight segment between two consecutive points of a trajectory.
 * `chords` is their number in each span, so that a check covers them too, or 0 to check only the curve. */
cw_status cw_spline_as_bezier(const cw_spline *spline, int first, int end, int chords, cw_doubles *storage,
                              cw_bezier *curve) {
    const size_t dimension = (size_t)spline->points.space->dimension;
    CW_RESERVE(spline->points.arena, *storage, 3 * ((size_t)(end - first) + 1) * dimension);
    double *to = storage->at;
    for (int knot = first; knot <= end; knot++) {
        const double *c = cw_waypoint(&spline->points, knot + 1);
        const double *previous = c - dimension;
        for (size_t i = 0; i < dimension; i++) {
            const double step = c[dimension + i] - c[i];
            to[i] = c[i] + (step - (c[i] - previous[i])) / 6;
            to[dimension + i] = c[i] + step * (1.0 / 3);
            to[2 * dimension + i] = c[i] + step * (2.0 / 3);
        }
        to += 3 * dimension;
    }
    *curve = (cw_bezier){.degree = 3, .span_count = end - first, .points = storage->at, .chords = chords};
    return CW_OK;
}

bool cw_rests_at(const cw_spline *spline, int knot) {
    const int dimension = spline->points.space->dimension;
    const double *c = cw_waypoint(&spline->points, knot);
    for (int i = 0; i < 2 * dimension; i++)
        if (c[i] != c[i + dimension])
            return false;
    return true;
}

int cw_count_stops(const cw_spline *spline) {
    int count = 0;
    bool has_moved = false;
    for (int knot = 0; knot < cw_span_count(spline); knot++) {
        has_moved |= !cw_rests_at(spline, knot);
        count += has_moved && cw_rests_at(spline, knot) && !cw_rests_at(spline, knot + 1);
    }
    return count;
}
