/* Planning a path from a start to a goal. */
#ifndef CLEARWAY_PLAN_H
#define CLEARWAY_PLAN_H

#include <clearway/uncertainty.h>

typedef struct cw_roadmap cw_roadmap;

typedef enum cw_facet_test {
    CW_FACETS_AUTO,  /* The fan; but balls to shorten routes of up to two joints. */
    CW_FACETS_BALLS, /* Covers a facet with free balls, which proves it. */
    CW_FACETS_FAN    /* Checks edges across it, `resolution` apart. */
} cw_facet_test;

/* A tree's root, or one attempt to grow it. Nodes count from 0 in the order of their making, across a search's trees.
 */
typedef struct cw_growth_event {
    int parent;          /* That the attempt left from; -1 for a root. */
    int node;            /* That was made; -1 if the attempt failed. */
    const double *state; /* The new node's, or NULL. */
    bool joins;          /* Whether the node is the first to reach the other tree, or the goal. */
} cw_growth_event;

/* Any status but CW_OK ends the search with it. It must not use the search's workspace. */
typedef cw_status cw_growth_observer(const cw_growth_event *event, void *user);

typedef struct cw_plan_options {
    const char *planner; /* One of cw_planner_name's. */
    uint64_t seed;       /* The same seed, inputs and back end give the same path, unless the time runs out. */
    double timeout_s;
    uint64_t max_iterations;    /* A limit that does not depend on the machine's speed; 0 for none. */
    const volatile int *cancel; /* NULL, or a flag that any thread or signal handler may set to end the search. */
    double range;               /* The longest step by which a tree grows, in joint space; 0 to suit the space. */
    bool simplify;
    double optimize_s; /* Goes on shortening the path until the call has taken so long. If cancelled, it gives its best
                          with CW_OK. */
    bool race; /* Searches on each of the workspace's threads, and takes the first path. Both depend on the clock. */
    cw_check_options check;
    cw_growth_observer *observer; /* Told of all that a tree planner tries; or NULL. */
    void *observer_user;

    /* For the roadmap planners. A count of 0 asks for the default. */
    cw_roadmap *roadmap; /* To answer from, and to grow by its own planner if need be; or NULL. */
    int nodes;           /* That cw_roadmap_build or cw_explore makes. */
    int neighbours;      /* That a new node tries to join. */
    double expansion;    /* Steps tried from a cut-off start or goal, for each sample drawn. */
    double smoothing;    /* As in cw_model_options. */

    /* For visibility-prm, pdr and routes. Here too 0 asks for the default. */
    int guard_tries;  /* The first stage ends after so many samples in a row add no guard. */
    int cycle_tries;  /* And the second after so many add no cycle. */
    int paths;        /* How many of the shortest a new cycle is compared with. */
    bool first_order; /* Leaves out that comparison, and keeps every cycle. */
    cw_facet_test facet_test;
    double resolution; /* Of the fan and of the visibility diagram, in joint space. */

    /* Any planner reports its path's certainty under these errors. Only uncertain-prm seeks the most certain. */
    cw_error_model errors;
    double certainty;         /* That a path needs for CW_OK. */
    cw_sense_callback *sense; /* For uncertain-prm to call where it finds none so certain; or NULL. */
    void *sense_user;
} cw_plan_options;

CW_API cw_plan_options cw_default_plan_options(void);

/* Refuses the options that cw_plan would, before there is a scene. */
CW_API cw_status cw_validate_plan_options(const cw_plan_options *options, cw_error *error);

/* NULL past the last planner. */
CW_API const char *cw_planner_name(int index);

typedef struct cw_result {
    /* [waypoint_count][joint_count], from start to goal, with continuous joints unwrapped; NULL with no path.
     * The workspace owns it until its next plan. */
    const double *waypoints;
    int waypoint_count;
    double length;             /* In joint space. */
    bool proved;               /* Whether it is free in the data as given. */
    double plan_s, simplify_s; /* Together, all the time of the call. */
    cw_contact contact;        /* For CW_INVALID_START and CW_INVALID_GOAL. */
    const double *blocked;     /* [joint_count]: the state that is not free; or NULL. The workspace owns it too. */

    double certainty;     /* Of the least certain edge; 1 where there are no errors. */
    const cw_box *refine; /* [refine_count] to sense again, with CW_UNCERTAIN. The workspace owns them. */
    int refine_count;
    int edges_sensed, edges_weighed; /* Over all the paths that were found: the edges sensed again, and all. */
} cw_result;

/* start, goal: [joint_count]. CW_OK and CW_UNCERTAIN come with a whole path. *result is filled whatever the status. */
CW_API cw_status cw_plan(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                         const cw_plan_options *options, cw_result *result, cw_error *error);

/* The same, to any one of some goals, which may be poses. It prefers those near to the start. */
CW_API cw_status cw_plan_to(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                            int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error);

#endif
