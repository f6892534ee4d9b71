/* Copies an arm and its robot, and adds a link for each attached object and each resized link of a world. It also moves
 * the links that the world's joint settings move. A body is a set of links that move as one. The added and the moved
 * links go on extra bodies, each fixed to a body of the original arm. A joint setting is a value from
 * cw_world_set_joint, and an owner is the index of a link or an object, with the links numbered first. */
#include "collide/attachments.h"

#include "collide/arm_build.h"
#include "collide/arm_cache.h"
#include "collide/grid_cover.h"
#include "collide/pair_pruning.h"

typedef struct arm_builder {
    const cw_arm *original; /* The arm that is copied. */
    const cw_world *world;
    cw_attachments *attachments;
    cw_robot *robot; /* `robot` and `arm` are the copies. */
    cw_arm *arm;
    cw_error *error;
} arm_builder;

static cw_status make_geometry(cw_asset *asset, const cw_shape *shape, double slack_m) {
    cw_collision_geometry *geometry;
    CW_ALLOCATE(&asset->arena, geometry, 1);
    cw_arena_free(&asset->geometry_arena);
    const cw_status status = shape->kind == CW_BOX || shape->kind == CW_CYLINDER
                                 ? cw_make_grid_geometry(shape, slack_m, geometry)
                                 : cw_make_collision_geometry(shape, slack_m, geometry);
    asset->geometry_arena = geometry->arena;
    if (status == CW_OK)
        asset->geometry = geometry;
    return status;
}

/* Finds a shape's collision geometry, which is made once and kept in its asset (the data that copies of the shape
 * share). A shape with no asset is one of the robot's own meshes. */
static cw_status find_geometry(const cw_robot *robot, const cw_shape *shape, cw_collision_geometry *geometry) {
    if (!shape->asset) {
        for (int s = 0; s < robot->shapes.count; s++)
            if (robot->shapes.at[s].mesh == shape->mesh)
                *geometry = robot->geometries[s];
        return CW_OK;
    }
    pthread_mutex_lock(&shape->asset->lock);
    const cw_status status = shape->asset->geometry ? CW_OK : make_geometry(shape->asset, shape, robot->slack_m);
    pthread_mutex_unlock(&shape->asset->lock);
    if (status == CW_OK)
        *geometry = *shape->asset->geometry;
    return status;
}

static cw_status copy_plain(arm_builder *builder, int most_links, int most_shapes) {
    const cw_arm *original = builder->original;
    const cw_robot *robot = original->robot;
    cw_arm *arm = builder->arm;
    *builder->robot = *robot;
    *arm = (cw_arm){.robot = builder->robot,
                    .without_attachments = original,
                    .selection = original->selection,
                    .space = original->space,
                    .self_margin_m = original->self_margin_m,
                    .created_s = cw_now_s()};
#define COPY(to, from, count, room)                                                                                    \
    CW_ALLOCATE(&arm->arena, to, room);                                                                                \
    memcpy(to, from, (size_t)(count) * sizeof *(to))
    COPY(builder->robot->links.at, robot->links.at, robot->links.count, most_links);
    COPY(arm->body_of_link, original->body_of_link, robot->links.count, most_links);
    COPY(arm->body_from_link, original->body_from_link, robot->links.count, most_links);
    COPY(arm->meets_world, original->meets_world, robot->links.count, most_links);
    CW_ALLOCATE(&arm->arena, builder->robot->shapes.at, most_shapes);
    CW_ALLOCATE(&arm->arena, builder->robot->geometries, most_shapes);
    COPY(arm->body_from_shape, original->body_from_shape, robot->shapes.count, most_shapes);
#undef COPY
    for (int s = 0; s < robot->shapes.count; s++) {
        builder->robot->shapes.at[s] = robot->shapes.at[s];
        builder->robot->geometries[s] = robot->geometries[s];
    }
    for (int b = 0; b < original->bodies.count; b++)
        CW_PUSH(&arm->arena, arm->bodies, original->bodies.at[b]);
    return CW_OK;
}

/* Its joint is prismatic with a multiplier of 0, so it never moves. */
static cw_status add_extra_body(arm_builder *builder, int parent, double padding_m) {
    cw_arm *arm = builder->arm;
    if (arm->bodies.count == CW_MAX_BODIES)
        return CW_REFUSE(builder->error,
                         "the joints, the held objects and the resized links together may be at most %d",
                         CW_MAX_JOINTS);
    const cw_body body = {.parent = parent,
                          .depth = arm->bodies.at[parent].depth + 1,
                          .is_prismatic = true,
                          .origin = cw_identity(),
                          .padding_m = padding_m};
    CW_PUSH(&arm->arena, arm->bodies, body);
    return CW_OK;
}

