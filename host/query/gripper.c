/* Opens and closes a gripper, and grasps and releases objects with it. The gripper's motion is checked in an arm that
 * plans only its joints. That arm serves for one edge, so it is built without pair pruning, in about a millisecond. A
 * body is a set of links that move as one. An `owner` is the index of a link or an object: the objects are numbered
 * after the links. */
#include <clearway/stages.h>

#include "collide/arm_build.h"
#include "collide/contact.h"
#include "collide/scene.h"
#include "model/hint.h"
#include "model/world_checkpoint.h"

#define TOUCH_DISTANCE_M 0.002 /* A link of the hand that is this near to a grasped object may touch it. */

/* A finger stops 1 to 2 times this distance from the object, so that it is still free of collision at the release. */
#define FINGER_GAP_M 2e-5
#define LOOK_AHEAD_M 0.05 /* Larger gaps are not measured. More gives longer steps, but slower ones. */
enum { MAX_CLOSING_STEPS = 10000 };

/* A hand that grasps or lets go may be this deep in the object, or as deep as the options allow. */
#define GRIP_DEPTH_M 0.001

typedef struct gripper_move {
    cw_workspace *workspace;
    cw_world *world;
    const cw_grip *grip;
    cw_error *error;
    cw_arena arena;
    cw_world_checkpoint checkpoint;
    cw_check_options check;
    cw_arm *arm; /* It plans only the gripper's joints; or NULL if there are none. */
    cw_scene *scene;
    double *ends; /* [2][the scene's dimension]: the states before and after. */
    CW_LIST(const char *) touch_links;
} gripper_move;

static cw_status find_single_joint(const cw_robot *robot, const char *name, double value, int *joint, cw_error *error) {
    *joint = name ? cw_find_joint(robot, name) : -1;
    if (*joint < 0)
        return CW_REFUSE(error, "the robot has no joint '%s'%s", name ? name : "",
                         cw_hint_for(name, robot, CW_JOINTS, NULL).text);
    const cw_joint *own = &robot->joints.at[*joint];
    if (!cw_is_active(own) || cw_joint_value_count(own) != 1)
        return CW_REFUSE(error, "joint '%s' is fixed, a mimic, or has several values", name);
    if (!(value >= own->range.lower - own->range.tolerance && value <= own->range.upper + own->range.tolerance &&
          fabs(value) <= CW_MAX_LENGTH_M))
        return CW_REFUSE(error, "joint '%s' cannot be put at %g: its limits are %g to %g", name, value,
                         own->range.lower, own->range.upper);
    return CW_OK;
}

/* The world's settings are the joint values from cw_world_set_joint, with NaN where none is set. */
static cw_status make_settings(cw_world *world) {
    if (world->settings)
        return CW_OK;
    CW_ALLOCATE(&world->arena, world->settings, world->robot->value_count);
    for (int v = 0; v < world->robot->value_count; v++)
        world->settings[v] = NAN;
    return CW_OK;
}

cw_status cw_world_set_joint(cw_world *world, const char *joint, double value, cw_error *error) {
    if (!world)
        return CW_REFUSE(error, "setting a joint needs a world");
    int index;
    CW_TRY(find_single_joint(world->robot, joint, value, &index, error));
    CW_TRY(cw_finish(make_settings(world), error));
    world->settings[world->robot->joints.at[index].first_value] = value;
    return CW_OK;
}

/* Makes the arm that plans the gripper's joints, and sets the two ends of their motion. */
static cw_status make_gripper_arm(gripper_move *move) {
    const cw_grip *grip = move->grip;
    const cw_robot *robot = grip->arm->robot;
    cw_selection selection = {0};
    CW_ALLOCATE(&move->arena, selection.all_joint_values, robot->value_count);
    CW_ALLOCATE(&move->arena, move->ends, 2 * grip->joint_count);
    cw_posture_in_world(&grip->arm->selection, move->world, selection.all_joint_values);
    cw_put_state(robot, &grip->arm->selection, grip->state, selection.all_joint_values);
    for (int i = 0; i < grip->joint_count; i++) {
        int joint;
        CW_TRY(find_single_joint(robot, grip->joint_names[i], grip->values[i], &joint, move->error));
        if (cw_driving_column(robot, &grip->arm->selection, joint) >= 0 ||
            cw_driving_column(robot, &selection, joint) >= 0)
            return CW_REFUSE(move->error, "joint '%s' is planned by the arm, or is named twice", grip->joint_names[i]);
        CW_PUSH(&move->arena, selection.joints, joint);
        move->ends[i] = selection.all_joint_values[robot->joints.at[joint].first_value];
        move->ends[grip->joint_count + i] = grip->values[i];
    }
    return cw_create_unpruned_arm(robot, &selection, &move->arm, move->error);
}

