/* What the host and the device's planner pass to each other. A query is tried in several attempts, each a whole search
 * with its own random numbers. Its path is that of the lowest-numbered attempt that succeeds, in whatever order they
 * end. */
#ifndef CW_KERNELS_QUERIES_H
#define CW_KERNELS_QUERIES_H

#include "pool.h"

/* An attempt that would need more nodes in a tree, or more waypoints, fails. Larger limits take more memory. */
enum { CW_TREE_NODES = 2048, CW_PATH_WAYPOINTS = 256 };

/* The random changes that the simplifier samples at a time. More find a better one, but take longer to sample. */
enum { CW_PROPOSED_CHANGES = 40 };

/* The most states that a work-group checks together. */
enum { CW_MAX_PASS_SAMPLES = 16 };

/* An attempt's limit on iterations doubles after every CW_ATTEMPTS_PER_DOUBLING attempts. Short attempts restart an
 * unlucky search early, and many can run at once. Long ones pass narrow passages. */
enum { CW_ATTEMPTS = 48, CW_ATTEMPTS_PER_DOUBLING = 8, CW_FIRST_ITERATIONS = 512 };

typedef struct cw_query_row {
    /* Bit b - 1 of the first is set if body b is an end effector, and of the second if its z axis also points back to
     * the arm. */
    bits64 end_effectors, z_points_toward_arm;
    int end_effector_count;
    cw_proof_rules rules;
    int scene, axes; /* The offsets in the pool of its cw_scene_row, and of its cw_axis_rows. */
    unsigned seed_low, seed_high;
    int attempts, max_iterations; /* The most attempts, and the most iterations in any one. */
    float range;                  /* The longest step of a tree. */
    float slack_m;                /* How far the robot's outer spheres may stand out from its shapes. */
    int simplifies;
} cw_query_row;

/* The result of one attempt. It is followed by [waypoints][dimension] floats. */
typedef struct cw_attempt_row {
    int query, attempt;
    int waypoints;             /* 0 if the attempt failed, or CW_ENDS_REFUSED. */
    int search_states, states; /* Checked by the search alone, and in all. */
    int iterations;
} cw_attempt_row;

/* The start or the goal is not free by more than the allowance for rounding, so no attempt can succeed. */
enum { CW_ENDS_REFUSED = -1 };

/* The start of the results' buffer, which the host resets before each launch. Both count words of four bytes. */
typedef struct cw_results_row {
    int reserved; /* By all the attempts that have ended. It may exceed the capacity. */
    int end; /* The capacity, or else the place of the first result that did not fit and waits for the next launch. */
} cw_results_row;

/* The arguments of a launch. */
typedef struct cw_launch_row {
    int queries;
    int width;  /* The floats that a state takes: the greatest dimension of the queries. */
    int rounds; /* After this many jobs a work-group saves its search, and the next launch resumes it. */
    int is_first;
    int result_words; /* The capacity of the results. */
} cw_launch_row;

/* A work-group's own part of global memory is called its slot. These are the arrays in it, as offsets in words. */
typedef struct cw_slot_layout {
    int states;     /* [2][CW_TREE_NODES][width] */
    int parents;    /* [2][CW_TREE_NODES] */
    int ends;       /* [CW_MAX_PASS_SAMPLES][width]: the ends of a batch of steps. */
    int targets;    /* [width][CW_MAX_PASS_SAMPLES]: the same, for the lanes. */
    int values;     /* [bodies][CW_MAX_PASS_SAMPLES]: the joint values of a check. */
    int aim;        /* [width]: the target state that a tree or a pruning edge heads for. */
    int basis;      /* [width][3]: the joint motions that translate an end effector. */
    int directions; /* [CW_MAX_PASS_SAMPLES][3] */
    int path;       /* [CW_PATH_WAYPOINTS][width] */
    int along;      /* [CW_PATH_WAYPOINTS]: the length up to each waypoint. */
    int changes;    /* [CW_PROPOSED_CHANGES][CW_CHANGE_WORDS + 2 * width] */
    int size;
} cw_slot_layout;

/* A slot begins with this many words for the search's saved state. A proposed change has CW_CHANGE_WORDS before its
 * states. */
enum { CW_SAVED_WORDS = 128, CW_CHANGE_WORDS = 6 };

#endif
