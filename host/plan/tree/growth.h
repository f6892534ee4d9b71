/* The steps that all tree planners share: steering, adding a node, connecting, and reporting each attempt to an
 * observer. */
#ifndef CW_PLAN_TREE_GROWTH_H
#define CW_PLAN_TREE_GROWTH_H

#include "plan/search.h"

/* The outcomes of a step, as Kuffner and LaValle (2000) name them. */
typedef enum cw_growth { CW_TRAPPED, CW_ADVANCED, CW_REACHED } cw_growth;

/* The end of the query at which a tree is rooted. */
typedef enum cw_end { CW_FROM_START, CW_FROM_GOAL } cw_end;

/* The states at which a blocked step may stop, evenly spaced. More come closer to the obstacle, for more checks. */
enum { CW_STEP_PARTS = 8 };

/* A tree, with the state that a planner keeps about it during one search. */
typedef struct cw_growing_tree {
    cw_search *search;
    cw_tree *tree;
    cw_tree_records *records;
    double range;                           /* The longest step, in the tree's metric. */
    bool keeps_sites;                       /* Whether it counts its attempts by the node that they step from. */
    bool uses_heuristics;                   /* Whether sampling and checking are biased for speed. */
    const struct cw_growing_tree *opposite; /* The tree to meet. It is set only with uses_heuristics. */
    double attempts;                        /* Calls of cw_extend, plus one. */
    /* The fraction of recent extensions that failed, for the planner `adaptive`. */
    double recent_obstruction;
    int retractions;               /* Calls of cw_retract_end_effectors. */
    int failed_extensions;         /* Failures in a row. */
    int failed_direction_searches; /* Recent failures; each success lowers the count. */
} cw_growing_tree;

/* Returns the range (the longest step) that was asked for, or a default that suits the space if that is 0. */
double cw_growth_range(const cw_space *space, double asked);

/* Starts a tree at the root. The start's tree must be started first, since that resets the search. */
cw_status cw_init_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *growing);

/* Resumes the tree that the last search left at that root, or else starts one. The search must have no observer. */
cw_status cw_resume_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *growing);

/* Makes the tree count its attempts by site, which is a node that a step was tried from (see graph/sites.h). */
void cw_keep_sites(cw_growing_tree *growing);

static inline int cw_newest_node(const cw_growing_tree *growing) { return growing->tree->parents.count - 1; }

/* Whether the planner should go on. A search for cw_explore stops only at its node limit. */
static inline bool cw_should_continue(const cw_search *search) {
    return !search->has_joined || cw_is_exploring(search);
}

/* The length of the path through the tree from its root to the node, and on to q. */
double cw_length_to(const cw_growing_tree *growing, int node, const double *q);

/* Whether the edge from the node to q is free, and could lie on a path within the search's length bound. */
bool cw_step_is_valid(const cw_growing_tree *growing, int node, const double *q);

/* Records an attempt from the node, and adds q as its child. q is NULL if the attempt failed. Returns CW_NO_PATH at the
 * search's node limit. */
cw_status cw_end_attempt(cw_growing_tree *growing, int node, const double *q);

/* Moves q along the line from the origin until it is at that distance, in the tree's metric. */
void cw_set_distance(const cw_tree *tree, const double *origin, double distance, double *q);

/* Shortens the step from the node to q to at most `range`. Returns true if it was short enough already. */
bool cw_steer(const cw_tree *tree, int node, double range, double *q);

/* Sets q to the end of a step toward a uniform sample, and returns the nearest node, which it leaves from. */
int cw_steer_toward_sample(cw_growing_tree *growing, double *q);

/* The same, and then projects q onto the path constraints. */
int cw_step_toward_sample(cw_growing_tree *growing, double *q);

/* Moves the end of a step from the node into the joint limits, the range and the path constraints. */
void cw_confine_step(const cw_growing_tree *growing, int node, double *q);

/* Sets q to a state one range from the node in a random direction, clamped to the joint limits. */
void cw_sample_step(cw_growing_tree *growing, int node, double *q);

/* Divides the edge from the node to q into CW_STEP_PARTS, and returns how many are free before the first that is
 * blocked. */
int cw_count_free_parts(const cw_growing_tree *growing, int node, const double *q);

/* Steps from the node toward q for as many of the edge's parts as are free, and adds a node there. */
cw_status cw_advance(cw_growing_tree *growing, int node, const double *q, cw_growth *result);

/* Steps from the node toward the target, which is the goal or a node of the other tree, until it is trapped or reaches
 * it. Reaching it sets the search's has_joined. */
cw_status cw_connect(cw_growing_tree *growing, int node, const double *target);

/* Tries the straight edge from the root to the goal, however long. Does nothing in a search for cw_explore. */
cw_status cw_try_straight(cw_growing_tree *from_start, const double *goal);

/* Sets path to run through the newest node of each tree, where they met. from_goal is NULL for a single tree. */
cw_status cw_trace_path(const cw_growing_tree *from_start, const cw_growing_tree *from_goal, cw_path *path);

#endif
