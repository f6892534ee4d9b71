/* Bounds on a link's pose: whether one is met, by how much, and the nearest pose that meets it. A body is a set of
 * links that move as one. A bound keeps a point of the link in a region, whose pose is `place`. Its `turn` says how the
 * orientation may differ from `target`, measured in the axes `frame`. All three poses are in the frame of frame_body,
 * where 0 is the world. */
#include "kinematics/pose_bound.h"

#include "collide/scene.h"
#include "model/hint.h"

/* Tolerances, in metres or radians, are raised to this, because the solver works in floats and files write 1e-16 to
 * mean "exactly". */
#define LEAST_TOLERANCE 2e-5

/* Any angular tolerance above pi allows every orientation, so larger ones are lowered to this. */
#define LARGEST_TOLERANCE_RAD 4

/* The solver's weight for a direction in which the link is already within its bound. More keeps the link from
 * drifting out again, but leaves less freedom to meet the other directions. */
#define SATISFIED_WEIGHT 0.1

/* The factors of cw_rotation_convexity, which hold for tolerances up to 1 rad. An orientation that is an angle s inside
 * its bound is at least s sin(1) from the side of a cone or a wedge, and at least s cos(1) from the planes that bound
 * the middle Euler angle. */
#define MAX_CONVEX_TOLERANCE_RAD 1.0
#define CONE_CONVEXITY 0.84  /* sin(1), rounded down. */
#define EULER_CONVEXITY 0.54 /* cos(1), rounded down. */

cw_pose_bound cw_bound_at(const char *link, cw_placement pose) {
    cw_pose_bound bound = {.link = link,
                           .region = CW_IN_BALL,
                           .placement = pose,
                           .half_m = {1e-4},
                           .turn = CW_WITHIN_ANGLE,
                           .tolerance_rad = {1e-3}};
    memcpy(bound.target_xyzw, pose.quaternion_xyzw, sizeof bound.target_xyzw);
    return bound;
}

cw_pose_bound cw_bound_upright(const char *link, cw_placement pose, double tilt_rad) {
    cw_pose_bound bound = cw_bound_at(link, pose);
    bound.region = CW_ANYWHERE;
    bound.turn = CW_WITHIN_TILT;
    bound.tolerance_rad[0] = tilt_rad;
    return bound;
}

static cw_status read_rotation(const double *xyzw, cw_pose *pose, cw_error *error) {
    return cw_pose_of_placement(&(cw_placement){.quaternion_xyzw = {xyzw[0], xyzw[1], xyzw[2], xyzw[3]}}, pose, error);
}

static cw_status find_link(const cw_arm *arm, const char *name, int *link, cw_error *error) {
    *link = arm && name ? cw_find_link(arm->robot, name) : -1;
    if (*link >= 0)
        return CW_OK;
    return CW_REFUSE(error, "there is no link or held object '%s'%s", name ? name : "",
                     cw_hint_for(name, arm ? arm->robot : NULL, CW_LINKS, NULL).text);
}

static cw_status fix_to_link(const cw_arm *arm, const char *frame_link, cw_bound *bound, cw_error *error) {
    int link;
    CW_TRY(find_link(arm, frame_link, &link, error));
    bound->frame_body = arm->body_of_link[link];
    bound->place = cw_compose(&arm->body_from_link[link], &bound->place);
    bound->target = cw_compose(&arm->body_from_link[link], &bound->target);
    bound->frame = cw_compose(&arm->body_from_link[link], &bound->frame);
    return CW_OK;
}

