/* The state of one search on a device, and the steps that its parts share.
 *
 * A kernel cannot keep a call stack between launches, and has registers for only one copy of the collision check. So a
 * search is a state machine. In each round one work-item runs `steps` until one of them asks for a `job`, and the whole
 * work-group then does that job. Each step is a function that returns the step to run next. A coarse check tests a few
 * states against the world with spheres only.
 *
 * ITEM is the work-item's index in its group. BETWEEN_BARRIERS, CALLED_ON_GPU and OUT_OF_LINE are hints to the
 * compiler, on which no result depends. */
#ifndef CW_KERNELS_SEARCH_H
#define CW_KERNELS_SEARCH_H

#include "proof.h"
#include "queries.h"
#include "random.h"

/* The steps. run_step in planner.h maps each to its function. */
enum {
    TAKE_ATTEMPT,
    AFTER_ENDS,
    AFTER_STRAIGHT_EDGE,
    TRY_BIAS,
    AFTER_BIAS,
    REPORT,
    BEGIN_ITERATION,
    AFTER_EXTEND,
    END_EXTENSION,
    BEGIN_CONNECT,
    AFTER_CONNECT_SCREEN,
    CONNECT_STEP,
    AFTER_CONNECT_STEP,
    AFTER_SCREEN,
    TRY_STEP,
    AFTER_STEP,
    BEGIN_RETRACTION,
    TRANSLATE,
    AFTER_TRANSLATION,
    BEGIN_DIRECTION_SEARCH, /* A trapped tree looks for a direction in which a long edge is free. */
    AFTER_PERTURBATION,
    BEGIN_PRUNING, /* The simplifier removes the waypoints that a straight edge can bypass. */
    TRY_PRUNING_EDGE,
    AFTER_PRUNING_EDGE,
    PROPOSE_CHANGES,
    TRY_BEST_CHANGE,
    AFTER_CHANGE_EDGE
};

/* The jobs. A SCREEN_ job proposes a batch of tree extensions, and gives their ends a coarse check. All from
 * SCREEN_SAMPLES to FIND_NEAREST find nearest nodes. */
enum {
    NO_JOB,
    SCREEN_SAMPLES,
    SCREEN_TRANSLATIONS,
    SCREEN_DIRECTIONS,
    PICK_NODE,
    FIND_NEAREST,
    CHECK_ENDS,
    CHECK_EDGE,
    SAMPLE_CHANGES,
    SUSPEND
};

/* Marks a long part of the planner that has no barrier and does not use ITEM, the work-item's index. */
#ifdef CPU_DEVICE
#define OUT_OF_LINE BETWEEN_BARRIERS
#else
#define OUT_OF_LINE CALLED_ON_GPU
#endif

enum { START_TREE, GOAL_TREE };

typedef struct tree {
    int nodes, attempts, retractions;
    int failed_extensions;         /* In a row. */
    int failed_direction_searches; /* Recent ones; each success lowers the count. */
} tree;

/* All that must last from one launch to the next, apart from the arrays in the slot, which is the work-group's part of
 * global memory. */
