/* Shortens a path by two kinds of random change. A shortcut joins two points of the path by a straight edge. A pull
 * moves some joints of one waypoint toward the line between its neighbours. A change's gain is the length that it
 * saves. A free edge costs far more to check than a blocked one, so changes are checked in order of gain, and only if
 * that is large enough. A coarse check tests a few states against the world with spheres only, so it is quick but
 * misses some collisions. */
#include "path/shortcuts.h"

#include "validity/collision.h"
#include "validity/constraints.h"

enum {
    PROPOSALS = 40, /* The changes sampled in a round. More find a larger gain, but take longer to sample. */
    PULL_STATES = 3 /* The moved waypoint and its two neighbours. */
};

/* The fraction of changes that are shortcuts. The rest are pulls, which save less but are free more often. */
#define SHORTCUT_RATE 0.35
/* Points are drawn up to this fraction of the path's length beyond its ends and then clamped, so that some shortcuts
 * begin at the start or end at the goal. */
#define END_OVERSHOOT 0.1
#define SNAP_RATE 0.2 /* How often a shortcut's end snaps to a waypoint, so that it adds no new one. */

/* The ranges of two random fractions: of the joints that a pull moves, and of the distance to the line that they cover.
 * More saves more, but is blocked more often. Draws above 1 go exactly to the line. */
#define MIN_PULLED_JOINTS 0.35
#define MAX_PULLED_JOINTS 0.7
#define MIN_PULL 0.4
#define MAX_PULL 1.2
/* A pull's target varies along the line by up to this fraction of it, so that it can slip past an obstacle. */
#define MAX_SLIDE 0.2
#define SECOND_EDGE_COST 1.2 /* Divides a pull's gain, since it has two edges to check. */
#define MIN_LENGTH 1e-12     /* Avoids a division by zero. */

/* With more waypoints than this, each change can save less, so the minimum gain falls in proportion. */
#define SHORT_PATH_WAYPOINTS 10.0
/* A change that saves too little is not checked, so it counts as only this much of a failure. */
#define SMALL_GAIN_FAILURE 0.3
#define FAILURES_KEPT 0.3 /* The share of the count of failures that is left after a success. */

/* The length of a segment, or about its duration if seconds_per_unit is set. A segment takes as long as its slowest
 * joint. The 4-norm of the joints' times is close to that, and still rewards a change to the other joints. */
static double length_of(const cw_simplifier *simplifier, const double *a, const double *b) {
    if (!simplifier->seconds_per_unit)
        return cw_segment_length(simplifier->space, a, b);
    double sum = 0;
    for (int i = 0; i < simplifier->space->dimension; i++) {
        const double time_s = (b[i] - a[i]) * simplifier->seconds_per_unit[i];
        sum += time_s * time_s * time_s * time_s;
    }
    return sqrt(sqrt(sum));
}

static double uniform(const cw_simplifier *simplifier, double low, double high) {
    return cw_random_between(&simplifier->search->random, low, high);
}

/* Sets q to the state at distance *along on the path, and returns its segment. With at_waypoint, q and *along snap to
 * the segment's first waypoint (end = 0) or its last (end = 1). */
static int locate(const cw_simplifier *simplifier, double *along, bool at_waypoint, int end, double *q) {
    int segment = 0;
    while (segment + 2 < simplifier->path->count && *along > simplifier->along[segment + 1])
        segment++;
    const double length = simplifier->along[segment + 1] - simplifier->along[segment];
    if (at_waypoint) {
        cw_copy_state(simplifier->space, q, cw_waypoint(simplifier->path, segment + end));
        *along = simplifier->along[segment + end];
    } else
        cw_interpolate(simplifier->space, cw_waypoint(simplifier->path, segment),
                       cw_waypoint(simplifier->path, segment + 1),
                       length > 0 ? cw_min((*along - simplifier->along[segment]) / length, 1) : 0, q);
    return segment;
}

/* A proposed replacement for a part of the path: a shortcut of two states, or a pull of three. */
typedef struct change {
    int first, last; /* The segments in which it begins and ends. */
    bool begins_at_waypoint, ends_at_waypoint;
    int count; /* The number of states, including both ends. */
    double *states;
    double gain; /* The length saved, discounted if there is a second edge to check. */
} change;

static double *state_of(const cw_simplifier *simplifier, const change *proposal, int index) {
    return proposal->states + (size_t)index * simplifier->space->dimension;
}

