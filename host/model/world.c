/* Making a world, finding its objects and frames, and adding shapes to it. An `owner` is the index of a link or an
 * object: the objects are numbered after the links. A shape's asset is the reference-counted owner of its mesh or BVH.
 * An allowance is a pair that may collide. */
#include "model/world.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

static cw_status add_robot_obstacles(cw_world *world, cw_error *error) {
    const cw_robot *robot = world->robot;
    for (const cw_robot_obstacle *o = robot->obstacles.at; o < robot->obstacles.at + robot->obstacles.count; o++) {
        int owner;
        CW_TRY(cw_add_object(world, o->name, &o->pose, &owner, error));
        for (int s = 0; s < o->shapes.count; s++)
            CW_TRY(cw_world_add_shape(world, o->name, o->shapes.at[s], error));
        for (int i = 0; i < o->allowed_links.count; i++)
            CW_PUSH(&world->arena, world->allowances, (cw_allowance){o->allowed_links.at[i], owner});
    }
    return CW_OK;
}

cw_status cw_world_create(const cw_robot *robot, cw_world **world, cw_error *error) {
    *world = NULL;
    if (!robot)
        return CW_REFUSE(error, "a world needs a robot");
    cw_world *made = calloc(1, sizeof *made);
    if (made)
        made->all_joint_values = cw_arena_allocate(&made->arena, (size_t)robot->value_count, sizeof(double));
    if (made)
        made->sizes = cw_arena_allocate(&made->arena, (size_t)robot->links.count, sizeof *made->sizes);
    if (made)
        made->is_stated = cw_arena_allocate(&made->arena, (size_t)robot->value_count, sizeof(bool));
    if (!made || !made->all_joint_values || !made->is_stated || !made->sizes) {
        cw_world_destroy(made);
        return cw_finish(CW_OUT_OF_MEMORY, error);
    }
    made->robot = robot;
    for (int link = 0; link < robot->links.count; link++)
        made->sizes[link].scale = 1;
    cw_rest_posture(robot, made->all_joint_values);
    const cw_status status = add_robot_obstacles(made, error);
    if (status == CW_OK)
        *world = made;
    else
        cw_world_destroy(made);
    return cw_finish(status, error);
}

void cw_world_destroy(cw_world *world) {
    if (!world)
        return;
    for (int s = 0; s < world->shapes.count; s++)
        cw_release_asset(world->shapes.at[s].asset);
    for (int s = 0; s < world->resized.count; s++)
        cw_release_asset(world->resized.at[s].asset);
    cw_arena_free(&world->arena);
    free(world);
}

const char *cw_world_warnings(const cw_world *world) { return world->warnings.text; }

int cw_find_obstacle(const cw_world *world, const char *name) {
    for (int i = world->obstacles.count - 1; i >= 0; i--)
        if (*name && strcmp(world->obstacles.at[i].name.at, name) == 0)
            return world->robot->links.count + i;
    return -1;
}

bool cw_world_has_object(const cw_world *world, const char *name) {
    return world && name && cw_find_obstacle(world, name) >= 0;
}

const char *cw_owner_name(const cw_robot *robot, const cw_world *world, int owner) {
    return owner < robot->links.count ? robot->links.at[owner].name
                                      : world->obstacles.at[owner - robot->links.count].name.at;
}

int cw_find_object_frame(const cw_world *world, const char *name, cw_pose *pose) {
    const int owner = cw_find_obstacle(world, name);
    *pose = cw_identity();
    for (int i = 0; i < world->subframes.count && owner < 0; i++) {
        const cw_subframe *subframe = &world->subframes.at[i];
        const char *id = cw_object_of(world, subframe->owner)->name.at;
        const size_t length = strlen(id);
        if (strncmp(name, id, length) != 0 || name[length] != '/' ||
            strcmp(name + length + 1, subframe->frame.name) != 0)
            continue;
        *pose = subframe->frame.pose;
        return subframe->owner;
    }
    return owner;
}

cw_status cw_set_subframe(cw_world *world, int owner, cw_frame frame, cw_error *error) {
    for (int i = 0; i < world->subframes.count; i++) {
        cw_subframe *earlier = &world->subframes.at[i];
        if (earlier->owner != owner || strcmp(earlier->frame.name, frame.name) != 0)
            continue;
        earlier->frame.pose = frame.pose;
        return CW_OK;
    }
    if (world->subframes.count == CW_MAX_OBJECTS)
        return CW_REFUSE(error, "the world passes the limit of %d subframes", CW_MAX_OBJECTS);
    frame.name = cw_arena_copy_text(&world->arena, frame.name);
    CW_NEED(frame.name);
    CW_PUSH(&world->arena, world->subframes, (cw_subframe){owner, frame});
    return CW_OK;
}

cw_status cw_add_object(cw_world *world, const char *name, const cw_pose *pose, int *owner, cw_error *error) {
    int index = 0;
    /* A removed object leaves a slot with an empty name, which is used again. */
    while (index < world->obstacles.count && world->obstacles.at[index].name.at[0])
        index++;
    if (index == CW_MAX_OBJECTS)
        return CW_REFUSE(error, "the world passes the limit of %d objects; one may have many shapes", CW_MAX_OBJECTS);
    cw_object object = {.pose = *pose, .link = -1};
    if (index < world->obstacles.count)
        object.name = world->obstacles.at[index].name;
    CW_RESERVE(&world->arena, world->obstacles, (size_t)index + 1);
    CW_RESERVE(&world->arena, object.name, strlen(name) + 1);
    memcpy(object.name.at, name, strlen(name) + 1);
    world->obstacles.at[index] = object;
    if (index == world->obstacles.count)
        world->obstacles.count++;
    *owner = world->robot->links.count + index;
    return CW_OK;
}

