/* Removes the robot's own points from a cloud. A coarse grid finds the shapes near each batch of points, the shapes'
 * spheres decide most points, and the mesh itself decides the rest. Each sphere has two radii: the outer spheres
 * together cover the shape's surface, and an inner sphere lies inside the shape. */
#include "collide/self_filter.h"

#include "collide/arm_motion.h"
#include "geometry/hull_tree.h"
#include "geometry/morton_sort.h"

enum { SIDE = 40 };     /* Cells along each axis. A finer grid rules out more shapes, but takes longer to fill. */
#define ROUNDING_M 1e-6 /* Added to the spheres' radii, to cover rounding. */

/* A coarse grid around the robot. A cell has bit s % 64 set if shape s may come near it. */
typedef struct cw_self_filter {
    const cw_robot *robot;
    double padding_m;
    cw_pose *cloud_from_shape; /* [shapes.count] */
    cw_bounds bounds;
    cw_vec3 cells_per_m;
    uint64_t *cells; /* [SIDE][SIDE][SIDE], indexed by z, y, x. */
} self_filter;

static cw_bounds sphere_bounds(const self_filter *filter, int shape, const cw_sphere *sphere) {
    const cw_vec3 centre = cw_apply(&filter->cloud_from_shape[shape], sphere->centre);
    return cw_inflate((cw_bounds){centre, centre}, sphere->outer + filter->padding_m + ROUNDING_M);
}

static int cell_along(const self_filter *filter, int axis, double x) {
    return (int)cw_clamp((x - filter->bounds.low.at[axis]) * filter->cells_per_m.at[axis], 0, SIDE - 1);
}

static void mark_cells(self_filter *filter, int shape, cw_bounds b) {
    for (int z = cell_along(filter, 2, b.low.z); z <= cell_along(filter, 2, b.high.z); z++)
        for (int y = cell_along(filter, 1, b.low.y); y <= cell_along(filter, 1, b.high.y); y++)
            for (int x = cell_along(filter, 0, b.low.x), last = cell_along(filter, 0, b.high.x); x <= last; x++)
                filter->cells[x + SIDE * (y + SIDE * z)] |= UINT64_C(1) << shape % 64;
}

cw_status cw_open_self_filter(cw_arena *scratch, const cw_arm *arm, const double *q, double padding_m,
                              const cw_pose *world_from_cloud, self_filter **result) {
    const cw_robot *robot = arm->robot;
    CW_ALLOCATE(scratch, *result, 1);
    self_filter *filter = *result;
    *filter = (self_filter){robot, padding_m, .bounds = cw_empty_bounds()};
    CW_ALLOCATE(scratch, filter->cloud_from_shape, robot->shapes.count);
    CW_ALLOCATE(scratch, filter->cells, SIDE * SIDE * SIDE);
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    for (int s = 0; s < robot->shapes.count; s++) {
        const cw_pose in_world = cw_shape_pose(arm, bodies, s);
        filter->cloud_from_shape[s] = cw_relative(world_from_cloud, &in_world);
        for (int b = 0; b < robot->geometries[s].spheres.count; b++)
            cw_include_bounds(&filter->bounds, sphere_bounds(filter, s, &robot->geometries[s].spheres.at[b]));
    }
    for (int k = 0; k < 3; k++)
        filter->cells_per_m.at[k] = SIDE / (filter->bounds.high.at[k] - filter->bounds.low.at[k]);
    for (int s = 0; s < robot->shapes.count; s++)
        for (int b = 0; b < robot->geometries[s].spheres.count; b++)
            mark_cells(filter, s, sphere_bounds(filter, s, &robot->geometries[s].spheres.at[b]));
    return CW_OK;
}

/* The spheres decide most points. A point deep inside a mesh, beyond all its spheres, is kept, but no sensor sees
 * there. */
static bool is_near_shape(const self_filter *filter, int index, cw_vec3 point) {
    const cw_shape *shape = &filter->robot->shapes.at[index];
    const cw_collision_geometry *geometry = &filter->robot->geometries[index];
    point = cw_unapply(&filter->cloud_from_shape[index], point);
    if (shape->kind != CW_MESH)
        return cw_signed_distance(shape, point) <= filter->padding_m;
    const cw_bounds near = cw_inflate(geometry->bounds, filter->padding_m);
    if (!cw_holds(&near, point))
        return false;
    bool is_in_outer_sphere = false;
    for (const cw_sphere *sphere = geometry->spheres.at; sphere < geometry->spheres.at + geometry->spheres.count;
         sphere++) {
        const double distance2 = cw_distance2(point, sphere->centre);
        const double inner = sphere->inner + filter->padding_m;
        const double outer = sphere->outer + filter->padding_m;
        if (inner >= 0 && distance2 <= inner * inner)
            return true;
        is_in_outer_sphere |= distance2 <= outer * outer;
    }
    return is_in_outer_sphere &&
           (cw_is_near_surface(&geometry->piece, point, filter->padding_m) || cw_is_inside(&geometry->piece, point));
}

/* Returns the bits of the shapes that may come near the box. */
static uint64_t shapes_near(const self_filter *filter, const cw_bounds *b) {
    uint64_t near = 0;
    for (int z = cell_along(filter, 2, b->low.z); z <= cell_along(filter, 2, b->high.z); z++)
        for (int y = cell_along(filter, 1, b->low.y); y <= cell_along(filter, 1, b->high.y); y++)
            for (int x = cell_along(filter, 0, b->low.x), last = cell_along(filter, 0, b->high.x); x <= last; x++)
                near |= filter->cells[x + SIDE * (y + SIDE * z)];
    return near;
}

int cw_filter_robot_points(cw_point *points, int count, void *user) {
    const self_filter *filter = user;
    const cw_point_range range = cw_range_of_points(points, count);
    const cw_bounds bounds = {cw_vec_of(range.low.at), cw_vec_of(range.high.at)};
    const uint64_t near = cw_overlap_bounds(&filter->bounds, &bounds) ? shapes_near(filter, &bounds) : 0;
    if (!near)
        return count;
    for (int s = 0; s < filter->robot->shapes.count; s++) {
        if (!(near >> s % 64 & 1))
            continue;
        int kept = 0;
        for (int i = 0; i < count; i++)
            if (!is_near_shape(filter, s, cw_vec_of(points[i].at)))
                points[kept++] = points[i];
        count = kept;
    }
    return count;
}
