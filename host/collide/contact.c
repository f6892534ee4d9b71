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
    const cw_vec3 d = cw_vec(direction->v[0], direction->v[1], direction->v[2]);
    const cw_vec3 unit = cw_norm(d) > 1e-150 ? cw_unit(d) : cw_vec(1, 0, 0);
    if (--*o->supports_left >= 0)
        *o->last = cw_scale(cw_add_scaled(cw_support(&o->placed, unit), unit, o->placed.piece->pad), MM_PER_M);
    ccdVec3Set(point, o->last->x, o->last->y, o->last->z);
}

/* Along an axis, as libccd would begin, symmetric shapes give a flat simplex, which it takes for a depth of 0. */
static void look_askew(const void *a, const void *b, ccd_vec3_t *direction) {
    (void)a;
    (void)b;
    ccdVec3Set(direction, 0.5377, 0.3188, 0.7805);
}

/* How far b must move along the direction to be rid of a. */
static cw_overlap overlap_along(const cw_placed *a, const cw_placed *b, cw_vec3 direction) {
    const cw_vec3 between = cw_sub(cw_support(a, direction), cw_support(b, cw_scale(direction, -1)));
    return (cw_overlap){cw_dot(between, direction) + a->piece->pad + b->piece->pad, direction};
}

/* On curved shapes libccd stops early, with a depth that is up to a fifth too small to part them. So part them along
 * its direction, take the normal between them there, and go on while that lessens the overlap. */
static cw_overlap polish(const cw_placed *a, const cw_placed *b, cw_vec3 direction) {
    cw_overlap best = overlap_along(a, b, direction);
    for (int round = 0; round < 200; round++) {
        cw_pose parted = a->poses[0];
        parted.origin = cw_add_scaled(parted.origin, best.direction, -1.001 * best.depth_m - 1e-6);
        cw_vec3 normal = cw_scale(best.direction, -1);
        cw_find_gap(&(cw_placed){a->piece, &parted, 1}, b, -1, &normal);
        const cw_overlap next = overlap_along(a, b, cw_scale(normal, -1));
        if (!(next.depth_m < best.depth_m - 1e-9))
            break;
        best = next;
    }
    return best;
}

static cw_overlap penetrate(const cw_placed *a, const cw_placed *b, cw_vec3 first_direction) {
    int supports_left = 2 * MAX_SUPPORTS;
    cw_vec3 last[2] = {0};
    const object objects[] = {{*a, &supports_left, &last[0]}, {*b, &supports_left, &last[1]}};
    ccd_t ccd;
    CCD_INIT(&ccd);
    ccd.support1 = ccd.support2 = support;
    ccd.first_dir = look_askew;
    ccd.max_iterations = 100;
    ccd.epa_tolerance = 1e-6;
    ccd_real_t depth;
    ccd_vec3_t direction, position;
    const cw_overlap own = polish(a, b, first_direction); /* For where libccd gives up. */
    if (ccdGJKPenetration(&objects[0], &objects[1], &ccd, &depth, &direction, &position) != 0 || !(depth > 1e-6))
        return own;
    const cw_overlap found = polish(a, b, cw_unit(cw_vec(direction.v[0], direction.v[1], direction.v[2])));
    return found.depth_m <= own.depth_m ? found : own;
}

typedef struct descent {
    cw_pose pose;
    cw_overlap *deepest;
    bool found;
    int pairs_left;
} descent;

static void descend(descent *d, const cw_convex *a, const cw_convex *b) {
    const cw_placed moving_body = {a, &d->pose, 1};
    const cw_placed target = {.piece = b};
    cw_vec3 normal = cw_vec(0, 0, 1);
    const cw_gap gap = cw_find_gap(&moving_body, &target, -1, &normal);
    if (d->pairs_left <= 0 || -gap.lower <= d->deepest->depth_m)
        return; /* No plane shows less overlap than there is. */
    if (a->halves || b->is_divisible) {
        cw_convex room[2];
        const cw_convex *halves = cw_children_of(cw_splits_first(a, b) ? a : b, room);
        const cw_vec3 toward = cw_splits_first(a, b) ? cw_unapply(&d->pose, cw_support(&target, normal))
                                                     : cw_support(&moving_body, cw_scale(normal, -1));
        const int nearer = cw_distance2(halves[1].centre, toward) < cw_distance2(halves[0].centre, toward);
        for (int k = 0; k < 2; k++)
            descend(d, cw_splits_first(a, b) ? &halves[k ^ nearer] : a,
                    cw_splits_first(a, b) ? b : &halves[k ^ nearer]);
        return;
    }
    cw_overlap overlap = {-gap.lower, cw_scale(normal, -1)};
    if (gap.lower <= 0) {
        d->pairs_left--;
        overlap = penetrate(&moving_body, &target, overlap.direction);
    }
    if (overlap.depth_m > d->deepest->depth_m) {
        *d->deepest = overlap;
        d->found = true;
    }
}

bool cw_find_deeper(const cw_pair_test *test, double u, cw_overlap *deepest) {
    descent d = {cw_pair_test_pose(test, u), deepest, false, MAX_PAIRS};
    descend(&d, &test->arm->robot->geometries[test->shape].piece, test->piece);
    return d.found;
}