typedef struct search {
    ulong random;
    cw_attempt_row result;
    int step, job;
    int from, to;                /* The ends of an edge to check, as offsets in the planner's `slot`. */
    unsigned blocked, undecided; /* The answer of the last check. */
    /* The clearance bias rejects edges that graze an obstacle. Its level is found by bisection. */
    float bias_levels[2];        /* For the world, and between links. */
    int bias_side;               /* Which of those is being bisected. */
    float bias_high, bias_tried; /* The bisection's upper bound, and the level being tested. */

    tree trees[2];
    int growing; /* The tree that is being extended, or is connecting. */
    int node;    /* The node that it steps from. */
    /* Whether the extension added a node, and whether a CONNECT step ends at its target. */
    int has_advanced, reaches;
    /* A batch is a set of steps from the tree that are checked together. */
    int nearest[CW_MAX_PASS_SAMPLES]; /* For each of a batch's ends. */
    unsigned rejected, near_obstacle; /* A bit for each step of the batch. */
    int picked, after_pick;           /* The first valid step of the batch, or -1; and the state machine's next step. */

    /* Retraction moves an end effector in small translations. These are its body, the number of end effectors still
     * to move, and the translations made so far. */
    int end_effector, end_effectors_left, translations;
    vec direction, up;
    float length;              /* For the direction search, which seeks a free edge and then lengthens it. */
    int batches, lengthenings; /* lengthenings is -1 until the first edge is found. */

    /* The simplifier prunes: it tries an edge from waypoint prune_from to the one prune_span further on. */
    int prune_from, prune_span, is_last_pruning;
    /* It also proposes rounds of changes that shorten the path. `change` is the one being checked, or -1, and
     * change_edge counts that one's checks. */
    int rounds, changes, max_changes, change, change_edge;
    float failures, min_gain; /* A decaying count of failed changes, and the least saving in length worth a check. */
} search;

/* What a work-group shares. */
typedef struct planner {
    search s;
    prover proof;
    cw_slot_layout layout;
    int width, dimension;
    int is_running;
    __global float *slot; /* This search's working memory, which `layout` divides up. */
    __global const cw_query_row *query;
    __global const cw_axis_row *axes;
    __global const cw_joint_row *joints;
    __global int *first_success; /* The query's lowest attempt that has found a path so far. */
} planner;

typedef __global float *state;

/* A stream of numbers for one proposal of a job, which does not depend on the work-item that makes it. */
INLINE ulong stream_for(CW_LOCAL const planner *p, int proposal) {
    ulong counter = p->s.random ^ (ulong)(proposal + 1) << 48;
    return random_bits(&counter);
}

/* A stream for one step, since the generators take a counter in private memory. */
INLINE ulong next_stream(CW_LOCAL planner *p) {
    ulong counter = p->s.random;
    const ulong stream = random_bits(&counter);
    p->s.random = counter;
    return stream;
}

INLINE bool chance(CW_LOCAL planner *p, float rate) { return (float)(int)(next_stream(p) >> 40) * 0x1p-24F < rate; }

INLINE state node_state(CW_LOCAL const planner *p, int which, int node) {
    return p->slot + p->layout.states + (which * CW_TREE_NODES + node) * p->width;
}

INLINE __global int *parents_of(CW_LOCAL const planner *p, int which) {
    return (__global int *)p->slot + p->layout.parents + which * CW_TREE_NODES;
}

/* The end of step k of a batch of tree extensions. */
INLINE state end_state(CW_LOCAL const planner *p, int k) { return p->slot + p->layout.ends + k * p->width; }
INLINE state target_state(CW_LOCAL const planner *p) { return p->slot + p->layout.aim; }
INLINE state waypoint(CW_LOCAL const planner *p, int index) { return p->slot + p->layout.path + index * p->width; }
INLINE state origin_state(CW_LOCAL const planner *p) { return node_state(p, p->s.growing, p->s.node); }
INLINE int newest_node(CW_LOCAL const planner *p, int which) { return p->s.trees[which].nodes - 1; }
INLINE bool is_tree_full(CW_LOCAL const planner *p) { return p->s.trees[p->s.growing].nodes == CW_TREE_NODES; }

#define FOR_AXES(p, axis)                                                                                              \
    NOT_UNROLLED                                                                                                       \
    for (int axis = 0; axis < (p)->dimension; axis++)

INLINE void copy_state(CW_LOCAL const planner *p, state to, __global const float *from) {
    FOR_AXES(p, i)
        to[i] = from[i];
}

/* Returns the multiple of 2 pi to subtract from a wrapping joint's value, so that it is nearest to `near`. */
INLINE float unwrapping_offset(CW_LOCAL const planner *p, int axis, float near, float value) {
    return p->axes[axis].wraps ? whole_turns(value - near) : 0;
}

