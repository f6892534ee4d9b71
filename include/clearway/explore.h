/* How trees explore: the metrics of Morales, Pearce and Amato, and a diagnosis of a search that failed.
 * docs/exploration.md says how to read them. A ratio with nothing to divide by is NaN. */
#ifndef CLEARWAY_EXPLORE_H
#define CLEARWAY_EXPLORE_H

#include <clearway/plan.h>

/* Grows the trees of options->planner to options->nodes (1000 for 0), for options->observer to watch. No step is longer
 * than the range, and the search goes on past the goal. goal may be NULL for "rrt" and "est". With NULL options the
 * planner is "rrt". CW_TIMEOUT, or CW_NO_PATH for spent iterations, if the trees stayed smaller. */
CW_API cw_status cw_explore(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                            const cw_plan_options *options, cw_error *error);

typedef struct cw_metrics cw_metrics;

typedef struct cw_metrics_options {
    double range;           /* The planner's, or 0 for its default. Bubbles have 1.15 times that radius. */
    int bin;                /* In nodes. */
    bool expansion;         /* Whether to find each node's expansion ratio and class, which takes edge checks. */
    cw_check_options check; /* For those. They run apart from the planner's, and are not counted among them. */
} cw_metrics_options;

CW_API cw_metrics_options cw_default_metrics_options(void);

/* The scene must outlive the metrics. One thread may use them at a time. */
CW_API cw_status cw_metrics_create(const cw_scene *scene, const cw_metrics_options *options, cw_metrics **metrics,
                                   cw_error *error);
CW_API void cw_metrics_destroy(cw_metrics *metrics);

/* A cw_growth_observer whose `user` is a cw_metrics. Set it in cw_plan_options, or call it from a planner of your own.
 * Node 0 starts the metrics afresh. CW_BAD_INPUT for an event that does not follow from those before it. */
CW_API cw_status cw_metrics_observe(const cw_growth_event *event, void *metrics);

typedef enum cw_node_class {
    CW_NODE_UNCLASSED, /* Expand or oversample, where the expansion ratio is off. */
    CW_NODE_CREATE,    /* A root. */
    CW_NODE_MERGE,     /* It joined two trees, or a tree and the goal. */
    CW_NODE_EXPAND,
    CW_NODE_OVERSAMPLE /* It sees all that its parent is joined to. */
} cw_node_class;

typedef struct cw_node_metrics {
    const double *state; /* Until the next event. */
    int parent;          /* -1 for a root. */
    int bubble;          /* -1 unless it is a growth site. */
    int64_t attempts, successes;
    double obstruction; /* The share of its attempts that failed. */
    double expansion;   /* The share of its parent's earlier neighbours that it cannot reach in a straight line. */
    cw_node_class kind;
} cw_node_metrics;

typedef struct cw_bubble_metrics {
    int centre; /* A node. */
    int sites;
    int64_t attempts, successes;
    double obstruction;
} cw_bubble_metrics;

/* Over a bin, or over all the growth up to a bin's end. Sites and bubbles count where they were first made. */
typedef struct cw_growth_metrics {
    int nodes, sites, bubbles;
    int64_t attempts, successes;
    double success_share;
    double mean_obstruction; /* Of the sites tried in this span, each over its attempts in it. */
    double bubbles_per_site;
    double bubbles_per_successful_site; /* Only those that a successful attempt made. */
    double expansion;                   /* The sum of the nodes' ratios. */
} cw_growth_metrics;

typedef struct cw_bin_metrics {
    cw_growth_metrics own, total;
} cw_bin_metrics;

typedef struct cw_metrics_info {
    cw_growth_metrics total;
    int bin_count; /* The last may not be full. */
    double bubble_radius;
} cw_metrics_info;

CW_API cw_metrics_info cw_metrics_describe(const cw_metrics *metrics);

/* Each is all zero for an index out of range. */
CW_API cw_node_metrics cw_metrics_node(const cw_metrics *metrics, int node);
CW_API cw_bubble_metrics cw_metrics_bubble(const cw_metrics *metrics, int bubble);
CW_API cw_bin_metrics cw_metrics_bin(const cw_metrics *metrics, int bin);

/* Plots the bins of some runs against their nodes, as SVG. metrics, names: [count]. */
CW_API cw_status cw_metrics_plot(const cw_metrics *const *metrics, const char *const *names, int count,
                                 const char *file, cw_error *error);

#define CW_MAX_BLOCKERS 8

typedef struct cw_blocker {
    const char *name; /* Belongs to the robot or the world. */
    double share;     /* Of the blocked steps that were looked into. */
} cw_blocker;

/* About the end whose tree reaches less of the free space. */
typedef struct cw_diagnosis {
    bool is_goal;
    bool is_confined;          /* It meets the other nowhere, and reaches little or has stopped spreading. */
    bool is_finding_new_space; /* Whether its last attempts still made new bubbles. */
    int nodes, bubbles;
    double reach, other_reach;    /* The share of random free states that each tree joins in a straight line. */
    double around[CW_MAX_JOINTS]; /* The centre of the bubble where most attempts failed. */
    double obstruction;           /* There. */
    cw_blocker links[CW_MAX_BLOCKERS], obstacles[CW_MAX_BLOCKERS]; /* The worst first. */
    int link_count, obstacle_count;
    char summary[1024], advice[512];
} cw_diagnosis;

/* After cw_plan gave CW_TIMEOUT or CW_NO_PATH, with the same arguments. It takes up the trees that the search left in
 * the workspace, plants any that it lacks, and watches each for 2,000 more attempts. */
CW_API cw_status cw_diagnose(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                             const cw_plan_options *options, cw_diagnosis *diagnosis, cw_error *error);

#endif
