#include "collide/self_filter.h"

#include "collide/arm_motion.h"
#include "geometry/hull_tree.h"

enum { SIDE = 40 };

/* A coarse grid around the robot. A cell has bit s % 64 set if shape s may come near it. */
typedef struct cw_self_filter {
    const cw_robot *robot;
    double padding_m;
    cw_pose *cloud_from_shape; /* [shapes.count] */
    cw_bounds bounds;
    cw_vec3 cells_per_m;
    uint64_t *cells;
} filter;

static cw_bounds sphere_bounds(const filter *f, int shape, const cw_sphere *sphere) {
    const cw_vec3 centre = cw_apply(&f->cloud_from_shape[shape], sphere->centre);
    return cw_inflate((cw_bounds){centre, centre}, sphere->outer + f->padding_m + 1e-6);
}

static int cell_along(const filter *f, int axis, double x) {
    return (int)cw_clamp((x - f->bounds.low.at[axis]) * f->cells_per_m.at[axis], 0, SIDE - 1);
}

static void mark_cells(filter *f, int shape, cw_bounds b) {
    for (int z = cell_along(f, 2, b.low.z); z <= cell_along(f, 2, b.high.z); z++)
        for (int y = cell_along(f, 1, b.low.y); y <= cell_along(f, 1, b.high.y); y++)
            for (int x = cell_along(f, 0, b.low.x), last = cell_along(f, 0, b.high.x); x <= last; x++)
                f->cells[x + SIDE * (y + SIDE * z)] |= UINT64_C(1) << shape % 64;
}

cw_status cw_open_self_filter(cw_arena *scratch, const cw_arm *arm, const double *q, double padding_m,
                              const cw_pose *world_from_cloud, filter **own) {
    const cw_robot *robot = arm->robot;
    CW_ALLOCATE(scratch, *own, 1);
    filter *f = *own;
    *f = (filter){robot, padding_m, .bounds = cw_empty_bounds()};
    CW_ALLOCATE(scratch, f->cloud_from_shape, robot->shapes.count);
    CW_ALLOCATE(scratch, f->cells, SIDE * SIDE * SIDE);
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    for (int s = 0; s < robot->shapes.count; s++) {
        const cw_pose in_world = cw_shape_pose(arm, bodies, s);
        f->cloud_from_shape[s] = cw_relative(world_from_cloud, &in_world);
        for (int b = 0; b < robot->geometries[s].spheres.count; b++)
            cw_include_bounds(&f->bounds, sphere_bounds(f, s, &robot->geometries[s].spheres.at[b]));
    }
    for (int k = 0; k < 3; k++)
        f->cells_per_m.at[k] = SIDE / (f->bounds.high.at[k] - f->bounds.low.at[k]);
    for (int s = 0; s < robot->shapes.count; s++)
        for (int b = 0; b < robot->geometries[s].spheres.count; b++)
            mark_cells(f, s, sphere_bounds(f, s, &robot->geometries[s].spheres.at[b]));
    return CW_OK;
}

/* The balls settle most points. Deep in a mesh that they do not fill, a point is kept: no sensor sees there. */
static bool is_near_shape(const filter *f, int index, cw_vec3 point) {
    const cw_shape *shape = &f->robot->shapes.at[index];
    const cw_collision_geometry *geometry = &f->robot->geometries[index];
    point = cw_unapply(&f->cloud_from_shape[index], point);
    if (shape->kind != CW_MESH)
        return cw_signed_distance(shape, point) <= f->padding_m;
    const cw_bounds near = cw_inflate(geometry->bounds, f->padding_m);
    if (!cw_holds(&near, point))
        return false;
    bool may_be = false;
    for (const cw_sphere *sphere = geometry->spheres.at; sphere < geometry->spheres.at + geometry->spheres.count;
         sphere++) {
        const double distance2 = cw_distance2(point, sphere->centre);
        const double inner = sphere->inner + f->padding_m;
        const double outer = sphere->outer + f->padding_m;
        if (inner >= 0 && distance2 <= inner * inner)
            return true;
        may_be |= distance2 <= outer * outer;
    }
    return may_be &&
           (cw_is_near_surface(&geometry->piece, point, f->padding_m) || cw_is_inside(&geometry->piece, point));
}

/* The shapes that may come near the box. */
static uint64_t shapes_near(const filter *f, const cw_bounds *b) {
    uint64_t near = 0;
    for (int z = cell_along(f, 2, b->low.z); z <= cell_along(f, 2, b->high.z); z++)
        for (int y = cell_along(f, 1, b->low.y); y <= cell_along(f, 1, b->high.y); y++)
            for (int x = cell_along(f, 0, b->low.x), last = cell_along(f, 0, b->high.x); x <= last; x++)
                near |= f->cells[x + SIDE * (y + SIDE * z)];
    return near;
}

int cw_filter_robot_points(cw_point *points, int count, void *user) {
    const filter *f = user;
    cw_bounds bounds = cw_empty_bounds();
    for (int i = 0; i < count; i++)
        cw_include(&bounds, cw_vec_of(points[i].at));
    const uint64_t near = cw_overlap_bounds(&f->bounds, &bounds) ? shapes_near(f, &bounds) : 0;
    for (int s = 0; s < f->robot->shapes.count && near; s++) {
        if (!(near >> s % 64 & 1))
            continue;
        int kept = 0;
        for (int i = 0; i < count; i++)
            if (!is_near_shape(f, s, cw_vec_of(points[i].at)))
                points[kept++] = points[i];
        count = kept;
    }
    return count;
}