/* Samples a shortcut between two random points of the path, which are often waypoints. */
static void sample_shortcut(cw_simplifier *simplifier, change *proposal) {
    const double length = simplifier->along[simplifier->path->count - 1];
    const double x = uniform(simplifier, -END_OVERSHOOT, 1 + END_OVERSHOOT);
    const double y = uniform(simplifier, -END_OVERSHOOT, 1 + END_OVERSHOOT);
    double from = cw_clamp(cw_min(x, y), 0, 1) * length;
    double to = cw_clamp(cw_max(x, y), 0, 1) * length;
    proposal->begins_at_waypoint = from == 0 || uniform(simplifier, 0, 1) < SNAP_RATE;
    proposal->ends_at_waypoint = to == length || uniform(simplifier, 0, 1) < SNAP_RATE;
    proposal->first = locate(simplifier, &from, proposal->begins_at_waypoint, 0, state_of(simplifier, proposal, 0));
    proposal->last = locate(simplifier, &to, proposal->ends_at_waypoint, 1, state_of(simplifier, proposal, 1));
    proposal->count = 2;
    proposal->gain =
        proposal->first < proposal->last
            ? to - from - length_of(simplifier, state_of(simplifier, proposal, 0), state_of(simplifier, proposal, 1))
            : 0;
}

/* Samples a pull, which moves some joints of a waypoint toward the line between its neighbours. An obstacle seldom
 * constrains all the joints. Those that move belong to one branch of the robot, such as one of two arms. */
static void sample_pull(cw_simplifier *simplifier, change *proposal) {
    cw_random *random = &simplifier->search->random;
    const int index = 1 + cw_random_index(random, simplifier->path->count - 2);
    const int branch = simplifier->space->axes[cw_random_index(random, simplifier->space->dimension)].branch;
    const double *before = cw_waypoint(simplifier->path, index - 1);
    const double *old = cw_waypoint(simplifier->path, index);
    const double *after = cw_waypoint(simplifier->path, index + 1);
    *proposal = (change){.first = index - 1,
                         .last = index,
                         .begins_at_waypoint = true,
                         .ends_at_waypoint = true,
                         .count = PULL_STATES,
                         .states = proposal->states};
    const double in = simplifier->along[index] - simplifier->along[index - 1];
    const double out = simplifier->along[index + 1] - simplifier->along[index];
    const double share = uniform(simplifier, MIN_PULLED_JOINTS, MAX_PULLED_JOINTS);
    const double slide = uniform(simplifier, -1, 1) * MAX_SLIDE;
    double *q = state_of(simplifier, proposal, 1);
    cw_interpolate(simplifier->space, before, after, cw_clamp(in / (in + out + MIN_LENGTH) + slide, 0, 1), q);
    cw_interpolate(simplifier->space, old, q,
                   cw_min(uniform(simplifier, MIN_PULL, MAX_PULL), 1) * simplifier->pull_scale, q);
    for (int k = 0; k < simplifier->space->dimension; k++)
        if (simplifier->space->axes[k].branch != branch || uniform(simplifier, 0, 1) > share)
            q[k] = old[k];
    cw_normalise_rotations(simplifier->space, q);
    proposal->gain = (in + out - length_of(simplifier, before, q) - length_of(simplifier, q, after)) / SECOND_EDGE_COST;
    if (proposal->gain >= simplifier->min_gain) {
        cw_copy_state(simplifier->space, proposal->states, before);
        cw_copy_state(simplifier->space, state_of(simplifier, proposal, 2), after);
    }
}

/* Most pulls are never tried, so each is projected onto the path constraints only when its turn comes. Returns whether
 * it still saves enough. */
static bool project_pull(const cw_simplifier *simplifier, const change *proposal) {
    if (!cw_has_constraints(&simplifier->checker.options))
        return true;
    double *q = state_of(simplifier, proposal, 1);
    cw_project_to_constraints(&simplifier->checker, q);
    const double gain = simplifier->along[proposal->last + 1] - simplifier->along[proposal->first] -
                        length_of(simplifier, state_of(simplifier, proposal, 0), q) -
                        length_of(simplifier, q, state_of(simplifier, proposal, 2));
    return gain / SECOND_EDGE_COST >= simplifier->min_gain;
}

