/* Copies an arm and its robot, and adds a link for each attached object and each resized link of a world. */
#include "collide/attachments.h"

#include "collide/arm_build.h"
#include "collide/arm_cache.h"
#include "collide/pair_pruning.h"

typedef struct arm_builder {
    const cw_arm *plain; /* The arm that is copied. */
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
    const cw_status status = cw_make_collision_geometry(shape, slack_m, geometry);
    asset->geometry_arena = geometry->arena;
    if (status == CW_OK)
        asset->geometry = geometry;
    return status;
}

/* Finds a shape's collision geometry, which is made once and kept in its asset. A shape with no asset is one of the
 * robot's own meshes. */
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
    const cw_arm *plain = builder->plain;
    const cw_robot *robot = plain->robot;
    cw_arm *arm = builder->arm;
    *builder->robot = *robot;
    *arm = (cw_arm){.robot = builder->robot,
                    .plain = plain,
                    .selection = plain->selection,
                    .space = plain->space,
                    .self_margin_m = plain->self_margin_m,
                    .created_s = cw_now_s()};
#define COPY(to, from, count, room)                                                                                    \
    CW_ALLOCATE(&arm->arena, to, room);                                                                                \
    memcpy(to, from, (size_t)(count) * sizeof *(to))
    COPY(builder->robot->links.at, robot->links.at, robot->links.count, most_links);
    COPY(arm->body_of_link, plain->body_of_link, robot->links.count, most_links);
    COPY(arm->body_from_link, plain->body_from_link, robot->links.count, most_links);
    COPY(arm->meets_world, plain->meets_world, robot->links.count, most_links);
    CW_ALLOCATE(&arm->arena, builder->robot->shapes.at, most_shapes);
    CW_ALLOCATE(&arm->arena, builder->robot->geometries, most_shapes);
    COPY(arm->body_from_shape, plain->body_from_shape, robot->shapes.count, most_shapes);
#undef COPY
    for (int s = 0; s < robot->shapes.count; s++) {
        builder->robot->shapes.at[s] = robot->shapes.at[s];
        builder->robot->geometries[s] = robot->geometries[s];
    }
    for (int b = 0; b < plain->bodies.count; b++)
        CW_PUSH(&arm->arena, arm->bodies, plain->bodies.at[b]);
    return CW_OK;
}

typedef enum shape_filter { PRIMITIVES = 1, MESHES = 2, ALL_SHAPES = PRIMITIVES | MESHES } shape_filter;

/* Adds a link for those of the owner's shapes that pass the filter, if any do. The shapes are given in the frame of the
 * carrier link. For a resized link, the owner is the carrier itself. */
static cw_status add_link(arm_builder *builder, int owner, int carrier, const cw_shapes *shapes, shape_filter filter) {
    cw_arm *arm = builder->arm;
    cw_robot *robot = builder->robot;
    const int link = robot->links.count;
    const int parent = arm->body_of_link[carrier];
    const int first = robot->shapes.count;
    const cw_link_size size = builder->world->sizes[carrier];
    /* The joint is prismatic with a multiplier of 0, so it never moves. */
    cw_body body = {.parent = parent,
                    .depth = arm->bodies.at[parent].depth + 1,
                    .is_prismatic = true,
                    .origin = cw_identity(),
                    .padding_m = filter & MESHES ? size.padding_m : 0};
    for (const cw_shape *shape = shapes->at; shape < shapes->at + shapes->count; shape++) {
        if (shape->owner != owner || !(filter & (shape->kind == CW_MESH ? MESHES : PRIMITIVES)))
            continue;
        const int s = robot->shapes.count++;
        robot->shapes.at[s] = *shape;
        robot->shapes.at[s].owner = link;
        arm->body_from_shape[s] = cw_compose(&arm->body_from_link[carrier], &shape->pose);
        CW_TRY(find_geometry(builder->plain->robot, shape, &robot->geometries[s]));
        /* A held object takes its link's padding and scale as a margin. A margin cannot shrink it, so a scale below 1
         * leaves it its own size. A mesh is scaled about its mean vertex, which lies within its bounding sphere. */
        const double growth_m =
            cw_max(size.scale - 1, 0) * robot->geometries[s].piece.radius * (shape->kind == CW_MESH ? 2 : 1);
        if (owner != carrier)
            body.padding_m = cw_max(body.padding_m, size.padding_m + growth_m);
    }
    if (robot->shapes.count == first)
        return CW_OK;
    if (arm->bodies.count == CW_MAX_BODIES)
        return CW_REFUSE(builder->error,
                         "the joints, the held objects and the resized links together may be at most %d",
                         CW_MAX_JOINTS);
    const char *name = cw_arena_copy_text(&arm->arena, cw_owner_name(builder->plain->robot, builder->world, owner));
    CW_NEED(name);
    robot->links.at[robot->links.count++] =
        (cw_link){name, robot->links.at[carrier].joint, first, robot->shapes.count - first};
    arm->body_of_link[link] = arm->bodies.count;
    arm->meets_world[link] = parent != 0;
    arm->body_from_link[link] =
        owner == carrier ? arm->body_from_link[carrier]
                         : cw_compose(&arm->body_from_link[carrier], &cw_object_of(builder->world, owner)->pose);
    if (owner == carrier)
        arm->meets_world[carrier] = false;
    CW_PUSH(&arm->arena, arm->bodies, body);
    CW_PUSH(&arm->arena, builder->attachments->sources, owner);
    return CW_OK;
}

/* Returns the body of the plain arm that moves the link, or -1 for a resized copy, which is checked only against the
 * world. */
static int carrying_body(const arm_builder *builder, int link) {
    const int links = builder->plain->robot->links.count;
    if (link < links)
        return builder->arm->body_of_link[link];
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
    const int plain = builder->plain->robot->links.count;
    const int links = builder->robot->links.count;
    CW_ALLOCATE(&builder->arm->arena, builder->arm->checked, (size_t)links * links);
    for (int a = 0; a < links; a++)
        for (int b = 0; b < links; b++)
            builder->arm->checked[a * links + b] =
                a < plain && b < plain ? builder->plain->checked[a * plain + b] : is_extra_pair_checked(builder, a, b);
    return CW_OK;
}

cw_status cw_attach_to_arm(const cw_arm *arm, const cw_world *world, cw_attachments *attachments,
                           const cw_arm **extended, cw_error *error) {
    CW_TRY(cw_find_arm_in_world(arm, world, &attachments->moved, error));
    if (attachments->moved)
        arm = attachments->moved;
    int held = 0;
    for (int i = 0; world && i < world->obstacles.count; i++)
        held += world->obstacles.at[i].link >= 0;
    *extended = arm;
    if (!world || held + world->resized.count == 0)
        return CW_OK;
    const int links = arm->robot->links.count;
    arm_builder builder = {.plain = arm,
                           .world = world,
                           .attachments = attachments,
                           .robot = &attachments->robot,
                           .arm = &attachments->arm,
                           .error = error};
    /* A resized link may add two links: one for its primitives, and one for its meshes, whose padding is a margin. */
    CW_TRY(
        copy_plain(&builder, 3 * links + held, arm->robot->shapes.count + world->resized.count + world->shapes.count));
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
    cw_inherit_skip_ranges(builder.arm, arm);
    *extended = builder.arm;
    return CW_OK;
}

void cw_close_attachments(cw_attachments *attachments) {
    cw_arena_free(&attachments->arm.arena);
    cw_arm_destroy(attachments->moved);
}
