/* An arm that reaches into a shelf can make a long move in perhaps one direction of a thousand. So proposals are
 * screened a lane apiece before any edge is checked, and a tree that is trapped draws its hands back. One that stays
 * trapped climbs toward such a direction. */
#include "plan/tree/extension.h"
#include "kinematics/end_effector.h"
#include "validity/collision.h"
#include "validity/constraints.h"

enum { PROPOSALS = 8, EXTENSIONS_BEFORE_CLIMB = 6, CLIMB_PATIENCE = 6, SHIFTS_IN_A_ROW = 2, PICKY_ITERATIONS = 300 };
#define SHIFT 0.12 /* Of a hand, in lengths of its arm. */

/* Returns those not to try. In a tuned search the order puts the ends with room around them first. */
static uint32_t screen(cw_growing_tree *g, const double *proposals, int *order) {
    uint32_t near;
    const uint32_t blocked = cw_coarse_check_states(&g->search->checker, proposals, PROPOSALS, &near);
    if (!g->other)
        near = 0;
    for (int i = 0, count = 0; i < 2 * PROPOSALS; i++)
        if ((near >> i % PROPOSALS & 1) == (i >= PROPOSALS))
            order[count++] = i % PROPOSALS;
    const bool is_picky =
        near && g->search->iterations < PICKY_ITERATIONS && cw_random_between(&g->search->random, 0, 1) < 0.4;
    return is_picky ? blocked | near : blocked;
}

/* The classic extension, several times over: the first that is free is kept. */
static cw_status extend(cw_growing_tree *g, cw_step_sampler *propose, cw_growth *result) {
    cw_search *s = g->search;
    const size_t dimension = (size_t)s->space->dimension;
    double proposals[PROPOSALS * CW_MAX_JOINTS];
    int nodes[PROPOSALS];
    for (int k = 0; k < PROPOSALS; k++)
        nodes[k] = propose(g, proposals + k * dimension);
    int order[PROPOSALS];
    const uint32_t blocked = screen(g, proposals, order);
    *result = CW_TRAPPED;
    for (int i = 0; i < PROPOSALS && *result == CW_TRAPPED; i++) {
        const int k = order[i];
        const double *q = proposals + k * dimension;
        if (!(blocked >> k & 1) && cw_step_is_good(g, nodes[k], q))
            *result = CW_ADVANCED;
        CW_TRY(cw_end_attempt(g, nodes[k], *result == CW_ADVANCED ? q : NULL));
    }
    return CW_OK;
}

/* A state at that distance from the origin, in a direction off the one to `aim` by up to about `spread` radians. */
static void veer(cw_growing_tree *g, const double *origin, const double *aim, double distance, double spread,
                 double *q) {
    cw_search *s = g->search;
    const double noise = cw_random_between(&s->random, 0.1, spread) * sqrt(3.0 / s->space->dimension);
    cw_copy_state(s->space, q, aim);
    cw_set_distance(g->tree, origin, 1, q);
    for (int i = 0; i < s->space->dimension; i++)
        q[i] += cw_random_between(&s->random, -noise, noise) / g->tree->index.weights[i];
    cw_set_distance(g->tree, origin, distance, q);
    cw_clamp_state(s->space, q);
    cw_project_to_constraints(&s->checker, q);
}

/* The first good step from the node whose end has no node within `room` plus that share of the step's length, or -1. */
static int pick_new_step(cw_growing_tree *g, int node, const double *proposals, double room, double share) {
    int order[PROPOSALS];
    const uint32_t blocked = screen(g, proposals, order);
    for (int i = 0; i < PROPOSALS; i++) {
        if (blocked >> order[i] & 1)
            continue;
        const double *q = proposals + (size_t)order[i] * g->search->space->dimension;
        const double radius = room + share * cw_tree_distance(g->tree, cw_tree_state(g->tree, node), q);
        cw_neighbour known;
        if (!cw_nearest_find(&g->tree->index, q, 1, radius, &known) && cw_step_is_good(g, node, q))
            return order[i];
    }
    return -1;
}

/* Seeks a free edge of that length near the direction to `aim`, and puts its end there. It must lead away from the
 * tree's other nodes, or the climb would find again the ways that are known. */
static bool lengthen(cw_growing_tree *g, int node, double *aim, double length, double spread) {
    cw_search *s = g->search;
    const size_t dimension = (size_t)s->space->dimension;
    double proposals[PROPOSALS * CW_MAX_JOINTS];
    const double *origin = cw_tree_state(g->tree, node);
    for (int round = 0; round < CLIMB_PATIENCE; round++) {
        for (int k = 0; k < PROPOSALS; k++)
            veer(g, origin, aim, length, spread, proposals + k * dimension);
        const int k = pick_new_step(g, node, proposals, 0.8 * length, 0);
        if (k < 0)
            continue;
        cw_copy_state(s->space, aim, proposals + k * dimension);
        return true;
    }
    return false;
}