cw_status cw_resolve_bound(const cw_arm *arm, const cw_pose_bound *given, cw_bound *bound, cw_error *error) {
    int link;
    CW_TRY(find_link(arm, given->link, &link, error));
    if (given->region > CW_IN_CYLINDER || given->turn > CW_WITHIN_ROTATION_VECTOR)
        return CW_REFUSE(error, "there is no such kind of bound");
    *bound = (cw_bound){.name = arm->robot->links.at[link].name,
                        .body = arm->body_of_link[link],
                        .body_from_link = arm->body_from_link[link],
                        .region = given->region,
                        .turn = given->turn};
    for (int k = 0; k < 3; k++) {
        if (!(given->half_m[k] >= 0 && given->tolerance_rad[k] >= 0))
            return CW_REFUSE(error, "a tolerance must be a number, and not negative");
        bound->point.at[k] = given->point_m[k];
        bound->half_m.at[k] = cw_clamp(given->half_m[k], LEAST_TOLERANCE, CW_MAX_LENGTH_M);
        bound->tolerance_rad.at[k] = cw_clamp(given->tolerance_rad[k], LEAST_TOLERANCE, LARGEST_TOLERANCE_RAD);
    }
    if (!cw_is_within_max_length(bound->point))
        return CW_REFUSE(error, "a link's point must be finite and within %g m", CW_MAX_LENGTH_M);
    CW_TRY(cw_pose_of_placement(&given->placement, &bound->place, error));
    CW_TRY(read_rotation(given->target_xyzw, &bound->target, error));
    CW_TRY(read_rotation(given->frame_xyzw, &bound->frame, error));
    return given->frame_link ? fix_to_link(arm, given->frame_link, bound, error) : CW_OK;
}

cw_pose cw_bound_pose(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion, double u) {
    const cw_pose body = cw_body_pose(arm, bound->body, motion, u);
    cw_pose pose = cw_compose(&body, &bound->body_from_link);
    pose.origin = cw_apply(&pose, bound->point);
    if (bound->frame_body == 0)
        return pose;
    const cw_pose frame = cw_body_pose(arm, bound->frame_body, motion, u);
    return cw_relative(&frame, &pose);
}

cw_pose cw_bound_pose_at(const cw_arm *arm, const cw_bound *bound, const double *q) {
    cw_motion motion;
    cw_motion_between(arm, q, q, &motion);
    return cw_bound_pose(arm, bound, &motion, 0);
}

cw_status cw_link_pose(const cw_scene *scene, const double *state, const char *link, cw_placement *pose,
                       cw_error *error) {
    cw_bound bound;
    CW_TRY(cw_resolve_bound(scene ? scene->arm : NULL, &(cw_pose_bound){link}, &bound, error));
    CW_TRY(cw_validate_states(&scene->space, state, 1, error));
    const cw_pose found = cw_bound_pose_at(scene->arm, &bound, state);
    *pose = cw_placement_of(&found);
    return CW_OK;
}

static cw_vec3 clamp_norm(cw_vec3 v, double most) { return cw_norm(v) > most ? cw_scale(v, most / cw_norm(v)) : v; }

/* Returns the point of the scaled region that is nearest to p. Both are in the region's frame. tolerance_scale
 * multiplies the region's size. */
static cw_vec3 clamp_point(const cw_bound *bound, cw_vec3 p, double tolerance_scale) {
    if (bound->region == CW_ANYWHERE)
        return p;
    if (bound->region == CW_IN_BALL)
        return clamp_norm(p, tolerance_scale * bound->half_m.x);
    cw_vec3 inside = clamp_norm(cw_vec(p.x, p.y, 0), tolerance_scale * bound->half_m.x);
    for (int k = bound->region == CW_IN_BOX ? 0 : 2; k < 3; k++)
        inside.at[k] = cw_clamp(p.at[k], -tolerance_scale * bound->half_m.at[k], tolerance_scale * bound->half_m.at[k]);
    return inside;
}

/* Returns the three numbers that the bound limits: Euler angles, a rotation vector, or the tilt as a rotation
 * vector. */
