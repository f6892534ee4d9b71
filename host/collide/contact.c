#include "collide/contact.h"

#include <ccd/ccd.h>

/* libccd's tolerances are absolute, and fail on small shapes measured in metres. */
#define MM_PER_M 1000.0

/* libccd's expansion has no limit of its own. It stops when the support stops moving. */
enum { MAX_SUPPORTS = 400, MAX_PAIRS = 2000 };

typedef struct object {
    cw_placed placed;
    int *supports_left;
    cw_vec3 *last;
} object;

static void support(const void *user, const ccd_vec3_t *direction, ccd_vec3_t *point) {
    const object *o = user;
    const cw_vec3 d = cw_vec(direction->v[0], direction->v[1], direction->v[2]),
                  unit = cw_norm(d) > 1e-150 ? cw_unit(d) : cw_vec(1, 0, 0);
    if (--*o->supports_left >= 0)
        *o->last = cw_scale(cw_add_scaled(cw_support(&o->placed, unit), unit, o->placed.piece->pad), MM_PER_M);
    ccdVec3Set(point, o->last->x, o->last->y, o->last->z);
}

static cw_overlap penetrate(const cw_placed *a, const cw_placed *b, cw_vec3 first_direction) {
    int supports_left = 2 * MAX_SUPPORTS;
    cw_vec3 last[2] = {0};
    const object objects[] = {{*a, &supports_left, &last[0]}, {*b, &supports_left, &last[1]}};
    ccd_t ccd;
    CCD_INIT(&ccd);
    ccd.support1 = ccd.support2 = support;
    ccd.max_iterations = 100;
    ccd.epa_tolerance = 1e-6;
    ccd_real_t depth;
    ccd_vec3_t direction, position;
    if (ccdGJKPenetration(&objects[0], &objects[1], &ccd, &depth, &direction, &position) != 0 || !(depth > 0))
        return (cw_overlap){0, first_direction};
    return (cw_overlap){depth / MM_PER_M, cw_vec(direction.v[0], direction.v[1], direction.v[2])};
}

typedef struct descent {
    cw_pose pose;
    cw_overlap *deepest;
    bool found;
    int pairs_left;
} descent;

static void descend(descent *d, const cw_convex *a, const cw_convex *b) {
    const cw_placed mover = {a, &d->pose, 1}, target = {.piece = b};
    cw_vec3 normal = cw_vec(0, 0, 1);
    const cw_gap gap = cw_find_gap(&mover, &target, -1, &normal);
    if (d->pairs_left <= 0 || -gap.lower <= d->deepest->depth_m)
        return; /* No plane shows less overlap than there is. */
    if (a->halves || b->halves) {
        for (int half = 0; half < 2; half++)
            descend(d, cw_halves_first(a, b) ? &a->halves[half] : a, cw_halves_first(a, b) ? b : &b->halves[half]);
        return;
    }
    cw_overlap overlap = {-gap.lower, cw_scale(normal, -1)};
    if (gap.lower <= 0) d->pairs_left--, overlap = penetrate(&mover, &target, overlap.direction);
    if (overlap.depth_m > d->deepest->depth_m) *d->deepest = overlap, d->found = true;
}

bool cw_find_deeper(const cw_trial *trial, double u, cw_overlap *deepest) {
    descent d = {cw_trial_pose(trial, u), deepest, false, MAX_PAIRS};
    descend(&d, &trial->arm->robot->forms[trial->shape].piece, trial->piece);
    return d.found;
}
