/* Measures how tree planners explore, with the metrics of Morales, Pearce and Amato (2007), and diagnoses a failed
 * search. A growth site is a node that the planner has tried to extend. A bubble is a sphere in joint space that groups
 * nearby sites. A ratio is NaN if its denominator is 0. docs/exploration.md says how to read the metrics. */
#ifndef CLEARWAY_EXPLORE_H
#define CLEARWAY_EXPLORE_H

#include <clearway/plan.h>

/* Grows the trees of options->planner to options->nodes nodes (0 means 1000), and reports each step to
 * options->observer. No step is longer than options->range, and the search continues after it reaches the goal. goal
 * may be NULL for "rrt" and "est". With NULL options the planner is "rrt". It returns CW_TIMEOUT if the time runs out
 * first, and CW_NO_PATH if the iterations do. */
CW_API cw_status cw_explore(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                            const cw_plan_options *options, cw_error *error);

typedef struct cw_metrics cw_metrics;

typedef struct cw_metrics_options {
    double range; /* The planner's longest step, or 0 for its default. A bubble's radius is 1.15 times this. */
    int bin;      /* Statistics are reported for bins of this many consecutive nodes. */
    /* Whether to find each node's `expansion` and `kind` (see cw_node_metrics), which takes edge checks. */
    bool expansion;
    cw_check_options check; /* For those edge checks. They are not counted among the planner's. */
} cw_metrics_options;

CW_API cw_metrics_options cw_default_metrics_options(void);

/* The scene must outlive the metrics. Only one thread may use them at a time. */
CW_API cw_status cw_metrics_create(const cw_scene *scene, const cw_metrics_options *options, cw_metrics **metrics,
                                   cw_error *error);
CW_API void cw_metrics_destroy(cw_metrics *metrics);

/* A cw_growth_observer whose `user` is a cw_metrics. Set it in cw_plan_options, or call it from your own planner. Node
 * 0 resets the metrics. It returns CW_BAD_INPUT for an event that is inconsistent with the earlier ones. */
CW_API cw_status cw_metrics_observe(const cw_growth_event *event, void *metrics);

typedef enum cw_node_class {
    CW_NODE_UNCLASSED, /* EXPAND or OVERSAMPLE, but the `expansion` option is off, so it is not known which. */
    CW_NODE_CREATE,    /* A root. */
    CW_NODE_MERGE,     /* It joined two trees, or a tree and the goal. */
    CW_NODE_EXPAND,    /* It cannot reach some of its parent's neighbours, so it covers new space. */
    CW_NODE_OVERSAMPLE /* It can reach all of its parent's neighbours in a straight line. */
} cw_node_class;

typedef struct cw_node_metrics {
    const double *state;         /* [joint_count], valid until the next event. */
    int parent;                  /* -1 for a root. */
    int bubble;                  /* The index of its bubble; -1 unless it is a growth site. */
    int64_t attempts, successes; /* Attempts to extend the tree from this node. */
    double obstruction;          /* The fraction of those attempts that failed. */
    /* The expansion ratio: the fraction of its parent's earlier neighbours that it cannot reach in a straight line. */
    double expansion;
    cw_node_class kind;
} cw_node_metrics;

typedef struct cw_bubble_metrics {
    int centre; /* The node at its centre. */
    int sites;
    int64_t attempts, successes; /* Summed over its sites. */
    double obstruction;          /* The fraction of those attempts that failed. */
} cw_bubble_metrics;

/* Statistics of one bin, or of all growth up to a bin's end. A site or bubble counts in the bin that created it. */
typedef struct cw_growth_metrics {
    int nodes, sites, bubbles;
    int64_t attempts, successes;
    double success_share; /* successes / attempts. */
    /* The mean over the sites that were tried in these bins, of the fraction of their attempts in these bins that
     * failed. */
    double mean_obstruction;
    double bubbles_per_site;
    double bubbles_per_successful_site; /* Counts only sites and bubbles that a successful attempt made. */
    double expansion;                   /* The sum of the nodes' expansion ratios. */
} cw_growth_metrics;

typedef struct cw_bin_metrics {
    cw_growth_metrics own, total; /* For this bin alone, and for all bins up to its end. */
} cw_bin_metrics;

typedef struct cw_metrics_info {
    cw_growth_metrics total;
    int bin_count; /* The last bin may not be full. */
    double bubble_radius;
} cw_metrics_info;

CW_API cw_metrics_info cw_metrics_describe(const cw_metrics *metrics);

/* Each returns all zeros if the index is out of range. */
CW_API cw_node_metrics cw_metrics_node(const cw_metrics *metrics, int node);
CW_API cw_bubble_metrics cw_metrics_bubble(const cw_metrics *metrics, int bubble);
CW_API cw_bin_metrics cw_metrics_bin(const cw_metrics *metrics, int bin);

/* Writes an SVG plot of the statistics of several runs, bin by bin, with the number of nodes on the x axis. metrics,
 * names: [count]. */
CW_API cw_status cw_metrics_plot(const cw_metrics *const *metrics, const char *const *names, int count,
                                 const char *file, cw_error *error);

#define CW_MAX_BLOCKERS 8

/* A link or an obstacle that blocked the search. */
typedef struct cw_blocker {
    const char *name; /* The robot or the world owns it. */
    double share;     /* Its fraction of the blocked steps that were examined. */
} cw_blocker;

/* Describes the end of the query, start or goal, whose tree reaches less of the free space. */
typedef struct cw_diagnosis {
    bool is_goal; /* False if that end is the start. */
    /* This end's tree never meets the other tree, and it reaches little of the free space or has stopped spreading. */
    bool is_confined;
    bool is_finding_new_space; /* Whether its last attempts still made new bubbles. */
    int nodes, bubbles;
    /* The fraction of random free states that have a free straight edge to the nearest node: of this end's tree, and of
     * the other end's. */
    double reach, other_reach;
    double around[CW_MAX_JOINTS]; /* The centre of the bubble where most attempts failed. */
    double obstruction;           /* The fraction of attempts that failed there. */
    cw_blocker links[CW_MAX_BLOCKERS], obstacles[CW_MAX_BLOCKERS]; /* The most frequent first. */
    int link_count, obstacle_count;
    char summary[1024], advice[512]; /* Text for the user. */
} cw_diagnosis;

/* Explains a failed search. Call it after cw_plan returned CW_TIMEOUT or CW_NO_PATH, with the same arguments. It
 * continues the trees left in the workspace, starts any that are missing, and observes each for 2,000 more attempts. */
CW_API cw_status cw_diagnose(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                             const cw_plan_options *options, cw_diagnosis *diagnosis, cw_error *error);

#endif