static cw_vec3 orientation_error(const cw_bound *bound, const cw_pose *pose) {
    if (bound->turn == CW_WITHIN_EULER) {
        const cw_pose e = cw_relative(&bound->target, pose);
        return cw_vec(atan2(-e.z.y, e.z.z), asin(cw_clamp(e.z.x, -1, 1)), atan2(-e.y.x, e.x.x));
    }
    if (bound->turn != CW_WITHIN_TILT)
        return cw_unrotate(&bound->frame, cw_rotation_vector_between(&bound->target, pose));
    const cw_vec3 up = cw_unrotate(&bound->frame, cw_rotate(pose, cw_unrotate(&bound->target, bound->frame.z)));
    const double sine = sqrt(up.x * up.x + up.y * up.y);
    const double angle = atan2(sine, up.z);
    return sine > 1e-12 ? cw_vec(-up.y * angle / sine, up.x * angle / sine, 0) : cw_vec(angle, 0, 0);
}

bool cw_is_unbounded_component(const cw_bound *bound, int k) {
    if (bound->turn <= CW_WITHIN_TILT)
        return bound->turn == CW_ANY_TURN || bound->tolerance_rad.x >= CW_PI ||
               (bound->turn == CW_WITHIN_TILT && k == 2);
    return bound->tolerance_rad.at[k] >= (bound->turn == CW_WITHIN_EULER && k == 1 ? CW_PI / 2 : CW_PI);
}

static cw_pose corrected_orientation(const cw_bound *bound, const cw_pose *pose, cw_vec3 components, cw_vec3 clamped) {
    if (bound->turn == CW_WITHIN_EULER) {
        cw_pose rotated = bound->target;
        for (int k = 0; k < 3; k++) {
            const cw_pose step = cw_rotation_about(cw_vec(k == 0, k == 1, k == 2), clamped.at[k]);
            rotated = cw_compose(&rotated, &step);
        }
        return rotated;
    }
    const bool is_tilt = bound->turn == CW_WITHIN_TILT;
    const cw_pose step =
        cw_rotation_from_vector(cw_rotate(&bound->frame, is_tilt ? cw_sub(clamped, components) : clamped));
    return cw_compose(&step, is_tilt ? pose : &bound->target);
}

static double direction_weight(bool is_unbounded, bool is_satisfied, double tolerance_scale) {
    if (is_unbounded)
        return 0;
    return is_satisfied && tolerance_scale > 0 ? SATISFIED_WEIGHT : 1;
}

cw_ik_target cw_ik_target_within(const cw_bound *bound, const cw_pose *pose, double tolerance_scale) {
    const cw_vec3 point = cw_unapply(&bound->place, pose->origin);
    const cw_vec3 inside = clamp_point(bound, point, tolerance_scale);
    const cw_vec3 components = orientation_error(bound, pose);
    cw_vec3 clamped = cw_is_unbounded_component(bound, 0)
                          ? components
                          : clamp_norm(components, tolerance_scale * bound->tolerance_rad.x);
    for (int k = 0; k < 3 && bound->turn >= CW_WITHIN_EULER; k++)
        clamped.at[k] = cw_is_unbounded_component(bound, k)
                            ? components.at[k]
                            : cw_clamp(components.at[k], -tolerance_scale * bound->tolerance_rad.at[k],
                                       tolerance_scale * bound->tolerance_rad.at[k]);
    cw_ik_target target = {corrected_orientation(bound, pose, components, clamped)};
    target.pose.origin = cw_apply(&bound->place, inside);
    for (int k = 0; k < 3; k++) {
        const cw_vec3 axis = cw_vec(k == 0, k == 1, k == 2);
        const bool is_round = bound->turn < CW_WITHIN_EULER;
        const bool is_loose = is_round ? cw_distance2(clamped, components) == 0 : clamped.at[k] == components.at[k];
        const bool is_within =
            bound->region == CW_IN_BOX ? inside.at[k] == point.at[k] : cw_distance2(inside, point) == 0;
        target.directions[k] = cw_scale(cw_rotate(&bound->place, axis),
                                        direction_weight(bound->region == CW_ANYWHERE, is_within, tolerance_scale));
        target.directions[3 + k] =
            cw_scale(cw_rotate(bound->turn == CW_WITHIN_EULER ? &target.pose : &bound->frame, axis),
                     direction_weight(cw_is_unbounded_component(bound, k), is_loose, tolerance_scale));
    }
    return target;
}

