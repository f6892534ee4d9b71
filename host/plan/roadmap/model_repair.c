/* Repairs a candidate path, as in Figure 3 of Burns and Brock (2004). The paper samples at random around the blocked
 * edge. We let the learned collision model choose one via state, for a detour that is short and likely to be free.
 * Distances below are fractions of the joint space's diagonal. */
#include "plan/roadmap/roadmap.h"
#include "validity/constraints.h"

/* The first detours are added unchecked. After this many blocked paths each via state is checked at once, or else
 * detours would be built on others that were never free. A checked via state is chosen from fewer candidates, to save
 * time in a hard query. */
enum { UNCHECKED_DETOURS = 6 };
enum { CANDIDATES = 8, CHECKED_CANDIDATES = 3 };

/* A candidate via state is a point of the edge, perturbed by about a random distance (its reach) between these two. A
 * second set of candidates perturbs the best of the first, with the reach times REFINEMENT. Nearer ones give shorter
 * paths, and fail more often. */
#define MIN_REACH 0.025
#define MAX_REACH 0.075
#define REFINEMENT 0.55

/* That point of the edge is drawn from the nearer node up to BEYOND_BLOCKED times the distance to the blocked state,
 * plus BEYOND_REACH times the reach. It stays within the fraction MAX_ALONG of the edge. */
#define BEYOND_BLOCKED 2.75
#define BEYOND_REACH 0.45
#define MAX_ALONG 0.7

/* A detour's risk, its probability of collision, is predicted at four states: the via state, two fractions of the edge
 * that leads to it, and the distance PROBE_BEYOND past it. */
enum { PROBES = 4 };
#define FIRST_PROBE 0.25
#define SECOND_PROBE 0.6
#define PROBE_BEYOND 0.06

/* The cost of a detour as long as the diagonal, where each predicted state costs -log(1 - risk). More prefers short
 * detours to safe ones. */
#define LENGTH_COST 4.8

#define MIN_LENGTH 1e-9 /* Avoids a division by zero. */

typedef struct detour {
    int near, far; /* The blocked edge's nodes. `near` is closer to the blocked state. */
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    double blocked_at;         /* The distance from `from` to the blocked state. */
    double via[CW_MAX_JOINTS]; /* The best so far. */
    double cost;
} detour;

static void open_detour(const cw_builder *builder, int edge, detour *d) {
    const cw_learning_state *learning = &builder->map->learning;
    const int *ends = builder->graph->edges.at[edge].ends;
    double distances[2];
    for (int side = 0; side < 2; side++)
        distances[side] =
            cw_shortest_length(builder->space, learning->blocked_state, cw_node_state(builder->graph, ends[side]));
    const int side = learning->nodes.at[ends[0]].is_blocked ||
                     (distances[1] < distances[0] && !learning->nodes.at[ends[1]].is_blocked);
    *d = (detour){.near = ends[side], .far = ends[1 - side], .blocked_at = distances[side], .cost = INFINITY};
    cw_copy_state(builder->space, d->from, cw_node_state(builder->graph, d->near));
    cw_nearest_image(builder->space, d->from, cw_node_state(builder->graph, d->far), d->to);
}

/* probes: [PROBES][dimension]. The first is the via state. */
static void propose_detour(cw_builder *builder, const detour *d, bool refines, double *probes) {
    const cw_space *space = builder->space;
    const size_t dimension = (size_t)space->dimension;
    cw_random *random = &builder->search->random;
    const double extent = builder->model->extent;
    const double reach = extent * MIN_REACH * pow(MAX_REACH / MIN_REACH, cw_random_between(random, 0, 1));
    if (refines) {
        cw_copy_state(space, probes, d->via);
    } else {
        const double along = cw_random_between(random, 0, BEYOND_BLOCKED * d->blocked_at + BEYOND_REACH * reach);
        const double length = cw_max(cw_segment_length(space, d->from, d->to), MIN_LENGTH);
        cw_interpolate(space, d->from, d->to, cw_min(along / length, MAX_ALONG), probes);
    }
    cw_sample_near(space, random, refines ? REFINEMENT * reach : reach, probes);
    cw_project_to_constraints(&builder->search->checker, probes);
    const double rest = cw_max(cw_segment_length(space, probes, d->to), MIN_LENGTH);
    cw_interpolate(space, d->from, probes, FIRST_PROBE, probes + dimension);
    cw_interpolate(space, d->from, probes, SECOND_PROBE, probes + 2 * dimension);
    cw_interpolate(space, probes, d->to, cw_min(PROBE_BEYOND * extent / rest, 0.5), probes + 3 * dimension);
}

static cw_status try_detours(cw_builder *builder, int count, bool refines, detour *d) {
    cw_batch *probes = &builder->map->others; /* A scratch batch of states. */
    CW_TRY(cw_resize_batch(builder, probes, count * PROBES));
    for (int c = 0; c < count; c++)
        propose_detour(builder, d, refines, cw_batch_state(builder, probes, c * PROBES));
    CW_TRY(cw_predict_risks(builder, probes->states.at, probes->count));
    for (int c = 0; c < count; c++) {
        const double *via = cw_batch_state(builder, probes, c * PROBES);
        const double length =
            cw_segment_length(builder->space, d->from, via) + cw_segment_length(builder->space, via, d->to);
        double cost = LENGTH_COST * length / builder->model->extent;
        for (int p = 0; p < PROBES; p++)
            cost += cw_risk_cost(cw_risk_at(builder, c * PROBES + p));
        if (cost < d->cost) {
            d->cost = cost;
            cw_copy_state(builder->space, d->via, via);
        }
    }
    return CW_OK;
}

cw_status cw_add_detour(cw_builder *builder, int edge) {
    cw_roadmap *map = builder->map;
    const bool checks = map->learning.failures > UNCHECKED_DETOURS || builder->strategy->edges == CW_CHECK_EDGES;
    detour d;
    cw_enter_phase(builder->search, CW_PHASE_SAMPLING);
    open_detour(builder, edge, &d);
    for (int pass = 0; pass < 2; pass++)
        CW_TRY(try_detours(builder, checks ? CHECKED_CANDIDATES : CANDIDATES, pass > 0, &d));
    if (checks) {
        CW_TRY(cw_resize_batch(builder, &map->samples, 1));
        cw_copy_state(builder->space, map->samples.states.at, d.via);
        CW_TRY(cw_check_and_learn(builder));
        if (!map->samples.is_free.at[0])
            return CW_OK;
    }
    const int via = builder->graph->nodes.count;
    CW_TRY(cw_admit_node(builder, d.via, checks, d.near));
    CW_TRY(cw_connect_unchecked(builder, via));
    CW_TRY(cw_add_predicted_edge(builder, via, d.near));
    return cw_add_predicted_edge(builder, via, d.far);
}
