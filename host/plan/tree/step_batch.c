/* Screens a batch of steps by their ends, one to a SIMD lane, and prefers the ends that have clearance. */
#include "plan/tree/step_batch.h"
#include "validity/collision.h"
#include "validity/sphere_gaps.h"

/* Early in a search, this share of the batches rejects the ends that are near an obstacle. Edges to such ends are slow
 * to prove, but a narrow passage needs them. */
#define CLEARANCE_BIAS_RATE 0.4
enum { CLEARANCE_BIAS_ITERATIONS = 300 };

/* In units of slack_m, which is how far the robot's spheres stand out from its shapes. An end that is deeper in an
 * obstacle is rejected, and not pushed out. */
#define MAX_PUSHED_DEPTH 8
#define PUSH_OVERSHOOT 2.5 /* Makes up for the damping. */
/* In slack_m squared. It keeps a gap that the joints barely change from causing a leap. */
#define PUSH_DAMPING 400

cw_step_order cw_screen_steps(cw_growing_tree *growing, const double *ends) {
    cw_search *search = growing->search;
    cw_step_order order;
    uint32_t near_obstacle;
    const uint32_t blocked = cw_coarse_check_states(&search->checker, ends, CW_BATCH_STEPS, &near_obstacle);
    if (!growing->uses_heuristics)
        near_obstacle = 0;
    int count = 0;
    for (int k = 0; k < CW_BATCH_STEPS; k++)
        if (!(near_obstacle >> k & 1))
            order.steps[count++] = k;
    for (int k = 0; k < CW_BATCH_STEPS; k++)
        if (near_obstacle >> k & 1)
            order.steps[count++] = k;
    const bool needs_clearance = near_obstacle && search->iterations < CLEARANCE_BIAS_ITERATIONS &&
                                 cw_random_between(&search->random, 0, 1) < CLEARANCE_BIAS_RATE;
    order.rejected = needs_clearance ? blocked | near_obstacle : blocked;
    return order;
}

/* One Newton step on a gap, which is as short as it can be in the tree's metric. */
static void widen_gap(const cw_growing_tree *growing, const cw_sphere_gaps *gaps, int step, double by_m, double *q) {
    const cw_search *search = growing->search;
    const cw_arm *arm = search->checker.scene->arm;
    const double *weights = growing->tree->index.weights;
    float gradient[CW_MAX_JOINTS];
    memset(gradient, 0, (size_t)search->space->dimension * sizeof *gradient);
    cw_add_gap_gradient(arm, gaps, step, gradient);
    double direction[CW_MAX_JOINTS];
    double slope = PUSH_DAMPING * arm->robot->slack_m * arm->robot->slack_m;
    for (int i = 0; i < search->space->dimension; i++) {
        direction[i] = gradient[i] / (weights[i] * weights[i]);
        slope += direction[i] * gradient[i];
    }
    for (int i = 0; i < search->space->dimension; i++)
        q[i] += PUSH_OVERSHOOT * by_m / slope * direction[i];
    cw_clamp_state(search->space, q);
}

/* The ends that are least deep in an obstacle come first. */
cw_step_order cw_push_steps_clear(cw_growing_tree *growing, double *ends) {
    const cw_checker *checker = &growing->search->checker;
    const cw_arm *arm = checker->scene->arm;
    const size_t dimension = (size_t)checker->space->dimension;
    const cw_gap_rules rules = {.world = (float)checker->options.margin_m};
    cw_sphere_gaps gaps;
    cw_encode_lanes(checker, ends, CW_BATCH_STEPS, CW_GAP_STATES, (float *)gaps.rows);
    cw_measure_gaps(checker, cw_tables_of(checker), &rules, CW_BATCH_STEPS, &gaps);
    cw_step_order order = {0};
    for (int k = 0; k < CW_BATCH_STEPS; k++) {
        const float gap_m = cw_gap_m(&gaps, k);
        int place = k;
        for (; place > 0 && cw_gap_m(&gaps, order.steps[place - 1]) < gap_m; place--)
            order.steps[place] = order.steps[place - 1];
        order.steps[place] = k;
        if (gap_m < -MAX_PUSHED_DEPTH * arm->robot->slack_m)
            order.rejected |= 1U << k;
        else if (gap_m < 0)
            widen_gap(growing, &gaps, k, -gap_m, ends + k * dimension);
    }
    return order;
}

int cw_pick_novel_step(cw_growing_tree *growing, int node, const double *ends, const cw_step_order *order,
                       double spacing, double spacing_per_length) {
    cw_tree *tree = growing->tree;
    for (int i = 0; i < CW_BATCH_STEPS; i++) {
        const int k = order->steps[i];
        if (order->rejected >> k & 1)
            continue;
        const double *q = ends + (size_t)k * growing->search->space->dimension;
        const double radius = spacing + spacing_per_length * cw_tree_distance(tree, cw_tree_state(tree, node), q);
        cw_neighbour neighbour;
        if (!cw_nearest_find(&tree->index, q, 1, radius, &neighbour) && cw_step_is_valid(growing, node, q))
            return k;
    }
    return -1;
}
