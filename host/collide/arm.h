/* The arm as the checks see it: bodies on joints along z, the pairs of them to check, and the kernels' tables. */
#ifndef CW_COLLIDE_ARM_H
#define CW_COLLIDE_ARM_H

#include "collide/cover.h"
#include "collide/solids.h"
#include "model/space.h"

#define CW_MAX_BODIES (CW_MAX_JOINTS + 1)

enum { CW_MAX_GATES = 32 };

typedef struct cw_body {
    int parent, depth;
    bool slides;
    cw_pose origin; /* At a value of 0, in its parent's frame. */
    int column;     /* Its joint's value is multiplier * state[column] + offset. */
    double multiplier, offset;
    int slerp_turn; /* 1 to 5 among the turns that stand for a slerp, whose quaternion begins at the column; else 0. */
    double least, most;       /* Of that value. */
    int first_ball, end_ball; /* Rows. */
    int first_node, end_node; /* Of its solids. */
    double padding_m;         /* Added to its margin from the world. */
} cw_body;

/* A pair of bodies is free, whatever the other joints do, while one joint keeps out of some cells of its range. */
typedef struct cw_gate {
    int body, bit; /* The joint's body, and the pair's place after the world's pairs. */
    bool slides;
    uint32_t cells;
    double middle, cells_per_value;
} cw_gate;

struct cw_arm {
    cw_arena arena;
    const cw_robot *robot;
    const cw_arm *plain;        /* That this one was dressed from; else itself. */
    int users;                  /* Its maker, and the scenes that keep it. The last to let go frees it. */
    struct cw_arm_cache *cache; /* Copies of it with the held joints elsewhere: see arm_cache.h. */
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
    CW_LIST(cw_ball_row) balls;
    CW_LIST(cw_term_row) terms;
    CW_LIST(cw_pair_row) pairs;
    cw_solids solids;
    int world_pair_count;

    cw_gate gates[3 * CW_MAX_GATES];
    int gate_count, settled_count;
    uint32_t always_settled;
    double self_margin_m; /* Up to which the gates hold. */

    double made_s;           /* Tells it from an earlier arm at the same address. */
    double extent_m;         /* No point of the robot is ever further from the origin. */
    double step_m;           /* The travel between samples of an edge. */
    double lane_allowance_m; /* For the kernels' rounding. */
    double exact_scale;      /* The exact test's rounding grows with the largest mesh: at least 1. */
};

/* Makes a copy of the arm with its held joints where the world's robot state puts them. */
cw_status cw_create_arm_in_world(const cw_arm *arm, const cw_world *world, cw_arm **copy, cw_error *error);

/* The stages of making an arm, in order. */
cw_status cw_add_shape_rows(cw_arm *arm);
cw_status cw_add_pairs(cw_arm *arm);
void cw_settle_pairs(cw_arm *arm);

/* The first two of those, and the scales. A dressed arm then inherits what was settled. */
cw_status cw_make_arm_tables(cw_arm *arm);
void cw_inherit_gates(cw_arm *arm, const cw_arm *plain);

/* A straight motion of the joints: at u, from 0 to 1, body b's has the value from[b] + u * change[b]. */
typedef struct cw_motion {
    double from[CW_MAX_BODIES], change[CW_MAX_BODIES];
} cw_motion;

/* An angle is wrapped, so that it loses little as a float. */
static inline double cw_body_value(const cw_body *body, const double *q) {
    const double value = body->multiplier * q[body->column] + body->offset;
    return body->slides ? value : cw_wrap_angle(value);
}

void cw_motion_between(const cw_arm *arm, const double *from, const double *to, cw_motion *motion);

/* The pair's mover in its target's frame. */
cw_pose cw_pair_pose(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion, double u);

/* poses: [bodies.count], in the world. */
void cw_body_poses(const cw_arm *arm, const cw_motion *motion, double u, cw_pose *poses);

cw_pose cw_body_pose(const cw_arm *arm, int body, const cw_motion *motion, double u);
void cw_poses_at(const cw_arm *arm, const double *q, cw_pose *poses);

/* Of one of the robot's shapes, in the world. */
static inline cw_pose cw_shape_pose(const cw_arm *arm, const cw_pose *bodies, int shape) {
    return cw_compose(&bodies[arm->body_of_link[arm->robot->shapes.at[shape].owner]], &arm->body_from_shape[shape]);
}

/* Over the whole motion: how far a point of the mover may travel, and how far it may leave its chord. A part of the
 * motion has that part of the travel, and that part squared of the sag. */
double cw_pair_travel(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion);
double cw_pair_sag(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion);

/* Of any point of the robot, in the world. */
double cw_most_travel(const cw_arm *arm, const cw_motion *motion);

/* Whether some link of one body is checked against some link of the other. checked: [links.count][pitch]. */
bool cw_bodies_checked(const cw_arm *arm, const unsigned char *checked, int pitch, int body, int other);

/* A bit for each of the first 32 pairs of links that is known to be free throughout the motion, with its joints off it
 * by up to `straying`. */
uint32_t cw_settled_pairs(const cw_arm *arm, const cw_motion *motion, double straying);

/* The same of one pair, over a part of the motion. */
bool cw_is_settled_between(const cw_arm *arm, int pair, const cw_motion *motion, double from_u, double to_u,
                           double straying);

#endif
