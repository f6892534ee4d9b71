/* What every planner is given. */
#ifndef CW_PLAN_SEARCH_H
#define CW_PLAN_SEARCH_H

#include <clearway/plan.h>

#include "graph/sites.h"
#include "graph/tree.h"
#include "validity/clearance_bias.h"
#include "validity/facets.h"

/* What some planners and observers keep about a tree's nodes. */
typedef struct cw_tree_records {
    double scene_created_s; /* Of the scene that the tree grew in. */
    cw_ints numbers;        /* By which an observer knows them. */
    cw_sites sites;
    cw_ints next_in_bubble, last_selected; /* For each node, and for each bubble. */
} cw_tree_records;

/* Kept in the workspace, so that a warm plan allocates little. */
typedef struct cw_planner_memory {
    cw_tree trees[2];
    cw_tree_records notes[2];
    cw_path path, rival, goals;
    cw_boxes boxes;
    cw_doubles changes, along;     /* The simplifier's. */
    double blocked[CW_MAX_JOINTS]; /* The last end that was refused. */
    cw_roadmap *roadmap;
    struct cw_route_class *classes;
} cw_planner_memory;

typedef struct cw_search cw_search;

/* start and goal are free. The path is empty, and on CW_OK runs from one to the other. */
typedef cw_status cw_plan_function(cw_search *search, const double *start, const double *goal, cw_path *path);

typedef struct cw_planner {
    const char *name;
    cw_plan_function *plan;
    const struct cw_strategy *strategy; /* NULL unless it builds a roadmap. */
    bool is_bidirectional, needs_no_goal;
    bool weighs_risk; /* Whether it seeks the path that is likeliest to be free under errors of sensing. */
} cw_planner;

struct cw_search {
    const cw_space *space;
    const cw_planner *planner;
    cw_checker checker;
    cw_facet_checker facets;
    cw_plan_options options;
    cw_random random;
    cw_arena *arena;
    cw_planner_memory *memory;
    double deadline_s;
    uint64_t iterations;
    const cw_path *other_goals; /* Any of which will do as well, for a planner that can take several; or NULL. */
    double length_bound;        /* That a path should keep within; 0 for none. */
    cw_clearance_bias clearance_bias;
    int *is_over;                /* In a race, set by the first to find a path; else NULL. */
    bool has_joined;             /* Whether the trees have met, or the lone tree has the goal. */
    int nodes_grown, node_limit; /* The limit is 0 unless the search explores. */
    cw_error *error;             /* The caller's, which may be NULL. */

    /* Where the data has errors. */
    struct cw_risk_model *risk_model;
    uint64_t setting;              /* In place of the checker's fingerprint, unless it is 0. */
    double kept_z, kept_cell_risk; /* That the simplifier's new edges keep to. */

    const double *blocked; /* See cw_refuse_endpoint. */
    cw_phase phase;
    bool holds_phase;
    double phase_began_s;
};

/* Counts iterations that are about to be made: CW_OK to go on, else CW_TIMEOUT, CW_NO_PATH or CW_CANCELLED. */
cw_status cw_next_iterations(cw_search *search, int count);

/* CW_CANCELLED, CW_TIMEOUT or CW_OK. Long steps ask it every millisecond or so. */
cw_status cw_interruption(const cw_search *search);

/* The time from now on counts toward that phase. A held phase also takes the time of those entered within it. */
void cw_enter_phase(cw_search *search, cw_phase phase);
void cw_hold_phase(cw_search *search, cw_phase phase);
void cw_release_phase(cw_search *search);

/* Gives a message to CW_TIMEOUT and CW_NO_PATH. */
cw_status cw_explain_search(const cw_search *search, cw_status status, cw_error *error);

/* Whether the query is planned under errors of sensing. */
static inline bool cw_has_sensing_errors(const cw_search *search) {
    return search->planner->weighs_risk || search->options.errors.cells.error > 0 ||
           search->options.errors.position_m > 0;
}

#endif
