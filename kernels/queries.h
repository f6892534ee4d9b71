/* What the host and the device's planner pass to each other. A query is tried in several attempts, each a whole search
 * with its own random numbers. Its path is that of the lowest-numbered attempt that succeeds, in whatever order they
 * end. One work-group runs an attempt, as a series of jobs, such as checking an edge. A body is a set of links that
 * move as one, and the pool is the buffer that holds the scenes' tables. */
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
    bits64 end_effectors; /* Bit b - 1 is set if body b is an end effector. */
    /* Bit b - 1 is set if that end effector's z axis points toward the wrist, so that it backs out along +z, not -z. */
    bits64 z_points_toward_arm;
    int end_effector_count;
    cw_proof_rules rules;
    int scene; /* The offset in the pool of its cw_scene_row. */
    int axes;  /* The same for its array of cw_axis_row: each coordinate's limits and weight. */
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
    int rounds; /* A round is one job. After this many, a work-group saves its search for the next launch. */
    int is_first;
    int result_words; /* The capacity of the results. */
} cw_launch_row;

/* A work-group's own part of global memory is called its slot. These are the arrays in it, as offsets in words. */
typedef struct cw_slot_layout {
    int states;     /* [2][CW_TREE_NODES][width] */
    int parents;    /* [2][CW_TREE_NODES] */
    int ends;       /* [CW_MAX_PASS_SAMPLES][width]: the states at which a batch of tree extensions end. */
    int targets;    /* [width][CW_MAX_PASS_SAMPLES]: the ends as first proposed, transposed for SIMD. */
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
