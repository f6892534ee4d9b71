/* Builds an arm from a robot. Links that no planned joint separates merge into one body, and each body's frame is
 * rotated so that its joint's axis is z. */
#include "collide/arm_build.h"

#include "collide/arm_pairs.h"
#include "collide/arm_shapes.h"
#include "collide/pair_pruning.h"
#include <stdlib.h>

enum { MAX_FREEDOMS = 3 + CW_SLERP_JOINTS }; /* Those of a floating joint. */

/* The kernels' rounding error for each joint, as a fraction of the body's greatest distance from the origin. An angle
 * reaches the kernels within 4e-6 rad and their arithmetic adds under 1e-6, for each of the two bodies of a pair. */
#define ROUNDING_PER_JOINT 1e-5

/* How far the robot moves between an edge's samples, in mean sphere radii. To cover the motion between samples the
 * spheres are inflated (docs/proof.md), at this step by about as much as they already stand out from the shapes. Longer
 * steps need fewer samples, but more exact tests. */
#define STEP_IN_RADII 2.0
#define MIN_STEP_M 1e-6

/* The least factor on a joint's weight in the metric. It keeps a joint that moves little of the robot from taking very
 * long steps. */
#define MIN_AXIS_WEIGHT 0.25

cw_arm_options cw_default_arm_options(void) { return (cw_arm_options){0}; }

/* One degree of freedom: a motion along or about an axis. Each becomes a body. */
typedef struct freedom {
    cw_vec3 axis;
    bool is_prismatic;
    int value; /* Which of the joint's values drives it. */
    /* Its number, from 1, among the revolute joints that model a floating joint's rotation; otherwise 0. */
    int slerp_joint_number;
} freedom;

static int list_freedoms(const cw_joint *joint, freedom freedoms[MAX_FREEDOMS]) {
    const cw_vec3 x = {{1, 0, 0}};
    const cw_vec3 y = {{0, 1, 0}};
    const cw_vec3 z = {{0, 0, 1}};
    const freedom planar[] = {{x, true, 0}, {y, true, 1}, {z, false, 2}};
    const freedom floating[] = {{x, true, 0},     {y, true, 1},     {z, true, 2},     {z, false, 3, 1},
                                {y, false, 3, 2}, {z, false, 3, 3}, {y, false, 3, 4}, {z, false, 3, 5}};
    if (joint->kind == CW_PLANAR) {
        memcpy(freedoms, planar, sizeof planar);
        return CW_COUNT(planar);
    }
    if (joint->kind == CW_FLOATING) {
        memcpy(freedoms, floating, sizeof floating);
        return CW_COUNT(floating);
    }
    freedoms[0] = (freedom){joint->axis, joint->kind == CW_PRISMATIC};
    return 1;
}

/* Adds a body for one degree of freedom. On entry, *frame is the joint's pose in the body *body. On return, both refer
 * to the new body. */
static cw_status add_body(cw_arm *arm, const cw_joint *joint, const freedom *f, int column, int *body, cw_pose *frame,
                          cw_error *error) {
    if (arm->bodies.count == CW_MAX_BODIES)
        return CW_REFUSE(error, "an arm can move at most %d joints; a floating one counts as 8", CW_MAX_JOINTS);
    const cw_pose onto_axis = cw_frame_along(f->axis);
    cw_body made = {.parent = *body,
                    .depth = arm->bodies.at[*body].depth + 1,
                    .is_prismatic = f->is_prismatic,
                    .origin = cw_compose(frame, &onto_axis),
                    .column = column + f->value,
                    .multiplier = joint->multiplier,
                    .offset = joint->offset,
                    .slerp_joint_number = f->slerp_joint_number};
    const double a = made.multiplier * arm->space.axes[made.column].least;
    const double b = made.multiplier * arm->space.axes[made.column].most;
    made.least = cw_min(a, b) + made.offset;
    made.most = cw_max(a, b) + made.offset;
    *body = arm->bodies.count;
    *frame = cw_inverse(&onto_axis);
    CW_PUSH(&arm->arena, arm->bodies, made);
    return CW_OK;
}

/* Assigns a link to a body, and adds bodies if its joint is planned. body_from_link: [links.count], filled as far as
 * the link's parent. */
static cw_status place_link(cw_arm *arm, int link, cw_pose *body_from_link, cw_error *error) {
    const cw_robot *robot = arm->robot;
    const int index = robot->links.at[link].joint;
    body_from_link[link] = cw_identity();
    if (index < 0)
        return CW_OK;
    const cw_joint *joint = &robot->joints.at[index];
    const int column = cw_driving_column(robot, &arm->selection, index);
    const int body = joint->parent < 0 ? 0 : arm->body_of_link[joint->parent];
    const cw_pose above = joint->parent < 0 ? cw_identity() : body_from_link[joint->parent];
    if (column < 0) {
        const cw_pose held = cw_joint_pose(robot, joint, arm->selection.all_joint_values);
        arm->body_of_link[link] = body;
        body_from_link[link] = cw_compose(&above, &held);
        return CW_OK;
    }
    freedom freedoms[MAX_FREEDOMS];
    arm->body_of_link[link] = body;
    body_from_link[link] = cw_compose(&above, &joint->origin);
    for (int f = 0, count = list_freedoms(joint, freedoms); f < count; f++)
        CW_TRY(add_body(arm, joint, &freedoms[f], column, &arm->body_of_link[link], &body_from_link[link], error));
    return CW_OK;
}

