#include "collide/own_points.h"

#include "collide/hull_tree.h"

enum { SIDE = 40 };

/* A coarse grid around the robot. A cell has bit s % 64 set if shape s may come near it. */
typedef struct filter {
    const cw_robot *robot;
    double padding_m;
    cw_pose *cloud_from_shape; /* [shapes.count] */
    cw_bounds bounds;
    cw_vec3 cells_per_m;
    uint64_t *cells;
} filter;

static cw_bounds ball_bounds(const filter *f, int shape, const cw_ball *ball) {
    const cw_vec3 centre = cw_apply(&f->cloud_from_shape[shape], ball->centre);
    return cw_inflate((cw_bounds){centre, centre}, ball->outer + f->padding_m + 1e-6);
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

static cw_status set_up(cw_arena *scratch, filter *f, const cw_arm *arm, const double *q,
                        const cw_pose *world_from_cloud) {
    const cw_robot *robot = f->robot;
    CW_ALLOCATE(scratch, f->cloud_from_shape, robot->shapes.count);
    CW_ALLOCATE(scratch, f->cells, SIDE * SIDE * SIDE);
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    for (int s = 0; s < robot->shapes.count; s++) {
        const cw_pose in_world = cw_shape_pose(arm, bodies, s);
        f->cloud_from_shape[s] = cw_relative(world_from_cloud, &in_world);
        for (int b = 0; b < robot->forms[s].balls.count; b++)
            cw_include_bounds(&f->bounds, ball_bounds(f, s, &robot->forms[s].balls.at[b]));
    }
    for (int k = 0; k < 3; k++) f->cells_per_m.at[k] = SIDE / (f->bounds.high.at[k] - f->bounds.low.at[k]);
    for (int s = 0; s < robot->shapes.count; s++)
        for (int b = 0; b < robot->forms[s].balls.count; b++)
            mark_cells(f, s, ball_bounds(f, s, &robot->forms[s].balls.at[b]));
    return CW_OK;
}

/* The balls settle most points. Deep in a mesh that they do not fill, a point is kept: no sensor sees there. */
static bool is_near_shape(const filter *f, int index, cw_vec3 point) {
    const cw_shape *shape = &f->robot->shapes.at[index];
    const cw_form *form = &f->robot->forms[index];
    point = cw_unapply(&f->cloud_from_shape[index], point);
    if (shape->kind != CW_MESH) return cw_signed_distance(shape, point) <= f->padding_m;
    const cw_bounds near = cw_inflate(form->bounds, f->padding_m);
    if (!cw_holds(&near, point)) return false;
    bool may_be = false;
    for (const cw_ball *ball = form->balls.at; ball < form->balls.at + form->balls.count; ball++) {
        const double distance2 = cw_distance2(point, ball->centre), inner = ball->inner + f->padding_m,
                     outer = ball->outer + f->padding_m;
        if (inner >= 0 && distance2 <= inner * inner) return true;
        may_be |= distance2 <= outer * outer;
    }
    return may_be && (cw_is_near_surface(&form->piece, point, f->padding_m) || cw_is_inside(&form->piece, point));
}

static bool is_own(const filter *f, cw_vec3 p) {
    if (!cw_holds(&f->bounds, p)) return false;
    uint64_t near = f->cells[cell_along(f, 0, p.x) + SIDE * (cell_along(f, 1, p.y) + SIDE * cell_along(f, 2, p.z))];
    for (; near; near &= near - 1)
        for (int s = __builtin_ctzll(near); s < f->robot->shapes.count; s += 64)
            if (is_near_shape(f, s, p)) return true;
    return false;
}

cw_status cw_drop_own_points(const cw_arm *arm, const double *q, double padding_m, const cw_pose *world_from_cloud,
                             cw_points *points) {
    cw_arena scratch = {0};
    filter f = {arm->robot, padding_m, .bounds = cw_empty_bounds()};
    const cw_status status = set_up(&scratch, &f, arm, q, world_from_cloud);
    int kept = 0;
    for (int i = 0; i < points->count && status == CW_OK; i++)
        if (!is_own(&f, cw_vec_of(points->at[i].at))) points->at[kept++] = points->at[i];
    points->count = kept;
    cw_arena_free(&scratch);
    return status;
}
