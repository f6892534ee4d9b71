/* The state of one search, which every planner is given: the space, the collision checker, the options and the budget.
 */
#ifndef CW_PLAN_SEARCH_H
#define CW_PLAN_SEARCH_H

#include <clearway/plan.h>

#include "graph/sites.h"
#include "graph/tree.h"
#include "validity/clearance_bias.h"
#include "validity/facets.h"

/* What some planners and observers keep about a tree's nodes. */
typedef struct cw_tree_records {
    double scene_created_s; /* Identifies the scene that the tree grew in. */
    cw_ints numbers;        /* [nodes]: each node's number in the observer's events. */
    cw_sites sites;         /* The attempts to extend each node, and the groups of nearby nodes (bubbles). */
    cw_ints next_in_bubble; /* [nodes]: EST's circular list of each bubble's nodes. */
    cw_ints last_selected;  /* [bubbles]: the node that EST last expanded. */
} cw_tree_records;

/* Storage that the workspace keeps between plans, so that later plans allocate little. */
typedef struct cw_planner_memory {
    cw_tree trees[2];               /* The start's and the goal's. */
    cw_tree_records records[2];     /* One for each tree. */
    cw_path path;                   /* The path that the result points into. */
    cw_path rival;                  /* The optimiser's latest path, to compare with the best; also scratch. */
    cw_path goals;                  /* The goal states found so far. */
    cw_boxes boxes;                 /* The regions that should be sensed again. */
    cw_doubles changes, along;      /* The simplifier's proposed states, and the length up to each waypoint. */
    cw_floats band;                 /* The waypoints and constraints of an elastic band. */
    double blocked[CW_MAX_JOINTS];  /* The last start or goal that was refused. */
    cw_roadmap *roadmap;            /* Used when the caller gives none. */
    struct cw_route_class *classes; /* The routes of cw_plan_routes, one for each homotopy class found. */
} cw_planner_memory;

typedef struct cw_search cw_search;

/* A planner. start and goal are known to be free. path is empty, and on CW_OK runs from one to the other. */
typedef cw_status cw_plan_function(cw_search *search, const double *start, const double *goal, cw_path *path);

typedef struct cw_planner {
    const char *name;
    cw_plan_function *plan;
    const struct cw_strategy *strategy; /* NULL unless it builds a roadmap. */
    cw_plan_function *first_try;        /* Unless NULL, this runs first, and `plan` only if it returns CW_NO_PATH. */
    bool is_bidirectional;              /* Whether it grows a tree from the goal too, and so can take several goals. */
    bool may_be_lazy;    /* Whether it keeps nothing between queries, and so may be given a lazy checker. */
    bool needs_no_goal;  /* Whether it can explore without a goal. */
    bool minimises_risk; /* Whether it seeks the path that is most likely to be free under sensing errors. */
} cw_planner;

struct cw_search {
    const cw_space *space;
    const cw_planner *planner;
    cw_checker checker;
    cw_facet_checker facets; /* Checks triangles in joint space. */
    cw_plan_options options;
    cw_random random;
    cw_arena *arena;
    cw_planner_memory *memory;
    double deadline_s; /* The clock's reading at which the search times out. */
    uint64_t iterations;
    uint64_t query_iterations;  /* The caller's max_iterations. That in `options` is lowered for a part of a query. */
    const cw_path *other_goals; /* All the acceptable goal states, for a planner that takes several; or NULL. */
    double length_bound;        /* Only paths within this length are wanted; 0 for no bound. */
    cw_clearance_bias clearance_bias; /* Rejects edges that graze an obstacle, early in the search. */
    int *is_over;                /* Shared by racing searches, and set once one has finished its path; else NULL. */
    bool has_joined;             /* Whether the trees have met, or a single tree has reached the goal. */
    bool has_short_path;         /* Whether the planner's path has been simplified already. */
    double shortening_s;         /* The time spent on that before the search ended. */
    int nodes_grown, node_limit; /* The limit is 0 unless cw_explore is growing the trees. */
    cw_error *error;             /* The caller's, which may be NULL. */
    bool has_opened_roadmap;     /* Whether this search has made a query of a roadmap yet. */

    /* These are set only when planning under sensing errors. */
    struct cw_risk_model *risk_model;
    /* Unless 0, a roadmap stores this hash of the scene and options in place of the checker's. */
    uint64_t setting;
    double kept_z;         /* The clearance that a shortcut must keep, in standard deviations of the position error. */
    double kept_cell_risk; /* The most collision probability that a shortcut may have from noisy grid cells. */

    const double *blocked; /* The start or goal that was refused as not free, or NULL. */
    cw_phase phase;        /* The phase of planning that elapsed time is added to. */
    /* Whether cw_hold_phase is in force, so that `phase` does not change. */
    bool holds_phase;
    double phase_began_s;
};

/* Counts iterations that are about to be made: CW_OK to go on, else CW_TIMEOUT, CW_NO_PATH or CW_CANCELLED. */
cw_status cw_next_iterations(cw_search *search, int count);

/* Returns CW_CANCELLED, CW_TIMEOUT or CW_OK. Long steps should call it every millisecond or so. */
cw_status cw_interruption(const cw_search *search);

/* Returns the lower of a limit on iterations, which is 0 if there is none, and a bound. */
static inline uint64_t cw_cap_iterations(uint64_t limit, uint64_t bound) {
    return limit && limit < bound ? limit : bound;
}

/* A race returns only when all its searches have stopped, so even short loops ask this. */
static inline bool cw_has_lost_race(const cw_search *search) {
    return search->is_over && __atomic_load_n(search->is_over, __ATOMIC_RELAXED);
}

/* Each of the first two counts the time from now on toward that phase. After cw_hold_phase, calls of cw_enter_phase are
 * ignored until cw_release_phase. */
void cw_enter_phase(cw_search *search, cw_phase phase);
void cw_hold_phase(cw_search *search, cw_phase phase);
void cw_release_phase(cw_search *search);

/* Returns the status that a planner ended with, and writes the message for it. */
cw_status cw_explain_search(const cw_search *search, cw_status status, cw_error *error);

/* Whether the search grows trees to a node limit, for cw_explore, instead of stopping at a path. */
static inline bool cw_is_exploring(const cw_search *search) { return search->node_limit > 0; }

static inline bool cw_has_length_bound(const cw_search *search) { return search->length_bound > 0; }

static inline bool cw_has_path_constraints(const cw_search *search) { return search->options.check.upright_count > 0; }

/* Whether the query is planned under errors of sensing. */
static inline bool cw_has_sensing_errors(const cw_search *search) {
    return search->planner->minimises_risk || search->options.errors.cells.error > 0 ||
           search->options.errors.position_m > 0;
}

#endif
