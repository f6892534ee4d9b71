/* Converts shapes and triangles to the kernels' solids, and builds an AABB tree over them by median splits. A piece is
 * the true shape behind a solid, which the exact test uses. A solid is a shape, or a part of one, that the robot's
 * spheres are checked against, and its owner is its link or obstacle. */
#include "collide/solids.h"

#include <stdlib.h>

#include "base/partition.h"

#define MIN_LENGTH_M 1e-100 /* A shorter vector gives no direction. */
#define BOX_ROUNDING 1e-6   /* Widens a box of boxes, whose centre may be much further out than theirs. */

/* The kernels divide by the square of an ellipsoid's radii, so smaller ones are raised to this. It is below the
 * allowance by which the kernels shrink inner spheres, so it makes no free state collide. */
#define MIN_ELLIPSOID_M 1e-5

void cw_store_pose(float row[12], const cw_pose *pose) {
    cw_store(row, pose->x);
    cw_store(row + 3, pose->y);
    cw_store(row + 6, pose->z);
    cw_store(row + 9, pose->origin);
}

cw_solid_row cw_solid(int kind, cw_vec3 size, const cw_pose *pose, int owner, int piece) {
    cw_solid_row row = {.kind = kind, .owner = owner, .piece = piece};
    const cw_pose inverse = cw_inverse(pose);
    cw_store_pose(row.from_reference, &inverse);
    cw_store(row.size, size);
    return row;
}

cw_solid_row cw_primitive_solid(const cw_shape *shape, const cw_pose *pose, int piece) {
    static const int kinds[] = {
        [CW_BOX] = CW_SOLID_BOX,         [CW_SPHERE] = CW_SOLID_SPHERE, [CW_CYLINDER] = CW_SOLID_CYLINDER,
        [CW_CAPSULE] = CW_SOLID_CAPSULE, [CW_CONE] = CW_SOLID_CONE,     [CW_ELLIPSOID] = CW_SOLID_ELLIPSOID};
    cw_vec3 size = shape->half_m;
    for (int k = 0; k < 3 && shape->kind == CW_ELLIPSOID; k++)
        size.at[k] = cw_max(size.at[k], MIN_ELLIPSOID_M);
    return cw_solid(kinds[shape->kind], size, pose, shape->owner, piece);
}

cw_solid_row cw_triangle_solid(const cw_vec3 corners[3], int owner, int piece) {
    const int first = cw_largest_axis(cw_vec(cw_distance2(corners[0], corners[1]), cw_distance2(corners[1], corners[2]),
                                             cw_distance2(corners[2], corners[0])));
    const cw_vec3 base = cw_sub(corners[(first + 1) % 3], corners[first]);
    const cw_vec3 apex = cw_sub(corners[(first + 2) % 3], corners[first]);
    /* The apex is placed by its angle about the base, which gives an orthonormal frame even for a triangle with no
     * area. */
    const cw_pose along = cw_frame_along(cw_norm(base) > MIN_LENGTH_M ? cw_unit(base) : cw_vec(1, 0, 0));
    const cw_vec3 local = cw_unrotate(&along, apex);
    const double height = hypot(local.x, local.y);
    const cw_vec3 up =
        height > MIN_LENGTH_M ? cw_rotate(&along, cw_vec(local.x / height, local.y / height, 0)) : along.x;
    const cw_pose pose = {along.z, up, cw_cross(along.z, up), corners[first]};
    return cw_solid(CW_SOLID_TRIANGLE, cw_vec(cw_norm(base), local.z, height), &pose, owner, piece);
}

static cw_bounds bounds_of(const cw_solid_row *row) {
    const float *m = row->from_reference;
    const cw_pose inverse = {cw_vec_of(m), cw_vec_of(m + 3), cw_vec_of(m + 6), cw_vec_of(m + 9)};
    const cw_vec3 size = cw_vec_of(row->size);
    const cw_vec3 centre = cw_unapply(&inverse, cw_vec(0, 0, 0));
    cw_bounds bounds = {centre, centre};
    if (row->kind == CW_SOLID_TRIANGLE) {
        cw_include(&bounds, cw_unapply(&inverse, cw_vec(size.x, 0, 0)));
        cw_include(&bounds, cw_unapply(&inverse, cw_vec(size.y, size.z, 0)));
        return bounds;
    }
    const cw_vec3 half =
        row->kind == CW_SOLID_SPHERE
            ? size
            : cw_vec(cw_dot(cw_abs(inverse.x), size), cw_dot(cw_abs(inverse.y), size), cw_dot(cw_abs(inverse.z), size));
    return (cw_bounds){cw_sub(centre, half), cw_add(centre, half)};
}

static cw_bounds add_subtree(cw_solids *solids, cw_item *items, int count) {
    cw_node_row *node = &solids->nodes.at[solids->nodes.count++];
    cw_bounds bounds;
    if (count == 1) {
        bounds = bounds_of(&solids->rows.at[items->index]);
    } else {
        cw_partition(items, count, count / 2);
        bounds = add_subtree(solids, items, count / 2);
        cw_include_bounds(&bounds, add_subtree(solids, items + count / 2, count - count / 2));
    }
    /* Nodes are in depth-first order, and `skip` is the first that is not below this one. */
    *node = (cw_node_row){.skip = solids->nodes.count, .solid = count == 1 ? items->index : -1};
    cw_store(node->centre, cw_centre(&bounds));
    cw_store(node->size, cw_half(&bounds));
    return bounds;
}

cw_status cw_add_box_tree(cw_arena *arena, cw_solids *solids, int first_row) {
    const int count = solids->rows.count - first_row;
    if (count <= 0)
        return CW_OK;
    CW_RESERVE(arena, solids->nodes, (size_t)solids->nodes.count + 2 * (size_t)count);
    cw_item *items = malloc((size_t)count * sizeof *items);
    CW_NEED(items);
    for (int i = 0; i < count; i++) {
        const cw_bounds bounds = bounds_of(&solids->rows.at[first_row + i]);
        items[i] = (cw_item){cw_centre(&bounds), first_row + i};
    }
    add_subtree(solids, items, count);
    free(items);
    return CW_OK;
}

void cw_list_solid_boxes(const cw_solids *solids, cw_solid_boxes *boxes) {
    cw_bounds all = cw_empty_bounds();
    boxes->count = solids->rows.count;
    for (int place = 0; place < CW_MAX_SOLID_BOXES; place++)
        boxes->low[0][place] = INFINITY;
    for (const cw_node_row *node = solids->nodes.at; node < solids->nodes.at + solids->nodes.count; node++) {
        if (node->solid < 0)
            continue;
        const cw_bounds own = {cw_sub(cw_vec_of(node->centre), cw_vec_of(node->size)),
                               cw_add(cw_vec_of(node->centre), cw_vec_of(node->size))};
        for (int k = 0; k < 3; k++) {
            boxes->low[k][node->solid] = (float)own.low.at[k];
            boxes->high[k][node->solid] = (float)own.high.at[k];
        }
        cw_include_bounds(&all, own);
    }
    cw_store(boxes->around_all.centre, cw_centre(&all));
    cw_store(boxes->around_all.size, cw_add_scaled(cw_half(&all), cw_half(&all), BOX_ROUNDING));
}
