/* Grows a tree step by step for the tree planners, and reports each attempt to the search's observer. A growth site is
 * a node that the planner has tried to extend. */
#include "plan/tree/growth.h"
#include "validity/collision.h"
#include "validity/constraints.h"
#include "validity/validity.h"

/* The range is a tree's longest step. This default is a fraction of the joint space's diagonal. Longer steps cover the
 * space sooner, but are blocked more often. */
#define DEFAULT_RANGE 0.1
/* Under path constraints the default range is scaled by this, since an edge between two states that meet them strays by
 * the square of its length. */
#define CONSTRAINED_RANGE_SCALE 0.6
/* A step that is projected onto the constraints must come this many ranges nearer, or CONNECT might never end. */
#define MIN_PROGRESS 0.1
/* A sample is moved toward the line between the roots, and keeps this fraction of its distance. A small fraction finds
 * short paths early, and it grows with each iteration so that the whole space is soon sampled. */
#define FIRST_SAMPLE_SPREAD 0.4
#define SAMPLE_SPREAD_GROWTH 0.04
/* A sample beyond the length bound is contracted by this factor until it fits. Nearer to 1 takes more contractions, but
 * leaves it nearer to the bound. */
#define CONTRACTION 0.7
#define DIRECTION_OFFSET 0.01 /* Sets a direction only. It is small so that a quaternion stays nearly a unit. */
#define MIN_DISTANCE 1e-300   /* Avoids a division by zero. */

enum { MAX_CONTRACTIONS = 20 };

double cw_growth_range(const cw_space *space, double asked) {
    return asked > 0 ? asked : DEFAULT_RANGE * cw_space_extent(space);
}

static cw_growing_tree open_tree(cw_search *search, cw_end end) {
    const double scale = search->options.range == 0 && cw_has_path_constraints(search) ? CONSTRAINED_RANGE_SCALE : 1;
    return (cw_growing_tree){.search = search,
                             .tree = &search->memory->trees[end],
                             .records = &search->memory->records[end],
                             .range = scale * cw_growth_range(search->space, search->options.range),
                             .attempts = 1};
}

/* Tells the observer of an attempt from the node, which is -1 for a root. q is the new node's state, or NULL. `joins`
 * tells whether it is the first to reach its target. The observer numbers the nodes of both trees in one series. */
static cw_status report_attempt(cw_growing_tree *growing, int node, const double *q, bool joins) {
    cw_search *search = growing->search;
    const cw_growth_event event = {node < 0 ? -1 : growing->records->numbers.at[node], q ? search->nodes_grown : -1, q,
                                   joins};
    if (q)
        CW_PUSH(search->arena, growing->records->numbers, search->nodes_grown++);
    if (search->options.observer)
        CW_TRY(search->options.observer(&event, search->options.observer_user));
    return search->nodes_grown == search->node_limit ? CW_NO_PATH : CW_OK;
}

/* An exploring search grows its trees to a node limit, instead of stopping at a path. */
static bool is_observed(const cw_search *search) { return search->options.observer || cw_is_exploring(search); }

cw_status cw_init_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *growing) {
    *growing = open_tree(search, end);
    if (end == CW_FROM_START) {
        search->nodes_grown = 0;
        search->has_joined = false;
    }
    growing->records->numbers.count = 0;
    growing->records->scene_created_s = search->checker.scene->created_s;
    CW_TRY(cw_tree_reset(growing->tree, search->arena, search->space, !(search->options.range > 0), root));
    if (is_observed(search))
        CW_TRY(report_attempt(growing, -1, root, false));
    for (int i = 1; end == CW_FROM_GOAL && search->other_goals && i < search->other_goals->count; i++) {
        CW_TRY(cw_tree_add(growing->tree, -1, cw_waypoint(search->other_goals, i)));
        if (is_observed(search))
            CW_TRY(report_attempt(growing, -1, cw_waypoint(search->other_goals, i), false));
    }
    return CW_OK;
}

cw_status cw_resume_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *growing) {
    *growing = open_tree(search, end);
    const bool is_reusable = growing->tree->index.space == search->space &&
                             growing->records->scene_created_s == search->checker.scene->created_s &&
                             cw_segment_length(search->space, cw_tree_state(growing->tree, 0), root) == 0;
    return is_reusable ? CW_OK : cw_init_tree(search, end, root, growing);
}

void cw_keep_sites(cw_growing_tree *growing) {
    growing->keeps_sites = true;
    cw_sites_reset(&growing->records->sites, growing->search->arena, growing->search->space, growing->range);
}