/* Sets `image` to q, unwrapped so that the straight edge from `near` is the shortest. */
INLINE void set_nearest_image(CW_LOCAL const planner *p, state near, state q, state image) {
    FOR_AXES(p, i)
        image[i] = q[i] - unwrapping_offset(p, i, near[i], q[i]);
}

INLINE void interpolate(CW_LOCAL const planner *p, state a, state b, float u, state q) {
    FOR_AXES(p, i)
        q[i] = a[i] + u * (b[i] - a[i]);
}

/* The distance in the trees' metric if `is_weighted`, and otherwise the plain length. */
INLINE float distance_between(CW_LOCAL const planner *p, state a, state b, bool is_weighted) {
    float sum = 0;
    FOR_AXES(p, i) {
        const float gap = (b[i] - a[i]) * (is_weighted ? p->axes[i].weight : 1);
        sum += gap * gap;
    }
    return scalar_sqrt(sum);
}

/* Moves q along the line from the origin until it is at that distance. */
INLINE void set_distance(CW_LOCAL const planner *p, state origin, float wanted, state q) {
    interpolate(p, origin, q, scalar_divide(wanted, greatest(distance_between(p, origin, q, true), 1e-12F)), q);
}

/* Shortens the step from the origin to q to at most the range. Returns true if it was short enough already. */
INLINE bool steer(CW_LOCAL const planner *p, state origin, state q) {
    const float step_length = distance_between(p, origin, q, true);
    if (step_length > p->query->range)
        interpolate(p, origin, q, scalar_divide(p->query->range, step_length), q);
    return step_length <= p->query->range;
}

INLINE void clamp_state(CW_LOCAL const planner *p, state q) {
    FOR_AXES(p, i)
        q[i] = p->axes[i].wraps ? q[i] : limited(q[i], p->axes[i].lower, p->axes[i].upper);
}

INLINE void add_node(CW_LOCAL planner *p, int parent, __global const float *q) {
    const int node = p->s.trees[p->s.growing].nodes++;
    copy_state(p, node_state(p, p->s.growing, node), q);
    parents_of(p, p->s.growing)[node] = parent;
}

/* Asks for a job. Returns `then`, the step that goes on once it is done. */
INLINE int after_job(CW_LOCAL planner *p, int job, int then) {
    p->s.job = job;
    p->proof.rules.spheres.effort = CW_COARSE_CHECK;
    return then;
}

INLINE int after_checking_edge(CW_LOCAL planner *p, state from, state to, int effort, int then) {
    p->s.from = (int)(from - p->slot);
    p->s.to = (int)(to - p->slot);
    p->s.job = CHECK_EDGE;
    p->proof.rules.spheres.effort = effort;
    return then;
}

/* What the floats cannot prove free counts as blocked. After a coarse check, "free" only means that nothing was hit. */
INLINE bool was_free(CW_LOCAL const planner *p) { return !p->s.blocked && !p->s.undecided; }

/* Edges that pass close to an obstacle are slow to prove. The clearance bias rejects them by the robot's covering
 * spheres alone, as far as the start and the goal allow, and fades as the search goes on. Its levels are added to the
 * spheres' radii, in units of slack_m: the most that the spheres stand out from the shapes. */
#define NO_BIAS_LEVEL (-4.0F)
#define BIAS_FADE_PER_ITERATION 0.002F /* Faster fading opens narrow passages sooner, but costs more hull tests. */
#define NO_BIAS (-1e9F)

INLINE void set_clearance_bias(CW_LOCAL planner *p, int side, float level) {
    p->proof.rules.spheres.bias[side] =
        level > NO_BIAS_LEVEL ? p->query->rules.margins[side] + level * p->query->slack_m : NO_BIAS;
}

INLINE void fade_clearance_bias(CW_LOCAL planner *p) {
    for (int side = 0; side < 2; side++)
        set_clearance_bias(p, side, p->s.bias_levels[side] - BIAS_FADE_PER_ITERATION * (float)p->s.result.iterations);
}

#endif
