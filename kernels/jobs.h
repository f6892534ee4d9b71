/* The parts of a search on a device that the whole work-group shares: proposing states, finding their nearest nodes,
 * and checking states or an edge. The steps, which one work-item runs, ask for these jobs. A body is a set of links
 * that move as one. A pass checks PASS_SAMPLES states together, and the slot is the work-group's own part of global
 * memory.
 *
 * ITEM is the work-item's index in its group, and FOR_EACH shares a loop among the group. CALLED_ON_GPU and
 * OUT_OF_LINE are hints to the compiler, on which no result depends. */
#ifndef CW_KERNELS_JOBS_H
#define CW_KERNELS_JOBS_H

#include "retraction.h"
#include "simplifier.h"

/* Screening is a coarse check of the ends of a batch of steps. */
INLINE bool screens(int job) { return job >= SCREEN_SAMPLES && job <= SCREEN_DIRECTIONS; }
INLINE bool finds_nearest(int job) { return job >= SCREEN_SAMPLES && job <= FIND_NEAREST; }

/* Makes the end state of step k of a batch. For CHECK_ENDS, state 0 is the query's start and the others are its
 * goal. */
OUT_OF_LINE void propose_end(CW_LOCAL const planner *p, int job, int k) {
    ulong random = stream_for(p, k);
    const state q = end_state(p, k);
    if (job == SCREEN_TRANSLATIONS)
        propose_translation(p, &random, k, q);
    else if (job == SCREEN_DIRECTIONS)
        perturb_direction(p, &random, q);
    else if (job == SCREEN_SAMPLES || job == PICK_NODE)
        sample_uniform(p, &random, q);
    else
        copy_state(p, q, job == FIND_NEAREST ? target_state(p) : node_state(p, k == 0 ? START_TREE : GOAL_TREE, 0));
    if (job == SCREEN_SAMPLES)
        bias_toward_line(p, &random, q);
    FOR_AXES(p, i)
        p->slot[p->layout.targets + i * PASS_SAMPLES + k] = q[i];
}

/* Brute force: each share of the group scans a share of the nodes for all the ends. It leaves its best squared
 * distances in spare memory as [SHARES][PASS_SAMPLES], followed by their nodes. SHARE is the work-item's share, and
 * SAMPLE the first end that it handles. */
CALLED_ON_GPU void scan_tree(CW_LOCAL planner *p) {
    __global const float *targets = p->slot + p->layout.targets + SAMPLE;
    lanes best = splat(1e30F);
    lanes best_node = splat(0);
    NOT_UNROLLED
    for (int node = SHARE; node < p->s.trees[p->s.growing].nodes; node += SHARES) {
        const state q = node_state(p, p->s.growing, node);
        lanes distance2 = splat(0);
        FOR_AXES(p, i) {
            lanes gap = lanes_load(targets + i * PASS_SAMPLES) - q[i];
            if (p->axes[i].wraps)
                gap -= TWO_PI * lanes_round(gap * (1 / TWO_PI));
            distance2 += lanes_square(gap * p->axes[i].weight);
        }
        best_node = where_below(distance2, best, splat((float)node), best_node);
        best = lanes_min(best, distance2);
    }
    CW_LOCAL float *found = spare_memory(&p->proof.memory) + SHARE * PASS_SAMPLES + SAMPLE;
    lanes_store(found, best);
    lanes_store(found + SHARES * PASS_SAMPLES, best_node);
}

/* Ties go to the lowest node, so that the result does not depend on how the nodes were shared. Returns the squared
 * distance. */
INLINE float merge_scans(CW_LOCAL planner *p, int k) {
    CW_LOCAL const float *distances2 = spare_memory(&p->proof.memory) + k;
    CW_LOCAL const float *nodes = distances2 + SHARES * PASS_SAMPLES;
    int best = 0;
    NOT_UNROLLED
    for (int at = PASS_SAMPLES; at < SHARES * PASS_SAMPLES; at += PASS_SAMPLES)
        if (distances2[at] < distances2[best] || (distances2[at] == distances2[best] && nodes[at] < nodes[best]))
            best = at;
    p->s.nearest[k] = (int)nodes[best];
    return distances2[best];
}