/* Kept out of line, so that a count of instructions can tell what an absent observer costs. */
__attribute__((noinline)) static cw_status end_attempt(cw_growing_tree *growing, int node, const double *q,
                                                       bool joins) {
    if (growing->keeps_sites) {
        CW_TRY(cw_open_site(&growing->records->sites, growing->tree->states.at, node, growing->tree->parents.at[node]));
        cw_count_attempt(&growing->records->sites, node, q);
    }
    if (q)
        CW_TRY(cw_tree_add(growing->tree, node, q));
    return is_observed(growing->search) ? report_attempt(growing, node, q, joins) : CW_OK;
}

cw_status cw_end_attempt(cw_growing_tree *growing, int node, const double *q) {
    return end_attempt(growing, node, q, false);
}

void cw_set_distance(const cw_tree *tree, const double *origin, double distance, double *q) {
    cw_interpolate(tree->index.space, origin, q, distance / cw_max(cw_tree_distance(tree, origin, q), MIN_DISTANCE), q);
}

bool cw_steer(const cw_tree *tree, int node, double range, double *q) {
    const double *q_near = cw_tree_state(tree, node);
    cw_unwrap(tree->index.space, q_near, q);
    const bool reaches = cw_tree_distance(tree, q_near, q) <= range;
    if (!reaches)
        cw_set_distance(tree, q_near, range, q);
    return reaches;
}

double cw_length_to(const cw_growing_tree *growing, int node, const double *q) {
    double length = 0;
    for (; node >= 0; node = growing->tree->parents.at[node]) {
        const double *state = cw_tree_state(growing->tree, node);
        length += cw_segment_length(growing->search->space, state, q);
        q = state;
    }
    return length;
}

bool cw_step_is_valid(const cw_growing_tree *growing, int node, const double *q) {
    const cw_search *search = growing->search;
    if (cw_has_length_bound(search) && growing->uses_heuristics &&
        cw_length_to(growing, node, q) +
                cw_shortest_length(search->space, q, cw_tree_state(growing->opposite->tree, 0)) >
            search->length_bound)
        return false;
    return cw_edge_free(&search->checker, cw_tree_state(growing->tree, node), q);
}

/* Short paths lie near the line between the roots, so the first samples are pulled toward it. Under a length bound, a
 * sample is pulled in until it could lie on a path within the bound. */
static void bias_toward_line(cw_growing_tree *growing, double *q) {
    cw_search *search = growing->search;
    const double spread = FIRST_SAMPLE_SPREAD + SAMPLE_SPREAD_GROWTH * (double)search->iterations;
    double opposite_root[CW_MAX_JOINTS];
    double on_line[CW_MAX_JOINTS];
    if (spread >= 1 && !cw_has_length_bound(search))
        return;
    const double *root = cw_tree_state(growing->tree, 0);
    cw_nearest_image(search->space, root, cw_tree_state(growing->opposite->tree, 0), opposite_root);
    cw_interpolate(search->space, root, opposite_root, cw_random_between(&search->random, 0, 1), on_line);
    cw_unwrap(search->space, on_line, q);
    cw_interpolate(search->space, on_line, q, cw_min(spread, 1), q);
    if (!cw_has_length_bound(search))
        return;
    for (int i = 0; i < MAX_CONTRACTIONS; i++) {
        if (cw_segment_length(search->space, root, q) + cw_segment_length(search->space, q, opposite_root) <=
            search->length_bound)
            break;
        cw_interpolate(search->space, on_line, q, CONTRACTION, q);
    }
}

int cw_steer_toward_sample(cw_growing_tree *growing, double *q) {
    cw_sample_uniform(growing->search->space, &growing->search->random, q);
    if (growing->uses_heuristics)
        bias_toward_line(growing, q);
    const int q_near = cw_tree_nearest(growing->tree, q);
    cw_steer(growing->tree, q_near, growing->range, q);
    return q_near;
}

int cw_step_toward_sample(cw_growing_tree *growing, double *q) {
    const int q_near = cw_steer_toward_sample(growing, q);
    cw_project_to_constraints(&growing->search->checker, q);
    return q_near;
}

void cw_confine_step(const cw_growing_tree *growing, int node, double *q) {
    cw_clamp_state(growing->search->space, q);
    cw_steer(growing->tree, node, growing->range, q);
    cw_project_to_constraints(&growing->search->checker, q);
}

