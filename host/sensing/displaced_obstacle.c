/* Measures signed distances from spheres to an obstacle, with one displacement in each SIMD lane. A displacement is one
 * possible error in the obstacle's position. The obstacle is bounded by parts, each a box or a cylinder inflated by
 * pad_m. A gap is a signed distance, and gaps above enough_m are not measured. */
#include "sensing/displaced_obstacle.h"

#include <stdlib.h>

#include "base/simd.h"

/* A mesh is bounded by the boxes at this depth of its BVH. Each level fits it better, and doubles the time. */
enum { MESH_DEPTH = 6 };

/* Displacements are measured in whole blocks of this many. */
enum { BLOCK = 8 };

#define PROBE_M 1e-3F /* The step of a finite difference. It is far above a float's rounding. */

static cw_status add_part(cw_arena *arena, cw_obstacle_part part, cw_displaced_obstacle *obstacle) {
    const cw_pose spread = {cw_abs(part.pose->x), cw_abs(part.pose->y), cw_abs(part.pose->z)};
    const cw_vec3 centre = cw_apply(part.pose, part.centre);
    const cw_vec3 half = cw_rotate(&spread, part.half);
    if (obstacle->parts.count == 0)
        obstacle->bounds = cw_empty_bounds();
    cw_include_bounds(&obstacle->bounds,
                      cw_inflate((cw_bounds){cw_sub(centre, half), cw_add(centre, half)}, part.pad_m));
    CW_PUSH(arena, obstacle->parts, part);
    return CW_OK;
}

static cw_status add_mesh_node(cw_arena *arena, const cw_shape *mesh, int node, int depth,
                               cw_displaced_obstacle *obstacle) {
    const cw_bvh_row *nodes = mesh->bvh->nodes.at;
    if (depth == MESH_DEPTH || cw_is_leaf(mesh->bvh, node)) {
        const cw_bounds box = cw_node_bounds(&nodes[node]);
        return add_part(arena, (cw_obstacle_part){&mesh->pose, cw_centre(&box), cw_half(&box)}, obstacle);
    }
    CW_TRY(add_mesh_node(arena, mesh, node + 1, depth + 1, obstacle));
    return add_mesh_node(arena, mesh, nodes[node + 1].skip, depth + 1, obstacle);
}

cw_status cw_add_obstacle_shape(cw_arena *arena, const cw_shape *shape, cw_displaced_obstacle *obstacle) {
    if (shape->kind == CW_MESH)
        return add_mesh_node(arena, shape, 0, 0, obstacle);
    cw_obstacle_part part = {&shape->pose, .half = shape->half_m,
                             .is_cylinder = shape->kind == CW_CYLINDER || shape->kind == CW_CONE};
    if (shape->kind == CW_SPHERE || shape->kind == CW_CAPSULE) {
        part.half = cw_vec(0, 0, shape->half_m.z - shape->half_m.x);
        part.pad_m = shape->half_m.x;
    }
    return add_part(arena, part, obstacle);
}

static int longer_first(const void *first, const void *second) {
    const cw_vec3 *a = first;
    const cw_vec3 *b = second;
    return (cw_dot(*a, *a) < cw_dot(*b, *b)) - (cw_dot(*a, *a) > cw_dot(*b, *b));
}

void cw_sort_displacements(cw_displaced_obstacle *obstacle) {
    if (obstacle->displacements.count > 0)
        qsort(obstacle->displacements.at, (size_t)obstacle->displacements.count, sizeof(cw_vec3), longer_first);
}

static inline float larger(float a, float b) { return a > b ? a : b; }
static inline float smaller(float a, float b) { return a < b ? a : b; }

/* Returns the signed distance from a part's box or cylinder, without its padding. The point is relative to the part's
 * centre, in the part's frame. */
static inline float core_distance(const float half[3], bool is_cylinder, float x, float y, float z) {
    const float a = (is_cylinder ? sqrtf(x * x + y * y) : fabsf(x)) - half[0];
    const float b = is_cylinder ? -INFINITY : fabsf(y) - half[1];
    const float c = fabsf(z) - half[2];
    const float outside2 = larger(a, 0) * larger(a, 0) + larger(b, 0) * larger(b, 0) + larger(c, 0) * larger(c, 0);
    return sqrtf(outside2) + smaller(larger(a, larger(b, c)), 0);
}

/* One part, with the displacements in its frame. The last block is filled up with zeros. */
typedef struct part_lanes {
    float half[3];
    bool is_cylinder;
    int index, blocks;
    float x[CW_MAX_DISPLACEMENTS], y[CW_MAX_DISPLACEMENTS], z[CW_MAX_DISPLACEMENTS];
    float longest_m[CW_MAX_DISPLACEMENTS / BLOCK]; /* The length of each block's longest displacement. */
} part_lanes;

