#include "plan/tree/growth.h"
#include "validity/collision.h"
#include "validity/constraints.h"
#include "validity/validity.h"

double cw_growth_range(const cw_space *space, double asked) { return asked > 0 ? asked : 0.1 * cw_space_extent(space); }

static cw_growing_tree open_grower(cw_search *search, cw_end end) {
    /* An edge between two upright states bows out of the bound by the square of its length. */
    const double share = search->options.range == 0 && search->options.check.upright_count > 0 ? 0.6 : 1;
    return (cw_growing_tree){search, &search->memory->trees[end], &search->memory->notes[end],
                             share * cw_growth_range(search->space, search->options.range), .attempts = 1};
}

static cw_status report(cw_growing_tree *g, int node, const double *q, bool joins) {
    cw_search *s = g->search;
    const cw_growth_event event = {node < 0 ? -1 : g->notes->numbers.at[node], q ? s->nodes_grown : -1, q, joins};
    if (q)
        CW_PUSH(s->arena, g->notes->numbers, s->nodes_grown++);
    if (s->options.observer)
        CW_TRY(s->options.observer(&event, s->options.observer_user));
    return s->nodes_grown == s->node_limit ? CW_NO_PATH : CW_OK;
}

static bool is_watched(const cw_search *search) { return search->options.observer || search->node_limit > 0; }

cw_status cw_init_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *grower) {
    *grower = open_grower(search, end);
    if (end == CW_FROM_START) {
        search->nodes_grown = 0;
        search->has_joined = false;
    }
    grower->notes->numbers.count = 0;
    grower->notes->scene_created_s = search->checker.scene->created_s;
    CW_TRY(cw_tree_reset(grower->tree, search->arena, search->space, !(search->options.range > 0), root));
    if (is_watched(search))
        CW_TRY(report(grower, -1, root, false));
    for (int i = 1; end == CW_FROM_GOAL && search->other_goals && i < search->other_goals->count; i++) {
        CW_TRY(cw_tree_add(grower->tree, -1, cw_waypoint(search->other_goals, i)));
        if (is_watched(search))
            CW_TRY(report(grower, -1, cw_waypoint(search->other_goals, i), false));
    }
    return CW_OK;
}

cw_status cw_resume_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *grower) {
    *grower = open_grower(search, end);
    const bool is_there = grower->tree->index.space == search->space &&
                          grower->notes->scene_created_s == search->checker.scene->created_s &&
                          cw_segment_length(search->space, cw_tree_state(grower->tree, 0), root) == 0;
    return is_there ? CW_OK : cw_init_tree(search, end, root, grower);
}

void cw_keep_sites(cw_growing_tree *g) {
    g->keeps_sites = true;
    cw_sites_reset(&g->notes->sites, g->search->arena, g->search->space, g->range);
}

/* Kept out of line, so that a count of instructions can tell what an absent observer costs. */
__attribute__((noinline)) static cw_status end_attempt(cw_growing_tree *g, int node, const double *q, bool joins) {
    if (g->keeps_sites) {
        CW_TRY(cw_open_site(&g->notes->sites, g->tree->states.at, node, g->tree->parents.at[node]));
        cw_count_attempt(&g->notes->sites, node, q);
    }
    if (q)
        CW_TRY(cw_tree_add(g->tree, node, q));
    return is_watched(g->search) ? report(g, node, q, joins) : CW_OK;
}

cw_status cw_end_attempt(cw_growing_tree *grower, int node, const double *q) {
    return end_attempt(grower, node, q, false);
}

void cw_set_distance(const cw_tree *tree, const double *origin, double distance, double *q) {
    cw_interpolate(tree->index.space, origin, q, distance / cw_max(cw_tree_distance(tree, origin, q), 1e-300), q);
}

bool cw_steer(const cw_tree *tree, int node, double range, double *q) {
    const double *q_near = cw_tree_state(tree, node);
    cw_unwrap(tree->index.space, q_near, q);
    const bool reaches = cw_tree_distance(tree, q_near, q) <= range;
    if (!reaches)
        cw_set_distance(tree, q_near, range, q);
    return reaches;
}

double cw_length_to(const cw_growing_tree *g, int node, const double *q) {
    double length = 0;
    for (; node >= 0; q = cw_tree_state(g->tree, node), node = g->tree->parents.at[node])
        length += cw_segment_length(g->search->space, cw_tree_state(g->tree, node), q);
    return length;
}

bool cw_step_is_good(const cw_growing_tree *g, int node, const double *q) {
    const cw_search *s = g->search;
    if (s->length_bound > 0 && g->other &&
        cw_length_to(g, node, q) + cw_shortest_length(s->space, q, cw_tree_state(g->other->tree, 0)) > s->length_bound)
        return false;
    return cw_edge_free(&s->checker, cw_tree_state(g->tree, node), q);
}

/* Short paths lie near the line between the roots, so the first samples are drawn toward it. Under a bound on the
 * length, they are drawn in until they could lie on such a path. */
static void draw_toward_line(cw_growing_tree *g, double *q) {
    cw_search *s = g->search;
    double share = 0.4 + 0.04 * (double)s->iterations;
    double far[CW_MAX_JOINTS];
    double between[CW_MAX_JOINTS];
    if (share >= 1 && s->length_bound == 0)
        return;
    const double *root = cw_tree_state(g->tree, 0);
    cw_nearest_image(s->space, root, cw_tree_state(g->other->tree, 0), far);
    cw_interpolate(s->space, root, far, cw_random_between(&s->random, 0, 1), between);
    cw_unwrap(s->space, between, q);
    cw_interpolate(s->space, between, q, cw_min(share, 1), q);
    for (int i = 0; i < 20 && s->length_bound > 0 &&
                    cw_segment_length(s->space, root, q) + cw_segment_length(s->space, q, far) > s->length_bound;
         i++)
        cw_interpolate(s->space, between, q, 0.7, q);
}

