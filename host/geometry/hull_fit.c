/* Chooses the vertices of a padded hull. A point's distance from the hull is bounded by its distance from a convex
 * combination of the vertices, so a poor combination gives a loose pad but never a wrong one. GJK finds a simplex of
 * vertices near one point. The same simplex then serves most of that point's neighbours, eight at a time. */
#include "geometry/hull_fit.h"

#include <string.h>

#include "base/simd.h"

enum {
    KEPT_SIMPLICES = 16, /* Trying more spares some runs of GJK, but delays the others. */
    MAX_ITERATIONS = 100 + CW_MAX_HULL_POINTS
};

/* The vertices are chosen in passes, each adding vertices until all points are within a tolerance of the hull. The
 * tolerance starts at no less than FIRST_TOLERANCE times the radius, and each pass divides it by TIGHTENING. */
#define FIRST_TOLERANCE 0.02
#define TIGHTENING 2.5

/* Added to the pad, as a fraction of the radius. A distance in floats takes under 30 roundings of 6e-8, each of a
 * length of at most two radii. */
#define ROUNDING 4e-6

/* A point that is behind a simplex's base by less than this fraction of the goal is projected straight onto it. */
#define BASE_THICKNESS 0.7

/* The points origin + u edges[0] + v edges[1] + w edges[2], for weights of at least 0 that add up to at most 1. The
 * first two edges span the base, and the third leads to the apex. */
typedef struct tetrahedron {
    float origin[3], edges[3][3];
    float duals[3][3]; /* An offset from the origin, dotted with each of these, suggests a weight. */
    float apex_offset; /* Subtracted from the apex's weight. */
} tetrahedron;

typedef struct fitter {
    const cw_point_set *points;
    cw_hull_fit *fit;
    float *distances2; /* For each point, an upper bound on its squared distance from the hull so far. */
    double goal, tolerance;
    cw_point_block hull[CW_MAX_HULL_POINTS / 8];
    cw_vec3 sum; /* Of the hull's vertices. */
    tetrahedron kept[KEPT_SIMPLICES];
    unsigned char recent[KEPT_SIMPLICES]; /* Indices into `kept`, the one that last helped first. */
    int kept_count;
} fitter;

static cw_vec3 add_vertex(fitter *f, cw_vec3 direction) {
    const int index = cw_farthest_point(f->points->blocks, (f->points->count + 7) / 8, direction);
    const cw_vec3 vertex = cw_get_point(f->points->blocks, index);
    cw_put_point(f->hull, f->fit->count, vertex);
    f->fit->chosen[f->fit->count++] = index;
    f->sum = cw_add(f->sum, vertex);
    return vertex;
}

/* Runs GJK until the point is within the tolerance, and adds a vertex whenever a plane shows that it is not. Returns a
 * bound on the distance, which later vertices can only lower. The simplex is relative to the point. */
static double grow_hull_toward(fitter *f, cw_vec3 point, cw_simplex *simplex) {
    /* The tiny offset gives a direction even to a point at the centre. */
    cw_vec3 direction = cw_unit(cw_add(point, cw_vec(1e-9, 2e-9, 3e-9)));
    double upper = INFINITY;
    simplex->count = 0;
    for (int i = 0; i < MAX_ITERATIONS && simplex->count < 4; i++) {
        cw_vec3 vertex = cw_get_point(f->hull, cw_farthest_point(f->hull, (f->fit->count + 7) / 8, direction));
        const double lower = cw_dot(cw_sub(point, vertex), direction);
        if (lower > f->tolerance && f->fit->count < CW_MAX_HULL_POINTS)
            vertex = add_vertex(f, direction);
        else if (upper - lower < ROUNDING * f->points->radius)
            break;
        const cw_vec3 nearest = cw_add_to_simplex(simplex, cw_sub(vertex, point));
        const double distance = cw_norm(nearest);
        if (!(distance < upper))
            break;
        upper = distance;
        if (upper <= f->tolerance)
            break;
        direction = cw_scale(nearest, -1 / distance);
    }
    return upper;
}

static cw_vec3 divided(cw_vec3 v, double by) { return cw_scale(v, by != 0 ? 1 / by : 0); }

/* The mean of the hull's vertices stands in for any corner that the simplex lacks. */
static tetrahedron tetrahedron_of(const fitter *f, const cw_simplex *simplex, cw_vec3 point) {
    const cw_vec3 origin = cw_add(simplex->corners[0], point);
    const cw_vec3 to_mean = cw_sub(cw_scale(f->sum, 1.0 / f->fit->count), origin);
    tetrahedron made;
    cw_vec3 edges[3];
    for (int k = 0; k < 3; k++) {
        edges[k] = k + 1 < simplex->count ? cw_sub(simplex->corners[k + 1], simplex->corners[0]) : to_mean;
        cw_store(made.edges[k], edges[k]);
    }
    const cw_vec3 normal = cw_cross(edges[0], edges[1]);
    const double normal2 = cw_dot(normal, normal);
    const cw_vec3 to_apex = divided(normal, simplex->count > 2 ? cw_dot(normal, edges[2]) : 0);
    cw_store(made.origin, origin);
    cw_store(made.duals[0], divided(cw_cross(edges[1], normal), normal2));
    cw_store(made.duals[1], divided(cw_cross(normal, edges[0]), normal2));
    cw_store(made.duals[2], to_apex);
    made.apex_offset = (float)(BASE_THICKNESS * f->goal * cw_norm(to_apex));
    return made;
}

