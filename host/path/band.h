/* A band is a path whose inner waypoints can move, with the linear constraints that keep it off the obstacles. Its
 * states are floats, as offsets from its start. Each is `width` vectors of eight, padded with zeros. */
#ifndef CW_PATH_BAND_H
#define CW_PATH_BAND_H

#include "base/simd.h"
#include "plan/search.h"

enum { CW_MAX_BAND_WAYPOINTS = 64, CW_MAX_BAND_CONSTRAINTS = 256, CW_MAX_BAND_WIDTH = CW_MAX_JOINTS / 8 };

/* A point of a band. Segment i runs from waypoint i to the next. */
typedef struct cw_band_point {
    int segment;
    float fraction;
} cw_band_point;

/* Asks that dot(normal, q) >= bound, where q is the band's state at the point. */
typedef struct cw_band_constraint {
    cw_band_point at;
    float bound;
    float multiplier; /* Its Lagrange multiplier in the last step; 0 if it was not active. */
    int age;          /* The steps that it has been through. */
} cw_band_constraint;

typedef struct cw_band_waypoint {
    bool is_pinned; /* Whether it must not move. */
    bool is_proved; /* Whether the segment that begins here has passed its proof, and not moved since. */
} cw_band_waypoint;

typedef struct cw_band {
    const cw_space *space;
    double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
    int width, count, constraint_count;
    cw_band_waypoint waypoints[CW_MAX_BAND_WAYPOINTS];
    cw_band_constraint constraints[CW_MAX_BAND_CONSTRAINTS];
    cw_float8 *states, *steps; /* [count][width]: the waypoints, and room for their moves. */
    cw_float8 *normals;        /* [constraint_count][width] */
    cw_float8 lower[CW_MAX_BAND_WIDTH], upper[CW_MAX_BAND_WIDTH]; /* The joints' limits, as offsets too. */
    cw_float8 reaches[CW_MAX_BAND_WIDTH]; /* How far the robot may move for a unit of each joint, in metres. */
} cw_band;

static inline cw_float8 *cw_band_state(const cw_band *band, int i) { return band->states + (size_t)i * band->width; }
static inline cw_float8 *cw_band_step(const cw_band *band, int i) { return band->steps + (size_t)i * band->width; }
static inline cw_float8 *cw_band_normal(const cw_band *band, int c) { return band->normals + (size_t)c * band->width; }

CW_INLINE float cw_band_dot(const cw_band *band, const cw_float8 *a, const cw_float8 *b) {
    cw_float8 sum = a[0] * b[0];
    for (int v = 1; v < band->width; v++)
        sum += a[v] * b[v];
    return cw_sum_of_lanes(&sum);
}

/* With the band's reaches as weights, this is about how far the robot travels. weights may be NULL. */
CW_INLINE float cw_band_distance(const cw_band *band, const cw_float8 *weights, const cw_float8 *a,
                                 const cw_float8 *b) {
    cw_float8 sum = {0};
    for (int v = 0; v < band->width; v++) {
        const cw_float8 change = weights ? (b[v] - a[v]) * weights[v] : b[v] - a[v];
        sum += change * change;
    }
    return sqrtf(cw_sum_of_lanes(&sum));
}

CW_INLINE float cw_band_segment_length(const cw_band *band, const cw_float8 *weights, int segment) {
    return cw_band_distance(band, weights, cw_band_state(band, segment), cw_band_state(band, segment + 1));
}

/* Sets q to the value at a point of the band. values: [count][width], such as its states or its steps. */
CW_INLINE void cw_band_interpolate(const cw_band *band, const cw_float8 *values, cw_band_point at, cw_float8 *q) {
    const cw_float8 *from = values + (size_t)at.segment * band->width;
    int v = 0;
    do /* The width is at least 1. */
        q[v] = from[v] + at.fraction * (from[band->width + v] - from[v]);
    while (++v < band->width);
}

/* Makes a band of a path with 2 to CW_MAX_BAND_WAYPOINTS waypoints, in the search's memory. */
cw_status cw_open_band(cw_search *search, const cw_path *path, cw_band *band);

/* Sets q to a waypoint, in doubles and within the joints' limits. The start and the goal are the path's own. */
void cw_get_band_waypoint(const cw_band *band, int i, double *q);

float cw_band_length(const cw_band *band, const cw_float8 *weights);

/* Adds a constraint, and returns its normal, set to zero. Returns NULL if there is no room. */
cw_float8 *cw_add_band_constraint(cw_band *band, cw_band_point at);

/* Drops the constraints that were not active in the last step, and those that are older than max_age. */
void cw_forget_band_constraints(cw_band *band, int max_age);

/* Adds a waypoint at the point, if there is room. The constraints stay where they are. */
void cw_split_band(cw_band *band, cw_band_point at);

/* Drops the waypoints at which the robot is within that distance of the edge between their neighbours. */
void cw_straighten_band(cw_band *band, float tolerance_m);

#endif