/* Both edges get a coarse check before either gets a full one, which would be wasted if the other edge is blocked.
 * cw_likely_edge_free is the full check. The cw_may_cross_ tests pass unless the path must keep its homotopy class and
 * the triangles that the change sweeps are blocked. */
static bool is_pull_valid(const cw_simplifier *simplifier, const change *proposal) {
    const double *before = state_of(simplifier, proposal, 0);
    const double *pulled = state_of(simplifier, proposal, 1);
    const double *after = state_of(simplifier, proposal, 2);
    const double *old = cw_waypoint(simplifier->path, proposal->last);
    if (!project_pull(simplifier, proposal))
        return false;
    if (!simplifier->search->risk_model && !(cw_edge_may_be_free(&simplifier->checker, before, pulled) &&
                                             cw_edge_may_be_free(&simplifier->checker, pulled, after)))
        return false;
    return cw_likely_edge_free(simplifier, before, pulled) && cw_likely_edge_free(simplifier, pulled, after) &&
           cw_may_cross_triangle(simplifier, before, old, pulled) &&
           cw_may_cross_triangle(simplifier, after, old, pulled);
}

/* The remnants are what the shortcut leaves of the two segments that it cuts. */
static bool is_shortcut_valid(const cw_simplifier *simplifier, const change *proposal) {
    const double *first = state_of(simplifier, proposal, 0);
    const double *last = state_of(simplifier, proposal, 1);
    return cw_new_edge_free(simplifier, first, last) &&
           cw_remnants_are_free(simplifier, cw_waypoint(simplifier->path, proposal->first), first, last,
                                cw_waypoint(simplifier->path, proposal->last + 1)) &&
           cw_may_cross_fan(simplifier, first, proposal->first + 1, proposal->last, last);
}

static cw_status measure_path(cw_simplifier *simplifier) {
    cw_doubles *along = &simplifier->search->memory->along;
    CW_RESERVE(simplifier->search->arena, *along, simplifier->path->count);
    along->at[0] = 0;
    simplifier->along = along->at;
    for (int i = 1; i < simplifier->path->count; i++)
        along->at[i] = along->at[i - 1] +
                       length_of(simplifier, cw_waypoint(simplifier->path, i - 1), cw_waypoint(simplifier->path, i));
    simplifier->min_gain = simplifier->min_gain_share * simplifier->along[simplifier->path->count - 1] /
                           cw_max(1, simplifier->path->count / SHORT_PATH_WAYPOINTS);
    return CW_OK;
}

cw_status cw_make_best_change(cw_simplifier *simplifier) {
    CW_RESERVE(simplifier->search->arena, simplifier->search->memory->changes,
               (size_t)PROPOSALS * PULL_STATES * simplifier->space->dimension);
    CW_TRY(measure_path(simplifier));
    change changes[PROPOSALS]; /* By falling gain. */
    int count = 0;
    for (size_t k = 0; k < PROPOSALS; k++) {
        change proposal = {.states =
                               simplifier->search->memory->changes.at + k * PULL_STATES * simplifier->space->dimension};
        if (uniform(simplifier, 0, 1) < SHORTCUT_RATE)
            sample_shortcut(simplifier, &proposal);
        else
            sample_pull(simplifier, &proposal);
        if (!(proposal.gain >= simplifier->min_gain && proposal.gain > 0)) {
            simplifier->failures += SMALL_GAIN_FAILURE;
            continue;
        }
        int place = count++;
        for (; place > 0 && changes[place - 1].gain < proposal.gain; place--)
            changes[place] = changes[place - 1];
        changes[place] = proposal;
    }
    for (const change *proposal = changes; proposal < changes + count && !cw_interruption(simplifier->search);
         proposal++) {
        const bool is_valid = proposal->count == PULL_STATES ? is_pull_valid(simplifier, proposal)
                                                             : is_shortcut_valid(simplifier, proposal);
        if (!is_valid) {
            simplifier->failures++;
            continue;
        }
        simplifier->failures *= FAILURES_KEPT;
        simplifier->changes++;
        /* An end that is a waypoint is in the path already. */
        return cw_path_splice(simplifier->path, proposal->first + 1, proposal->last + 1,
                              state_of(simplifier, proposal, proposal->begins_at_waypoint ? 1 : 0),
                              proposal->count - proposal->begins_at_waypoint - proposal->ends_at_waypoint);
    }
    return CW_OK;
}