/* Returns the value of the joint that drives this one, as an index into all_joint_values; or -1 if it has none. */
static int driving_value(const cw_robot *robot, int joint) {
    const cw_joint *own = &robot->joints.at[joint];
    const cw_joint *leader = own->leader < 0 ? own : &robot->joints.at[own->leader];
    return own->kind == CW_FIXED ? -1 : leader->first_value;
}

/* Puts the links that the world's joint settings move at their new poses, on one extra body for each body that had
 * them. No planned joint lies beyond them. */
static cw_status move_set_links(arm_builder *builder) {
    const cw_arm *original = builder->original;
    const cw_robot *robot = original->robot;
    cw_arm *arm = builder->arm;
    double *all_joint_values;
    CW_ALLOCATE(&arm->arena, all_joint_values, robot->value_count);
    cw_posture_in_world(&original->selection, builder->world, all_joint_values);
    arm->selection.all_joint_values = all_joint_values;
    int extra_bodies[CW_MAX_BODIES] = {0};
    for (int i = 0; i < robot->links.count; i++) {
        const int link = robot->link_order[i];
        const int joint = robot->links.at[link].joint;
        const int parent = cw_parent_link(robot, link);
        const int value = parent < 0 ? -1 : driving_value(robot, joint);
        const bool is_carried = parent >= 0 && arm->body_of_link[parent] != original->body_of_link[parent];
        if (!is_carried && (value < 0 || all_joint_values[value] == original->selection.all_joint_values[value]))
            continue;
        const int body = original->body_of_link[link];
        if (!extra_bodies[body]) {
            extra_bodies[body] = arm->bodies.count;
            CW_TRY(add_extra_body(builder, body, 0));
        }
        const cw_pose held = cw_joint_pose(robot, &robot->joints.at[joint], all_joint_values);
        arm->body_of_link[link] = extra_bodies[body];
        arm->body_from_link[link] = cw_compose(&arm->body_from_link[parent], &held);
        for (int k = 0, s = robot->links.at[link].first_shape; k < robot->links.at[link].shape_count; k++, s++)
            arm->body_from_shape[s] = cw_compose(&arm->body_from_link[link], &robot->shapes.at[s].pose);
    }
    return CW_OK;
}

/* Finds the arm whose bodies are where the world puts them. A joint setting of the world needs another arm only if that
 * joint carries a planned joint. */
static cw_status find_moved_arm(const cw_arm *arm, const cw_world *world, cw_attachments *attachments,
                                cw_error *error) {
    if (!world || !world->settings)
        return cw_find_arm_in_world(arm, world, &attachments->moved, error);
    const cw_robot *robot = arm->robot;
    cw_world carrying = *world;
    cw_arena scratch = {0};
    CW_ALLOCATE(&scratch, carrying.settings, robot->value_count);
    for (int v = 0; v < robot->value_count; v++)
        carrying.settings[v] = NAN;
    for (int planned = 0; planned < robot->joints.count; planned++) {
        if (cw_driving_column(robot, &arm->selection, planned) < 0)
            continue;
        for (int link = robot->joints.at[planned].parent; link >= 0; link = cw_parent_link(robot, link)) {
            const int value = robot->links.at[link].joint < 0 ? -1 : driving_value(robot, robot->links.at[link].joint);
            if (value >= 0)
                carrying.settings[value] = world->settings[value];
        }
    }
    const cw_status status = cw_find_arm_in_world(arm, &carrying, &attachments->moved, error);
    cw_arena_free(&scratch);
    return status;
}

typedef enum shape_filter { PRIMITIVES = 1, MESHES = 2, ALL_SHAPES = PRIMITIVES | MESHES } shape_filter;

/* Adds a link for those of the owner's shapes that pass the filter, if any do. The shapes are given in the frame of the
 * carrier link. For a resized link, the owner is the carrier itself. */
static cw_status add_link(arm_builder *builder, int owner, int carrier, const cw_shapes *shapes, shape_filter filter) {
    cw_arm *arm = builder->arm;
    cw_robot *robot = builder->robot;
    const int link = robot->links.count;
    const int parent = cw_moving_body(arm, arm->body_of_link[carrier]);
    const int first = robot->shapes.count;
    const cw_link_size size = builder->world->sizes[carrier];
    double padding_m = filter & MESHES ? size.padding_m : 0;
    for (const cw_shape *shape = shapes->at; shape < shapes->at + shapes->count; shape++) {
        if (shape->owner != owner || !(filter & (shape->kind == CW_MESH ? MESHES : PRIMITIVES)))
            continue;
        const int s = robot->shapes.count++;
        robot->shapes.at[s] = *shape;
        robot->shapes.at[s].owner = link;
        arm->body_from_shape[s] = cw_compose(&arm->body_from_link[carrier], &shape->pose);
        CW_TRY(find_geometry(builder->original->robot, shape, &robot->geometries[s]));
        /* A held object takes its link's padding and scale as a margin. A margin cannot shrink it, so a scale below 1
         * leaves it its own size. A mesh is scaled about its mean vertex, which lies within its bounding sphere. */
        const double growth_m =
            cw_max(size.scale - 1, 0) * robot->geometries[s].piece.radius * (shape->kind == CW_MESH ? 2 : 1);
        if (owner != carrier)
            padding_m = cw_max(padding_m, size.padding_m + growth_m);
    }
    if (robot->shapes.count == first)
        return CW_OK;
    CW_TRY(add_extra_body(builder, parent, padding_m));
    const char *name = cw_arena_copy_text(&arm->arena, cw_owner_name(builder->original->robot, builder->world, owner));
    CW_NEED(name);
    robot->links.at[robot->links.count++] =
        (cw_link){name, robot->links.at[carrier].joint, first, robot->shapes.count - first};
    arm->body_of_link[link] = arm->bodies.count - 1;
    arm->meets_world[link] = parent != 0;
    arm->body_from_link[link] =
        owner == carrier ? arm->body_from_link[carrier]
                         : cw_compose(&arm->body_from_link[carrier], &cw_object_of(builder->world, owner)->pose);
    if (owner == carrier)
        arm->meets_world[carrier] = false;
    CW_PUSH(&arm->arena, builder->attachments->sources, owner);
    return CW_OK;
}

