/* Covers a shape with spheres. A greedy set cover chooses them, from sample points of a voxel approximation. Only the
 * fitting afterwards is exact: it assigns every part of the shape to a sphere, and sizes the sphere to hold it. A
 * sphere's centre is a point of the medial axis, whose depth is its distance from the surface. Its `outer` radius
 * serves the cover, its `inner` radius fits inside the shape, and `held` bounds the parts assigned to it. */
#include "geometry/sphere_cover.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/simd.h"
#include "geometry/polyhedron.h"
#include "geometry/voxels.h"

enum {
    MAX_SPHERES = 40,     /* Per shape. More fit better, but each costs time in every check. */
    MAX_SAMPLES = 2048,   /* Points to cover. More give a better cover, which takes longer to choose. */
    MAX_CANDIDATES = 2048 /* Sphere centres to choose from. More give a better cover, and take longer. */
};

_Static_assert(MAX_SPHERES % 4 == 0, "the fitting takes spheres four at a time");

/* The slack is how far a sphere may protrude. It is kept between these fractions of the shape's radius. */
#define MIN_SLACK 0.03
#define MAX_SLACK 0.15
#define SLACK_GROWTH 1.25 /* Multiplies the slack each time that a cover takes too many spheres. */
/* A chosen sphere gets this many times the slack that it was scored with. Otherwise the last spheres would each cover
 * only a few leftover points. */
#define EXTRA_SLACK 1.25
/* The fitting splits the shape into simplices (triangles or tetrahedra) down to this size, as a fraction of the slack.
 * A finer fit is tighter but slower. */
#define FIT_RESOLUTION 0.5
#define WELL_INSIDE 0.25 /* A simplex is not split if it is inside a sphere by this fraction of that size. */
/* A sphere's centre counts as inside a mesh only if its winding number is at least this; it is 1 inside a closed
 * mesh. */
#define MIN_WINDING 0.98

typedef struct sample_set {
    float x[MAX_SAMPLES], y[MAX_SAMPLES], z[MAX_SAMPLES];
    int count;
} sample_set;

/* Adds all the points if they fit in `room`, and otherwise a random subset. */
static void add_samples(sample_set *samples, const cw_vec3 *points, int count, int room) {
    cw_random random = {1};
    for (int i = 0; i < count; i++) {
        if (cw_random_index(&random, count - i) >= room)
            continue;
        samples->x[samples->count] = (float)points[i].x;
        samples->y[samples->count] = (float)points[i].y;
        samples->z[samples->count] = (float)points[i].z;
        samples->count++;
        room--;
    }
}

static inline bool holds(const sample_set *samples, int i, const float *centre, float radius) {
    const float x = samples->x[i] - centre[0];
    const float y = samples->y[i] - centre[1];
    const float z = samples->z[i] - centre[2];
    return x * x + y * y + z * z <= radius * radius;
}

CW_CLONED static int count_held(const sample_set *samples, const cw_medial_point *candidate, double slack_m) {
    float centre[3];
    cw_store(centre, candidate->point);
    int held = 0;
    for (int i = 0; i < samples->count; i++)
        held += holds(samples, i, centre, (float)(candidate->depth + slack_m));
    return held;
}

static void remove_held(sample_set *samples, const cw_sphere *sphere) {
    float centre[3];
    cw_store(centre, sphere->centre);
    int kept = 0;
    for (int i = 0; i < samples->count; i++)
        if (!holds(samples, i, centre, (float)sphere->outer)) {
            samples->x[kept] = samples->x[i];
            samples->y[kept] = samples->y[i];
            samples->z[kept++] = samples->z[i];
        }
    samples->count = kept;
}

/* Lazy greedy choice: a candidate's gain, the number of uncovered points that it holds, can only fall. So it is
 * recounted only if it could win. */
