/* The device's planner: a work-group takes attempts from a queue, and for each one checks the query's ends, searches,
 * shortens the path and reports it. An attempt is one whole search with its own random numbers.
 * A step is a function that returns the next step of the search, and a job is work for the whole work-group.
 *
 * Atomics only hand out work and stop attempts that are no longer needed, so no path depends on their order.
 *
 * ITEM is the work-item's index in its group. OUT_OF_LINE is a hint to the compiler, on which no result depends. */
#ifndef CW_KERNELS_PLANNER_H
#define CW_KERNELS_PLANNER_H

#include "jobs.h"
#include "rrt_connect.h"

/* The clearance bias rejects edges that pass close to an obstacle, and a higher level rejects more (search.h). The
 * start and goal must pass a level this much higher, so that edges can leave them. */
#define BIAS_ROOM_AT_ENDS 0.25F
#define BIAS_TOLERANCE 0.3F /* Bisection stops here, since each finer step costs one more check. */

/* The hull test's budget doubles with each attempt, this many times. An edge that leaves a very tight goal needs more.
 */
#define BUDGET_DOUBLINGS 3

/* The buffers of a launch. */
typedef struct launch {
    cw_launch_row row;
    __global const cw_query_row *queries;
    __global const float *ends; /* [queries][2][width]: each start and goal. */
    __global int *progress;     /* The attempts taken from the queue, and then each query's first_success. */
    __global cw_results_row *results;
} launch;

INLINE int hull_budget(CW_LOCAL const planner *p) {
    return p->query->rules.budget << min(p->s.result.attempt, BUDGET_DOUBLINGS);
}

/* first_success is the query's lowest attempt that has found a path so far. */
INLINE void open_query(CW_LOCAL planner *p, CW_LOCAL const launch *all) {
    p->query = &all->queries[p->s.result.query];
    p->first_success = all->progress + 1 + p->s.result.query;
    select_scene(&p->proof, p->query->scene);
    p->proof.rules = p->query->rules;
    p->proof.rules.budget = hull_budget(p);
    p->dimension = p->proof.scene->arm.dimension;
    p->axes = IN_POOL(cw_axis_row, p->proof.pool, p->query->axes);
    p->joints = IN_POOL(cw_joint_row, p->proof.pool, p->proof.scene->arm.joints);
    fade_clearance_bias(p);
}

INLINE int after_checking_ends(CW_LOCAL planner *p, int effort, int then) {
    p->s.job = CHECK_ENDS;
    p->proof.rules.spheres.effort = effort;
    return then;
}

/* The queue has the first attempts of all queries, then all the second, and so on. So in a large batch a query's next
 * attempt waits until the last has failed, and the attempts of a lone query all run at once. */
INLINE int take_attempt(CW_LOCAL planner *p, CW_LOCAL const launch *all) {
    const int taken = atomic_inc(all->progress);
    const cw_attempt_row begun = {taken % all->row.queries, taken / all->row.queries, 0, 0, 0, 0};
    if (begun.attempt >= CW_ATTEMPTS)
        return after_job(p, SUSPEND, TAKE_ATTEMPT);
    if (begun.attempt >= all->queries[begun.query].attempts ||
        atomic_add(all->progress + 1 + begun.query, 0) < begun.attempt)
        return TAKE_ATTEMPT;
    p->s.result = begun;
    p->s.bias_levels[0] = p->s.bias_levels[1] = NO_BIAS_LEVEL;
    open_query(p, all);
    ulong counter = (ulong)p->query->seed_high << 32 | p->query->seed_low;
    counter = random_bits(&counter) + (ulong)begun.attempt;
    p->s.random = random_bits(&counter);
    NOT_UNROLLED
    for (int which = START_TREE; which <= GOAL_TREE; which++) {
        const tree empty = {0, 1, 0, 0, 0};
        p->s.trees[which] = empty;
        p->s.growing = which;
        add_node(p, -1, all->ends + (2 * begun.query + which) * p->width);
    }
    return after_checking_ends(p, CW_FULL_CHECK, AFTER_ENDS);
}

/* Many queries need no search, so the first attempt tries the straight edge. */
INLINE int after_ends(CW_LOCAL planner *p) {
    /* Bit 0 is the start, and bit 1 the goal. */
    if ((p->s.blocked | p->s.undecided) & 3) {
        p->s.result.waypoints = CW_ENDS_REFUSED;
        atomic_min(p->first_success, CW_ENDS_REFUSED);
        return REPORT;
    }
    p->s.bias_side = 0;
    p->s.bias_high = p->s.bias_tried = 0;
    if (p->s.result.attempt > 0)
        return TRY_BIAS;
    copy_state(p, waypoint(p, 0), node_state(p, START_TREE, 0));
    set_nearest_image(p, waypoint(p, 0), node_state(p, GOAL_TREE, 0), waypoint(p, 1));
    return after_checking_edge(p, waypoint(p, 0), waypoint(p, 1), CW_COARSE_THEN_FULL_CHECK, AFTER_STRAIGHT_EDGE);
}

INLINE int after_straight_edge(CW_LOCAL planner *p) {
    if (!was_free(p))
        return TRY_BIAS;
    p->s.result.waypoints = 2;
    p->s.result.search_states = p->s.result.states;
    atomic_min(p->first_success, 0);
    return REPORT;
}

/* Bisects for the highest level of the clearance bias that the start and goal pass: for the world, and then between
 * links. */