/* A rotation by d changes a rotation vector by at most d pi/2, the middle Euler angle by at most d, and the other two
 * by at most d over the cosine of the middle one. */
double cw_rotation_slack(const cw_bound *bound, const cw_pose *pose) {
    if (bound->turn == CW_ANY_TURN)
        return INFINITY;
    const cw_vec3 components = cw_abs(orientation_error(bound, pose));
    if (bound->turn < CW_WITHIN_EULER)
        return cw_is_unbounded_component(bound, 0) ? INFINITY : bound->tolerance_rad.x - cw_norm(components);
    double slack = INFINITY;
    for (int k = 0; k < 3; k++) {
        const double room = bound->tolerance_rad.at[k] - components.at[k];
        const double most = cw_min(room, (CW_PI / 2 - components.y) / 2);
        if (cw_is_unbounded_component(bound, k))
            continue;
        if (bound->turn != CW_WITHIN_EULER)
            slack = cw_min(slack, room * 2 / CW_PI);
        else if (k == 1 || room < 0)
            slack = cw_min(slack, room);
        else
            slack = cw_min(slack, most * cos(components.y + most));
    }
    return slack;
}

bool cw_meets_bound(const cw_bound *bound, const cw_pose *pose) {
    const cw_vec3 point = cw_unapply(&bound->place, pose->origin);
    return cw_distance2(clamp_point(bound, point, 1), point) == 0 && cw_rotation_slack(bound, pose) >= 0;
}

double cw_position_slack(const cw_bound *bound, const cw_pose *pose) {
    if (bound->region == CW_ANYWHERE)
        return INFINITY;
    const cw_vec3 point = cw_unapply(&bound->place, pose->origin);
    const cw_vec3 room = cw_sub(bound->half_m, cw_abs(point));
    if (bound->region == CW_IN_BALL)
        return bound->half_m.x - cw_norm(point);
    return cw_min(bound->region == CW_IN_BOX ? cw_min(room.x, room.y) : bound->half_m.x - hypot(point.x, point.y),
                  room.z);
}

/* A tilt is bounded by a cone of vectors, and an angle by a cone of quaternions. Each Euler angle is bounded by two
 * planes, on a row or a column of the rotation matrix. */
double cw_rotation_convexity(const cw_bound *bound) {
    if (bound->turn < CW_WITHIN_EULER)
        return bound->tolerance_rad.x <= MAX_CONVEX_TOLERANCE_RAD ? CONE_CONVEXITY : 0;
    for (int k = 0; k < 3; k++)
        if (!cw_is_unbounded_component(bound, k) && bound->tolerance_rad.at[k] > MAX_CONVEX_TOLERANCE_RAD)
            return 0;
    return bound->turn == CW_WITHIN_EULER ? EULER_CONVEXITY : 0;
}

static double slide_m(const cw_body *body, const cw_motion *motion, int b) {
    return body->is_prismatic ? cw_max(fabs(motion->from[b]), fabs(motion->from[b] + motion->change[b])) : 0;
}

/* Adds one joint's term to the travel and the sag (the sums in docs/proof.md). `change` is how far the joint moves, and
 * reach_m bounds its distance from the point. Joints must be added in order, starting with the one nearest to the
 * point. The travel is how far the point may move, and the sag how far it may leave its chord. */
static void add_term(cw_sweep *sweep, bool is_prismatic, double change, double reach_m) {
    if (!is_prismatic)
        sweep->sag += change * (change * reach_m + 2 * sweep->travel) / 8;
    sweep->travel += change * (is_prismatic ? 1 : reach_m);
}