static cw_status begin(gripper_move *move) {
    const cw_grip *grip = move->grip;
    if (!move->workspace || !move->world || !grip || !grip->arm || grip->arm->robot != move->world->robot)
        return CW_REFUSE(move->error, "a gripper needs a workspace, a world, and an arm of that world's robot");
    if (grip->joint_count < 0 || (grip->joint_count > 0 && (!grip->joint_names || !grip->values)))
        return CW_REFUSE(move->error, "the gripper's joints or their values are missing");
    CW_TRY(cw_validate_states(&grip->arm->space, grip->state, 1, move->error));
    const cw_check_options given = grip->check ? *grip->check : cw_default_check_options();
    move->check = (cw_check_options){.mode = given.mode,
                                     .step = given.step,
                                     .margin_m = given.margin_m,
                                     .self_margin_m = given.self_margin_m,
                                     .allow_contact_m = given.allow_contact_m};
    CW_TRY(make_settings(move->world));
    CW_TRY(cw_save_world(move->world, &move->checkpoint));
    if (grip->joint_count > 0)
        return make_gripper_arm(move);
    const cw_space *space = &grip->arm->space;
    CW_ALLOCATE(&move->arena, move->ends, 2 * space->dimension);
    cw_copy_state(space, move->ends, grip->state);
    cw_copy_state(space, move->ends + space->dimension, grip->state);
    return CW_OK;
}

/* Replaces *scene with a scene of the world as it is now. The gripper's arm already holds every other joint at its
 * value, so it is not given the world's joint values. */
static cw_status make_scene(const gripper_move *move, cw_scene **scene) {
    cw_scene_destroy(*scene);
    if (!move->arm)
        return cw_scene_create(move->grip->arm, move->world, scene, move->error);
    cw_world without_settings = *move->world;
    without_settings.settings = NULL;
    CW_TRY(cw_scene_create(move->arm, &without_settings, scene, move->error));
    cw_keep_arm(&(*scene)->attachments, move->arm);
    return CW_OK;
}

static cw_status check_motion(const gripper_move *move, const cw_scene *scene, const cw_check_options *check) {
    cw_error cause;
    const cw_status status =
        move->arm ? cw_check_path(move->workspace, scene, move->ends, 2, check, NULL, &cause) : CW_OK;
    return status == CW_OK ? CW_OK : CW_FAIL(move->error, status, "the gripper cannot move: %s", cause.message);
}

static double grip_depth_m(const gripper_move *move) { return cw_max(move->check.allow_contact_m, GRIP_DEPTH_M); }

/* The scene that is returned with the stage allows the fingers to touch the object. This checks them with no margin in
 * a scene that does not allow it, to prove that they move up to the object or off it, and not through it. */
static cw_status check_against_object(const gripper_move *move, const cw_scene *scene) {
    cw_check_options without_margins = cw_default_check_options();
    without_margins.allow_contact_m = grip_depth_m(move);
    return check_motion(move, scene, &without_margins);
}

static cw_status fill_stage(gripper_move *move, cw_stage *stage) {
    const size_t dimension = (size_t)move->scene->space.dimension;
    double *waypoints;
    const char **names;
    CW_ALLOCATE(&move->scene->arena, waypoints, 2 * dimension);
    CW_ALLOCATE(&move->scene->arena, names, move->touch_links.count);
    memcpy(waypoints, move->ends, 2 * dimension * sizeof *waypoints);
    for (int i = 0; i < move->touch_links.count; i++)
        names[i] = move->touch_links.at[i];
    *stage = (cw_stage){NULL, move->scene, waypoints, move->arm ? 2 : 1, move->check, names, move->touch_links.count};
    for (int i = 0; move->arm && i < move->grip->joint_count; i++)
        move->world->settings[move->arm->robot->joints.at[move->arm->selection.joints.at[i]].first_value] =
            move->ends[dimension + i];
    return CW_OK;
}

