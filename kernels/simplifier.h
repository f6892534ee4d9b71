/* Shortens the path of a search on a device. It prunes the waypoints that the path does not need, makes rounds of
 * random shortcuts and pulls, and prunes again. A pull moves some joints of a waypoint toward the line between its
 * neighbours.
 * A step is a function that returns the next step of the search, and a job is work for the whole work-group. p->s is
 * the search's state, and p->width is the number of floats that a waypoint takes.
 *
 * OUT_OF_LINE is a hint to the compiler, on which no result depends. */
#ifndef CW_KERNELS_SIMPLIFIER_H
#define CW_KERNELS_SIMPLIFIER_H

#include "search.h"

/* Limits on the effort. Larger ones give shorter paths, but take longer. */
#define MAX_ROUNDS 200
#define PATIENCE 42   /* Stop at this count of rejected changes. Each accepted change lowers the count. */
#define FEW_CHANGES 5 /* Stop after FEW_CHANGES, plus CHANGES_PER_WAYPOINT for each waypoint beyond FEW_WAYPOINTS. */
#define FEW_WAYPOINTS 8
#define CHANGES_PER_WAYPOINT 3
/* Pruning tries an edge past many waypoints. If that is blocked, the next edge passes one waypoint fewer, and one fewer
 * again for every this many that it spanned. */
#define SPAN_RESOLUTION 16
/* The least saving (gain), as a fraction of the path's length, for which a change is checked for collision. */
#define MIN_GAIN_SHARE 0.015F
/* With more waypoints than this, each change can save less, so the minimum gain falls in proportion. */
#define SHORT_PATH_WAYPOINTS 10.0F
/* A change that saves too little is not checked, so it counts as only this much of a failure. */
#define SMALL_GAIN_FAILURE 0.3F
#define FAILURES_KEPT 0.3F /* The share of the count of failures that is left after a success. */

/* The fraction of changes that are shortcuts. The rest are pulls, which save less but are free more often. */
#define SHORTCUT_RATE 0.35F
/* Points are drawn up to this fraction of the path's length beyond its ends and then clamped, so that some shortcuts
 * begin at the start or end at the goal. */
#define END_OVERSHOOT 0.1F
#define SNAP_RATE 0.2F /* How often a shortcut's end snaps to a waypoint, so that it adds no new one. */

/* The ranges of two random fractions: of the joints that a pull moves, and of the distance to the line that they cover.
 * More saves more, but is blocked more often. */
#define MIN_PULLED_JOINTS 0.35F
#define MAX_PULLED_JOINTS 0.7F
#define MIN_PULL 0.4F
#define MAX_PULL 1.2F /* Draws above 1 go exactly to the line. */
/* A pull's target varies along the line by up to this fraction of it, so that it can slip past an obstacle. */
#define MAX_SLIDE 0.2F
#define PULL_DISCOUNT 0.83F /* Multiplies a pull's gain, since it has two edges to prove. */

/* A proposed change. Two states follow it in memory: a shortcut's two ends, or a pull's moved waypoint and an unused
 * one. */
typedef struct change {
    float gain;      /* The length saved, or 0 once it has been tried. */
    int first, last; /* The segments in which it begins and ends. */
    int is_pull, begins_at_waypoint, ends_at_waypoint;
} change;

INLINE __global change *change_at(CW_LOCAL const planner *p, int k) {
    return (__global change *)(p->slot + p->layout.changes + k * (CW_CHANGE_WORDS + 2 * p->width));
}

INLINE state change_state(CW_LOCAL const planner *p, __global change *c, int index) {
    return (state)c + CW_CHANGE_WORDS + index * p->width;
}

INLINE __global float *lengths_along(CW_LOCAL const planner *p) { return p->slot + p->layout.along; }

/* Makes room for `count` waypoints in place of those from `first` up to `end`. */
INLINE void splice_path(CW_LOCAL planner *p, int first, int end, int count) {
    const int moved = p->s.result.waypoints - end;
    const int shift = first + count - end;
    NOT_UNROLLED
    for (int i = 0; i < moved && shift != 0; i++) {
        const int index = shift < 0 ? end + i : end + moved - 1 - i;
        copy_state(p, waypoint(p, index + shift), waypoint(p, index));
    }
    p->s.result.waypoints += shift;
}

/* Pruning waypoints */

INLINE int begin_pruning(CW_LOCAL planner *p) {
    p->s.prune_from = 0;
    p->s.prune_span = p->s.result.waypoints - 1;
    return TRY_PRUNING_EDGE;
}

