/* Plans a collision-free path from a start to a goal. */
#ifndef CLEARWAY_PLAN_H
#define CLEARWAY_PLAN_H

#include <clearway/model.h>
#include <clearway/uncertainty.h>

typedef struct cw_roadmap cw_roadmap;

/* How to test a facet: the triangle in joint space that is swept when one path is deformed into another. */
typedef enum cw_facet_test {
    CW_FACETS_AUTO,  /* Uses the fan, except to shorten routes of up to two joints. */
    CW_FACETS_BALLS, /* Covers the facet with free spheres in joint space, which proves it free. */
    CW_FACETS_FAN    /* Checks edges across the facet, `resolution` apart. */
} cw_facet_test;

/* Reports a tree's root, or one attempt to extend a tree. Nodes are numbered from 0 in order of creation, across all
 * the trees of a search. */
typedef struct cw_growth_event {
    int parent;          /* The node that the attempt started from; -1 for a root. */
    int node;            /* The new node; -1 if the attempt failed. */
    const double *state; /* The new node's state, or NULL. */
    bool joins;          /* Whether the node is the first to reach the other tree, or the goal. */
} cw_growth_event;

/* If it returns any status but CW_OK, the search ends with that status. It must not use the search's workspace. */
typedef cw_status cw_growth_observer(const cw_growth_event *event, void *user);

typedef struct cw_plan_options {
    const char *planner; /* A name that cw_planner_name lists. */
    uint64_t seed;       /* The same seed, inputs and back end give the same path, unless the time runs out. */
    double timeout_s;
    uint64_t max_iterations;    /* A limit that does not depend on the machine's speed; 0 for none. */
    const volatile int *cancel; /* NULL, or a flag that any thread or signal handler may set to end the search. */
    double range; /* The longest step by which a tree grows, in joint space; 0 chooses one for the space. */
    /* Whether to shorten the path once it is found. With a validity callback, predictive-prm shortens a path only
     * before it checks it, whatever this says. */
    bool simplify;
    /* Keeps shortening the path until the call has taken this long. If it is cancelled meanwhile, it returns its best
     * path with CW_OK. */
    double optimize_s;
    /* Searches on all the workspace's threads and takes the first path. With this or optimize_s, the path depends on
     * timing as well as on the seed. */
    bool race;
    cw_check_options check;
    cw_growth_observer *observer; /* Called for every attempt of a tree planner; or NULL. */
    void *observer_user;

    /* For the roadmap planners. A count of 0 asks for the default. */
    cw_roadmap *roadmap; /* A roadmap to answer from, or NULL. Its own planner extends it if necessary. */
    int nodes;           /* How many nodes cw_roadmap_build or cw_explore makes. */
    int neighbours;      /* How many neighbours a new node tries to connect to. */
    double expansion;    /* Expansion steps from a disconnected start or goal, for each sample drawn. */
    double smoothing;    /* As in cw_model_options. */

    /* For visibility-prm, pdr and routes. Here too 0 asks for the default. */
    int guard_tries;  /* The first stage ends after this many samples in a row add no guard. */
    int cycle_tries;  /* The second stage ends after this many add no cycle. */
    int paths;        /* A new cycle is compared with this many of the shortest paths. */
    bool first_order; /* Skips that comparison, and keeps every cycle. */
    cw_facet_test facet_test;
    double resolution; /* The joint-space spacing of the fan and of the visibility diagram. */

    /* Sensing errors. Every planner reports its path's certainty under them; see cw_result.certainty.
     * Only uncertain-prm searches for the most certain path. */
    cw_error_model errors;
    double certainty;         /* The certainty that a path needs for CW_OK. */
    cw_sense_callback *sense; /* uncertain-prm calls it when no path is certain enough; or NULL. */
    void *sense_user;
    bool maximize_survival; /* Moves the waypoints to raise cw_result.survival. It needs a position error. */

    /* With a goal pose, the path ends with a straight move of this length; 0 for none. The waypoint at which that
     * begins is written twice, which marks a stop. The link moves along approach_axis, which is in its own frame; all
     * zero means its z axis. */
    double approach_m;
    double approach_axis[3];

    /* For model-prm and predictive-prm: a model to use and to train, so that it serves later queries in the same cell.
     * With NULL they use the roadmap's own, or a new one. */
    cw_model *model;
} cw_plan_options;

CW_API cw_plan_options cw_default_plan_options(void);

/* Returns the error that cw_plan would give for bad options, without needing a scene. */
CW_API cw_status cw_validate_plan_options(const cw_plan_options *options, cw_error *error);

/* Lists the planners' names, from index 0. Returns NULL past the last. */
CW_API const char *cw_planner_name(int index);

/* Why a Cartesian move stopped short. */
typedef enum cw_move_failure {
    CW_NOT_STOPPED,
    CW_STOPPED_BY_CONTACT,
    CW_STOPPED_BY_LIMIT,
    CW_STOPPED_BY_SINGULARITY,
    CW_STOPPED_BY_REACH,
    CW_STOPPED_BY_CONSTRAINT /* A path constraint, or the validity callback. */
} cw_move_failure;

typedef struct cw_result {
    /* [waypoint_count][joint_count], from start to goal, with continuous joints unwrapped; NULL with no path.
     * The workspace owns it until its next plan. */
    const double *waypoints;
    int waypoint_count;
    double length;             /* In joint space. */
    bool proved;               /* Whether the path is proved free, taking the obstacles as exact. */
    double plan_s, simplify_s; /* Together they are the whole time of the call. */
    cw_contact contact;        /* The cause of CW_INVALID_START or CW_INVALID_GOAL. */
    const double *blocked;     /* [joint_count]: the state that is not free; or NULL. The workspace owns it too. */

    double certainty;     /* The probability that the least certain edge is free; 1 with no sensing errors. */
    const cw_box *refine; /* With CW_UNCERTAIN, [refine_count] regions to sense again. The workspace owns them. */
    int refine_count;
    /* Over all the paths found: how many edges were sensed again, and how many there were. */
    int edges_sensed, edges_weighed;
    /* The probability that the whole path is free, given that its ends are; 1 with no sensing errors. */
    double survival;

    /* [contact_count] pairs that check.allow_contact_m lets touch at the path's ends. The workspace owns the array. */
    const cw_end_contact *contacts;
    int contact_count;
    cw_move_failure stopped_by;

    /* The planner that found the path, or NULL. It is "rrt-connect" where the CPU took over from a device. */
    const char *solved_by;
} cw_result;

/* Plans a path. start, goal: [joint_count]. CW_OK and CW_UNCERTAIN come with a complete path. *result is filled
 * whatever the status. */
CW_API cw_status cw_plan(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                         const cw_plan_options *options, cw_result *result, cw_error *error);

/* Like cw_plan, but to any one of several goals, which may be poses. It prefers those near the start. */
CW_API cw_status cw_plan_to(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                            int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error);

#endif
