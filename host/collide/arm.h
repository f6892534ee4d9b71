/* The arm as the checks see it: bodies on joints along z, the pairs of them to check, and the kernels' tables. */
#ifndef CW_COLLIDE_ARM_H
#define CW_COLLIDE_ARM_H

#include "collide/solids.h"
#include "geometry/sphere_cover.h"
#include "model/space.h"

#define CW_MAX_BODIES (CW_MAX_JOINTS + 1)

enum { CW_MAX_PRUNED_PAIRS = 32 }; /* One for each bit of a mask. */

/* A slerp is modelled as five revolute joints, numbered from 1. Only the middle one moves; the others aim its axis. */
enum { CW_SLERP_AXES = 5, CW_MOVING_SLERP_AXIS = 3 };

typedef struct cw_body {
    int parent, depth;
    bool is_prismatic;
    cw_pose origin; /* At a value of 0, in its parent's frame. */
    int column;     /* Its joint's value is multiplier * state[column] + offset. */
    double multiplier, offset;
    int slerp_axis; /* 1 to 5 among the turns that stand for a slerp, whose quaternion begins at the column; else 0. */
    double least, most;           /* Of that value. */
    int first_sphere, end_sphere; /* Rows. */
    int first_node, end_node;     /* Of its solids. */
    double padding_m;             /* Added to its margin from the world. */
} cw_body;

/* A pair of bodies is free, whatever the other joints do, while one joint keeps out of some cells of its range. */
typedef struct cw_skip_range {
    int body, bit; /* The joint's body, and the pair's place after the world's pairs. */
    bool is_prismatic;
    uint32_t cells;
    double middle, cells_per_value;
} cw_skip_range;

enum { CW_KEPT_ARMS = 4 }; /* More would serve more robot states in turn, at the memory of an arm for each. */

/* Copies of an arm with its held joints elsewhere, which worlds' robot states have called for. */
typedef struct cw_arm_cache {
    pthread_mutex_t lock;
    cw_arm *arms[CW_KEPT_ARMS];
    int oldest;
} cw_arm_cache;

struct cw_arm {
    cw_arena arena;
    const cw_robot *robot;
    const cw_arm *plain; /* That this one was dressed from; else itself. */
    int users;           /* Its maker, and the scenes that keep it. The last to let go frees it. */
    cw_arm_cache *cache; /* NULL in an arm with attached objects. */
    cw_selection selection;
    cw_space space;
    CW_LIST(cw_body) bodies;  /* Parents first. */
    int *body_of_link;        /* [links.count] */
    cw_pose *body_from_link;  /* [links.count] */
    bool *meets_world;        /* [links.count] */
    cw_pose *body_from_shape; /* [shapes.count] */
    unsigned char *checked;   /* [links.count][links.count] */

    CW_LIST(cw_body_row) body_rows;
    CW_LIST(cw_cluster_row) clusters;
    CW_LIST(cw_sphere_row) spheres;
    CW_LIST(cw_term_row) terms;
    CW_LIST(cw_pair_row) pairs;
    cw_solids solids;
    int world_pair_count;

    cw_skip_range skip_ranges[3 * CW_MAX_PRUNED_PAIRS];
    int skip_range_count, pruned_count;
    uint32_t always_skipped;
    double self_margin_m; /* Up to which the gates hold. */

    double created_s;        /* Tells it from an earlier arm at the same address. */
    double extent_m;         /* No point of the robot is ever further from the origin. */
    double step_m;           /* The travel between samples of an edge. */
    double lane_allowance_m; /* For the kernels' rounding. */
    double exact_scale;      /* The exact test's rounding grows with the largest mesh: at least 1. */
};

#endif
