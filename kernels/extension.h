/* EXTEND from RRT-Connect (Kuffner and LaValle, 2000) for a search on a device, with two fallbacks for a trapped tree:
 * retraction (moving an end effector along a straight line) and direction search (below). Each proposes a batch of
 * PASS_SAMPLES steps, screens their ends with one coarse check, and takes the first whose edge is free. A function that
 * returns an int mostly names the search's next state, and a job is work for the whole work-group. A coarse check tests
 * a few states against the world with spheres only, so it is quick but misses some collisions. The clearance bias
 * rejects edges that pass close to an obstacle, since those are slow to prove. p->s is the search's state, in which
 * `blocked`, `undecided`, `near_obstacle` and `rejected` have a bit for each step of the batch. */
#ifndef CW_KERNELS_EXTENSION_H
#define CW_KERNELS_EXTENSION_H

#include "search.h"

/* Early in a search, this share of the batches rejects the ends that are near an obstacle. Edges to such ends are slow
 * to prove, but a narrow passage needs them. */
#define CLEARANCE_BIAS_RATE 0.4F
#define CLEARANCE_BIAS_ITERATIONS 300

/* A sample is moved toward the line between the roots, and keeps this fraction of its distance. A small fraction finds
 * short paths early, and it grows with each iteration so that the whole space is soon sampled. */
#define FIRST_SAMPLE_SPREAD 0.4F
#define SAMPLE_SPREAD_GROWTH 0.04F

/* Picking a step */

INLINE int after_picking_step(CW_LOCAL planner *p, int job, int then) {
    p->s.after_pick = then;
    return after_job(p, job, AFTER_SCREEN);
}

INLINE int after_screen(CW_LOCAL planner *p) {
    p->s.near_obstacle = p->s.undecided;
    p->s.rejected |= p->s.blocked;
    if (p->s.result.iterations < CLEARANCE_BIAS_ITERATIONS && chance(p, CLEARANCE_BIAS_RATE))
        p->s.rejected |= p->s.near_obstacle;
    return TRY_STEP;
}

/* Ends with clearance go first. */
INLINE int try_step(CW_LOCAL planner *p) {
    const unsigned left = ~p->s.rejected & ALL_SAMPLES;
    const unsigned clear = left & ~p->s.near_obstacle;
    p->s.picked = left ? lowest_bit(clear ? clear : left) : -1;
    if (!left)
        return p->s.after_pick;
    p->s.rejected |= 1U << p->s.picked;
    if (p->s.after_pick == AFTER_EXTEND)
        p->s.node = p->s.nearest[p->s.picked];
    return after_checking_edge(p, origin_state(p), end_state(p, p->s.picked), CW_COARSE_THEN_FULL_CHECK, AFTER_STEP);
}

INLINE int after_step(CW_LOCAL planner *p) { return was_free(p) ? p->s.after_pick : TRY_STEP; }

/* Steps toward random states */

INLINE void sample_uniform(CW_LOCAL const planner *p, ulong *random, state q) {
    FOR_AXES(p, i)
        q[i] = uniform(random, p->axes[i].lower, p->axes[i].upper);
}

/* Short paths lie near the line between the roots, so the first samples are pulled toward it. */
INLINE void bias_toward_line(CW_LOCAL const planner *p, ulong *random, state q) {
    const float spread = FIRST_SAMPLE_SPREAD + SAMPLE_SPREAD_GROWTH * (float)p->s.result.iterations;
    const float u = uniform(random, 0, 1);
    const state start = node_state(p, START_TREE, 0);
    const state goal = node_state(p, GOAL_TREE, 0);
    if (spread >= 1)
        return;
    FOR_AXES(p, i) {
        const float on_line = start[i] + u * (goal[i] - unwrapping_offset(p, i, start[i], goal[i]) - start[i]);
        q[i] = on_line + spread * (q[i] - unwrapping_offset(p, i, on_line, q[i]) - on_line);
    }
}