int cw_step_toward_sample(cw_growing_tree *g, double *q) {
    cw_sample_uniform(g->search->space, &g->search->random, q);
    if (g->other)
        draw_toward_line(g, q);
    const int q_near = cw_tree_nearest(g->tree, q);
    cw_steer(g->tree, q_near, g->range, q);
    cw_project_to_constraints(&g->search->checker, q);
    return q_near;
}

void cw_sample_step(cw_growing_tree *g, int node, double *q) {
    const cw_space *space = g->search->space;
    const double *origin = cw_tree_state(g->tree, node);
    for (int i = 0; i < space->dimension; i++)
        q[i] = origin[i] + 0.01 * cw_random_normal(&g->search->random) / g->tree->index.weights[i];
    cw_normalise_rotations(space, q);
    cw_set_distance(g->tree, origin, g->range, q);
    cw_clamp_state(space, q);
    cw_steer(g->tree, node, g->range, q);
    cw_project_to_constraints(&g->search->checker, q);
}

int cw_last_free_eighth(const cw_growing_tree *g, int node, const double *q) {
    const cw_search *s = g->search;
    const size_t dimension = (size_t)s->space->dimension;
    const double *origin = cw_tree_state(g->tree, node);
    double eighths[8 * CW_MAX_JOINTS];
    for (size_t k = 0; k < 8; k++)
        cw_interpolate(s->space, origin, q, (double)(k + 1) / 8, eighths + k * dimension);
    int free = 0;
    int blocked = 1 + __builtin_ctz(cw_coarse_check_states(&s->checker, eighths, 8, NULL) | 1U << 8);
    for (int k = blocked - 1; k > free; k = (free + blocked) / 2)
        *(cw_edge_free(&s->checker, origin, eighths + (k - 1) * dimension) ? &free : &blocked) = k;
    return free;
}

cw_status cw_advance(cw_growing_tree *g, int node, const double *q, cw_growth *result) {
    const int eighths = cw_last_free_eighth(g, node, q);
    double q_new[CW_MAX_JOINTS];
    cw_interpolate(g->search->space, cw_tree_state(g->tree, node), q, eighths / 8.0, q_new);
    *result = eighths ? CW_ADVANCED : CW_TRAPPED;
    return cw_end_attempt(g, node, eighths ? q_new : NULL);
}

static cw_status step_toward(cw_growing_tree *g, int node, const double *target, double range, cw_growth *result) {
    double q_new[CW_MAX_JOINTS];
    cw_copy_state(g->search->space, q_new, target);
    const bool reaches = cw_steer(g->tree, node, range, q_new);
    const double *q_near = cw_tree_state(g->tree, node);
    if (!reaches)
        cw_project_to_constraints(&g->search->checker, q_new);
    const bool is_nearer = reaches || g->search->checker.options.upright_count == 0 ||
                           cw_shortest_length(g->search->space, q_new, target) <
                               cw_shortest_length(g->search->space, q_near, target) - 0.1 * range;
    const bool is_free = is_nearer && cw_edge_free(&g->search->checker, q_near, q_new);
    *result = !is_free ? CW_TRAPPED : reaches ? CW_REACHED : CW_ADVANCED;
    const bool joins = *result == CW_REACHED && !g->search->has_joined;
    g->search->has_joined |= joins;
    return end_attempt(g, node, is_free ? q_new : NULL, joins);
}

cw_status cw_connect(cw_growing_tree *g, int node, const double *target) {
    cw_growth result;
    CW_TRY(step_toward(g, node, target, g->range, &result));
    while (result == CW_ADVANCED) {
        CW_TRY(cw_next_iterations(g->search, 1));
        CW_TRY(step_toward(g, cw_newest_node(g), target, g->range, &result));
    }
    return CW_OK;
}

cw_status cw_try_straight(cw_growing_tree *from_start, const double *goal) {
    cw_growth result;
    return from_start->search->node_limit > 0 ? CW_OK : step_toward(from_start, 0, goal, INFINITY, &result);
}

/* A search that explores is to show the planner without a bias. */
cw_status cw_seek_goal(cw_growing_tree *g, const double *goal, cw_growth last) {
    cw_search *s = g->search;
    if (!goal || s->has_joined || last == CW_TRAPPED)
        return CW_OK;
    const bool is_near = cw_shortest_length(s->space, cw_tree_state(g->tree, cw_newest_node(g)), goal) <= g->range;
    const bool is_time = s->node_limit == 0 && cw_random_index(&s->random, 20) == 0;
    return is_near || is_time ? cw_connect(g, cw_newest_node(g), goal) : CW_OK;
}

cw_status cw_trace_path(const cw_growing_tree *from_start, const cw_growing_tree *from_goal, cw_path *path) {
    CW_TRY(cw_tree_trace(from_start->tree, cw_newest_node(from_start), path));
    cw_path_reverse(path);
    return from_goal ? cw_tree_trace(from_goal->tree, cw_newest_node(from_goal), path) : CW_OK;
}
