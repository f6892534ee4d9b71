/* RRT-Connect steered by its own local metrics, as Morales, Pearce and Amato suggest in their conclusions. */
#include "plan/tree/extension.h"
#include "plan/tree/tree_planners.h"
#include "validity/constraints.h"

/* The prior keeps a new bubble from counting as obstructed after one failure. */
enum { ENOUGH_SITES = 4, MOST_DRAWS = 4, PRIOR_SUCCESSES = 8 };

static cw_bubble bubble_of(const cw_growing_tree *g, int node) {
    const int bubble = cw_site_of(&g->notes->sites, node).bubble;
    return bubble < 0 ? (cw_bubble){0} : g->notes->sites.bubbles.at[bubble];
}

/* Many sites that grow with ease are a sign that the bubble is known well enough. */
static bool is_passed_over(cw_growing_tree *g, int node) {
    const cw_bubble bubble = bubble_of(g, node);
    return cw_obstruction(bubble.tally) < 0.5 && cw_random_index(&g->search->random, bubble.sites) >= ENOUGH_SITES;
}

/* Among obstacles, a step is likelier to be free if some joints stay as they are. */
static void hold_some_joints(cw_growing_tree *g, int node, double *q) {
    cw_search *s = g->search;
    const double *origin = cw_tree_state(g->tree, node);
    const int moved = cw_random_index(&s->random, s->space->dimension);
    for (int i = 0; i < s->space->dimension; i++)
        if (i != moved && cw_random_between(&s->random, 0, 1) < 0.4)
            q[i] = origin[i];
    cw_normalise_rotations(s->space, q);
}

static int propose_step(cw_growing_tree *g, double *q) {
    cw_random *random = &g->search->random;
    int node;
    int draws = 0;
    do {
        cw_sample_uniform(g->search->space, random, q);
        node = cw_tree_nearest(g->tree, q);
    } while (++draws < MOST_DRAWS && is_passed_over(g, node));

    cw_attempt_counts tally = bubble_of(g, node).tally;
    tally.attempts += PRIOR_SUCCESSES;
    tally.successes += PRIOR_SUCCESSES;
    const double obstruction = cw_obstruction(tally);
    if (cw_random_between(random, 0, 1) < 0.6 * obstruction)
        hold_some_joints(g, node, q);
    cw_steer(g->tree, node, g->range * (1 - cw_random_between(random, 0, obstruction / 2)), q);
    cw_project_to_constraints(&g->search->checker, q);
    return node;
}

cw_status cw_adaptive(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree trees[2];
    for (cw_end end = CW_FROM_START; end <= CW_FROM_GOAL; end++) {
        CW_TRY(cw_init_tree(search, end, end == CW_FROM_START ? start : goal, &trees[end]));
        cw_keep_sites(&trees[end]);
    }
    return cw_grow_together(&trees[CW_FROM_START], &trees[CW_FROM_GOAL], propose_step, path);
}
