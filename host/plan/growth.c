/* An arm that reaches into a shelf can make a long move in perhaps one direction of a thousand. So proposals are
 * screened a lane apiece before any edge is checked, and a tree that stays trapped climbs toward such a direction. */
#include "plan/growth.h"

enum { PROPOSALS = 8, EXTENSIONS_BEFORE_CLIMB = 6, CLIMB_PATIENCE = 6 };

cw_status cw_plant(cw_search *search, cw_tree *tree, const double *root, cw_grower *grower) {
    const bool is_given = search->options.range > 0;
    *grower = (cw_grower){search, tree, is_given ? search->options.range : 0.1 * cw_space_extent(search->space),
                          .attempts = 1};
    return cw_tree_reset(tree, search->arena, search->space, !is_given, root);
}

/* Moves q along the line from the origin until it is that far from it, as the tree measures. */
static void set_distance(const cw_tree *tree, const double *origin, double distance, double *q) {
    cw_interpolate(tree->index.space, origin, q, distance / cw_max(cw_tree_distance(tree, origin, q), 1e-300), q);
}

/* Makes q the end of a step toward it, and returns whether that reaches it. */
static bool steer(const cw_tree *tree, int node, double range, double *q) {
    const double *q_near = cw_tree_state(tree, node);
    cw_unwrap(tree->index.space, q_near, q);
    const bool reaches = cw_tree_distance(tree, q_near, q) <= range;
    if (!reaches) set_distance(tree, q_near, range, q);
    return reaches;
}

cw_status cw_step_toward(cw_grower *g, int node, const double *target, double range, cw_growth *result) {
    double q_new[CW_MAX_JOINTS];
    cw_copy_state(g->search->space, q_new, target);
    const bool reaches = steer(g->tree, node, range, q_new);
    *result = !cw_edge_free(&g->search->checker, cw_tree_state(g->tree, node), q_new) ? CW_TRAPPED
              : reaches                                                               ? CW_REACHED
                                                                                      : CW_ADVANCED;
    return *result == CW_TRAPPED ? CW_OK : cw_tree_add(g->tree, node, q_new);
}

/* The classic extension, several times over: the first that is free is kept. */
static cw_status extend(cw_grower *g, cw_growth *result) {
    cw_search *s = g->search;
    const size_t dimension = (size_t)s->space->dimension;
    double proposals[PROPOSALS * CW_MAX_JOINTS];
    int nodes[PROPOSALS];
    for (int k = 0; k < PROPOSALS; k++) {
        double *q = proposals + k * dimension;
        cw_sample_uniform(s->space, &s->random, q);
        nodes[k] = cw_tree_nearest(g->tree, q);
        steer(g->tree, nodes[k], g->range, q);
    }
    const uint32_t blocked = cw_screen_states(&s->checker, proposals, PROPOSALS);
    *result = CW_TRAPPED;
    for (int k = 0; k < PROPOSALS; k++) {
        if (blocked >> k & 1 || !cw_edge_free(&s->checker, cw_tree_state(g->tree, nodes[k]), proposals + k * dimension))
            continue;
        *result = CW_ADVANCED;
        return cw_tree_add(g->tree, nodes[k], proposals + k * dimension);
    }
    return CW_OK;
}

/* A state at that distance from the origin, in a direction off the one to `aim` by up to about `spread` radians. */
static void veer(cw_grower *g, const double *origin, const double *aim, double distance, double spread, double *q) {
    cw_search *s = g->search;
    const double noise = cw_random_between(&s->random, 0.1, spread) * sqrt(3.0 / s->space->dimension);
    cw_copy_state(s->space, q, aim);
    set_distance(g->tree, origin, 1, q);
    for (int i = 0; i < s->space->dimension; i++)
        q[i] += cw_random_between(&s->random, -noise, noise) / g->tree->index.weights[i];
    set_distance(g->tree, origin, distance, q);
    cw_clamp_state(s->space, q);
}

/* Seeks a free edge of that length near the direction to `aim`, and puts its end there. It must lead away from the
 * tree's other nodes, or the climb would find again the ways that are known. */
static bool lengthen(cw_grower *g, const double *origin, double *aim, double length, double spread) {
    cw_search *s = g->search;
    const size_t dimension = (size_t)s->space->dimension;
    double proposals[PROPOSALS * CW_MAX_JOINTS];
    for (int round = 0; round < CLIMB_PATIENCE; round++) {
        for (int k = 0; k < PROPOSALS; k++) veer(g, origin, aim, length, spread, proposals + k * dimension);
        const uint32_t blocked = cw_screen_states(&s->checker, proposals, PROPOSALS);
        for (int k = 0; k < PROPOSALS; k++) {
            const double *q = proposals + k * dimension;
            cw_neighbour known;
            if (blocked >> k & 1 || cw_nearest_find(&g->tree->index, q, 1, 0.8 * length, &known) ||
                !cw_edge_free(&s->checker, origin, q))
                continue;
            cw_copy_state(s->space, aim, q);
            return true;
        }
    }
    return false;
}

/* Finds a short free edge, then ever longer ones close by it. Only one that grew is kept, since a tree cluttered with
 * short edges wastes its attempts. The longer climbs go on failing, the shorter some of them begin. */
static cw_status climb(cw_grower *g, cw_growth *result) {
    cw_search *s = g->search;
    double q[CW_MAX_JOINTS];
    cw_sample_uniform(s->space, &s->random, q);
    const int node = cw_tree_nearest(g->tree, q);
    const double *origin = cw_tree_state(g->tree, node);
    cw_unwrap(s->space, origin, q);
    double length = ldexp(0.4 * g->range, -cw_random_index(&s->random, 1 + (int)cw_min(g->failed_climbs / 16.0, 10)));
    *result = CW_TRAPPED;
    if (lengthen(g, origin, q, length, 2))
        while (length < g->range && lengthen(g, origin, q, length = cw_min(1.6 * length, g->range), 0.7))
            *result = CW_ADVANCED;
    g->failed_climbs = *result == CW_TRAPPED ? g->failed_climbs + 1 : g->failed_climbs * 3 / 4;
    return *result == CW_TRAPPED ? CW_OK : cw_tree_add(g->tree, node, q);
}

cw_status cw_extend_at_random(cw_grower *g, cw_growth *result) {
    const bool is_stuck = g->failed_extensions == EXTENSIONS_BEFORE_CLIMB;
    CW_TRY(is_stuck ? climb(g, result) : extend(g, result));
    g->failed_extensions = is_stuck || *result != CW_TRAPPED ? 0 : g->failed_extensions + 1;
    g->attempts++;
    return CW_OK;
}