static cw_status finish(gripper_move *move, cw_status status, cw_stage *stage) {
    *stage = (cw_stage){0};
    if (status == CW_OK)
        status = fill_stage(move, stage);
    if (status != CW_OK)
        cw_scene_destroy(move->scene);
    cw_close_checkpoint(&move->checkpoint, move->world, status != CW_OK);
    cw_arm_destroy(move->arm);
    cw_arena_free(&move->arena);
    return cw_finish(status, move->error);
}

static cw_status move_gripper(gripper_move *move) {
    CW_TRY(begin(move));
    if (!move->arm)
        return CW_REFUSE(move->error, "moving a gripper needs a joint");
    CW_TRY(make_scene(move, &move->scene));
    return check_motion(move, move->scene, &move->check);
}

cw_status cw_move_gripper(cw_workspace *workspace, cw_world *world, const cw_grip *grip, cw_stage *stage,
                          cw_error *error) {
    gripper_move move = {workspace, world, grip, error};
    return finish(&move, move_gripper(&move), stage);
}

/* Returns the distance between two links of the arm, or most_m if that is less. */
static double gap_between(const cw_arm *arm, const cw_pose *bodies, int link, int other, double most_m) {
    const cw_link *own = &arm->robot->links.at[link];
    const cw_link *held = &arm->robot->links.at[other];
    cw_overlap overlap = {.depth_m = -most_m};
    for (int piece = held->first_shape; piece < held->first_shape + held->shape_count; piece++) {
        const cw_pose in_world = cw_shape_pose(arm, bodies, piece);
        const cw_pose in_body = cw_relative(&bodies[arm->body_of_link[link]], &in_world);
        /* A pair with no joints leaves the link's body where it is. */
        cw_pair_test test = {.arm = arm,
                             .pair = &(cw_pair_row){0},
                             .piece = &arm->robot->geometries[piece].piece,
                             .reference_from_piece = &in_body};
        for (test.shape = own->first_shape; test.shape < own->first_shape + own->shape_count; test.shape++)
            cw_find_deeper(&test, 0, &overlap);
    }
    return -overlap.depth_m;
}

/* Returns whether the state's coordinate with the index `column` moves the link. */
static bool is_moved_by(const cw_arm *arm, int link, int column) {
    for (int b = cw_moving_body(arm, arm->body_of_link[link]); b > 0; b = arm->bodies.at[b].parent)
        if (arm->bodies.at[b].column == column)
            return true;
    return false;
}

/* Moves one coordinate of q toward its target until a finger meets the object, by conservative advancement. Returns
 * whether one did. */
static bool close_joint(const cw_arm *arm, int object, int column, double target, double *q) {
    double end[CW_MAX_JOINTS];
    cw_copy_state(&arm->space, end, q);
    end[column] = target;
    for (int step = 0; step < MAX_CLOSING_STEPS; step++) {
        cw_motion motion;
        cw_pose bodies[CW_MAX_BODIES];
        cw_motion_between(arm, q, end, &motion);
        cw_body_poses(arm, &motion, 0, bodies);
        double gap_m = LOOK_AHEAD_M;
        for (int link = 0; link < arm->without_attachments->robot->links.count; link++)
            if (is_moved_by(arm, link, column))
                gap_m = gap_between(arm, bodies, link, object, gap_m);
        if (gap_m < 2 * FINGER_GAP_M || q[column] == target)
            return gap_m < TOUCH_DISTANCE_M;
        const double share = (gap_m - FINGER_GAP_M) / cw_most_travel(arm, &motion);
        q[column] = share < 1 ? q[column] + share * (target - q[column]) : target;
    }
    return true;
}

/* Returns whether a link is part of the hand: it is rigid with the holding link in the caller's arm, or lies beyond
 * it. */
static bool is_of_hand(const cw_arm *arm, int holder, int link) {
    int body = arm->body_of_link[link];
    while (body > arm->body_of_link[holder])
        body = arm->bodies.at[body].parent;
    return body == arm->body_of_link[holder];
}