/* A step toward a sample leaves from the sample's nearest node. Any other step is rejected if it ends near a node. */
OUT_OF_LINE void finish_step(CW_LOCAL planner *p, int job, int k) {
    const float distance2 = merge_scans(p, k);
    const state q = end_state(p, k);
    if (job == SCREEN_SAMPLES) {
        const state q_near = node_state(p, p->s.growing, p->s.nearest[k]);
        set_nearest_image(p, q_near, q, q);
        steer(p, q_near, q);
    } else if (screens(job)) {
        const float spacing = job == SCREEN_DIRECTIONS
                                  ? DIRECTION_SPACING * p->s.length
                                  : TRANSLATION_SPACING * distance_between(p, origin_state(p), q, true);
        if (distance2 < spacing * spacing)
            group_or(&p->s.rejected, 1U << k);
    }
}

/* An angle is wrapped, so that it loses little precision. */
INLINE float joint_value(CW_LOCAL const planner *p, int body, __global const float *q) {
    const float value = p->joints[body].multiplier * q[p->joints[body].column] + p->joints[body].offset;
    return p->proof.tables.bodies[body].is_prismatic ? value : value - whole_turns(value);
}

CALLED_ON_GPU void encode_end(CW_LOCAL planner *p, int k) {
    NOT_UNROLLED
    for (int body = 0; body < p->proof.tables.count.bodies; body++)
        p->slot[p->layout.values + body * PASS_SAMPLES + k] = joint_value(p, body, end_state(p, k));
}

/* A joint that rotates further than the proof allows blocks the edge. */
CALLED_ON_GPU void encode_edge_joint(CW_LOCAL planner *p, int body) {
    const int column = p->joints[body].column;
    const float change = p->joints[body].multiplier * (p->slot[p->s.to + column] - p->slot[p->s.from + column]);
    p->slot[p->layout.values + body] = joint_value(p, body, p->slot + p->s.from);
    p->slot[p->layout.values + p->proof.tables.count.bodies + body] = change;
    if (scalar_abs(change) > CW_MAX_ROTATION_RAD && !p->proof.tables.bodies[body].is_prismatic)
        group_or(&p->s.blocked, 1);
}

/* Sets up the job's collision check. One work-item calls it before the job. A job that checks nothing gets a check of
 * no samples. */
CALLED_ON_GPU void set_up_check(CW_LOCAL planner *p, int job) {
    CW_LOCAL prover *g = &p->proof;
    g->values = p->slot + p->layout.values;
    /* The pitch is the distance in `values` from one body's values to the next, or 0 for an edge. */
    g->pitch = job == CHECK_EDGE ? 0 : PASS_SAMPLES;
    g->edge.samples = job == CHECK_EDGE ? CW_CHOOSE_SAMPLES : job == CHECK_ENDS ? 2 : screens(job) ? PASS_SAMPLES : 0;
    g->edge.skipped = g->rules.spheres.skipped;
    if (job == SUSPEND)
        return;
    p->s.blocked = 0;
    p->s.rejected = screens(job) ? 0 : p->s.rejected;
    next_stream(p);
}

/* One work-item calls this after the job. A suspended search keeps the result of its last check. */
INLINE void take_answer(CW_LOCAL planner *p) {
    p->is_running = p->s.job != SUSPEND;
    if (!p->is_running)
        return;
    p->s.blocked |= p->proof.blocked;
    p->s.undecided = p->proof.undecided;
    p->s.result.states += p->proof.samples;
}

INLINE int count_ends(int job) { return finds_nearest(job) || job == CHECK_ENDS ? PASS_SAMPLES : 0; }

/* Each part does nothing in a job that does not need it, so that no barrier is under a condition. */
INLINE void do_job(CW_LOCAL planner *p, __global const char *pool) {
    FOR_EACH(k, count_ends(p->s.job))
        propose_end(p, p->s.job, k);
    FOR_EACH(k, p->s.job == SAMPLE_CHANGES ? CW_PROPOSED_CHANGES : 0)
        sample_change(p, k);
    BARRIER();
    if (finds_nearest(p->s.job))
        scan_tree(p);
    BARRIER();
    FOR_EACH(k, count_ends(p->s.job)) {
        if (finds_nearest(p->s.job))
            finish_step(p, p->s.job, k);
        if (screens(p->s.job) || p->s.job == CHECK_ENDS)
            encode_end(p, k);
    }
    FOR_EACH(body, p->s.job == CHECK_EDGE ? p->proof.tables.count.bodies : 0)
        encode_edge_joint(p, body);
    BARRIER();
    prove(&p->proof, pool);
    if (ITEM == 0)
        take_answer(p);
}

#endif
