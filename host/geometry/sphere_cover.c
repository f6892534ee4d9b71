/* Balls are chosen by a greedy set cover over a sketch of the shape. Only the fitting afterwards is exact: it gives
 * every bit of the shape to a ball, and sizes the ball to hold it. */
#include "geometry/sphere_cover.h"

#include <stdlib.h>

#include "base/random.h"
#include "geometry/hull_tree.h"
#include "geometry/voxels.h"

enum { MAX_SPHERES = 40, MAX_TARGETS = 2048, MAX_CANDIDATES = 2048, PRISM_SIDES = 32 };

/* A prism around a box or a cylinder: its lower corners, its upper ones, and the middles of its two ends. */
static cw_status wrap_primitive(cw_arena *arena, const cw_shape *shape, cw_mesh *mesh) {
    const int n = shape->kind == CW_BOX ? 4 : PRISM_SIDES;
    const cw_vec3 half = shape->half_m;
    *mesh = (cw_mesh){.vertex_count = 2 * n + 2, .triangle_count = 4 * n};
    CW_ALLOCATE(arena, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(arena, mesh->triangles, mesh->triangle_count);
    for (int i = 0; i < 2 * n + 2; i++) {
        const double angle = CW_PI * (2 * i + 1) / n;
        const double out = i < 2 * n ? 1 / cos(CW_PI / n) : 0;
        mesh->vertices[i] =
            cw_vec(out * half.x * cos(angle), out * half.y * sin(angle), i < n || i == 2 * n ? -half.z : half.z);
    }
    for (int i = 0; i < n; i++) {
        const int j = (i + 1) % n;
        const int faces[4][3] = {{i, j, n + j}, {i, n + j, n + i}, {j, i, 2 * n}, {n + i, n + j, 2 * n + 1}};
        for (int k = 0; k < 12; k++)
            mesh->triangles[4 * i + k / 3][k % 3] = faces[k / 3][k % 3];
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
        if (cw_random_index(&random, count - i) >= room)
            continue;
        t->x[t->count] = (float)points[i].x;
        t->y[t->count] = (float)points[i].y;
        t->z[t->count] = (float)points[i].z;
        t->count++;
        room--;
    }
}

static inline bool holds(const targets *t, int i, const float *centre, float radius) {
    const float x = t->x[i] - centre[0];
    const float y = t->y[i] - centre[1];
    const float z = t->z[i] - centre[2];
    return x * x + y * y + z * z <= radius * radius;
}

static int count_held(const targets *t, const cw_medial_point *spot, double slack_m) {
    float centre[3];
    cw_store(centre, spot->point);
    int held = 0;
    for (int i = 0; i < t->count; i++)
        held += holds(t, i, centre, (float)(spot->depth + slack_m));
    return held;
}

static void remove_held(targets *t, const cw_sphere *sphere) {
    float centre[3];
    cw_store(centre, sphere->centre);
    int kept = 0;
    for (int i = 0; i < t->count; i++)
        if (!holds(t, i, centre, (float)sphere->outer)) {
            t->x[kept] = t->x[i];
            t->y[kept] = t->y[i];
            t->z[kept++] = t->z[i];
        }
    t->count = kept;
}

/* A gain only falls as targets go, so a stale one that cannot win is not counted again. */
static const cw_medial_point *best_spot(const cw_voxel_summary *sketch, const targets *left, double slack_m,
                                        int *gains) {
    const cw_medial_point *best = NULL;
    int most = 0;
    for (int c = 0; c < sketch->medial_axis.count; c++) {
        if (gains[c] > most)
            gains[c] = count_held(left, &sketch->medial_axis.at[c], slack_m);
        if (gains[c] > most) {
            most = gains[c];
            best = &sketch->medial_axis.at[c];
        }
    }
    return best;
}

/* False if it takes too many balls. */
static bool choose_spheres(const cw_voxel_summary *sketch, targets left, double slack_m, cw_spheres *spheres) {
    int gains[MAX_CANDIDATES];
    for (int c = 0; c < MAX_CANDIDATES; c++)
        gains[c] = MAX_TARGETS;
    for (spheres->count = 0; left.count > 0; spheres->count++) {
        if (spheres->count == MAX_SPHERES)
            return false;
        const cw_medial_point *best = best_spot(sketch, &left, slack_m, gains);
        const cw_medial_point spot = best ? *best : (cw_medial_point){cw_vec(left.x[0], left.y[0], left.z[0]), 0};
        /* A little over, or the last balls would each be spent on a few crumbs. */
        spheres->at[spheres->count] =
            (cw_sphere){.centre = spot.point, .outer = spot.depth + 1.25 * slack_m, .held = cw_empty_bounds()};
        remove_held(&left, &spheres->at[spheres->count]);
    }
    return true;
}

static void thin_ridge(cw_voxel_summary *sketch) {
    cw_random random = {1};
    for (; sketch->medial_axis.count > MAX_CANDIDATES; sketch->medial_axis.count--) {
        const int a = cw_random_index(&random, sketch->medial_axis.count);
        const int b = cw_random_index(&random, sketch->medial_axis.count);
        sketch->medial_axis.at[sketch->medial_axis.at[a].depth < sketch->medial_axis.at[b].depth ? a : b] =
            sketch->medial_axis.at[sketch->medial_axis.count - 1];
    }
}

typedef struct fitting {
    cw_spheres *spheres;
    double needed[MAX_SPHERES]; /* The radius that holds what each has been given. */
    double grain_m;             /* A simplex this small is not cut again. */
} fitting;

/* A ball is convex, so it holds a simplex if it holds the corners. */
static void give_out(fitting *f, const cw_vec3 *corners, int count) {
    int best = 0;
    double least_excess = INFINITY;
    for (int b = 0; b < f->spheres->count; b++) {
        double farthest2 = 0;
        for (int k = 0; k < count; k++)
            farthest2 = cw_max(farthest2, cw_distance2(corners[k], f->spheres->at[b].centre));
        const double excess = sqrt(farthest2) - f->spheres->at[b].outer;
        if (excess < least_excess) {
            least_excess = excess;
            best = b;
        }
    }
    cw_sphere *sphere = &f->spheres->at[best];
    cw_vec3 halves[2][4];
    if (least_excess > -0.25 * f->grain_m && cw_bisect(corners, count, halves) > f->grain_m) {
        give_out(f, halves[0], count);
        give_out(f, halves[1], count);
        return;
    }
    for (int k = 0; k < count; k++) {
        f->needed[best] = cw_max(f->needed[best], cw_distance(corners[k], sphere->centre));
        cw_include(&sphere->held, corners[k]);
    }
}

/* A solid is the tetrahedra from its centre to its faces. */
static void fit_spheres(const cw_mesh *mesh, bool is_solid, double slack_m, cw_spheres *spheres) {
    fitting f = {.spheres = spheres, .grain_m = 0.5 * slack_m};
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_vec3 corners[4] = {0};
        cw_triangle_corners(mesh, t, corners);
        give_out(&f, corners, is_solid ? 4 : 3);
    }
    int kept = 0;
    for (int b = 0; b < spheres->count; b++) {
        spheres->at[b].outer = f.needed[b];
        if (spheres->at[b].held.low.x < INFINITY)
            spheres->at[kept++] = spheres->at[b];
    }
    spheres->count = kept;
}