static const cw_medial_point *best_candidate(const cw_voxel_summary *voxels, const sample_set *uncovered,
                                             double slack_m, int *gains) {
    const cw_medial_point *best = NULL;
    int most = 0;
    for (int c = 0; c < voxels->medial_axis.count; c++) {
        if (gains[c] > most)
            gains[c] = count_held(uncovered, &voxels->medial_axis.at[c], slack_m);
        if (gains[c] > most) {
            most = gains[c];
            best = &voxels->medial_axis.at[c];
        }
    }
    return best;
}

/* Returns false if the cover would take more than MAX_SPHERES. */
static bool choose_spheres(const cw_voxel_summary *voxels, sample_set uncovered, double slack_m, cw_spheres *spheres) {
    int gains[MAX_CANDIDATES];
    for (int c = 0; c < MAX_CANDIDATES; c++)
        gains[c] = MAX_SAMPLES;
    for (spheres->count = 0; uncovered.count > 0; spheres->count++) {
        if (spheres->count == MAX_SPHERES)
            return false;
        const cw_medial_point *best = best_candidate(voxels, &uncovered, slack_m, gains);
        const cw_medial_point candidate =
            best ? *best : (cw_medial_point){cw_vec(uncovered.x[0], uncovered.y[0], uncovered.z[0]), 0};
        spheres->at[spheres->count] = (cw_sphere){
            .centre = candidate.point, .outer = candidate.depth + EXTRA_SLACK * slack_m, .held = cw_empty_bounds()};
        remove_held(&uncovered, &spheres->at[spheres->count]);
    }
    return true;
}

/* Cuts the candidates down to MAX_CANDIDATES, each time dropping the shallower of two random ones. */
static void thin_medial_axis(cw_voxel_summary *voxels) {
    cw_random random = {1};
    for (; voxels->medial_axis.count > MAX_CANDIDATES; voxels->medial_axis.count--) {
        const int a = cw_random_index(&random, voxels->medial_axis.count);
        const int b = cw_random_index(&random, voxels->medial_axis.count);
        voxels->medial_axis.at[voxels->medial_axis.at[a].depth < voxels->medial_axis.at[b].depth ? a : b] =
            voxels->medial_axis.at[voxels->medial_axis.count - 1];
    }
}

typedef struct fitting {
    cw_spheres *spheres;
    double x[MAX_SPHERES], y[MAX_SPHERES], z[MAX_SPHERES], outer[MAX_SPHERES]; /* The same spheres, for SIMD. */
    double needed[MAX_SPHERES]; /* For each sphere, the radius that holds all that is assigned to it. */
    double resolution_m;        /* A simplex this small is not cut again. */
} fitting;

/* Sets how far a triangle or tetrahedron protrudes from each sphere. */
CW_CLONED static void measure_excess(const fitting *fit, const cw_vec3 *corners, int count, double *restrict excess) {
    const cw_vec3 four[] = {corners[0], corners[1], corners[2], corners[count - 1]};
    const int padded = (fit->spheres->count + 3) / 4 * 4; /* Whole vectors, so that no scalar loop follows. */
    for (int b = 0; b < padded; b++) {
        double farthest2 = 0;
        for (int k = 0; k < 4; k++)
            farthest2 = cw_max(farthest2, cw_distance2(four[k], cw_vec(fit->x[b], fit->y[b], fit->z[b])));
        excess[b] = sqrt(farthest2) - fit->outer[b];
    }
}

/* Assigns a triangle or tetrahedron to the sphere that it protrudes from least, splitting it if need be. A sphere is
 * convex, so it holds a simplex if it holds the corners. */
static void assign_simplex(fitting *fit, const cw_vec3 *corners, int count) {
    int best = 0;
    double least_excess = INFINITY;
    double excess[MAX_SPHERES];
    measure_excess(fit, corners, count, excess);
    for (int b = 0; b < fit->spheres->count; b++)
        if (excess[b] < least_excess) {
            least_excess = excess[b];
            best = b;
        }
    cw_sphere *sphere = &fit->spheres->at[best];
    cw_vec3 halves[2][4];
    if (least_excess > -WELL_INSIDE * fit->resolution_m && cw_bisect(corners, count, halves) > fit->resolution_m) {
        assign_simplex(fit, halves[0], count);
        assign_simplex(fit, halves[1], count);
        return;
    }
    for (int k = 0; k < count; k++) {
        fit->needed[best] = cw_max(fit->needed[best], cw_distance(corners[k], sphere->centre));
        cw_include(&sphere->held, corners[k]);
    }
}