/* Finds a short free edge, then ever longer ones close by it. Only one that grew is kept, since a tree cluttered with
 * short edges wastes its attempts. The longer climbs go on failing, the shorter some of them begin. */
static cw_status climb(cw_growing_tree *g, cw_growth *result) {
    cw_search *s = g->search;
    double q[CW_MAX_JOINTS];
    cw_sample_uniform(s->space, &s->random, q);
    const int node = cw_tree_nearest(g->tree, q);
    const double *origin = cw_tree_state(g->tree, node);
    cw_unwrap(s->space, origin, q);
    double length = ldexp(0.4 * g->range, -cw_random_index(&s->random, 1 + (int)cw_min(g->failed_climbs / 16.0, 10)));
    *result = CW_TRAPPED;
    if (lengthen(g, node, q, length, 2))
        while (length < g->range && lengthen(g, node, q, length = cw_min(1.6 * length, g->range), 0.7))
            *result = CW_ADVANCED;
    g->failed_climbs = *result == CW_TRAPPED ? g->failed_climbs + 1 : g->failed_climbs * 3 / 4;
    return cw_end_attempt(g, node, *result == CW_TRAPPED ? NULL : q);
}

/* Shifts the hand from the node, in the first of some directions that is free. They spread about the one given, or with
 * none about back and up. It is left as the one taken. */
static cw_status shift_hand(cw_growing_tree *g, int node, int hand, double spread, cw_vec3 *direction,
                            cw_growth *result) {
    cw_search *s = g->search;
    const size_t dimension = (size_t)s->space->dimension;
    const double *origin = cw_tree_state(g->tree, node);
    double proposals[PROPOSALS * CW_MAX_JOINTS];
    cw_vec3 directions[PROPOSALS];
    cw_translation_basis moves;
    cw_find_translation_basis(s->checker.scene->arm, hand, origin, &moves);
    for (int k = 0; k < PROPOSALS; k++) {
        double *q = proposals + k * dimension;
        const cw_vec3 noise = {
            {cw_random_normal(&s->random), cw_random_normal(&s->random), cw_random_normal(&s->random)}};
        const cw_vec3 aim = cw_norm(*direction) > 0 ? *direction : k == PROPOSALS / 2 - 1 ? moves.up : moves.back;
        directions[k] = cw_unit(
            cw_add_scaled(aim, noise, k == 0 && node == 0 && g->shifts == 0 ? 0 : spread * (k + 1) / PROPOSALS));
        for (size_t i = 0; i < dimension; i++)
            q[i] = origin[i] + SHIFT * cw_dot(moves.of_joint[i], directions[k]);
        cw_steer(g->tree, node, g->range, q);
        cw_clamp_state(s->space, q);
    }
    const int k = pick_new_step(g, node, proposals, 0, 0.5);
    *result = k < 0 ? CW_TRAPPED : CW_ADVANCED;
    if (k >= 0)
        *direction = directions[k];
    return cw_end_attempt(g, node, k < 0 ? NULL : proposals + k * dimension);
}

/* A hand that has reached into something mostly comes out along a line, which no line in joint space follows for long.
 */
static cw_status draw_out(cw_growing_tree *g, cw_growth *result) {
    cw_search *s = g->search;
    int hands[CW_MAX_JOINTS];
    const int count = cw_list_end_effectors(s->checker.scene->arm, hands);
    const int first = cw_random_index(&s->random, count);
    double q[CW_MAX_JOINTS];
    cw_sample_uniform(s->space, &s->random, q);
    int node = cw_random_between(&s->random, 0, 1) < 0.5 ? cw_newest_node(g) : cw_tree_nearest(g->tree, q);
    for (int h = 0; h < count; h++) {
        cw_vec3 direction = {0};
        cw_growth step = CW_ADVANCED;
        for (int k = 0; k < SHIFTS_IN_A_ROW && step == CW_ADVANCED; k++) {
            CW_TRY(shift_hand(g, node, hands[(first + h) % count], k ? 0.7 : 1.0, &direction, &step));
            if (step == CW_ADVANCED) {
                node = cw_newest_node(g);
                *result = CW_ADVANCED;
            }
        }
    }
    g->shifts++;
    return CW_OK;
}

cw_status cw_extend(cw_growing_tree *g, cw_step_sampler *propose, cw_growth *result) {
    const bool is_stuck = g->failed_extensions == EXTENSIONS_BEFORE_CLIMB;
    *result = CW_TRAPPED;
    if (g->failed_extensions == 1 && g->other)
        CW_TRY(draw_out(g, result));
    else
        CW_TRY(is_stuck ? climb(g, result) : extend(g, propose, result));
    g->failed_extensions = is_stuck || *result != CW_TRAPPED ? 0 : g->failed_extensions + 1;
    g->attempts++;
    return CW_OK;
}
