#include "model/world.h"

#include <stdlib.h>
#include <string.h>

cw_status cw_world_create(const cw_robot *robot, cw_world **world, cw_error *error) {
    *world = NULL;
    if (!robot) return CW_REFUSE(error, "a world needs a robot");
    cw_world *made = calloc(1, sizeof *made);
    if (made) made->posture = cw_arena_allocate(&made->arena, (size_t)robot->value_count, sizeof(double));
    if (!made || !made->posture) {
        free(made);
        return cw_finish(CW_OUT_OF_MEMORY, error);
    }
    made->robot = robot;
    cw_rest_posture(robot, made->posture);
    *world = made;
    return CW_OK;
}

void cw_world_destroy(cw_world *world) {
    if (world) cw_arena_free(&world->arena);
    free(world);
}

const char *cw_world_warnings(const cw_world *world) { return world->warnings.text; }

int cw_find_obstacle(const cw_world *world, const char *name) {
    for (int i = world->obstacles.count - 1; i >= 0; i--)
        if (strcmp(world->obstacles.at[i], name) == 0) return world->robot->links.count + i;
    return -1;
}

const char *cw_owner_name(const cw_robot *robot, const cw_world *world, int owner) {
    return owner < robot->links.count ? robot->links.at[owner].name : world->obstacles.at[owner - robot->links.count];
}

cw_status cw_world_add_shape(cw_world *world, const char *name, cw_shape shape, cw_error *error) {
    if (!name) return CW_REFUSE(error, "an obstacle needs a name");
    CW_TRY(cw_validate_shape(&shape, error));
    shape.owner = cw_find_obstacle(world, name);
    if (shape.owner < 0) {
        const char *copy = cw_arena_copy_text(&world->arena, name);
        CW_NEED(copy);
        shape.owner = world->robot->links.count + world->obstacles.count;
        CW_PUSH(&world->arena, world->obstacles, copy);
    }
    CW_PUSH(&world->arena, world->shapes, shape);
    return CW_OK;
}

cw_status cw_pose_of_placement(const cw_placement *placement, cw_pose *pose, cw_error *error) {
    const double *p = placement->position_m, *q = placement->quaternion_xyzw;
    if (!isfinite(q[0] + q[1] + q[2] + q[3])) return CW_REFUSE(error, "the quaternion must be finite");
    *pose = cw_pose_from_quaternion(cw_vec(p[0], p[1], p[2]), q);
    return cw_is_modest(pose->origin)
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

cw_status cw_world_add_mesh(cw_world *world, const char *name, const double *vertices_m, int vertex_count,
                            const int *triangles, int triangle_count, cw_placement placement, cw_error *error) {
    if (!vertices_m || !triangles || vertex_count <= 0 || triangle_count <= 0)
        return CW_REFUSE(error, "a mesh needs vertices and triangles");
    cw_mesh *mesh = cw_arena_allocate(&world->arena, 1, sizeof *mesh);
    if (mesh)
        *mesh = (cw_mesh){cw_arena_allocate(&world->arena, (size_t)vertex_count, sizeof *mesh->vertices),
                          cw_arena_allocate(&world->arena, (size_t)triangle_count, sizeof *mesh->triangles),
                          vertex_count, triangle_count};
    if (!mesh || !mesh->vertices || !mesh->triangles) return cw_finish(CW_OUT_OF_MEMORY, error);
    memcpy(mesh->vertices, vertices_m, (size_t)vertex_count * sizeof *mesh->vertices);
    memcpy(mesh->triangles, triangles, (size_t)triangle_count * sizeof *mesh->triangles);
    return place(world, name, (cw_shape){.kind = CW_MESH, .mesh = mesh}, placement, error);
}

cw_status cw_world_allow(cw_world *world, const char *link, const char *other, cw_error *error) {
    cw_allowance allowance = {cw_find_link(world->robot, link), cw_find_obstacle(world, other)};
    if (allowance.owner < 0) allowance.owner = cw_find_link(world->robot, other);
    if (allowance.link < 0) return CW_REFUSE(error, "the robot has no link '%s'", link);
    if (allowance.owner < 0) return CW_REFUSE(error, "there is no link or obstacle '%s'", other);
    if (!CW_HAS_ROOM(&world->arena, world->allowances, world->allowances.count + 1))
        return cw_finish(CW_OUT_OF_MEMORY, error);
    world->allowances.at[world->allowances.count++] = allowance;
    return CW_OK;
}