INLINE int end_pruning(CW_LOCAL planner *p) {
    p->s.max_changes = FEW_CHANGES + CHANGES_PER_WAYPOINT * max(p->s.result.waypoints - FEW_WAYPOINTS, 0);
    p->s.rounds = p->s.changes = 0;
    p->s.failures = 0;
    return p->s.is_last_pruning ? REPORT : PROPOSE_CHANGES;
}

/* Joins each waypoint to the farthest one that it can reach directly. */
INLINE int try_pruning_edge(CW_LOCAL planner *p) {
    if (p->s.prune_span < 2) {
        p->s.prune_from++;
        p->s.prune_span = p->s.result.waypoints - 1 - p->s.prune_from;
    }
    if (p->s.prune_span < 2)
        return end_pruning(p);
    const state from = waypoint(p, p->s.prune_from);
    set_nearest_image(p, from, waypoint(p, p->s.prune_from + p->s.prune_span), target_state(p));
    return after_checking_edge(p, from, target_state(p), CW_COARSE_THEN_FULL_CHECK, AFTER_PRUNING_EDGE);
}

/* Joints that wrap took the short arc, so the rest of the path drops the revolutions that this saves. */
INLINE int after_pruning_edge(CW_LOCAL planner *p) {
    const int to = p->s.prune_from + p->s.prune_span;
    p->s.prune_span = was_free(p) ? 0 : p->s.prune_span - 1 - p->s.prune_span / SPAN_RESOLUTION;
    if (!was_free(p))
        return TRY_PRUNING_EDGE;
    FOR_AXES(p, i) {
        const float turns = unwrapping_offset(p, i, target_state(p)[i], waypoint(p, to)[i]);
        NOT_UNROLLED
        for (int index = to; index < p->s.result.waypoints; index++)
            waypoint(p, index)[i] -= turns;
    }
    splice_path(p, p->s.prune_from + 1, to, 0);
    return TRY_PRUNING_EDGE;
}

/* Random changes */

/* Sets q to the state at distance *along on the path, and returns its segment. With at_waypoint, q and *along snap to
 * the segment's first waypoint (end = 0) or its last (end = 1). */
INLINE int locate(CW_LOCAL const planner *p, float *along, bool at_waypoint, int end, state q) {
    __global const float *lengths = lengths_along(p);
    int segment = 0;
    NOT_UNROLLED
    while (segment + 2 < p->s.result.waypoints && *along > lengths[segment + 1])
        segment++;
    const float u = scalar_divide(*along - lengths[segment], greatest(lengths[segment + 1] - lengths[segment], 1e-12F));
    if (at_waypoint) {
        copy_state(p, q, waypoint(p, segment + end));
        *along = lengths[segment + end];
    } else {
        interpolate(p, waypoint(p, segment), waypoint(p, segment + 1), least(u, 1), q);
    }
    return segment;
}

INLINE void sample_shortcut(CW_LOCAL const planner *p, ulong *random, __global change *c) {
    const float x = uniform(random, -END_OVERSHOOT, 1 + END_OVERSHOOT);
    const float y = uniform(random, -END_OVERSHOOT, 1 + END_OVERSHOOT);
    const float total = lengths_along(p)[p->s.result.waypoints - 1];
    float from = limited(least(x, y), 0, 1) * total;
    float to = limited(greatest(x, y), 0, 1) * total;
    c->begins_at_waypoint = uniform(random, 0, 1) < SNAP_RATE || from == 0;
    c->ends_at_waypoint = uniform(random, 0, 1) < SNAP_RATE || to == total;
    c->first = locate(p, &from, c->begins_at_waypoint, 0, change_state(p, c, 0));
    c->last = locate(p, &to, c->ends_at_waypoint, 1, change_state(p, c, 1));
    c->gain =
        c->first < c->last ? to - from - distance_between(p, change_state(p, c, 0), change_state(p, c, 1), false) : 0;
}

/* An obstacle seldom constrains all the joints. Those that move belong to one branch of the robot. */
INLINE void sample_pull(CW_LOCAL const planner *p, ulong *random, __global change *c) {
    const int index = 1 + random_index(random, p->s.result.waypoints - 2);
    const int branch = p->axes[random_index(random, p->dimension)].branch;
    const float in = lengths_along(p)[index] - lengths_along(p)[index - 1];
    const float both = lengths_along(p)[index + 1] - lengths_along(p)[index - 1];
    const float share = uniform(random, MIN_PULLED_JOINTS, MAX_PULLED_JOINTS);
    const float u = limited(scalar_divide(in, both + 1e-12F) + uniform(random, -MAX_SLIDE, MAX_SLIDE), 0, 1);
    const float pull = least(uniform(random, MIN_PULL, MAX_PULL), 1);
    const state q = change_state(p, c, 0);
    const state old = waypoint(p, index);
    interpolate(p, waypoint(p, index - 1), waypoint(p, index + 1), u, q);
    FOR_AXES(p, i)
        q[i] = uniform(random, 0, 1) <= share && p->axes[i].branch == branch ? old[i] + pull * (q[i] - old[i]) : old[i];
    c->first = index - 1;
    c->last = index;
    c->gain = PULL_DISCOUNT * (both - distance_between(p, waypoint(p, index - 1), q, false) -
                               distance_between(p, q, waypoint(p, index + 1), false));
}

