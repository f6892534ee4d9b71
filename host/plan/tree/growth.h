/* What the tree planners share: steps, and the report of each to an observer. */
#ifndef CW_PLAN_TREE_GROWTH_H
#define CW_PLAN_TREE_GROWTH_H

#include "plan/search.h"

typedef enum cw_growth { CW_TRAPPED, CW_ADVANCED, CW_REACHED } cw_growth;

typedef enum cw_end { CW_FROM_START, CW_FROM_GOAL } cw_end;

/* A tree, during one search. */
typedef struct cw_growing_tree {
    cw_search *search;
    cw_tree *tree;
    cw_tree_records *notes;
    double range;
    bool keeps_sites;
    double attempts;
    int shifts;                           /* Times that it has tried to shift its hands. */
    const struct cw_growing_tree *other;  /* The tree to meet, in a search that is tuned for speed; else NULL. */
    int failed_extensions, failed_climbs; /* Of late. */
} cw_growing_tree;

/* The options' range, or one to suit the space. */
double cw_growth_range(const cw_space *space, double asked);

/* The start's tree comes first. */
cw_status cw_init_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *grower);

/* Takes up the tree that the last search left at that root, or else plants one. Nothing may be observing. */
cw_status cw_resume_tree(cw_search *search, cw_end end, const double *root, cw_growing_tree *grower);

/* From now on, attempts are counted in the notes' sites. */
void cw_keep_sites(cw_growing_tree *grower);

static inline int cw_newest_node(const cw_growing_tree *g) { return g->tree->parents.count - 1; }

/* Whether the planner should go on. One that explores stops only at its count of nodes. */
static inline bool cw_should_continue(const cw_search *search) { return !search->has_joined || search->node_limit > 0; }

/* Through the tree from its root to the node, and on to q. */
double cw_length_to(const cw_growing_tree *grower, int node, const double *q);

/* Whether the step is free, and could lie on a path within the search's bound. */
bool cw_step_is_good(const cw_growing_tree *grower, int node, const double *q);

/* Ends an attempt from the node, with a child at q or with NULL for none. CW_NO_PATH at the search's limit of nodes. */
cw_status cw_end_attempt(cw_growing_tree *grower, int node, const double *q);

/* Moves q along the line from the origin until it is that far from it, as the tree measures. */
void cw_set_distance(const cw_tree *tree, const double *origin, double distance, double *q);

/* Makes q the end of a step of at most `range` toward it, and returns whether that reaches it. */
bool cw_steer(const cw_tree *tree, int node, double range, double *q);

/* Sets q to the end of a step toward a uniform sample, and returns the nearest node, which it leaves from. */
int cw_step_toward_sample(cw_growing_tree *grower, double *q);

/* A state one range from the node, in a random direction, but within the limits. */
void cw_sample_step(cw_growing_tree *grower, int node, double *q);

/* The last free state on the way from the node to q, to an eighth of that way. Returns its eighths. */
int cw_last_free_eighth(const cw_growing_tree *grower, int node, const double *q);

/* Adds that state, if it is not the node itself. */
cw_status cw_advance(cw_growing_tree *grower, int node, const double *q, cw_growth *result);

/* Steps from the node toward the goal, or a node of the other tree, until it is trapped or joins it. */
cw_status cw_connect(cw_growing_tree *grower, int node, const double *target);

/* The straight way, however long; but not in a search that explores. */
cw_status cw_try_straight(cw_growing_tree *from_start, const double *goal);

/* For a lone tree: tries for the goal, which may be NULL, if the newest node is near it, and now and then anyway. */
cw_status cw_seek_goal(cw_growing_tree *grower, const double *goal, cw_growth last);

/* Through the newest nodes. from_goal is NULL for a lone tree. */
cw_status cw_trace_path(const cw_growing_tree *from_start, const cw_growing_tree *from_goal, cw_path *path);

#endif
