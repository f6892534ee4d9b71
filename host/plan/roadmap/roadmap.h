/* The roadmap that all roadmap planners share. The planners differ in how they sample and in when they check an
 * edge. State that only one family of planners needs is declared in a header of its own. */
#ifndef CW_PLAN_ROADMAP_ROADMAP_H
#define CW_PLAN_ROADMAP_ROADMAP_H

#include <clearway/roadmap.h>

#include "graph/shortest_paths.h"
#include "plan/deformation/deformation_state.h"
#include "plan/roadmap/learning.h"
#include "plan/roadmap/uncertainty.h"
#include "plan/search.h"

enum { CW_DEFAULT_NODES = 1000 };

typedef struct cw_builder cw_builder;

/* How a planner connects a new node to its neighbours. */
typedef enum cw_edge_policy {
    CW_CHECK_EDGES,   /* Check each edge, and add the free ones. */
    CW_DEFER_EDGES,   /* Add every edge unchecked. A query checks those on its path. */
    CW_PREDICT_EDGES, /* Add, unchecked, the edges that the model expects to be free. */
    CW_IMPLY_EDGES    /* Add none. The graph search makes a node's edges when it expands the node. */
} cw_edge_policy;

/* What sets one roadmap planner apart from the others. */
typedef struct cw_strategy {
    /* Fills the roadmap's `samples` with about `count` states, which need not be free. */
    cw_status (*sample)(cw_builder *builder, int count);
    cw_edge_policy edges;
    bool has_model; /* Whether it learns a model of the free space. */
    /* The planner's own construction loop, or NULL. With one, `sample` serves only to extend the finished roadmap. */
    cw_status (*build)(cw_builder *builder);
    /* The planner's own round of growth, which cw_grow_roadmap runs in place of PRM's; or NULL. */
    cw_status (*grow)(cw_builder *builder, int max_nodes);
} cw_strategy;

static inline bool cw_has_own_construction(const cw_strategy *strategy) { return strategy->build != NULL; }

extern const cw_strategy cw_prm, cw_bridge_prm, cw_lazy_prm, cw_model_prm, cw_predictive_prm, cw_visibility_prm, cw_pdr,
    cw_uncertain_prm;

typedef struct cw_node_pair {
    int from, to;
} cw_node_pair;

/* States that are checked together. */
typedef struct cw_batch {
    cw_doubles states;     /* [count][dimension] */
    CW_LIST(bool) is_free; /* [count], valid after a check. */
    int count;
} cw_batch;

struct cw_roadmap {
    cw_arena arena;
    const cw_planner *planner;
    cw_space space;
    uint64_t robot;   /* A hash that identifies the robot. */
    uint64_t setting; /* A hash of the scene and the check options under which the edges were checked. */
    bool is_stale;    /* Whether it holds edges that were added under another scene or other options. */
    cw_graph graph;

    /* The state of one family of planners each: those that learn a model of the free space, the one that plans under
     * sensing errors, and the visibility and path deformation roadmaps. */
    cw_learning_state learning;
    cw_uncertainty_state uncertainty;
    cw_deformation_state deformation;

    /* The code in host/query reads these as well. */
    cw_model *model;        /* The learned model of the free space; NULL if it has none of its own. */
    CW_LIST(cw_risk) risks; /* [edges]: what is known of each edge's collision probability. */

    /* Scratch memory that every planner may use. */
    cw_batch samples;            /* The states drawn in the current round of sampling. */
    cw_batch others;             /* For steps that need a second state for each sample. */
    CW_LIST(cw_node_pair) pairs; /* Edges that may be added. */
    cw_batch from, to;           /* The ends of edges to check. The results go in to.is_free. */
    CW_LIST(cw_neighbour) neighbours;
    cw_ints pocket; /* The nodes of a small component in which the start or the goal is cut off. */
    cw_heap queue;
    cw_path_finder finder; /* The memory and the result of the shortest-path search. */
};

/* A roadmap with the search that works on it, for the length of one call. */
struct cw_builder {
    cw_search *search;
    const cw_space *space;
    const cw_strategy *strategy;
    cw_roadmap *map;
    cw_graph *graph;
    cw_model *model; /* The caller's, or else the roadmap's own; NULL for a planner that has none. */
    int start, goal; /* The query's nodes, or CW_NO_NODE. */
    /* The start or the goal, whichever is in the smaller component. A search from there fails sooner. */
    int smaller_end;
    int old_nodes;                    /* How many nodes the roadmap had before this call. */
    bool has_unchecked;               /* Whether the roadmap may hold unchecked edges. */
    cw_deformation_progress progress; /* Used by the visibility and path deformation roadmaps. */
};

enum { CW_NO_NODE = -1 };

/* Whether the call has a start and a goal to connect. Otherwise it builds a roadmap for later queries. */
static inline bool cw_is_query(const cw_builder *builder) { return builder->start != CW_NO_NODE; }

/* Makes an empty roadmap for the scene. *map is NULL, or an old roadmap that is emptied and used again. */
cw_status cw_reset_roadmap(const cw_scene *scene, const cw_planner *planner, cw_roadmap **map);

/* Begins a call. If the scene or the check options have changed since the last one, all edges become unchecked. */
cw_status cw_open_builder(cw_search *search, cw_roadmap *map, cw_builder *builder);

static inline double *cw_batch_state(const cw_builder *builder, const cw_batch *batch, int index) {
    return batch->states.at + (size_t)index * builder->space->dimension;
}
cw_status cw_resize_batch(cw_builder *builder, cw_batch *batch, int count);

/* Checks the batch's states for collision, and fills its is_free. */
void cw_check_batch(cw_builder *builder, cw_batch *batch);

/* Connects the nodes from index `first` on to their nearest neighbours. */
cw_status cw_connect_nodes(cw_builder *builder, int first, cw_edge_policy policy);

/* Checks the roadmap's `samples`, and adds and connects the free ones until it has max_nodes nodes. */
cw_status cw_add_samples(cw_builder *builder, int max_nodes);

/* Runs one round of sampling and connecting. */
cw_status cw_grow_roadmap(cw_builder *builder, int max_nodes);

/* Whether this is a query whose start and goal are joined by checked edges. */
static inline bool cw_is_solved(const cw_builder *builder) {
    return cw_is_query(builder) &&
           cw_component(builder->graph, builder->start) == cw_component(builder->graph, builder->goal);
}

/* Fills the roadmap's `samples` with uniform states, projected onto the path constraints if there are any. */
cw_status cw_sample_uniformly(cw_builder *builder, int count);

/* Answers a query, and grows the roadmap until it can. */
cw_plan_function cw_plan_on_roadmap;

/* Does the same for a planner with a learned model. */
cw_plan_function cw_plan_with_model;

/* Opens the roadmap in the search's options, or else a new one in the workspace, and adds the start and goal to it. */
cw_status cw_open_query(cw_search *search, const double *start, const double *goal, cw_builder *builder);

/* Gives a visibility roadmap its next budget of work. In many dimensions its stopping rule may take minutes to hold, so
 * a query works in budgets that double. Without a query there is no limit. */
void cw_allow_more_work(cw_builder *builder);

#endif
