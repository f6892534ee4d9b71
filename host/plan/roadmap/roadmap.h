/* The one roadmap that all roadmap planners share. They differ in how they sample, and in what they ask of an edge. */
#ifndef CW_PLAN_ROADMAP_ROADMAP_H
#define CW_PLAN_ROADMAP_ROADMAP_H

#include <clearway/roadmap.h>

#include "graph/shortest_paths.h"
#include "learn/model.h"
#include "plan/deformation/visibility_diagram.h"
#include "plan/search.h"
#include "sensing/risk.h"

enum { CW_DEFAULT_NODES = 1000 };

typedef struct cw_builder cw_builder;

typedef enum cw_edge_policy {
    CW_CHECK_EDGES,
    CW_DEFER_EDGES,
    CW_PREDICT_EDGES,
    CW_IMPLY_EDGES /* They are made only when a search comes to them. */
} cw_edge_policy;

typedef struct cw_strategy {
    /* Leaves in the builder's samples about `count` states, which need not be free. */
    cw_status (*sample)(cw_builder *builder, int count);
    cw_edge_policy edges;
    bool has_model;
    cw_status (*build)(cw_builder *builder); /* For one that stops by its own rule; it samples only to mend. */
} cw_strategy;

extern const cw_strategy cw_prm, cw_bridge_prm, cw_lazy_prm, cw_model_prm, cw_predictive_prm, cw_visibility_prm, cw_pdr,
    cw_uncertain_prm;

typedef struct cw_node_pair {
    int from, to;
} cw_node_pair;

/* States in a row, and after a check whether each is free. */
typedef struct cw_batch {
    cw_doubles states;
    CW_LIST(bool) is_free;
    int count;
} cw_batch;

typedef struct cw_risky_visit {
    int joined_at; /* The count of nodes when it last got its edges. */
    bool is_closed;
    int by_edge;
    double cost;
} cw_risky_visit;

struct cw_roadmap {
    cw_arena arena;
    const cw_planner *planner;
    cw_space space;
    uint64_t robot, setting; /* Fingerprints. */
    bool is_stale;           /* Whether it holds edges from another setting. */
    cw_graph graph;
    cw_model *model;

    /* For uncertain-prm. */
    CW_LIST(cw_risk) risks; /* Of the edges. */
    CW_LIST(cw_risky_visit) visits;
    int safe_draws;

    /* Scratch. */
    cw_batch samples, others;
    CW_LIST(cw_node_pair) pairs;
    cw_batch from, to;
    CW_LIST(cw_neighbour) neighbours;
    cw_doubles scores;
    cw_ints members, surprises;
    cw_heap queue;
    cw_path_finder finder;
    cw_ints nearby, guards;
    CW_LIST(unsigned char) visibility;
    cw_path paths[2];
    cw_diagram diagram;
};

/* A roadmap, during one call. */
struct cw_builder {
    cw_search *search;
    const cw_space *space;
    const cw_strategy *strategy;
    cw_roadmap *map;
    cw_graph *graph;
    int start, goal;    /* Nodes; -1 with no query. */
    int smaller_end;    /* The one that reaches less of the roadmap, from which a search that fails ends sooner. */
    int old_nodes;      /* Those from before this call. */
    bool has_unchecked; /* Whether any edge may be. */

    /* For visibility roadmaps. Work is counted in edges, so that a limit on it does not depend on the clock. */
    uint64_t work, work_limit;
    int draws_left, cycle_tries;
};

/* An empty roadmap for the scene; *map may be an old one, whose memory is then used again. */
cw_status cw_reset_roadmap(const cw_scene *scene, const cw_planner *planner, cw_roadmap **map);

/* If the setting has changed since the last call, the roadmap forgets what it knew of its edges. */
cw_status cw_open_builder(cw_search *search, cw_roadmap *map, cw_builder *builder);
cw_model_options cw_planning_model_options(double smoothing, uint64_t seed);

static inline double *cw_batch_state(const cw_builder *b, const cw_batch *batch, int index) {
    return batch->states.at + (size_t)index * b->space->dimension;
}
cw_status cw_resize_batch(cw_builder *b, cw_batch *batch, int count);

void cw_check_batch(cw_builder *b, cw_batch *batch);

/* Joins the nodes from `first` on to their neighbours. */
cw_status cw_connect_nodes(cw_builder *b, int first, cw_edge_policy policy);

/* Checks the map's samples, and adds and connects the free ones, up to a count of nodes. */
cw_status cw_add_samples(cw_builder *b, int most_nodes);

/* One round of sampling and connecting. */
cw_status cw_grow_roadmap(cw_builder *b, int most_nodes);

static inline bool cw_is_solved(const cw_builder *b) {
    return b->start >= 0 && cw_component(b->graph, b->start) == cw_component(b->graph, b->goal);
}

cw_status cw_sample_uniformly(cw_builder *b, int count);
cw_plan_function cw_plan_on_roadmap;

/* It needs the search's assessor, and leaves the way's nodes in the map's finder. The way may run any risk. */
cw_plan_function cw_plan_with_risk;

/* Of the edges that bear on these boxes. */
void cw_forget_risks(cw_roadmap *map, const cw_risk_model *risk_model, const cw_bounds *boxes, int count);

/* Opens the options' roadmap, or the workspace's afresh, and adds the two ends to it. */
cw_status cw_open_query(cw_search *search, const double *start, const double *goal, cw_builder *b);

/* In many dimensions a roadmap's own rule may take minutes to end it, so a query gives each stage only a spell of work.
 */
static inline void cw_allow_more_work(cw_builder *b) {
    b->work_limit = b->start < 0 ? UINT64_MAX : b->work + (b->work > 10000 ? b->work : 10000);
}

#endif
