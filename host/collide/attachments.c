#include "collide/attachments.h"

#include "collide/arm_build.h"
#include "collide/arm_cache.h"
#include "collide/pair_pruning.h"

typedef struct dresser {
    const cw_arm *plain;
    const cw_world *world;
    cw_attachments *attachments;
    cw_robot *robot;
    cw_arm *arm;
    cw_error *error;
} dresser;

static cw_status make_form(cw_asset *asset, const cw_shape *shape, double slack_m) {
    cw_collision_geometry *geometry;
    CW_ALLOCATE(&asset->arena, geometry, 1);
    cw_arena_free(&asset->geometry_arena);
    const cw_status status = cw_make_collision_geometry(shape, slack_m, geometry);
    asset->geometry_arena = geometry->arena;
    if (status == CW_OK)
        asset->geometry = geometry;
    return status;
}

/* With no asset, it is one of the robot's own meshes. */
static cw_status find_form(const cw_robot *robot, const cw_shape *shape, cw_collision_geometry *geometry) {
    for (int s = 0; s < robot->shapes.count && !shape->asset; s++)
        if (robot->shapes.at[s].mesh == shape->mesh)
            *geometry = robot->geometries[s];
    if (!shape->asset)
        return CW_OK;
    pthread_mutex_lock(&shape->asset->lock);
    const cw_status status = shape->asset->geometry ? CW_OK : make_form(shape->asset, shape, robot->slack_m);
    pthread_mutex_unlock(&shape->asset->lock);
    if (status == CW_OK)
        *geometry = *shape->asset->geometry;
    return status;
}

static cw_status copy_plain(dresser *d, int most_links, int most_shapes) {
    const cw_arm *plain = d->plain;
    const cw_robot *robot = plain->robot;
    cw_arm *arm = d->arm;
    *d->robot = *robot;
    *arm = (cw_arm){.robot = d->robot,
                    .plain = plain,
                    .selection = plain->selection,
                    .space = plain->space,
                    .self_margin_m = plain->self_margin_m,
                    .created_s = cw_now_s()};
#define COPY(to, from, count, room)                                                                                    \
    CW_ALLOCATE(&arm->arena, to, room);                                                                                \
    memcpy(to, from, (size_t)(count) * sizeof *(to))
    COPY(d->robot->links.at, robot->links.at, robot->links.count, most_links);
    COPY(arm->body_of_link, plain->body_of_link, robot->links.count, most_links);
    COPY(arm->body_from_link, plain->body_from_link, robot->links.count, most_links);
    COPY(arm->meets_world, plain->meets_world, robot->links.count, most_links);
    CW_ALLOCATE(&arm->arena, d->robot->shapes.at, most_shapes);
    CW_ALLOCATE(&arm->arena, d->robot->geometries, most_shapes);
    COPY(arm->body_from_shape, plain->body_from_shape, robot->shapes.count, most_shapes);
#undef COPY
    for (int s = 0; s < robot->shapes.count; s++) {
        d->robot->shapes.at[s] = robot->shapes.at[s];
        d->robot->geometries[s] = robot->geometries[s];
    }
    for (int b = 0; b < plain->bodies.count; b++)
        CW_PUSH(&arm->arena, arm->bodies, plain->bodies.at[b]);
    return CW_OK;
}

/* Of the owner's shapes, which lie in the carrier's frame: all, or the meshes or the others only. */
static cw_status add_link(dresser *d, int owner, int carrier, const cw_shapes *shapes, bool meshes, bool primitives) {
    cw_arm *arm = d->arm;
    cw_robot *robot = d->robot;
    const int link = robot->links.count;
    const int parent = arm->body_of_link[carrier];
    const int first = robot->shapes.count;
    const cw_link_size size = d->world->sizes[carrier];
    cw_body body = {parent, arm->bodies.at[parent].depth + 1, true, cw_identity(),
                    .padding_m = meshes ? size.padding_m : 0};
    for (const cw_shape *shape = shapes->at; shape < shapes->at + shapes->count; shape++) {
        if (shape->owner != owner || !(shape->kind == CW_MESH ? meshes : primitives))
            continue;
        const int s = robot->shapes.count++;
        robot->shapes.at[s] = *shape;
        robot->shapes.at[s].owner = link;
        arm->body_from_shape[s] = cw_compose(&arm->body_from_link[carrier], &shape->pose);
        CW_TRY(find_form(d->plain->robot, shape, &robot->geometries[s]));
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
        return CW_REFUSE(d->error, "the joints, the held objects and the resized links together may be at most %d",
                         CW_MAX_JOINTS);
    const char *name = cw_arena_copy_text(&arm->arena, cw_owner_name(d->plain->robot, d->world, owner));
    CW_NEED(name);
    robot->links.at[robot->links.count++] =
        (cw_link){name, robot->links.at[carrier].joint, first, robot->shapes.count - first};
    arm->body_of_link[link] = arm->bodies.count;
    arm->meets_world[link] = parent != 0;
    arm->body_from_link[link] = owner == carrier
                                    ? arm->body_from_link[carrier]
                                    : cw_compose(&arm->body_from_link[carrier], &cw_object_of(d->world, owner)->pose);
    if (owner == carrier)
        arm->meets_world[carrier] = false;
    CW_PUSH(&arm->arena, arm->bodies, body);
    CW_PUSH(&arm->arena, d->attachments->sources, owner);
    return CW_OK;
}

/* The body of the plain arm that moves the link; -1 for a resized copy, which meets only the world. */
static int carrying_body(const dresser *d, int link) {
    const int links = d->plain->robot->links.count;
    if (link < links)
        return d->arm->body_of_link[link];
    return d->attachments->sources.at[link - links] < links ? -1 : d->arm->bodies.at[d->arm->body_of_link[link]].parent;
}

static cw_status choose_checked(dresser *d) {
    const int plain = d->plain->robot->links.count;
    const int links = d->robot->links.count;
    CW_ALLOCATE(&d->arm->arena, d->arm->checked, (size_t)links * links);
    for (int a = 0; a < links; a++)
        for (int b = 0; b < links; b++) {
            const int first = carrying_body(d, a);
            const int second = carrying_body(d, b);
            d->arm->checked[a * links + b] = a < plain && b < plain ? d->plain->checked[a * plain + b]
                                                                    : first >= 0 && second >= 0 && first != second &&
                                                                          d->robot->links.at[a].shape_count &&
                                                                          d->robot->links.at[b].shape_count;
        }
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
    dresser d = {arm, world, attachments, &attachments->robot, &attachments->arm, error};
    CW_TRY(copy_plain(&d, 3 * links + held, arm->robot->shapes.count + world->resized.count + world->shapes.count));
    for (int link = 0; link < links; link++)
        for (int meshes = 0; meshes < 2 && arm->body_of_link[link] != 0; meshes++)
            CW_TRY(add_link(&d, link, link, &world->resized, meshes, !meshes));
    for (int i = 0; i < world->obstacles.count; i++)
        if (world->obstacles.at[i].link >= 0)
            CW_TRY(add_link(&d, links + i, world->obstacles.at[i].link, &world->shapes, true, true));
    CW_TRY(choose_checked(&d));
    CW_TRY(cw_make_arm_tables(d.arm));
    cw_inherit_skip_ranges(d.arm, arm);
    *extended = d.arm;
    return CW_OK;
}

void cw_close_attachments(cw_attachments *attachments) {
    cw_arena_free(&attachments->arm.arena);
    cw_arm_destroy(attachments->moved);
}