static cw_status merge_links(cw_arm *arm, cw_error *error) {
    const cw_robot *robot = arm->robot;
    const int links = robot->links.count;
    cw_pose *body_from_link;
    CW_ALLOCATE(&arm->arena, body_from_link, links);
    CW_ALLOCATE(&arm->arena, arm->meets_world, links);
    arm->body_from_link = body_from_link;
    arm->without_attachments = arm;
    CW_ALLOCATE(&arm->arena, arm->body_of_link, links);
    CW_ALLOCATE(&arm->arena, arm->body_from_shape, robot->shapes.count);
    CW_ALLOCATE(&arm->arena, arm->checked, (size_t)links * (size_t)links);
    CW_PUSH(&arm->arena, arm->bodies, (cw_body){.parent = -1, .origin = cw_identity()});
    for (int i = 0; i < links; i++)
        CW_TRY(place_link(arm, robot->link_order[i], body_from_link, error));
    for (int link = 0; link < links; link++)
        arm->meets_world[link] = arm->body_of_link[link] != 0;
    for (int s = 0; s < robot->shapes.count; s++)
        arm->body_from_shape[s] = cw_compose(&body_from_link[robot->shapes.at[s].owner], &robot->shapes.at[s].pose);
    for (int a = 0; a < links; a++)
        for (int b = 0; b < links; b++)
            arm->checked[a * links + b] = !robot->allowed[a * links + b] &&
                                          arm->body_of_link[a] != arm->body_of_link[b] &&
                                          robot->links.at[a].shape_count && robot->links.at[b].shape_count;
    return CW_OK;
}

/* Returns a bound on the distance of the body's points from the world's origin, in any state. */
static double extent_m(const cw_arm *arm, int body) {
    double extent = cw_norm(cw_vec_of(arm->body_rows.at[body].centre)) + arm->body_rows.at[body].radius;
    for (const cw_body *b = &arm->bodies.at[body]; b->parent >= 0; b = &arm->bodies.at[b->parent])
        extent += cw_norm(b->origin.origin) + (b->is_prismatic ? cw_max(fabs(b->least), fabs(b->most)) : 0);
    return extent;
}

/* lane_allowance_m is added to margins to cover the kernels' rounding. exact_scale multiplies the exact test's
 * allowance, since its rounding grows with the largest mesh. */
void cw_set_arm_scales(cw_arm *arm) {
    for (int b = 0; b < arm->bodies.count; b++)
        arm->lane_allowance_m =
            cw_max(arm->lane_allowance_m, ROUNDING_PER_JOINT * (arm->bodies.at[b].depth + 2) * extent_m(arm, b));
    for (int b = 0; b < arm->bodies.count; b++)
        arm->extent_m = cw_max(arm->extent_m, extent_m(arm, b));
    arm->exact_scale = 1;
    for (int s = 0; s < arm->robot->shapes.count; s++)
        if (arm->robot->shapes.at[s].kind == CW_MESH)
            arm->exact_scale = cw_max(arm->exact_scale, arm->robot->geometries[s].piece.radius);
    /* With this added, the exact test would accept whatever the kernels call free. */
    arm->lane_allowance_m += CW_ABOVE_EXACT_ALLOWANCE_M * arm->exact_scale;
    double sum = 0;
    double count = 0;
    for (int b = 1; b < arm->bodies.count; b++)
        for (int i = arm->bodies.at[b].first_sphere; i < arm->bodies.at[b].end_sphere; i++) {
            sum += arm->spheres.at[i].outer;
            count++;
        }
    arm->step_m = cw_max(STEP_IN_RADII * sum / cw_max(count, 1), MIN_STEP_M);
}

/* Weights the metric, so that a joint that moves the whole arm takes shorter steps than a wrist. The square root of a
 * joint's reach (the robot's greatest distance from its axis) does nearly as well as the reach itself at escaping a
 * confined space, and gives shorter paths. */
static void set_axis_weights(cw_arm *arm) {
    double reaches[CW_MAX_JOINTS] = {0};
    double mean = 0;
    /* A term is one joint's part in the motion of a pair that is checked. The pairs with the world come first. */
    const int world_terms = arm->world_pair_count ? arm->pairs.at[arm->world_pair_count - 1].end_term : 0;
    for (int t = 0; t < world_terms; t++) {
        const cw_body *body = &arm->bodies.at[arm->terms.at[t].body];
        reaches[body->column] = cw_max(reaches[body->column], fabs(body->multiplier) * arm->terms.at[t].reach);
    }
    for (int i = 1; i < arm->space.dimension; i++)
        if (arm->space.axes[i].quaternion_part > 1)
            reaches[i] = reaches[i - 1];
    for (int i = 0; i < arm->space.dimension; i++)
        mean += sqrt(reaches[i]) / arm->space.dimension;
    if (!(mean > 0))
        return;
    for (int i = 0; i < arm->space.dimension; i++)
        arm->space.axes[i].weight *= cw_max(sqrt(reaches[i]) / mean, MIN_AXIS_WEIGHT);
}