INLINE int try_bias(CW_LOCAL planner *p) {
    set_clearance_bias(p, p->s.bias_side, p->s.bias_tried + BIAS_ROOM_AT_ENDS);
    set_clearance_bias(p, 1 - p->s.bias_side, NO_BIAS_LEVEL);
    p->proof.rules.budget = 0; /* Check only the spheres. */
    return after_checking_ends(p, p->s.bias_side == 0 ? CW_COARSE_CHECK : CW_FULL_CHECK, AFTER_BIAS);
}

INLINE int after_bias(CW_LOCAL planner *p) {
    CW_LOCAL float *low = &p->s.bias_levels[p->s.bias_side];
    p->proof.rules.budget = hull_budget(p);
    if (p->s.blocked)
        p->s.bias_high = p->s.bias_tried;
    else
        *low = p->s.bias_tried;
    p->s.bias_tried = 0.5F * (*low + p->s.bias_high);
    if (p->s.bias_high - *low > BIAS_TOLERANCE)
        return TRY_BIAS;
    p->s.bias_high = p->s.bias_tried = 0;
    return ++p->s.bias_side < 2 ? TRY_BIAS : BEGIN_ITERATION;
}

INLINE int report(CW_LOCAL planner *p, CW_LOCAL const launch *all) {
    const int row_words = sizeof(cw_attempt_row) / sizeof(int);
    const int waypoints = max(p->s.result.waypoints, 0);
    const int place = atomic_add(&all->results->reserved, row_words + waypoints * p->dimension);
    if (place + row_words + waypoints * p->dimension > all->row.result_words) {
        atomic_min(&all->results->end, place);
        return after_job(p, SUSPEND, REPORT);
    }
    if (waypoints == 0)
        p->s.result.search_states = p->s.result.states;
    const state words = (state)(all->results + 1) + place;
    *(__global cw_attempt_row *)words = p->s.result;
    NOT_UNROLLED
    for (int index = 0; index < waypoints; index++)
        copy_state(p, words + row_words + index * p->dimension, waypoint(p, index));
    return TAKE_ATTEMPT;
}

/* clang-format off */
OUT_OF_LINE int run_step(CW_LOCAL planner *p, CW_LOCAL const launch *all) {
    switch (p->s.step) {
    case TAKE_ATTEMPT:           return take_attempt(p, all);
    case AFTER_ENDS:             return after_ends(p);
    case AFTER_STRAIGHT_EDGE:    return after_straight_edge(p);
    case TRY_BIAS:               return try_bias(p);
    case AFTER_BIAS:             return after_bias(p);
    case BEGIN_ITERATION:        return begin_iteration(p);
    case AFTER_EXTEND:           return after_extend(p);
    case END_EXTENSION:          return end_extension(p);
    case BEGIN_CONNECT:          return begin_connect(p);
    case AFTER_CONNECT_SCREEN:   return after_connect_screen(p);
    case CONNECT_STEP:           return connect_step(p);
    case AFTER_CONNECT_STEP:     return after_connect_step(p);
    case AFTER_SCREEN:           return after_screen(p);
    case TRY_STEP:               return try_step(p);
    case AFTER_STEP:             return after_step(p);
    case BEGIN_RETRACTION:       return begin_retraction(p);
    case TRANSLATE:              return translate(p);
    case AFTER_TRANSLATION:      return after_translation(p);
    case BEGIN_DIRECTION_SEARCH: return begin_direction_search(p);
    case AFTER_PERTURBATION:     return after_perturbation(p);
    case BEGIN_PRUNING:            return begin_pruning(p);
    case TRY_PRUNING_EDGE:               return try_pruning_edge(p);
    case AFTER_PRUNING_EDGE:             return after_pruning_edge(p);
    case PROPOSE_CHANGES:        return propose_changes(p);
    case TRY_BEST_CHANGE:        return try_best_change(p);
    case AFTER_CHANGE_EDGE:      return after_change_edge(p);
    default:                     return report(p, all);
    }
}
/* clang-format on */

/* One work-item calls this. A search that has used up this launch's rounds stops before its next step, so that it
 * resumes in the same way. */
INLINE void choose_job(CW_LOCAL planner *p, CW_LOCAL launch *all) {
    p->s.job = all->row.rounds-- > 0 ? NO_JOB : SUSPEND;
    NOT_UNROLLED
    while (p->s.job == NO_JOB)
        p->s.step = run_step(p, all);
    set_up_check(p, p->s.job);
}

/* `all`, and the planner's slot, layout and width, are set by one item before the call. The slot is the global memory
 * in which the search, p->s, is saved between launches. */
INLINE void run_planner(CW_LOCAL planner *p, CW_LOCAL launch *all, __global const char *pool) {
    enum { SEARCH_WORDS = sizeof(search) / sizeof(int) };
    _Static_assert(SEARCH_WORDS <= (int)CW_SAVED_WORDS, "a slot must have room for the search");
    open_prover(&p->proof, pool);
    BARRIER();
    if (ITEM == 0) {
        p->s = *(__global const search *)p->slot;
        if (all->row.is_first)
            p->s.step = TAKE_ATTEMPT;
        if (p->s.step != TAKE_ATTEMPT)
            open_query(p, all);
    }
    BARRIER();
    do {
        if (ITEM == 0)
            choose_job(p, all);
        BARRIER();
        do_job(p, pool);
        BARRIER();
    } while (p->is_running);
    if (ITEM == 0)
        *(__global search *)p->slot = p->s;
}

#endif
