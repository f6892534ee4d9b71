/* An arm that reaches into a shelf can make a long move in perhaps one direction of a thousand. So proposals are
 * screened a lane apiece before any edge is checked, and a tree that stays trapped climbs toward such a direction. */
#include "plan/extension.h"

enum { PROPOSALS = 8, EXTENSIONS_BEFORE_CLIMB = 6, CLIMB_PATIENCE = 6 };

/* The classic extension, several times over: the first that is free is kept. */
static cw_status extend(cw_grower *g, cw_proposer *propose, cw_growth *result) {
    cw_search *s = g->search;
    const size_t dimension = (size_t)s->space->dimension;
    double proposals[PROPOSALS * CW_MAX_JOINTS];
    int nodes[PROPOSALS];
    for (int k = 0; k < PROPOSALS; k++) nodes[k] = propose(g, proposals + k * dimension);
    const uint32_t blocked = cw_screen_states(&s->checker, proposals, PROPOSALS);
    *result = CW_TRAPPED;
    for (int k = 0; k < PROPOSALS && *result == CW_TRAPPED; k++) {
        const double *q = proposals + k * dimension;
        if (!(blocked >> k & 1) && cw_edge_free(&s->checker, cw_tree_state(g->tree, nodes[k]), q))
            *result = CW_ADVANCED;
        CW_TRY(cw_end_attempt(g, nodes[k], *result == CW_ADVANCED ? q : NULL));
    }
    return CW_OK;
}

/* A state at that distance from the origin, in a direction off the one to `aim` by up to about `spread` radians. */
static void veer(cw_grower *g, const double *origin, const double *aim, double distance, double spread, double *q) {
    cw_search *s = g->search;
    const double noise = cw_random_between(&s->random, 0.1, spread) * sqrt(3.0 / s->space->dimension);
    cw_copy_state(s->space, q, aim);
    cw_set_distance(g->tree, origin, 1, q);
    for (int i = 0; i < s->space->dimension; i++)
        q[i] += cw_random_between(&s->random, -noise, noise) / g->tree->index.weights[i];
    cw_set_distance(g->tree, origin, distance, q);
    cw_clamp_state(s->space, q);
    cw_steer_upright(&s->checker, q);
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
    return cw_end_attempt(g, node, *result == CW_TRAPPED ? NULL : q);
}

cw_status cw_extend(cw_grower *g, cw_proposer *propose, cw_growth *result) {
    const bool is_stuck = g->failed_extensions == EXTENSIONS_BEFORE_CLIMB;
    CW_TRY(is_stuck ? climb(g, result) : extend(g, propose, result));
    g->failed_extensions = is_stuck || *result != CW_TRAPPED ? 0 : g->failed_extensions + 1;
    g->attempts++;
    return CW_OK;
}
