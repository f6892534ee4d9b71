/* Poses of the arm's bodies in double precision, and the bounds of docs/proof.md on how far a point moves (travel) and
 * how far it leaves its chord (sag). A body is a set of links that move as one. A pair is a moving body and what it is
 * checked against: the world, or a reference body. It has a term for each joint between the two, whose `reach` is the
 * moving body's greatest distance from that joint's axis (1 if it is prismatic). u is a fraction of a motion. */
#include "collide/arm_motion.h"
#include "base/quaternion.h"

void cw_motion_between(const cw_arm *arm, const double *from, const double *to, cw_motion *motion) {
    motion->from[0] = motion->change[0] = 0;
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body *body = &arm->bodies.at[b];
        motion->from[b] = cw_body_value(body, from);
        motion->change[b] = body->multiplier * (to[body->column] - from[body->column]);
    }
    /* A floating joint's slerp is a chain of revolute joints, numbered by slerp_joint_number, of which one moves. */
    if (!arm->space.has_rotations)
        return;
    for (int b = 1; b < arm->bodies.count; b++) {
        if (arm->bodies.at[b].slerp_joint_number != CW_FIRST_SLERP_JOINT)
            continue;
        const double angle =
            cw_slerp_as_rotations(from + arm->bodies.at[b].column, to + arm->bodies.at[b].column, motion->from + b);
        for (int k = 0; k < CW_SLERP_JOINTS; k++) {
            motion->from[b + k] = cw_wrap_angle(motion->from[b + k]);
            motion->change[b + k] = k + 1 == CW_MOVING_SLERP_JOINT ? angle : 0;
        }
    }
}

static inline void move_joint(cw_pose *pose, bool is_prismatic, double value) {
    if (is_prismatic) {
        pose->origin = cw_add_scaled(pose->origin, pose->z, value);
        return;
    }
    const double sine = sin(value);
    const double cosine = cos(value);
    const cw_vec3 x = pose->x;
    pose->x = cw_add_scaled(cw_scale(x, cosine), pose->y, sine);
    pose->y = cw_add_scaled(cw_scale(pose->y, cosine), x, -sine);
}

static cw_pose child_pose(const cw_arm *arm, const cw_pose *parent, int b, const cw_motion *motion, double u) {
    cw_pose pose = cw_compose(parent, &arm->bodies.at[b].origin);
    move_joint(&pose, arm->bodies.at[b].is_prismatic, motion->from[b] + u * motion->change[b]);
    return pose;
}

cw_pose cw_pair_pose(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion, double u) {
    const cw_term_row *terms = arm->terms.at;
    /* The terms before `fork` go up from the reference body to the common ancestor, and the rest go down to the moving
     * body. */
    int fork = pair->first_term;
    for (int b = pair->reference_body; fork < pair->end_term && terms[fork].body == b; b = arm->bodies.at[b].parent)
        fork++;
    cw_pose reference_body = cw_identity();
    cw_pose moving_body = cw_identity();
    for (int t = fork - 1; t >= pair->first_term; t--)
        reference_body = child_pose(arm, &reference_body, terms[t].body, motion, u);
    for (int t = fork; t < pair->end_term; t++)
        moving_body = child_pose(arm, &moving_body, terms[t].body, motion, u);
    return fork == pair->first_term ? moving_body : cw_relative(&reference_body, &moving_body);
}

void cw_body_poses(const cw_arm *arm, const cw_motion *motion, double u, cw_pose *poses) {
    poses[0] = cw_identity();
    for (int b = 1; b < arm->bodies.count; b++)
        poses[b] = child_pose(arm, &poses[arm->bodies.at[b].parent], b, motion, u);
}

cw_pose cw_body_pose(const cw_arm *arm, int body, const cw_motion *motion, double u) {
    if (body == 0)
        return cw_identity();
    const cw_pose parent = cw_body_pose(arm, arm->bodies.at[body].parent, motion, u);
    return child_pose(arm, &parent, body, motion, u);
}

void cw_poses_at(const cw_arm *arm, const double *q, cw_pose *poses) {
    cw_motion motion;
    cw_motion_between(arm, q, q, &motion);
    cw_body_poses(arm, &motion, 0, poses);
}

double cw_pair_travel(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion) {
    double travel = 0;
    for (int t = pair->first_term; t < pair->end_term; t++)
        travel += fabs(motion->change[arm->terms.at[t].body]) * arm->terms.at[t].reach;
    return travel;
}

double cw_pair_sag(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion) {
    double sag = 0;
    double rotation_before = 0;
    for (int t = pair->first_term; t < pair->end_term; t++) {
        const cw_term_row *term = &arm->terms.at[t];
        const double stride = fabs(motion->change[term->body]);
        const double rotation = stride * term->is_revolute;
        sag += stride * term->reach * (rotation + 2 * rotation_before) / 8;
        rotation_before += rotation;
    }
    return sag;
}

double cw_most_travel(const cw_arm *arm, const cw_motion *motion) {
    double travel = 0;
    for (int p = 0; p < arm->world_pair_count; p++)
        travel = cw_max(travel, cw_pair_travel(arm, &arm->pairs.at[p], motion));
    return travel;
}