/* Sizes the spheres exactly, and drops unused ones. A solid is split into tetrahedra from its centre to its faces. */
static void fit_spheres(const cw_mesh *mesh, bool is_solid, double slack_m, cw_spheres *spheres) {
    fitting fit = {.spheres = spheres, .resolution_m = FIT_RESOLUTION * slack_m};
    for (int b = 0; b < spheres->count; b++) {
        fit.x[b] = spheres->at[b].centre.x;
        fit.y[b] = spheres->at[b].centre.y;
        fit.z[b] = spheres->at[b].centre.z;
        fit.outer[b] = spheres->at[b].outer;
    }
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_vec3 corners[4] = {0};
        cw_triangle_corners(mesh, t, corners);
        assign_simplex(&fit, corners, is_solid ? 4 : 3);
    }
    int kept = 0;
    for (int b = 0; b < spheres->count; b++) {
        spheres->at[b].outer = fit.needed[b];
        if (spheres->at[b].held.low.x < INFINITY)
            spheres->at[kept++] = spheres->at[b];
    }
    spheres->count = kept;
}

static double inner_radius(const cw_shape *shape, const cw_convex *tree, cw_vec3 centre) {
    double depth =
        shape->kind == CW_MESH ? cw_distance_to_surface(tree, centre, INFINITY) : -cw_signed_distance(shape, centre);
    if (shape->kind == CW_MESH && depth > 1e-9 && fabs(cw_winding_number(shape->mesh, centre)) < MIN_WINDING)
        depth = -1;
    return depth >= 0 ? depth : CW_NO_INNER_SPHERE;
}

static cw_status cover(cw_arena *scratch, const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    const bool is_solid = shape->kind != CW_MESH;
    cw_mesh polyhedron;
    if (is_solid)
        CW_TRY(cw_wrap_primitive(scratch, shape, &polyhedron));
    const cw_mesh *mesh = is_solid ? &polyhedron : shape->mesh;
    cw_voxel_summary voxels;
    CW_TRY(cw_voxelise_mesh(scratch, mesh, &voxels));
    thin_medial_axis(&voxels);
    sample_set *all;
    CW_ALLOCATE(scratch, all, 1);
    if (is_solid)
        add_samples(all, voxels.interior.at, voxels.interior.count, MAX_SAMPLES / 8);
    add_samples(all, voxels.surface.at, voxels.surface.count, MAX_SAMPLES - all->count);
    /* The last term exceeds the rounding of the samples to floats. */
    slack_m = cw_clamp(slack_m, MIN_SLACK * geometry->piece.radius, MAX_SLACK * geometry->piece.radius) +
              1e-6 * (1 + cw_norm(geometry->piece.centre));
    while (!choose_spheres(&voxels, *all, slack_m, &geometry->spheres))
        slack_m *= SLACK_GROWTH;
    fit_spheres(mesh, is_solid, slack_m, &geometry->spheres);
    for (int b = 0; b < geometry->spheres.count; b++)
        geometry->spheres.at[b].inner = inner_radius(shape, &geometry->piece, geometry->spheres.at[b].centre);
    return CW_OK;
}

cw_status cw_set_root_piece(const cw_shape *shape, cw_collision_geometry *geometry) {
    if (shape->kind == CW_MESH)
        return cw_open_hull_tree(&geometry->arena, shape->mesh, &geometry->packed, &geometry->piece);
    geometry->piece = cw_primitive_piece(shape);
    return CW_OK;
}

cw_status cw_make_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    *geometry = (cw_collision_geometry){.bounds = cw_shape_bounds(shape)};
    if (shape->kind == CW_MESH)
        CW_TRY(cw_pack_hull_tree(&geometry->arena, shape->mesh, &geometry->packed));
    CW_TRY(cw_set_root_piece(shape, geometry));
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
