/* Validates and measures collision shapes, and welds the vertices of meshes. */
#include "geometry/shape.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/random.h"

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
    /* Arbitrary. It keeps a ray off the mesh's corners, where rounding could make it miss every triangle. */
    const cw_vec3 nudge_m = cw_vec(1.1e-7, 2.3e-7, 3.7e-7);
    return cw_add(cw_apply(pose, own), nudge_m);
}

/* atan2, but much faster for the tiny angles that most triangles of a dense mesh subtend. */
static double angle_of(double y, double x) {
    const double small = 0.02; /* Below this, the series is within 1e-11 of the angle's size. */
    if (!(fabs(y) < small * x))
        return atan2(y, x);
    const double t = y / x;
    return t * (1 - t * t * (1.0 / 3 - t * t * (1.0 / 5)));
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
        half_angles += angle_of(cw_dot(a, cw_cross(b, c)),
                                la * lb * lc + cw_dot(a, b) * lc + cw_dot(b, c) * la + cw_dot(c, a) * lb);
    }
    return half_angles / (2 * CW_PI);
}

typedef struct numbered_vertex {
    cw_vec3 point;
    int number; /* Among the distinct vertices, in the order in which the triangles first use them. */
} numbered_vertex;

static int compare_vertices(const void *a, const void *b) {
    const cw_vec3 *p = &((const numbered_vertex *)a)->point;
    const cw_vec3 *q = &((const numbered_vertex *)b)->point;
    for (int k = 0; k < 3; k++)
        if (p->at[k] != q->at[k])
            return p->at[k] < q->at[k] ? -1 : 1;
    return 0;
}

static uint64_t hash_point(cw_vec3 point) {
    uint64_t hash = 0;
    for (int k = 0; k < 3; k++) {
        const double coordinate = point.at[k] + 0.0; /* Turns -0 into 0, which it equals. */
        uint64_t bits;
        memcpy(&bits, &coordinate, sizeof bits);
        hash = cw_random_bits(&(cw_random){hash ^ bits});
    }
    return hash;
}

/* Lists the distinct vertices, and makes the triangles refer to them by number. Returns their count. slots: a zeroed
 * hash table with linear probing, which holds each number plus 1. */
static int number_vertices(cw_mesh *mesh, int *slots, size_t slot_count, numbered_vertex *distinct) {
    int found = 0;
    for (int i = 0; i < 3 * mesh->triangle_count; i++) {
        int *index = &mesh->triangles[i / 3][i % 3];
        const numbered_vertex vertex = {mesh->vertices[*index], found};
        size_t slot = hash_point(vertex.point) % slot_count;
        while (slots[slot] && compare_vertices(&distinct[slots[slot] - 1], &vertex) != 0)
            slot = (slot + 1) % slot_count;
        if (!slots[slot]) {
            distinct[found++] = vertex;
            slots[slot] = found;
        }
        *index = slots[slot] - 1;
    }
    return found;
}

/* The vertices end up sorted, because stored roadmaps identify a mesh by a hash of them in that order. */
static cw_status weld_with(cw_arena *scratch, cw_mesh *mesh) {
    const size_t corners = 3 * (size_t)mesh->triangle_count;
    const size_t slot_count = corners + corners / 2 + 1;
    numbered_vertex *distinct = cw_arena_reserve(scratch, corners * sizeof *distinct);
    int *slots, *places;
    CW_NEED(distinct);
    CW_ALLOCATE(scratch, slots, slot_count);
    mesh->vertex_count = number_vertices(mesh, slots, slot_count, distinct);
    CW_ALLOCATE(scratch, places, mesh->vertex_count);
    qsort(distinct, (size_t)mesh->vertex_count, sizeof *distinct, compare_vertices);
    for (int v = 0; v < mesh->vertex_count; v++) {
        mesh->vertices[v] = distinct[v].point;
        places[distinct[v].number] = v;
    }
    for (size_t i = 0; i < corners; i++)
        mesh->triangles[i / 3][i % 3] = places[mesh->triangles[i / 3][i % 3]];
    return CW_OK;
}

cw_status cw_weld_mesh(cw_mesh *mesh) {
    cw_arena scratch = {0};
    const cw_status status = weld_with(&scratch, mesh);
    cw_arena_free(&scratch);
    return status;
}
