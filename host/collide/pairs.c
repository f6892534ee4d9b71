/* The pairs of bodies that are checked, the joints between them, and how far those joints carry the mover. */
#include "collide/arm.h"
#include "model/rotation.h"

bool cw_bodies_checked(const cw_arm *arm, const unsigned char *checked, int pitch, int body, int other) {
    for (int a = 0; a < arm->robot->links.count; a++)
        for (int b = 0; b < arm->robot->links.count && arm->body_of_link[a] == body; b++)
            if (arm->body_of_link[b] == other && checked[a * pitch + b]) return true;
    return false;
}

/* The terms before the common ancestor are passed from child to parent. */
static bool is_passed_upward(const cw_arm *arm, const cw_pair_row *pair, int body) {
    int above = pair->target;
    while (above > body) above = arm->bodies.at[above].parent;
    return above == body;
}

/* Carries one ball from the mover to the target. Past each joint it grows to hold all that the joint can make of it. */
static void raise_reaches(cw_arm *arm, const cw_pair_row *pair, const cw_ball_row *ball) {
    cw_vec3 centre = cw_vec_of(ball->centre);
    double radius = ball->outer;
    for (int t = pair->end_term - 1; t >= pair->first_term; t--) {
        cw_term_row *term = &arm->terms.at[t];
        const cw_body *body = &arm->bodies.at[term->body];
        const bool upward = is_passed_upward(arm, pair, term->body);
        if (upward) centre = cw_unapply(&body->origin, centre);
        if (body->slides) {
            centre.z += (upward ? -0.5 : 0.5) * (body->least + body->most);
            radius += 0.5 * (body->most - body->least);
        } else {
            radius += hypot(centre.x, centre.y);
            centre.x = centre.y = 0;
        }
        /* The factor outweighs the rounding of the kernels' sums. */
        term->reach = (float)cw_max(term->reach, 1.0001 * (body->slides ? 1 : radius));
        if (!upward) centre = cw_apply(&body->origin, centre);
    }
}

static cw_status add_term(cw_arm *arm, int body) {
    CW_PUSH(&arm->arena, arm->terms, (cw_term_row){.body = body, .turns = arm->bodies.at[body].slides ? 0.0F : 1.0F});
    return CW_OK;
}

static cw_status add_pair(cw_arm *arm, int mover, int target) {
    const cw_body *bodies = arm->bodies.at;
    cw_pair_row pair = {mover, target, bodies[target].first_node, bodies[target].end_node, arm->terms.count, 0};
    int downward[CW_MAX_BODIES], count = 0;
    for (int a = target, b = mover; a != b;) {
        if (a > b) CW_TRY(add_term(arm, a));
        else downward[count++] = b;
        if (a > b) a = bodies[a].parent;
        else b = bodies[b].parent;
    }
    while (count > 0) CW_TRY(add_term(arm, downward[--count]));
    pair.end_term = arm->terms.count;
    for (int b = bodies[mover].first_ball; b < bodies[mover].end_ball; b++)
        raise_reaches(arm, &pair, &arm->balls.at[b]);
    CW_PUSH(&arm->arena, arm->pairs, pair);
    return CW_OK;
}

/* The bodies far out on the arm come first, since they hit things most. */
cw_status cw_add_pairs(cw_arm *arm) {
    const int count = arm->bodies.count;
    for (int depth = count; depth > 0; depth--)
        for (int b = 1; b < count; b++)
            if (arm->bodies.at[b].depth == depth && arm->bodies.at[b].first_ball < arm->bodies.at[b].end_ball)
                CW_TRY(add_pair(arm, b, 0));
    arm->world_pair_count = arm->pairs.count;
    for (int p = 0; p < arm->pairs.count; p++)
        arm->pairs.at[p].padding = (float)(arm->bodies.at[arm->pairs.at[p].mover].padding_m * 1.000001);
    for (int a = count - 1; a > 0; a--)
        for (int b = 0; b < a; b++) {
            if (!cw_bodies_checked(arm, arm->checked, arm->robot->links.count, a, b)) continue;
            /* The larger is the target: boxes fit it better than balls, and the smaller has less reach. */
            const bool a_moves = b == 0 || arm->body_rows.at[a].radius <= arm->body_rows.at[b].radius;
            CW_TRY(add_pair(arm, a_moves ? a : b, a_moves ? b : a));
        }
    return CW_OK;
}