static void load_displacements(const cw_displaced_obstacle *obstacle, const cw_pose *pose, part_lanes *lanes) {
    const int count = obstacle->displacements.count;
    lanes->blocks = (count + BLOCK - 1) / BLOCK;
    for (int k = 0; k < lanes->blocks * BLOCK; k++) {
        const cw_vec3 moved = k < count ? cw_unrotate(pose, obstacle->displacements.at[k]) : cw_vec(0, 0, 0);
        lanes->x[k] = (float)moved.x;
        lanes->y[k] = (float)moved.y;
        lanes->z[k] = (float)moved.z;
        if (k % BLOCK == 0)
            lanes->longest_m[k / BLOCK] = (float)cw_norm(moved);
    }
}

/* Only displacements that are longer than the sphere's distance can bring the part near it. */
CW_INLINE void lower_gaps(const part_lanes *restrict lanes, bool is_cylinder, const float centre[3], float radius_m,
                          int sphere, float enough_m, cw_least_gaps *restrict gaps) {
    const float half[] = {lanes->half[0], lanes->half[1], lanes->half[2]};
    const float x = centre[0];
    const float y = centre[1];
    const float z = centre[2];
    const int part = lanes->index;
    const float needed_m = core_distance(half, is_cylinder, x, y, z) - radius_m - enough_m;
    int blocks = 0;
    while (blocks < lanes->blocks && lanes->longest_m[blocks] > needed_m)
        blocks++;
    for (int k = 0; k < blocks * BLOCK; k++) {
        const float gap_m =
            core_distance(half, is_cylinder, x - lanes->x[k], y - lanes->y[k], z - lanes->z[k]) - radius_m;
        const int is_less = -(gap_m < gaps->gap_m[k]); /* A mask, since a branch would keep the loop scalar. */
        gaps->gap_m[k] = smaller(gap_m, gaps->gap_m[k]);
        gaps->sphere[k] = (sphere & is_less) | (gaps->sphere[k] & ~is_less);
        gaps->part[k] = (part & is_less) | (gaps->part[k] & ~is_less);
    }
}

CW_CLONED static void measure_part(const cw_displaced_obstacle *obstacle, const part_lanes *lanes,
                                   const cw_robot_spheres *spheres, double enough_m, cw_least_gaps *gaps) {
    const cw_obstacle_part *part = &obstacle->parts.at[lanes->index];
    const cw_tables *tables = &obstacle->scene->tables;
    for (int s = 0; s < spheres->count; s++) {
        const cw_robot_sphere *sphere = &spheres->at[s];
        if (!tables->checked[sphere->link * tables->count.owners + obstacle->owner])
            continue;
        float centre[3];
        cw_store(centre, cw_sub(cw_unapply(part->pose, sphere->centre), part->centre));
        const float radius_m = (float)(sphere->radius_m + part->pad_m);
        if (lanes->is_cylinder)
            lower_gaps(lanes, true, centre, radius_m, s, (float)enough_m, gaps);
        else
            lower_gaps(lanes, false, centre, radius_m, s, (float)enough_m, gaps);
    }
}

void cw_find_least_gaps(const cw_displaced_obstacle *obstacle, const cw_robot_spheres *spheres, double enough_m,
                        cw_least_gaps *gaps) {
    for (int k = 0; k < CW_MAX_DISPLACEMENTS; k++) {
        gaps->gap_m[k] = (float)enough_m;
        gaps->sphere[k] = gaps->part[k] = -1;
    }
    part_lanes lanes;
    for (lanes.index = 0; lanes.index < obstacle->parts.count; lanes.index++) {
        const cw_obstacle_part *part = &obstacle->parts.at[lanes.index];
        if (lanes.index == 0 || part->pose != part[-1].pose)
            load_displacements(obstacle, part->pose, &lanes);
        cw_store(lanes.half, part->half);
        lanes.is_cylinder = part->is_cylinder;
        measure_part(obstacle, &lanes, spheres, enough_m, gaps);
    }
}

cw_vec3 cw_direction_from_part(const cw_obstacle_part *part, cw_vec3 point_world_m) {
    float half[3], p[3];
    cw_store(half, part->half);
    cw_store(p, cw_sub(cw_unapply(part->pose, point_world_m), part->centre));
    const float here_m = core_distance(half, part->is_cylinder, p[0], p[1], p[2]);
    const cw_vec3 rise = cw_vec(core_distance(half, part->is_cylinder, p[0] + PROBE_M, p[1], p[2]) - here_m,
                                core_distance(half, part->is_cylinder, p[0], p[1] + PROBE_M, p[2]) - here_m,
                                core_distance(half, part->is_cylinder, p[0], p[1], p[2] + PROBE_M) - here_m);
    return cw_rotate(part->pose, cw_scale(rise, 1 / PROBE_M));
}