static double inner_radius(const cw_shape *shape, const cw_convex *tree, cw_vec3 centre) {
    double depth =
        shape->kind == CW_MESH ? cw_distance_to_surface(tree, centre, INFINITY) : -cw_signed_distance(shape, centre);
    if (shape->kind == CW_MESH && depth > 1e-9 && fabs(cw_winding_number(shape->mesh, centre)) < 0.98)
        depth = -1;
    return depth >= 0 ? depth : CW_NO_INNER_SPHERE;
}

static cw_status cover(cw_arena *scratch, const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    const bool is_solid = shape->kind != CW_MESH;
    cw_mesh prism;
    if (is_solid)
        CW_TRY(wrap_primitive(scratch, shape, &prism));
    const cw_mesh *mesh = is_solid ? &prism : shape->mesh;
    cw_voxel_summary sketch;
    CW_TRY(cw_voxelise_mesh(scratch, mesh, &sketch));
    thin_ridge(&sketch);
    targets *all;
    CW_ALLOCATE(scratch, all, 1);
    if (is_solid)
        add_targets(all, sketch.interior.at, sketch.interior.count, MAX_TARGETS / 8);
    add_targets(all, sketch.surface.at, sketch.surface.count, MAX_TARGETS - all->count);
    slack_m = cw_clamp(slack_m, 0.03 * geometry->piece.radius, 0.15 * geometry->piece.radius) +
              1e-6 * (1 + cw_norm(geometry->piece.centre));
    while (!choose_spheres(&sketch, *all, slack_m, &geometry->spheres))
        slack_m *= 1.25;
    fit_spheres(mesh, is_solid, slack_m, &geometry->spheres);
    for (int b = 0; b < geometry->spheres.count; b++)
        geometry->spheres.at[b].inner = inner_radius(shape, &geometry->piece, geometry->spheres.at[b].centre);
    return CW_OK;
}

cw_status cw_make_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    *geometry = (cw_collision_geometry){.bounds = cw_shape_bounds(shape)};
    if (shape->kind == CW_MESH)
        CW_TRY(cw_build_hull_tree(&geometry->arena, shape->mesh, &geometry->piece));
    else
        geometry->piece = cw_primitive_piece(shape);
    CW_RESERVE(&geometry->arena, geometry->spheres, MAX_SPHERES);
    if (shape->kind == CW_SPHERE) {
        geometry->spheres.at[geometry->spheres.count++] =
            (cw_sphere){.outer = shape->half_m.x, .inner = shape->half_m.x, .held = geometry->bounds};
        return CW_OK;
    }
    cw_arena scratch = {0};
    const cw_status status = cover(&scratch, shape, slack_m, geometry);
    cw_arena_free(&scratch);
    return status;
}
