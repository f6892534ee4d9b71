/* Balls are chosen by a greedy set cover over a sketch of the shape. Only the fitting afterwards is exact: it gives
 * every bit of the shape to a ball, and sizes the ball to hold it. */
#include "collide/cover.h"

#include <stdlib.h>

#include "base/random.h"
#include "collide/hull_tree.h"
#include "collide/voxels.h"

enum { MAX_BALLS = 40, MAX_TARGETS = 2048, MAX_CANDIDATES = 2048, PRISM_SIDES = 32 };

/* A prism around a box or a cylinder: its lower corners, its upper ones, and the middles of its two ends. */
static cw_status wrap_primitive(cw_arena *arena, const cw_shape *shape, cw_mesh *mesh) {
    const int n = shape->kind == CW_BOX ? 4 : PRISM_SIDES;
    const cw_vec3 half = shape->half_m;
    *mesh = (cw_mesh){.vertex_count = 2 * n + 2, .triangle_count = 4 * n};
    CW_ALLOCATE(arena, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(arena, mesh->triangles, mesh->triangle_count);
    for (int i = 0; i < 2 * n + 2; i++) {
        const double angle = CW_PI * (2 * i + 1) / n, out = i < 2 * n ? 1 / cos(CW_PI / n) : 0;
        mesh->vertices[i] =
            cw_vec(out * half.x * cos(angle), out * half.y * sin(angle), i < n || i == 2 * n ? -half.z : half.z);
    }
    for (int i = 0; i < n; i++) {
        const int j = (i + 1) % n,
                  faces[4][3] = {{i, j, n + j}, {i, n + j, n + i}, {j, i, 2 * n}, {n + i, n + j, 2 * n + 1}};
        for (int k = 0; k < 12; k++) mesh->triangles[4 * i + k / 3][k % 3] = faces[k / 3][k % 3];
    }
    return CW_OK;
}

typedef struct targets {
    float x[MAX_TARGETS], y[MAX_TARGETS], z[MAX_TARGETS];
    int count;
} targets;

/* Takes all the points if they fit in `room`, else a random share. */
static void add_targets(targets *t, const cw_vec3 *points, int count, int room) {
    cw_random random = {1};
    for (int i = 0; i < count; i++) {
        if (cw_random_index(&random, count - i) >= room) continue;
        t->x[t->count] = (float)points[i].x, t->y[t->count] = (float)points[i].y, t->z[t->count] = (float)points[i].z;
        t->count++, room--;
    }
}

static inline bool holds(const targets *t, int i, const float *centre, float radius) {
    const float x = t->x[i] - centre[0], y = t->y[i] - centre[1], z = t->z[i] - centre[2];
    return x * x + y * y + z * z <= radius * radius;
}

static int count_held(const targets *t, const cw_spot *spot, double slack_m) {
    float centre[3];
    cw_store(centre, spot->point);
    int held = 0;
    for (int i = 0; i < t->count; i++) held += holds(t, i, centre, (float)(spot->depth + slack_m));
    return held;
}

static void remove_held(targets *t, const cw_ball *ball) {
    float centre[3];
    cw_store(centre, ball->centre);
    int kept = 0;
    for (int i = 0; i < t->count; i++)
        if (!holds(t, i, centre, (float)ball->outer))
            t->x[kept] = t->x[i], t->y[kept] = t->y[i], t->z[kept++] = t->z[i];
    t->count = kept;
}

/* A gain only falls as targets go, so a stale one that cannot win is not counted again. */
static const cw_spot *best_spot(const cw_sketch *sketch, const targets *left, double slack_m, int *gains) {
    const cw_spot *best = NULL;
    int most = 0;
    for (int c = 0; c < sketch->ridge.count; c++) {
        if (gains[c] > most) gains[c] = count_held(left, &sketch->ridge.at[c], slack_m);
        if (gains[c] > most) most = gains[c], best = &sketch->ridge.at[c];
    }
    return best;
}

/* False if it takes too many balls. */
static bool choose_balls(const cw_sketch *sketch, targets left, double slack_m, cw_balls *balls) {
    int gains[MAX_CANDIDATES];
    for (int c = 0; c < MAX_CANDIDATES; c++) gains[c] = MAX_TARGETS;
    for (balls->count = 0; left.count > 0; balls->count++) {
        if (balls->count == MAX_BALLS) return false;
        const cw_spot *best = best_spot(sketch, &left, slack_m, gains);
        const cw_spot spot = best ? *best : (cw_spot){cw_vec(left.x[0], left.y[0], left.z[0]), 0};
        /* A little over, or the last balls would each be spent on a few crumbs. */
        balls->at[balls->count] =
            (cw_ball){.centre = spot.point, .outer = spot.depth + 1.25 * slack_m, .held = cw_empty_bounds()};
        remove_held(&left, &balls->at[balls->count]);
    }
    return true;
}

static void thin_ridge(cw_sketch *sketch) {
    cw_random random = {1};
    for (; sketch->ridge.count > MAX_CANDIDATES; sketch->ridge.count--) {
        const int a = cw_random_index(&random, sketch->ridge.count), b = cw_random_index(&random, sketch->ridge.count);
        sketch->ridge.at[sketch->ridge.at[a].depth < sketch->ridge.at[b].depth ? a : b] =
            sketch->ridge.at[sketch->ridge.count - 1];
    }
}

typedef struct fitting {
    cw_balls *balls;
    double needed[MAX_BALLS]; /* The radius that holds what each has been given. */
    double grain_m;           /* A simplex this small is not cut again. */
} fitting;

/* A ball is convex, so it holds a simplex if it holds the corners. */
static void give_out(fitting *f, const cw_vec3 *corners, int count) {
    int best = 0;
    double least_excess = INFINITY;
    for (int b = 0; b < f->balls->count; b++) {
        double farthest2 = 0;
        for (int k = 0; k < count; k++) farthest2 = cw_max(farthest2, cw_distance2(corners[k], f->balls->at[b].centre));
        const double excess = sqrt(farthest2) - f->balls->at[b].outer;
        if (excess < least_excess) least_excess = excess, best = b;
    }
    cw_ball *ball = &f->balls->at[best];
    cw_vec3 halves[2][4];
    if (least_excess > -0.25 * f->grain_m && cw_bisect(corners, count, halves) > f->grain_m) {
        give_out(f, halves[0], count);
        give_out(f, halves[1], count);
        return;
    }
    for (int k = 0; k < count; k++) {
        f->needed[best] = cw_max(f->needed[best], cw_distance(corners[k], ball->centre));
        cw_include(&ball->held, corners[k]);
    }
}

/* A solid is the tetrahedra from its centre to its faces. */
static void fit_balls(const cw_mesh *mesh, bool is_solid, double slack_m, cw_balls *balls) {
    fitting f = {.balls = balls, .grain_m = 0.5 * slack_m};
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_vec3 corners[4] = {0};
        cw_triangle_corners(mesh, t, corners);
        give_out(&f, corners, is_solid ? 4 : 3);
    }
    int kept = 0;
    for (int b = 0; b < balls->count; b++) {
        balls->at[b].outer = f.needed[b];
        if (balls->at[b].held.low.x < INFINITY) balls->at[kept++] = balls->at[b];
    }
    balls->count = kept;
}