static void move_to_front(unsigned char *recent, int place) {
    const unsigned char moved = recent[place];
    memmove(recent + 1, recent, (size_t)place);
    recent[0] = moved;
}

static void keep(fitter *f, const cw_simplex *simplex, cw_vec3 point) {
    if (f->kept_count < KEPT_SIMPLICES) {
        f->recent[f->kept_count] = (unsigned char)f->kept_count;
        f->kept_count++;
    }
    move_to_front(f->recent, f->kept_count - 1);
    f->kept[f->recent[0]] = tetrahedron_of(f, simplex, point);
}

#define DOT(p, d) ((p)[0] * (d)[0] + (p)[1] * (d)[1] + (p)[2] * (d)[2])

/* Clamps the weight into [0, *room], where NaN becomes 0. Then takes it from the room, and its share of the edge from
 * the offset. */
CW_INLINE void step_along(const float edge[3], const cw_float8 *weight, cw_float8 *room, cw_float8 offset[3]) {
    const cw_float8 positive = (cw_float8)((*weight > 0) & (cw_int8)*weight);
    const cw_float8 clamped = (cw_float8)CW_SELECT(positive < *room, positive, *room);
    *room -= clamped;
    for (int k = 0; k < 3; k++)
        offset[k] -= clamped * edge[k];
}

CW_INLINE void lower_distances(const tetrahedron *t, const cw_point_block *block, cw_float8 *distances2) {
    cw_float8 offset[] = {*(const cw_float8 *)block->x - t->origin[0], *(const cw_float8 *)block->y - t->origin[1],
                          *(const cw_float8 *)block->z - t->origin[2]};
    cw_float8 room = 1 + (cw_float8){0};
    const cw_float8 w = DOT(offset, t->duals[2]) - t->apex_offset;
    step_along(t->edges[2], &w, &room, offset);
    const cw_float8 u = DOT(offset, t->duals[0]);
    const cw_float8 v = DOT(offset, t->duals[1]);
    step_along(t->edges[0], &u, &room, offset);
    step_along(t->edges[1], &v, &room, offset);
    const cw_float8 found = DOT(offset, offset);
    *distances2 = (cw_float8)CW_SELECT(found < *distances2, found, *distances2);
}

/* Returns a bit for each lane that is above the limit. */
CW_INLINE int lanes_above(const cw_float8 *values, float limit) {
    cw_int8 bits = (*values > limit) & (cw_int8){1, 2, 4, 8, 16, 32, 64, 128};
    bits |= __builtin_shufflevector(bits, bits, 4, 5, 6, 7, 0, 1, 2, 3);
    bits |= __builtin_shufflevector(bits, bits, 2, 3, 0, 1, 6, 7, 4, 5);
    return bits[0] | bits[1];
}

/* Tries the most recent simplices on a block. Returns a bit for each point that is still beyond the tolerance. */
CW_CLONED static int try_kept(fitter *f, int block, int most) {
    const float tolerance2 = (float)(f->tolerance * f->tolerance);
    cw_float8 *distances2 = (cw_float8 *)f->distances2 + block;
    int far = lanes_above(distances2, tolerance2);
    for (int i = 0; i < f->kept_count && i < most && far; i++) {
        lower_distances(&f->kept[f->recent[i]], &f->points->blocks[block], distances2);
        const int still_far = lanes_above(distances2, tolerance2);
        if (still_far != far && i > 0)
            move_to_front(f->recent, i);
        far = still_far;
    }
    return far;
}

static void enclose_block(fitter *f, int block) {
    for (int far = try_kept(f, block, KEPT_SIMPLICES); far; far = (far & (far - 1)) & try_kept(f, block, 1)) {
        const int index = 8 * block + __builtin_ctz((unsigned)far);
        const cw_vec3 point = cw_get_point(f->points->blocks, index);
        cw_simplex simplex;
        const double distance = grow_hull_toward(f, point, &simplex);
        f->distances2[index] = (float)cw_min(f->distances2[index], distance * distance);
        if (f->fit->count == CW_MAX_HULL_POINTS) /* The pad will be this large, so no other point need do better. */
            f->tolerance = cw_max(f->tolerance, distance);
        keep(f, &simplex, point);
    }
}

/* The tolerance tightens pass by pass, so that the vertices are spread evenly even if they run out. */
void cw_fit_hull(const cw_point_set *points, double goal_m, cw_hull_fit *fit) {
    const int blocks = (points->count + 7) / 8;
    fitter f = {.points = points, .fit = fit, .distances2 = points->scratch, .goal = goal_m, .tolerance = goal_m};
    fit->count = 0;
    add_vertex(&f, cw_vec(1, 0, 0));
    for (int i = 0; i < 8 * blocks; i++)
        f.distances2[i] = i < points->count ? (float)(4 * points->radius * points->radius) : 0;
    while (f.tolerance > 0 && f.tolerance < FIRST_TOLERANCE * points->radius)
        f.tolerance *= TIGHTENING;
    /* The 0.99 keeps rounding from skipping the last pass. */
    for (; f.tolerance > 0.99 * goal_m && fit->count < CW_MAX_HULL_POINTS; f.tolerance /= TIGHTENING)
        for (int block = 0; block < blocks; block++)
            enclose_block(&f, block);
    double pad2 = 0;
    for (int i = 0; i < points->count; i++)
        pad2 = cw_max(pad2, f.distances2[i]);
    fit->pad = sqrt(pad2) + ROUNDING * points->radius;
}