void cw_motion_between(const cw_arm *arm, const double *from, const double *to, cw_motion *motion) {
    motion->from[0] = motion->change[0] = 0;
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body *body = &arm->bodies.at[b];
        motion->from[b] = cw_body_value(body, from);
        motion->change[b] = body->multiplier * (to[body->column] - from[body->column]);
    }
    for (int b = 1; b < arm->bodies.count && arm->space.has_rotations; b++) {
        if (arm->bodies.at[b].slerp_turn != 1) continue;
        const double angle =
            cw_slerp_as_turns(from + arm->bodies.at[b].column, to + arm->bodies.at[b].column, motion->from + b);
        for (int k = 0; k < 5; k++)
            motion->from[b + k] = cw_wrap_angle(motion->from[b + k]), motion->change[b + k] = k == 2 ? angle : 0;
    }
}

static inline void move_joint(cw_pose *pose, bool slides, double value) {
    if (slides) {
        pose->origin = cw_add_scaled(pose->origin, pose->z, value);
        return;
    }
    const double sine = sin(value), cosine = cos(value);
    const cw_vec3 x = pose->x;
    pose->x = cw_add_scaled(cw_scale(x, cosine), pose->y, sine);
    pose->y = cw_add_scaled(cw_scale(pose->y, cosine), x, -sine);
}

static cw_pose pose_below(const cw_arm *arm, const cw_pose *parent, int b, const cw_motion *motion, double u) {
    cw_pose pose = cw_compose(parent, &arm->bodies.at[b].origin);
    move_joint(&pose, arm->bodies.at[b].slides, motion->from[b] + u * motion->change[b]);
    return pose;
}

cw_pose cw_pair_pose(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion, double u) {
    const cw_term_row *terms = arm->terms.at;
    int fork = pair->first_term;
    for (int b = pair->target; fork < pair->end_term && terms[fork].body == b; b = arm->bodies.at[b].parent) fork++;
    cw_pose target = cw_identity(), mover = cw_identity();
    for (int t = fork - 1; t >= pair->first_term; t--) target = pose_below(arm, &target, terms[t].body, motion, u);
    for (int t = fork; t < pair->end_term; t++) mover = pose_below(arm, &mover, terms[t].body, motion, u);
    return fork == pair->first_term ? mover : cw_relative(&target, &mover);
}

void cw_body_poses(const cw_arm *arm, const cw_motion *motion, double u, cw_pose *poses) {
    poses[0] = cw_identity();
    for (int b = 1; b < arm->bodies.count; b++)
        poses[b] = pose_below(arm, &poses[arm->bodies.at[b].parent], b, motion, u);
}

cw_pose cw_body_pose(const cw_arm *arm, int body, const cw_motion *motion, double u) {
    if (body == 0) return cw_identity();
    const cw_pose parent = cw_body_pose(arm, arm->bodies.at[body].parent, motion, u);
    return pose_below(arm, &parent, body, motion, u);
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
    double sag = 0, turned_before = 0;
    for (int t = pair->first_term; t < pair->end_term; t++) {
        const cw_term_row *term = &arm->terms.at[t];
        const double stride = fabs(motion->change[term->body]), turn = stride * term->turns;
        sag += stride * term->reach * (turn + 2 * turned_before) / 8;
        turned_before += turn;
    }
    return sag;
}

double cw_most_travel(const cw_arm *arm, const cw_motion *motion) {
    double travel = 0;
    for (int p = 0; p < arm->world_pair_count; p++)
        travel = cw_max(travel, cw_pair_travel(arm, &arm->pairs.at[p], motion));
    return travel;
}