INLINE int after_extend(CW_LOCAL planner *p) {
    p->s.has_advanced = p->s.picked >= 0;
    if (p->s.has_advanced)
        add_node(p, p->s.node, end_state(p, p->s.picked));
    return END_EXTENSION;
}

/* Direction search: find a short free edge from a node, and then ever longer ones in nearly the same direction. Only an
 * edge that was lengthened is kept, since a tree cluttered with short edges wastes its attempts. */

#define DIRECTIONS_PER_LENGTH 48 /* More find rarer directions, but take longer to fail. */
#define FAILURES_PER_HALVING 16  /* For every this many failed searches, the first edge may be half as long. */
#define MAX_HALVINGS 10
/* A fraction of the tree's longest step. A shorter first edge is easier to find, but takes longer to lengthen. */
#define FIRST_LENGTH 0.4F
#define LENGTH_GROWTH 1.6F /* The factor of each lengthening. A larger one needs fewer, but each fails more often. */
/* A new end must be this many edge lengths from every node, or it would only find known space again. */
#define DIRECTION_SPACING 0.8F

/* How far a direction is perturbed: widely to find the first edge, and then narrowly to stay in its passage. */
#define MIN_SPREAD_RAD 0.1F
#define FIRST_SPREAD_RAD 2.0F
#define LATER_SPREAD_RAD 0.7F

INLINE void perturb_direction(CW_LOCAL const planner *p, ulong *random, state q) {
    const state origin = origin_state(p);
    /* A uniform draw from -1 to 1 has a variance of 1/3, so this scales the noise vector to about the drawn angle. */
    const float noise = uniform(random, MIN_SPREAD_RAD, p->s.lengthenings < 0 ? FIRST_SPREAD_RAD : LATER_SPREAD_RAD) *
                        scalar_sqrt(scalar_divide(3, (float)p->dimension));
    copy_state(p, q, target_state(p));
    set_distance(p, origin, 1, q);
    FOR_AXES(p, i)
        q[i] += scalar_divide(uniform(random, -noise, noise), p->axes[i].weight);
    set_distance(p, origin, p->s.length, q);
    clamp_state(p, q);
}

INLINE int begin_direction_search(CW_LOCAL planner *p) {
    ulong random = next_stream(p);
    const int max_halvings =
        min(p->s.trees[p->s.growing].failed_direction_searches / FAILURES_PER_HALVING, MAX_HALVINGS);
    p->s.node = p->s.nearest[0];
    set_nearest_image(p, origin_state(p), end_state(p, 0), target_state(p));
    p->s.length = scalar_divide(FIRST_LENGTH * p->query->range, (float)(1 << random_index(&random, 1 + max_halvings)));
    p->s.batches = 0;
    p->s.lengthenings = -1; /* Until the first edge is found. */
    return after_picking_step(p, SCREEN_DIRECTIONS, AFTER_PERTURBATION);
}

INLINE int after_perturbation(CW_LOCAL planner *p) {
    p->s.batches++;
    bool goes_on = p->s.batches * PASS_SAMPLES < DIRECTIONS_PER_LENGTH;
    if (p->s.picked >= 0) {
        copy_state(p, target_state(p), end_state(p, p->s.picked));
        goes_on = p->s.length < p->query->range;
        p->s.length = least(LENGTH_GROWTH * p->s.length, p->query->range);
        p->s.lengthenings++;
        p->s.batches = 0;
    }
    if (goes_on)
        return after_picking_step(p, SCREEN_DIRECTIONS, AFTER_PERTURBATION);
    CW_LOCAL int *failures = &p->s.trees[p->s.growing].failed_direction_searches;
    p->s.has_advanced = p->s.lengthenings > 0;
    /* A success leaves three quarters of the count of failures. */
    *failures = p->s.has_advanced ? *failures * 3 / 4 : *failures + 1;
    if (p->s.has_advanced)
        add_node(p, p->s.node, target_state(p));
    return END_EXTENSION;
}

#endif