void cw_sample_step(cw_growing_tree *growing, int node, double *q) {
    const cw_space *space = growing->search->space;
    const double *origin = cw_tree_state(growing->tree, node);
    for (int i = 0; i < space->dimension; i++)
        q[i] =
            origin[i] + DIRECTION_OFFSET * cw_random_normal(&growing->search->random) / growing->tree->index.weights[i];
    cw_normalise_rotations(space, q);
    cw_set_distance(growing->tree, origin, growing->range, q);
    cw_confine_step(growing, node, q);
}

/* Cuts the step to q into CW_STEP_PARTS equal parts, and returns how many are free, from the node on. */
int cw_count_free_parts(const cw_growing_tree *growing, int node, const double *q) {
    const cw_search *search = growing->search;
    const size_t dimension = (size_t)search->space->dimension;
    const double *origin = cw_tree_state(growing->tree, node);
    double ends[CW_STEP_PARTS * CW_MAX_JOINTS];
    for (size_t k = 0; k < CW_STEP_PARTS; k++)
        cw_interpolate(search->space, origin, q, (double)(k + 1) / CW_STEP_PARTS, ends + k * dimension);
    /* Bisect between a count of parts that is free and one that is blocked. The coarse check gives the first guess. */
    const uint32_t hits = cw_coarse_check_states(&search->checker, ends, CW_STEP_PARTS, NULL);
    int free = 0;
    int blocked = 1 + __builtin_ctz(hits | 1U << CW_STEP_PARTS);
    for (int k = blocked - 1; k > free; k = (free + blocked) / 2) {
        if (cw_edge_free(&search->checker, origin, ends + (k - 1) * dimension))
            free = k;
        else
            blocked = k;
    }
    return free;
}

cw_status cw_advance(cw_growing_tree *growing, int node, const double *q, cw_growth *result) {
    const int free_parts = cw_count_free_parts(growing, node, q);
    double q_new[CW_MAX_JOINTS];
    cw_interpolate(growing->search->space, cw_tree_state(growing->tree, node), q, (double)free_parts / CW_STEP_PARTS,
                   q_new);
    *result = free_parts ? CW_ADVANCED : CW_TRAPPED;
    return cw_end_attempt(growing, node, free_parts ? q_new : NULL);
}

/* One step of at most `range` from the node toward the target. It is added only if all of it is free. */
static cw_status step_toward(cw_growing_tree *growing, int node, const double *target, double range,
                             cw_growth *result) {
    double q_new[CW_MAX_JOINTS];
    cw_copy_state(growing->search->space, q_new, target);
    const bool reaches = cw_steer(growing->tree, node, range, q_new);
    const double *q_near = cw_tree_state(growing->tree, node);
    if (!reaches)
        cw_project_to_constraints(&growing->search->checker, q_new);
    const bool is_nearer = reaches || !cw_has_path_constraints(growing->search) ||
                           cw_shortest_length(growing->search->space, q_new, target) <
                               cw_shortest_length(growing->search->space, q_near, target) - MIN_PROGRESS * range;
    const bool is_free = is_nearer && cw_edge_free(&growing->search->checker, q_near, q_new);
    *result = CW_TRAPPED;
    if (is_free)
        *result = reaches ? CW_REACHED : CW_ADVANCED;
    const bool joins = *result == CW_REACHED && !growing->search->has_joined;
    growing->search->has_joined |= joins;
    return end_attempt(growing, node, is_free ? q_new : NULL, joins);
}

cw_status cw_connect(cw_growing_tree *growing, int node, const double *target) {
    cw_growth result;
    CW_TRY(step_toward(growing, node, target, growing->range, &result));
    while (result == CW_ADVANCED) {
        CW_TRY(cw_next_iterations(growing->search, 1));
        CW_TRY(step_toward(growing, cw_newest_node(growing), target, growing->range, &result));
    }
    return CW_OK;
}

cw_status cw_try_straight(cw_growing_tree *from_start, const double *goal) {
    cw_growth result;
    return cw_is_exploring(from_start->search) ? CW_OK : step_toward(from_start, 0, goal, INFINITY, &result);
}

cw_status cw_trace_path(const cw_growing_tree *from_start, const cw_growing_tree *from_goal, cw_path *path) {
    CW_TRY(cw_tree_trace(from_start->tree, cw_newest_node(from_start), path));
    cw_path_reverse(path);
    return from_goal ? cw_tree_trace(from_goal->tree, cw_newest_node(from_goal), path) : CW_OK;
}