/* The point's distance from a joint is at most the length of the chain between them. That chain goes up from the link
 * to the common ancestor of the link and frame_body, and then down to frame_body. */
cw_sweep cw_point_sweep(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion) {
    double reach_m = cw_norm(cw_apply(&bound->body_from_link, bound->point));
    cw_sweep sweep = {0};
    int downward[CW_MAX_BODIES];
    int count = 0;
    for (int own_body = bound->body, frame_body = bound->frame_body; own_body != frame_body;) {
        double sign;
        const int b = cw_step_between(arm, &own_body, &frame_body, &sign);
        const cw_body *body = &arm->bodies.at[b];
        if (sign < 0) {
            downward[count++] = b;
            continue;
        }
        add_term(&sweep, body->is_prismatic, fabs(motion->change[b]), reach_m);
        reach_m += cw_norm(body->origin.origin) + slide_m(body, motion, b);
    }
    while (count > 0) {
        const int b = downward[--count];
        const cw_body *body = &arm->bodies.at[b];
        reach_m += cw_norm(body->origin.origin) + slide_m(body, motion, b);
        add_term(&sweep, body->is_prismatic, fabs(motion->change[b]), reach_m);
    }
    return sweep;
}

/* A joint on the fixed base whose axis is the upright direction cannot change a tilt. */
static bool leaves_tilt_alone(const cw_bound *bound, const cw_body *body) {
    const double parallel = 1e-12;
    return bound->turn == CW_WITHIN_TILT && bound->frame_body == 0 && body->parent == 0 &&
           cw_norm(cw_cross(body->origin.z, bound->frame.z)) < parallel;
}

/* A tilt depends on one vector of the link. Rotating that vector from the link's frame to the world's is much quicker
 * than composing the bodies' poses. */
static double tilt_rad(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion, double u) {
    cw_vec3 up = cw_rotate(&bound->body_from_link, cw_unrotate(&bound->target, bound->frame.z));
    for (int b = bound->body; b > 0; b = arm->bodies.at[b].parent) {
        const cw_body *body = &arm->bodies.at[b];
        if (!body->is_prismatic && !leaves_tilt_alone(bound, body)) {
            const double angle = motion->from[b] + u * motion->change[b];
            up = cw_vec(cos(angle) * up.x - sin(angle) * up.y, sin(angle) * up.x + cos(angle) * up.y, up.z);
        }
        up = cw_rotate(&body->origin, up);
    }
    return atan2(cw_norm(cw_cross(up, bound->frame.z)), cw_dot(up, bound->frame.z));
}

void cw_find_slacks(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion, double u, double *slack_m,
                    double *slack_rad) {
    if (bound->turn == CW_WITHIN_TILT && bound->region == CW_ANYWHERE && bound->frame_body == 0) {
        *slack_m = INFINITY;
        *slack_rad =
            cw_is_unbounded_component(bound, 0) ? INFINITY : bound->tolerance_rad.x - tilt_rad(arm, bound, motion, u);
        return;
    }
    const cw_pose pose = cw_bound_pose(arm, bound, motion, u);
    *slack_m = cw_position_slack(bound, &pose);
    *slack_rad = cw_rotation_slack(bound, &pose);
}

/* The joints above both the link and the frame rotate the two alike, so only those between them count. */
cw_sweep cw_rotation_sweep(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion) {
    double rotation_rad = 0;
    double sign;
    for (int body = bound->body, frame_body = bound->frame_body; body != frame_body;) {
        const int b = cw_step_between(arm, &body, &frame_body, &sign);
        if (!arm->bodies.at[b].is_prismatic && !leaves_tilt_alone(bound, &arm->bodies.at[b]))
            rotation_rad += fabs(motion->change[b]);
    }
    return (cw_sweep){rotation_rad, rotation_rad * rotation_rad / 8};
}