OUT_OF_LINE void sample_change(CW_LOCAL const planner *p, int k) {
    ulong random = stream_for(p, k);
    __global change *c = change_at(p, k);
    c->is_pull = uniform(&random, 0, 1) >= SHORTCUT_RATE;
    if (c->is_pull)
        sample_pull(p, &random, c);
    else
        sample_shortcut(p, &random, c);
    c->gain = c->gain >= p->s.min_gain ? c->gain : 0;
}

INLINE int propose_changes(CW_LOCAL planner *p) {
    const int count = p->s.result.waypoints;
    p->s.is_last_pruning = true;
    if (p->s.rounds++ == MAX_ROUNDS || count <= 2 || count == CW_PATH_WAYPOINTS || p->s.failures >= PATIENCE ||
        p->s.changes >= p->s.max_changes)
        return p->s.changes > 0 ? BEGIN_PRUNING : REPORT;
    __global float *lengths = lengths_along(p);
    lengths[0] = 0;
    NOT_UNROLLED
    for (int i = 1; i < count; i++)
        lengths[i] = lengths[i - 1] + distance_between(p, waypoint(p, i - 1), waypoint(p, i), false);
    p->s.min_gain =
        scalar_divide(MIN_GAIN_SHARE * lengths[count - 1], greatest(1, (float)count * (1 / SHORT_PATH_WAYPOINTS)));
    p->s.change = -1;
    return after_job(p, SAMPLE_CHANGES, TRY_BEST_CHANGE);
}

/* A pull's two edges both get a coarse check before either is proved, since a proof of the first is wasted if the
 * second hits. So it has four checks, which change_edge counts. */
INLINE int check_change(CW_LOCAL planner *p) {
    __global change *c = change_at(p, p->s.change);
    const state q = change_state(p, c, 0);
    if (!c->is_pull)
        return after_checking_edge(p, q, change_state(p, c, 1), CW_COARSE_THEN_FULL_CHECK, AFTER_CHANGE_EDGE);
    const bool is_second = p->s.change_edge % 2;
    return after_checking_edge(p, is_second ? q : waypoint(p, c->first), is_second ? waypoint(p, c->last + 1) : q,
                               p->s.change_edge < 2 ? CW_COARSE_CHECK : CW_FULL_CHECK, AFTER_CHANGE_EDGE);
}

/* A free edge costs far more to check than a blocked one, so changes are tried in order of the length that they save.
 */
INLINE int try_best_change(CW_LOCAL planner *p) {
    int best = 0;
    NOT_UNROLLED
    for (int k = 0; k < CW_PROPOSED_CHANGES; k++) {
        best = change_at(p, k)->gain > change_at(p, best)->gain ? k : best;
        if (p->s.change < 0 && change_at(p, k)->gain == 0)
            p->s.failures += SMALL_GAIN_FAILURE;
    }
    if (change_at(p, best)->gain == 0)
        return PROPOSE_CHANGES;
    change_at(p, best)->gain = 0;
    p->s.change = best;
    p->s.change_edge = 0;
    return check_change(p);
}

INLINE int after_change_edge(CW_LOCAL planner *p) {
    __global change *c = change_at(p, p->s.change);
    if (!was_free(p)) {
        p->s.failures++;
        return TRY_BEST_CHANGE;
    }
    if (c->is_pull && ++p->s.change_edge < 4)
        return check_change(p);
    /* An end that is a waypoint is in the path already. */
    const int skipped = !c->is_pull && c->begins_at_waypoint;
    const int count = c->is_pull ? 1 : 2 - skipped - c->ends_at_waypoint;
    splice_path(p, c->first + 1, c->last + 1, count);
    NOT_UNROLLED
    for (int i = 0; i < count; i++)
        copy_state(p, waypoint(p, c->first + 1 + i), change_state(p, c, skipped + i));
    p->s.failures *= FAILURES_KEPT;
    p->s.changes++;
    return PROPOSE_CHANGES;
}

#endif