cw_status cw_world_add_shape(cw_world *world, const char *name, cw_shape shape, cw_error *error) {
    if (!world || !name || !*name)
        return CW_REFUSE(error, "an obstacle needs a world and a name");
    CW_TRY(cw_validate_shape(&shape, error));
    shape.owner = cw_find_obstacle(world, name);
    if (shape.owner < 0)
        CW_TRY(cw_add_object(world, name, &shape.pose, &shape.owner, error));
    if (cw_object_of(world, shape.owner)->link >= 0)
        CW_TRY(cw_confirm_holdable(&shape, error));
    CW_RESERVE(&world->arena, world->shapes, (size_t)world->shapes.count + 1);
    if (shape.asset)
        cw_retain_asset(shape.asset);
    else
        CW_TRY(cw_give_asset(&shape));
    world->shapes.at[world->shapes.count++] = shape;
    return CW_OK;
}

cw_placement cw_placement_of(const cw_pose *pose) {
    cw_placement placement = {{pose->origin.x, pose->origin.y, pose->origin.z}};
    cw_quaternion_of(pose, placement.quaternion_xyzw);
    return placement;
}

cw_status cw_pose_of_placement(const cw_placement *placement, cw_pose *pose, cw_error *error) {
    const double *p = placement->position_m;
    const double *q = placement->quaternion_xyzw;
    if (!isfinite(q[0] + q[1] + q[2] + q[3]))
        return CW_REFUSE(error, "the quaternion must be finite");
    *pose = cw_pose_from_quaternion(cw_vec(p[0], p[1], p[2]), q);
    return cw_is_within_max_length(pose->origin)
               ? CW_OK
               : CW_REFUSE(error, "the position must be finite and within %g m", CW_MAX_LENGTH_M);
}

static cw_status place(cw_world *world, const char *name, cw_shape shape, cw_placement placement, cw_error *error) {
    CW_TRY(cw_pose_of_placement(&placement, &shape.pose, error));
    return cw_finish(cw_world_add_shape(world, name, shape, error), error);
}

cw_status cw_world_add_box(cw_world *world, const char *name, const double sides_m[3], cw_placement placement,
                           cw_error *error) {
    const cw_shape box = {.kind = CW_BOX, .half_m = cw_scale(cw_vec(sides_m[0], sides_m[1], sides_m[2]), 0.5)};
    return place(world, name, box, placement, error);
}

cw_status cw_world_add_sphere(cw_world *world, const char *name, double radius_m, cw_placement placement,
                              cw_error *error) {
    const cw_shape sphere = {.kind = CW_SPHERE, .half_m = cw_vec(radius_m, radius_m, radius_m)};
    return place(world, name, sphere, placement, error);
}

cw_status cw_world_add_cylinder(cw_world *world, const char *name, double radius_m, double length_m,
                                cw_placement placement, cw_error *error) {
    const cw_shape cylinder = {.kind = CW_CYLINDER, .half_m = cw_vec(radius_m, radius_m, length_m / 2)};
    return place(world, name, cylinder, placement, error);
}

cw_status cw_world_add_capsule(cw_world *world, const char *name, double radius_m, double length_m,
                               cw_placement placement, cw_error *error) {
    const cw_shape capsule = {.kind = CW_CAPSULE, .half_m = cw_vec(radius_m, radius_m, length_m / 2 + radius_m)};
    return place(world, name, capsule, placement, error);
}

cw_status cw_world_add_cone(cw_world *world, const char *name, double radius_m, double length_m, cw_placement placement,
                            cw_error *error) {
    const cw_shape cone = {.kind = CW_CONE, .half_m = cw_vec(radius_m, radius_m, length_m / 2)};
    return place(world, name, cone, placement, error);
}

cw_status cw_world_add_ellipsoid(cw_world *world, const char *name, const double radii_m[3], cw_placement placement,
                                 cw_error *error) {
    const cw_shape ellipsoid = {.kind = CW_ELLIPSOID, .half_m = cw_vec(radii_m[0], radii_m[1], radii_m[2])};
    return place(world, name, ellipsoid, placement, error);
}

cw_status cw_world_add_plane(cw_world *world, const char *name, bool is_solid, cw_placement placement,
                             cw_error *error) {
    const cw_shape plane = {.kind = CW_PLANE, .plane = {cw_vec(0, 0, 1), .is_solid = is_solid}};
    return place(world, name, plane, placement, error);
}

cw_status cw_world_add_mesh(cw_world *world, const char *name, const double *vertices_m, int vertex_count,
                            const int *triangles, int triangle_count, cw_placement placement, cw_error *error) {
    if (!vertices_m || !triangles || vertex_count <= 0 || triangle_count <= 0)
        return CW_REFUSE(error, "a mesh needs vertices and triangles");
    const cw_mesh borrowed = {(cw_vec3 *)vertices_m, (int(*)[3])triangles, vertex_count, triangle_count};
    return place(world, name, (cw_shape){.kind = CW_MESH, .mesh = &borrowed}, placement, error);
}
