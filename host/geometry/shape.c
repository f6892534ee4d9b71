/* Validates and measures collision shapes, and welds the vertices of meshes. */
#include "geometry/shape.h"

#include <stdlib.h>

#include "base/limits.h"

cw_colour cw_colour_of(const double *rgba) {
    cw_colour colour = {.is_given = rgba != NULL};
    for (int k = 0; rgba && k < CW_COUNT(colour.rgba); k++)
        colour.rgba[k] = (float)cw_clamp(rgba[k], 0, 1);
    return colour;
}

static cw_status validate_mesh(const cw_mesh *mesh, cw_error *error) {
    if (mesh->triangle_count <= 0)
        return CW_REFUSE(error, "the mesh has no triangles");
    if (mesh->triangle_count > CW_MAX_TRIANGLES)
        return CW_REFUSE(error, "the mesh passes the limit of %d triangles", CW_MAX_TRIANGLES);
    for (int v = 0; v < mesh->vertex_count; v++)
        if (!cw_is_within_max_length(mesh->vertices[v]))
            return CW_REFUSE(error, "vertex %d of the mesh is not a point within %g m", v, CW_MAX_LENGTH_M);
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            if (mesh->triangles[t][k] < 0 || mesh->triangles[t][k] >= mesh->vertex_count)
                return CW_REFUSE(error, "triangle %d names vertex %d, but the mesh has %d vertices", t,
                                 mesh->triangles[t][k], mesh->vertex_count);
    return CW_OK;
}

cw_status cw_validate_shape(const cw_shape *shape, cw_error *error) {
    if (!cw_is_within_max_length(shape->pose.origin) || !cw_is_within_max_length(shape->pose.x))
        return CW_REFUSE(error, "the shape's pose must be finite and within %g m", CW_MAX_LENGTH_M);
    if (shape->kind == CW_MESH)
        return validate_mesh(shape->mesh, error);
    const cw_vec3 half = shape->half_m;
    if (!cw_is_within_max_length(half) || half.x < 0 || half.y < 0 || half.z < 0)
        return CW_REFUSE(error, "the shape's sizes must be from 0 to %g m", CW_MAX_LENGTH_M);
    if (shape->kind == CW_CAPSULE && half.z < half.x)
        return CW_REFUSE(error, "a capsule's length must not be negative");
    return CW_OK;
}

cw_status cw_confirm_holdable(const cw_shape *shape, cw_error *error) {
    if (shape->kind == CW_SENSED || shape->kind == CW_PLANE)
        return CW_REFUSE(error, "%s cannot be held", shape->kind == CW_PLANE ? "a plane" : "sensed data");
    return CW_OK;
}

cw_bounds cw_shape_bounds(const cw_shape *shape) {
    if (shape->kind != CW_MESH)
        return (cw_bounds){cw_scale(shape->half_m, -1), shape->half_m};
    cw_bounds bounds = cw_empty_bounds();
    for (int v = 0; v < shape->mesh->vertex_count; v++)
        cw_include(&bounds, shape->mesh->vertices[v]);
    return bounds;
}

cw_vec3 cw_point_of_shape(const cw_shape *shape, const cw_pose *pose) {
    const cw_vec3 own = shape->kind == CW_MESH ? shape->mesh->vertices[shape->mesh->triangles[0][0]] : cw_vec(0, 0, 0);
    const cw_vec3 nudge_m = cw_vec(1.1e-7, 2.3e-7, 3.7e-7); /* Arbitrary, to keep a ray off the mesh's edges. */
    return cw_add(cw_apply(pose, own), nudge_m);
}

/* The sum of the triangles' solid angles, by the formula of Van Oosterom and Strackee (1983). */
double cw_winding_number(const cw_mesh *mesh, cw_vec3 point) {
    double half_angles = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_vec3 corners[3];
        cw_triangle_corners(mesh, t, corners);
        const cw_vec3 a = cw_sub(corners[0], point);
        const cw_vec3 b = cw_sub(corners[1], point);
        const cw_vec3 c = cw_sub(corners[2], point);
        const double la = cw_norm(a);
        const double lb = cw_norm(b);
        const double lc = cw_norm(c);
        half_angles +=
            atan2(cw_dot(a, cw_cross(b, c)), la * lb * lc + cw_dot(a, b) * lc + cw_dot(b, c) * la + cw_dot(c, a) * lb);
    }
    return half_angles / (2 * CW_PI);
}

typedef struct corner {
    cw_vec3 point;
    int *index;
} corner;

static int compare_corners(const void *a, const void *b) {
    const cw_vec3 *p = &((const corner *)a)->point;
    const cw_vec3 *q = &((const corner *)b)->point;
    for (int k = 0; k < 3; k++)
        if (p->at[k] != q->at[k])
            return p->at[k] < q->at[k] ? -1 : 1;
    return 0;
}

cw_status cw_weld_mesh(cw_mesh *mesh) {
    const size_t count = 3 * (size_t)mesh->triangle_count;
    corner *corners = malloc(count * sizeof *corners);
    CW_NEED(corners);
    for (size_t i = 0; i < count; i++) {
        int *index = &mesh->triangles[i / 3][i % 3];
        corners[i] = (corner){mesh->vertices[*index], index};
    }
    qsort(corners, count, sizeof *corners, compare_corners);
    mesh->vertex_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_corners(&corners[i - 1], &corners[i]) != 0)
            mesh->vertices[mesh->vertex_count++] = corners[i].point;
        *corners[i].index = mesh->vertex_count - 1;
    }
    free(corners);
    return CW_OK;
}