/* Returns the body of the original arm that moves the link, or -1 for a resized copy, which is checked only against the
 * world. */
static int carrying_body(const arm_builder *builder, int link) {
    const int links = builder->original->robot->links.count;
    if (link < links)
        return builder->original->body_of_link[link];
    return builder->attachments->sources.at[link - links] < links
               ? -1
               : builder->arm->bodies.at[builder->arm->body_of_link[link]].parent;
}

/* Whether two links are checked against each other, where at least one is an extra link. */
static bool is_extra_pair_checked(const arm_builder *builder, int a, int b) {
    const int first = carrying_body(builder, a);
    const int second = carrying_body(builder, b);
    return first >= 0 && second >= 0 && first != second && builder->robot->links.at[a].shape_count &&
           builder->robot->links.at[b].shape_count;
}

static cw_status choose_checked(arm_builder *builder) {
    const int own_links = builder->original->robot->links.count;
    const int links = builder->robot->links.count;
    CW_ALLOCATE(&builder->arm->arena, builder->arm->checked, (size_t)links * links);
    for (int a = 0; a < links; a++)
        for (int b = 0; b < links; b++)
            builder->arm->checked[a * links + b] = a < own_links && b < own_links
                                                       ? builder->original->checked[a * own_links + b]
                                                       : is_extra_pair_checked(builder, a, b);
    return CW_OK;
}

cw_status cw_attach_to_arm(const cw_arm *arm, const cw_world *world, cw_attachments *attachments,
                           const cw_arm **extended, cw_error *error) {
    CW_TRY(find_moved_arm(arm, world, attachments, error));
    if (attachments->moved)
        arm = attachments->moved;
    int held = 0;
    for (int i = 0; world && i < world->obstacles.count; i++)
        held += world->obstacles.at[i].link >= 0;
    *extended = arm;
    const bool has_settings = cw_world_moves_held_joints(&arm->selection, world);
    if (!world || (held + world->resized.count == 0 && !has_settings))
        return CW_OK;
    const int links = arm->robot->links.count;
    arm_builder builder = {.original = arm,
                           .world = world,
                           .attachments = attachments,
                           .robot = &attachments->robot,
                           .arm = &attachments->arm,
                           .error = error};
    /* A resized link may add two links: one for its primitives, and one for its meshes, whose padding is a margin. */
    CW_TRY(
        copy_plain(&builder, 3 * links + held, arm->robot->shapes.count + world->resized.count + world->shapes.count));
    if (has_settings)
        CW_TRY(move_set_links(&builder));
    for (int link = 0; link < links; link++) {
        if (arm->body_of_link[link] == 0)
            continue;
        CW_TRY(add_link(&builder, link, link, &world->resized, PRIMITIVES));
        CW_TRY(add_link(&builder, link, link, &world->resized, MESHES));
    }
    for (int i = 0; i < world->obstacles.count; i++)
        if (world->obstacles.at[i].link >= 0)
            CW_TRY(add_link(&builder, links + i, world->obstacles.at[i].link, &world->shapes, ALL_SHAPES));
    CW_TRY(choose_checked(&builder));
    CW_TRY(cw_make_arm_tables(builder.arm));
    /* A skip range is a range of a joint in which a pair of bodies is proved free, and so is not checked. */
    cw_inherit_skip_ranges(builder.arm, arm);
    *extended = builder.arm;
    return CW_OK;
}

void cw_keep_arm(cw_attachments *attachments, cw_arm *arm) {
    __atomic_add_fetch(&arm->users, 1, __ATOMIC_RELAXED);
    attachments->moved = arm;
}

void cw_close_attachments(cw_attachments *attachments) {
    cw_arena_free(&attachments->arm.arena);
    cw_arm_destroy(attachments->moved);
}
