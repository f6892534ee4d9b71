/* The arm as collision checking sees it: a tree of bodies, the pairs of them to check, and the kernels' tables
 * (kernels/tables.h). A body is a set of links that move as one. Body 0 is fixed, and every other body has one joint
 * along or about its own z axis. */
#ifndef CW_COLLIDE_ARM_H
#define CW_COLLIDE_ARM_H

#include "collide/solids.h"
#include "geometry/sphere_cover.h"
#include "model/space.h"

#define CW_MAX_BODIES (CW_MAX_JOINTS + 1)

enum { CW_MAX_PRUNED_PAIRS = 32 }; /* One for each bit of a mask. */

/* A slerp (the spherical interpolation of a floating joint's quaternion) is modelled as five revolute joints, numbered
 * from 1. Only the middle one moves; the others orient its axis. */
enum { CW_SLERP_JOINTS = 5, CW_FIRST_SLERP_JOINT = 1, CW_MOVING_SLERP_JOINT = 3 };

/* An upper bound on the clearance that the exact test, which checks the true shapes, adds for rounding. Multiply it by
 * the arm's exact_scale. */
#define CW_ABOVE_EXACT_ALLOWANCE_M 2e-5

typedef struct cw_body {
    int parent, depth;
    bool is_prismatic;
    cw_pose origin; /* Its pose in its parent's frame, at a joint value of 0. */
    int column;     /* Its joint's value is multiplier * state[column] + offset. */
    double multiplier, offset;
    /* From 1 to CW_SLERP_JOINTS if the joint is one of those that stand for a free rotation, which is interpolated
     * by slerp and whose quaternion begins at state[column]; otherwise 0. */
    int slerp_joint_number;
    double least, most;           /* The range of the joint's value. */
    int first_sphere, end_sphere; /* Its range in the arm's `spheres`. */
    /* The AABB tree over its solids (shapes or parts of them), in the arm's `solids.nodes`. */
    int first_node, end_node;
    double padding_m; /* Added to its margin from the world. */
} cw_body;

/* A skip range says where a pair of bodies need not be checked. One joint's range is cut into 32 cells, and the pair is
 * proved free, whatever the other joints do, while that joint keeps out of the marked cells. */
typedef struct cw_skip_range {
    int body, bit; /* The joint's body, and the pair's index among the pairs of two links. */
    bool is_prismatic;
    uint32_t cells;                 /* A bit for each cell in which the pair may collide. */
    double middle, cells_per_value; /* The middle of the joint's range, and the cells per radian or metre. */
} cw_skip_range;

enum { CW_KEPT_ARMS = 4 }; /* More would serve more robot states in turn, at the memory of an arm for each. */

/* Copies of an arm with its unplanned joints at the values that recent worlds gave them. */
typedef struct cw_arm_cache {
    pthread_mutex_t lock;
    cw_arm *arms[CW_KEPT_ARMS];
    int oldest;
} cw_arm_cache;

struct cw_arm {
    cw_arena arena;
    const cw_robot *robot;
    const cw_arm *without_attachments; /* The arm that this one extends with attached objects, or else itself. */
    int users;                         /* A reference count: its creator, and the scenes and caches that keep it. */
    cw_arm_cache *cache;               /* NULL in an arm with attached objects. */
    cw_selection selection;            /* Which joints are planned, and where the others are held. */
    cw_space space;
    CW_LIST(cw_body) bodies;  /* Parents first. */
    int *body_of_link;        /* [links.count] */
    cw_pose *body_from_link;  /* [links.count] */
    bool *meets_world;        /* [links.count]: whether the link is checked against the world. */
    cw_pose *body_from_shape; /* [shapes.count] */
    unsigned char *checked;   /* [links.count][links.count]: whether two links are checked against each other. */

    /* The kernels' tables. Spheres cover each link. A pair is a body and what it is checked against: the world, or
     * another body. */
    CW_LIST(cw_body_row) body_rows;
    CW_LIST(cw_cluster_row) clusters; /* Each is a few neighbouring spheres of one link. */
    CW_LIST(cw_sphere_row) spheres;
    CW_LIST(cw_term_row) terms; /* The joints between each pair's bodies, for bounding their relative motion. */
    CW_LIST(cw_pair_row) pairs;
    cw_solids solids;     /* The links' shapes, or parts of them, for the exact test that follows the spheres. */
    int world_pair_count; /* The first pairs are with the world, and the rest are between links. */

    /* The coarse model is a few of those spheres, which leave parts of the robot uncovered. It guides a search, and
     * proves nothing. Links of one body that are checked against the same links share its clusters. */
    CW_LIST(cw_body_row) coarse_body_rows;
    CW_LIST(cw_cluster_row) coarse_clusters;
    int *coarse_link; /* [links.count]: the link that is named in the coarse clusters that stand for this one. */

    /* Where pairs of links need no check, because they were proved free there in advance. */
    cw_skip_range skip_ranges[3 * CW_MAX_PRUNED_PAIRS];
    int skip_range_count;
    int pruned_count;        /* The pairs that can be skipped somewhere. They come straight after the world pairs. */
    uint32_t always_skipped; /* A bit for each of those that is free in every state. */
    double self_margin_m;    /* The largest margin between links for which pairs may be skipped. */

    double created_s;        /* Tells it apart from an earlier arm at the same address. */
    double extent_m;         /* No point of the robot is ever further than this from the origin. */
    double step_m;           /* About how far the robot moves between two samples of an edge. */
    double lane_allowance_m; /* Added to margins to cover the rounding of the SIMD kernels. */
    /* Multiplies the exact test's allowances, since its rounding grows with the largest mesh. It is at least 1. */
    double exact_scale;
};

/* Counts the pairs of the deepest bodies with the world, which come first. How far those bodies move decides how many
 * samples an edge gets. */
static inline int cw_count_outermost_pairs(const cw_arm *arm) {
    int count = 0;
    while (count < arm->world_pair_count &&
           arm->bodies.at[arm->pairs.at[count].moving_body].depth == arm->bodies.at[arm->pairs.at[0].moving_body].depth)
        count++;
    return count;
}

#endif