cw_status cw_make_arm_tables(cw_arm *arm) {
    CW_TRY(cw_add_shape_rows(arm));
    CW_TRY(cw_add_pairs(arm));
    cw_set_arm_scales(arm);
    return CW_OK;
}

/* Builds everything that follows from the arm's selection of joints and its self margin. */
static cw_status build(cw_arm *arm, bool prunes_pairs, cw_error *error) {
    CW_TRY(cw_space_of_joints(&arm->arena, arm->robot, &arm->selection, &arm->space));
    CW_TRY(merge_links(arm, error));
    CW_TRY(cw_make_arm_tables(arm));
    set_axis_weights(arm);
    if (prunes_pairs)
        cw_prune_pairs(arm);
    CW_ALLOCATE(&arm->arena, arm->cache, 1);
    pthread_mutex_init(&arm->cache->lock, NULL);
    return CW_OK;
}

static cw_status allocate(const cw_robot *robot, double self_margin_m, cw_arm **arm) {
    *arm = malloc(sizeof **arm);
    CW_NEED(*arm);
    **arm = (cw_arm){.robot = robot, .users = 1, .self_margin_m = self_margin_m, .created_s = cw_now_s()};
    return CW_OK;
}

static cw_status keep_if_made(cw_status status, cw_arm **arm, cw_error *error) {
    if (status == CW_OK)
        return CW_OK;
    cw_arm_destroy(*arm);
    *arm = NULL;
    return cw_finish(status, error);
}

cw_status cw_arm_create(const cw_robot *robot, const cw_arm_options *options, cw_arm **arm, cw_error *error) {
    const cw_arm_options chosen = options ? *options : cw_default_arm_options();
    *arm = NULL;
    if (!robot)
        return CW_REFUSE(error, "an arm needs a robot");
    if (!(chosen.self_margin_m >= 0 && chosen.self_margin_m <= CW_MAX_LENGTH_M))
        return CW_REFUSE(error, "the self margin must be from 0 to %g m", CW_MAX_LENGTH_M);
    cw_status status = allocate(robot, chosen.self_margin_m, arm);
    if (status == CW_OK)
        status = cw_select_joints(&(*arm)->arena, robot, &chosen, &(*arm)->selection, error);
    if (status == CW_OK)
        status = build(*arm, true, error);
    return keep_if_made(status, arm, error);
}

cw_status cw_create_arm_in_world(const cw_arm *arm, const cw_world *world, cw_arm **copy, cw_error *error) {
    cw_status status = allocate(arm->robot, arm->self_margin_m, copy);
    if (status == CW_OK)
        status = cw_select_in_world(&(*copy)->arena, &arm->selection, world, &(*copy)->selection);
    if (status == CW_OK)
        status = build(*copy, true, error);
    return keep_if_made(status, copy, error);
}

static cw_status copy_selection(cw_arm *arm, const cw_selection *given) {
    cw_selection *own = &arm->selection;
    CW_ALLOCATE(&arm->arena, own->all_joint_values, arm->robot->value_count);
    CW_ALLOCATE(&arm->arena, own->follows_world, arm->robot->value_count);
    memcpy(own->all_joint_values, given->all_joint_values,
           (size_t)arm->robot->value_count * sizeof *own->all_joint_values);
    for (int i = 0; i < given->joints.count; i++)
        CW_PUSH(&arm->arena, own->joints, given->joints.at[i]);
    return CW_OK;
}

cw_status cw_create_unpruned_arm(const cw_robot *robot, const cw_selection *selection, cw_arm **arm, cw_error *error) {
    cw_status status = allocate(robot, 0, arm);
    if (status == CW_OK)
        status = copy_selection(*arm, selection);
    if (status == CW_OK)
        status = build(*arm, false, error);
    return keep_if_made(status, arm, error);
}

void cw_arm_destroy(cw_arm *arm) {
    if (!arm || __atomic_sub_fetch(&arm->users, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    if (arm->cache) {
        for (int i = 0; i < CW_KEPT_ARMS; i++)
            cw_arm_destroy(arm->cache->arms[i]);
        pthread_mutex_destroy(&arm->cache->lock);
    }
    cw_arena_free(&arm->arena);
    free(arm);
}

bool cw_arm_matches(const cw_arm *arm, const cw_arm_options *options) {
    const cw_arm_options chosen = options ? *options : cw_default_arm_options();
    cw_arena scratch = {0};
    cw_selection selection;
    const bool matches = chosen.self_margin_m == arm->self_margin_m &&
                         cw_select_joints(&scratch, arm->robot, &chosen, &selection, NULL) == CW_OK &&
                         cw_same_selection(arm->robot, &arm->selection, &selection);
    cw_arena_free(&scratch);
    return matches;
}
