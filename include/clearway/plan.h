/* Plans a collision-free path from a start to a goal. */
#ifndef CLEARWAY_PLAN_H
#define CLEARWAY_PLAN_H

#include <clearway/model.h>
#include <clearway/uncertainty.h>

typedef struct cw_roadmap cw_roadmap;

/* How the planner "pdr" and cw_plan_routes test whether a facet is free. A facet is the triangle in joint space between
 * a state (its apex) and an edge. One path can be deformed into another across free facets. Facets only decide which
 * cycles and shortcuts are tried; the paths themselves are checked like any other. */
typedef enum cw_facet_test {
    /* Checks a grid of states on the facet, `resolution` apart. To shorten routes in one or two dimensions, it uses
     * CW_FACETS_BALLS instead. With a validity callback or no robot, and in cw_check_facets, it uses CW_FACETS_FAN. */
    CW_FACETS_AUTO,
    CW_FACETS_BALLS, /* Covers the facet with free spheres in joint space, which proves it free. */
    CW_FACETS_FAN    /* Checks a fan of edges from the apex to the opposite side, `resolution` apart. */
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
    /* Whether to shorten the path once it is found. "predictive-prm" ignores this if check.is_valid is set, because
     * that would take many more calls of the callback. It then shortens only its candidate paths, during the search. */
    bool simplify;
    /* Keeps shortening the path until the whole call has taken this long. A call that is cancelled while shortening
     * returns its best path so far, with CW_OK. */
    double optimize_s;
    /* Searches on all the workspace's threads and takes the first path. With this or optimize_s, the path depends on
     * timing as well as on the seed. */
    bool race;
    cw_check_options check;
    cw_growth_observer *observer; /* Called for every attempt of a tree planner; or NULL. */
    void *observer_user;

    /* For the roadmap planners. A count of 0 asks for the default. */
    cw_roadmap *roadmap; /* A roadmap to answer from, or NULL. The planner that built it extends it if necessary. */
    int nodes;           /* How many nodes cw_roadmap_build or cw_explore makes. */
    int neighbours;      /* How many neighbours a new node tries to connect to. */
    /* If uniform samples do not connect the start or the goal to the roadmap, the planner also grows that end's
     * component by steps from its nodes. This multiplies the number of such steps. The default is 1, and 0 turns them
     * off. */
    double expansion;
    double smoothing; /* For the planners with a learned model; see cw_model_options.smoothing. */

    /* For "visibility-prm", "pdr" and cw_plan_routes (Jaillet and Simeon, 2008). All three first build a tree that
     * joins guards: nodes that together reach the free space by straight edges. The last two then add cycles, to get a
     * path deformation roadmap. For each number here, 0 asks for the default. */
    int guard_tries; /* The tree is complete once this many samples in a row add no guard. */
    int cycle_tries; /* The cycles are complete once this many samples in a row add none. */
    /* A new cycle is dropped if its path can be deformed into one of this many shortest paths in the roadmap. */
    int paths;
    bool first_order; /* Keeps every cycle, without trying to deform its path. */
    cw_facet_test facet_test;
    /* The joint-space distance between the samples that test a facet, or that test whether one path can be deformed
     * into another. A smaller value finds thinner obstacles, but takes longer. */
    double resolution;

    /* The model of sensing errors. Every planner reports how likely its path is to be free despite them, in
     * cw_result.certainty. Only "uncertain-prm" searches for the path that is most likely to be free. */
    cw_error_model errors;
    double certainty;         /* The least cw_result.certainty for CW_OK; less gives CW_UNCERTAIN. */
    cw_sense_callback *sense; /* uncertain-prm calls it when no path is certain enough; or NULL. */
    void *sense_user;
    bool maximize_survival; /* Moves the waypoints to raise cw_result.survival. It needs errors.position_m. */

    /* With a goal pose, the path ends with a straight move of the goal's link, of this length; 0 for none. The waypoint
     * at which that move begins is written twice, which marks a stop. The link moves along approach_axis, which is in
     * the link's own frame; all zero means its z axis. */
    double approach_m;
    double approach_axis[3];

    /* For "model-prm" and "predictive-prm": a learned model of free space to use and to train, so that it serves later
     * queries among the same obstacles. With NULL they use the roadmap's own model, or a new one. */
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
    /* With sensing errors, a search may find several paths in turn. edges_weighed is the total number of their edges,
     * each of which had its probability of collision computed. edges_sensed counts the uncertain edges whose
     * surroundings were sensed again by the `sense` callback. */
    int edges_sensed, edges_weighed;
    /* The probability that the whole path is free, given that its ends are; 1 with no sensing errors. */
    double survival;

    /* [contact_count] pairs that check.allow_contact_m lets touch at the path's ends. The workspace owns the array. */
    const cw_end_contact *contacts;
    int contact_count;
    cw_move_failure stopped_by; /* Set by the Cartesian moves of motion.h. */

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