static double inner_radius(const cw_shape *shape, const cw_convex *tree, cw_vec3 centre) {
    double depth =
        shape->kind == CW_MESH ? cw_distance_to_surface(tree, centre, INFINITY) : -cw_signed_distance(shape, centre);
    if (shape->kind == CW_MESH && depth > 1e-9 && fabs(cw_winding_number(shape->mesh, centre)) < 0.98) depth = -1;
    return depth >= 0 ? depth : CW_NO_INNER_BALL;
}

static cw_status cover(cw_arena *scratch, const cw_shape *shape, double slack_m, cw_form *form) {
    const bool is_solid = shape->kind != CW_MESH;
    cw_mesh prism;
    if (is_solid) CW_TRY(wrap_primitive(scratch, shape, &prism));
    const cw_mesh *mesh = is_solid ? &prism : shape->mesh;
    cw_sketch sketch;
    CW_TRY(cw_sketch_mesh(scratch, mesh, &sketch));
    thin_ridge(&sketch);
    targets *all;
    CW_ALLOCATE(scratch, all, 1);
    if (is_solid) add_targets(all, sketch.interior.at, sketch.interior.count, MAX_TARGETS / 8);
    add_targets(all, sketch.surface.at, sketch.surface.count, MAX_TARGETS - all->count);
    slack_m = cw_clamp(slack_m, 0.03 * form->piece.radius, 0.15 * form->piece.radius) +
              1e-6 * (1 + cw_norm(form->piece.centre));
    while (!choose_balls(&sketch, *all, slack_m, &form->balls)) slack_m *= 1.25;
    fit_balls(mesh, is_solid, slack_m, &form->balls);
    for (int b = 0; b < form->balls.count; b++)
        form->balls.at[b].inner = inner_radius(shape, &form->piece, form->balls.at[b].centre);
    return CW_OK;
}

cw_status cw_make_form(const cw_shape *shape, double slack_m, cw_form *form) {
    *form = (cw_form){.bounds = cw_shape_bounds(shape)};
    if (shape->kind == CW_MESH) CW_TRY(cw_build_hull_tree(&form->arena, shape->mesh, &form->piece));
    else form->piece = cw_primitive_piece(shape);
    CW_RESERVE(&form->arena, form->balls, MAX_BALLS);
    if (shape->kind == CW_SPHERE) {
        form->balls.at[form->balls.count++] =
            (cw_ball){.outer = shape->half_m.x, .inner = shape->half_m.x, .held = form->bounds};
        return CW_OK;
    }
    cw_arena scratch = {0};
    const cw_status status = cover(&scratch, shape, slack_m, form);
    cw_arena_free(&scratch);
    return status;
}