static cw_status allow_touching_links(gripper_move *move, int owner, int object, int holder) {
    const cw_arm *arm = move->scene->arm;
    const cw_robot *robot = move->world->robot;
    const double near_m = TOUCH_DISTANCE_M + move->check.self_margin_m;
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, move->ends + arm->space.dimension, bodies);
    for (int link = 0; link < robot->links.count; link++) {
        const double gap_m =
            is_of_hand(move->grip->arm, holder, link) ? gap_between(arm, bodies, link, object, near_m) : near_m;
        if (gap_m >= near_m)
            continue;
        if (-gap_m > grip_depth_m(move))
            return CW_FAIL(move->error, CW_NOT_FREE, "'%s' is %.3g mm deep in '%s'", robot->links.at[link].name,
                           -1000 * gap_m, arm->robot->links.at[object].name);
        CW_PUSH(&move->world->arena, move->world->allowances, (cw_allowance){link, owner, true});
        CW_PUSH(&move->arena, move->touch_links, robot->links.at[link].name);
    }
    return CW_OK;
}

/* Returns the extra link that stands for an attached object in the scene, or -1 if it has no shapes. */
static int link_of_object(const cw_scene *scene, int owner) {
    for (int i = 0; i < scene->attachments.sources.count; i++)
        if (scene->attachments.sources.at[i] == owner)
            return scene->arm->without_attachments->robot->links.count + i;
    return -1;
}

static cw_status grasp(gripper_move *move, const char *name, const char *link) {
    CW_TRY(begin(move));
    const cw_grip *grip = move->grip;
    CW_TRY(cw_world_attach(move->world, name, &(cw_grasp){link, .arm = grip->arm, .state = grip->state}, move->error));
    CW_TRY(make_scene(move, &move->scene));
    const cw_arm *arm = move->scene->arm;
    const int owner = cw_find_obstacle(move->world, name);
    const int holder = cw_find_link(move->world->robot, link);
    const int object = link_of_object(move->scene, owner);
    if (object < 0)
        return CW_REFUSE(move->error, "'%s' has no shape to grasp", name);
    if (move->arm && cw_moving_body(arm, arm->body_of_link[holder]) != 0)
        return CW_REFUSE(move->error, "'%s' moves with the gripper's joints, so it cannot hold the object", link);
    double *closed = move->ends + arm->space.dimension;
    bool has_met = !move->arm;
    cw_copy_state(&arm->space, closed, move->ends);
    for (int i = 0; i < grip->joint_count; i++)
        has_met |= close_joint(arm, object, i, grip->values[i], closed);
    if (!has_met)
        return CW_FAIL(move->error, CW_NOT_FREE, "the gripper closes without touching '%s'", name);
    CW_TRY(allow_touching_links(move, owner, object, holder));
    CW_TRY(check_against_object(move, move->scene));
    CW_TRY(make_scene(move, &move->scene));
    return check_motion(move, move->scene, &move->check);
}

cw_status cw_grasp_object(cw_workspace *workspace, cw_world *world, const cw_grip *grip, const char *object,
                          const char *link, cw_stage *stage, cw_error *error) {
    gripper_move move = {workspace, world, grip, error};
    return finish(&move, grasp(&move, object, link), stage);
}

static cw_status release(gripper_move *move, const char *name) {
    CW_TRY(begin(move));
    const int owner = name ? cw_find_obstacle(move->world, name) : -1;
    if (owner >= 0 && cw_object_of(move->world, owner)->link < 0)
        return CW_REFUSE(move->error, "'%s' is not held", name);
    CW_TRY(make_scene(move, &move->scene));
    CW_TRY(cw_world_detach(move->world, name, move->grip->arm, move->grip->state, move->error));
    CW_TRY(check_motion(move, move->scene, &move->check));
    cw_scene *released = NULL;
    cw_status status = make_scene(move, &released);
    if (status == CW_OK)
        status = check_against_object(move, released);
    cw_scene_destroy(released);
    return status;
}

cw_status cw_release_object(cw_workspace *workspace, cw_world *world, const cw_grip *grip, const char *object,
                            cw_stage *stage, cw_error *error) {
    gripper_move move = {workspace, world, grip, error};
    return finish(&move, release(&move, object), stage);
}
