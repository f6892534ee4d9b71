/* Finds the deepest overlap of two shapes by descending their trees of convex hulls, and measures each pair of leaves
 * with libccd's GJK and EPA. A piece is a convex core inflated by the radius `pad`. The fraction u of a motion runs
 * from 0 to 1. */
#include "collide/contact.h"

#include <ccd/ccd.h>

/* libccd's tolerances are absolute, and fail on small shapes measured in metres. */
#define MM_PER_M 1000.0

/* libccd's EPA has no iteration limit, and stops only when the support point stops moving. So the support points are
 * frozen after this many calls for each shape. */
enum { MAX_SUPPORTS = 400 };

/* These limits trade the accuracy of a report against its time. MAX_PAIRS counts the pairs of overlapping leaves that
 * are measured. */
enum { MAX_PAIRS = 2000, MAX_GJK_ITERATIONS = 100, MAX_REFINEMENTS = 200 };
#define EPA_TOLERANCE_MM 1e-6
#define MIN_DEPTH_MM 1e-6      /* A smaller depth has no reliable direction. */
#define MIN_IMPROVEMENT_M 1e-9 /* Refinement stops when the depth falls by less. */

/* Refinement separates the shapes by a little more than their depth, so that there is a gap to take a normal from. */
#define SEPARATION_FACTOR 1.001
#define SEPARATION_M 1e-6

#define MIN_DIRECTION_LENGTH 1e-150 /* A shorter vector cannot be normalised safely. */

/* As the distance at which cw_find_gap may stop early: there is none, so it runs until its bounds converge. */
#define UNTIL_CONVERGED (-1)

/* A convex piece, as libccd's callbacks receive it. */
typedef struct ccd_object {
    cw_placed placed;
    int *supports_left;
    cw_vec3 *last; /* The last support point, in millimetres. */
} ccd_object;

static void support(const void *user, const ccd_vec3_t *direction, ccd_vec3_t *point) {
    const ccd_object *object = user;
    const cw_vec3 d = cw_vec(direction->v[0], direction->v[1], direction->v[2]);
    const cw_vec3 unit = cw_norm(d) > MIN_DIRECTION_LENGTH ? cw_unit(d) : cw_vec(1, 0, 0);
    --*object->supports_left;
    if (*object->supports_left >= 0)
        *object->last =
            cw_scale(cw_add_scaled(cw_support(&object->placed, unit), unit, object->placed.piece->pad), MM_PER_M);
    ccdVec3Set(point, object->last->x, object->last->y, object->last->z);
}

/* Starts GJK in an arbitrary oblique direction. libccd would start along an axis, where symmetric shapes give a flat
 * simplex that it takes for a depth of 0. */
static void oblique_direction(const void *a, const void *b, ccd_vec3_t *direction) {
    (void)a;
    (void)b;
    ccdVec3Set(direction, 0.5377, 0.3188, 0.7805);
}

/* Returns how far b must move along the direction to be clear of a. */
static cw_overlap overlap_along(const cw_placed *a, const cw_placed *b, cw_vec3 direction) {
    const cw_vec3 between = cw_sub(cw_support(a, direction), cw_support(b, cw_scale(direction, -1)));
    return (cw_overlap){cw_dot(between, direction) + a->piece->pad + b->piece->pad, direction};
}

/* On curved shapes libccd stops early, with a depth that is up to a fifth too small to separate them. So separate them
 * along its direction, take the normal between them there, and repeat while that reduces the overlap. */
static cw_overlap refine_overlap(const cw_placed *a, const cw_placed *b, cw_vec3 direction) {
    cw_overlap best = overlap_along(a, b, direction);
    for (int round = 0; round < MAX_REFINEMENTS; round++) {
        cw_pose separated = a->poses[0];
        separated.origin =
            cw_add_scaled(separated.origin, best.direction, -SEPARATION_FACTOR * best.depth_m - SEPARATION_M);
        cw_vec3 normal = cw_scale(best.direction, -1);
        cw_find_gap(&(cw_placed){a->piece, &separated, 1}, b, UNTIL_CONVERGED, &normal);
        const cw_overlap next = overlap_along(a, b, cw_scale(normal, -1));
        if (!(next.depth_m < best.depth_m - MIN_IMPROVEMENT_M))
            break;
        best = next;
    }
    return best;
}

static cw_overlap penetrate(const cw_placed *a, const cw_placed *b, cw_vec3 first_direction) {
    int supports_left = 2 * MAX_SUPPORTS;
    cw_vec3 last[2] = {0};
    const ccd_object objects[] = {{*a, &supports_left, &last[0]}, {*b, &supports_left, &last[1]}};
    ccd_t ccd;
    CCD_INIT(&ccd);
    ccd.support1 = ccd.support2 = support;
    ccd.first_dir = oblique_direction;
    ccd.max_iterations = MAX_GJK_ITERATIONS;
    ccd.epa_tolerance = EPA_TOLERANCE_MM;
    ccd_real_t depth;
    ccd_vec3_t direction, position;
    const cw_overlap own = refine_overlap(a, b, first_direction); /* Used if libccd fails or does worse. */
    if (ccdGJKPenetration(&objects[0], &objects[1], &ccd, &depth, &direction, &position) != 0 ||
        !(depth > MIN_DEPTH_MM))
        return own;
    const cw_overlap found = refine_overlap(a, b, cw_unit(cw_vec(direction.v[0], direction.v[1], direction.v[2])));
    return found.depth_m <= own.depth_m ? found : own;
}

/* A branch-and-bound search of two hull trees for their deepest overlap. */
typedef struct descent {
    cw_pose pose; /* The moving shape's pose in the piece's frame. */
    cw_overlap *deepest;
    bool found, stops_when_found;
    int pairs_left;
} descent;

static void descend(descent *search, const cw_convex *a, const cw_convex *b) {
    const cw_placed moving = {a, &search->pose, 1};
    const cw_placed reference = {.piece = b};
    cw_vec3 normal = cw_vec(0, 0, 1);
    const cw_gap gap = cw_find_gap(&moving, &reference, UNTIL_CONVERGED, &normal);
    if (search->pairs_left <= 0 || (search->found && search->stops_when_found) ||
        -gap.lower <= search->deepest->depth_m)
        return; /* The overlap along any direction bounds the depth, so nothing below is deeper. */
    if (a->is_divisible || b->is_divisible) {
        cw_convex room[2];
        const bool splits_a = cw_splits_first(a, b);
        const cw_convex *halves = cw_children_of(splits_a ? a : b, room);
        const cw_vec3 toward = splits_a ? cw_unapply(&search->pose, cw_support(&reference, normal))
                                        : cw_support(&moving, cw_scale(normal, -1));
        const int nearer = cw_distance2(halves[1].centre, toward) < cw_distance2(halves[0].centre, toward) ? 1 : 0;
        for (int k = 0; k < 2; k++) {
            const cw_convex *half = &halves[k == 0 ? nearer : 1 - nearer];
            descend(search, splits_a ? half : a, splits_a ? b : half);
        }
        return;
    }
    cw_overlap overlap = {-gap.lower, cw_scale(normal, -1)};
    if (gap.lower <= 0) {
        search->pairs_left--;
        overlap = penetrate(&moving, &reference, overlap.direction);
    }
    if (overlap.depth_m > search->deepest->depth_m) {
        *search->deepest = overlap;
        search->found = true;
    }
}

bool cw_find_deeper(const cw_pair_test *test, double u, cw_overlap *deepest) {
    descent search = {.pose = cw_pair_test_pose(test, u), .deepest = deepest, .pairs_left = MAX_PAIRS};
    descend(&search, &test->arm->robot->geometries[test->shape].piece, test->piece);
    return search.found;
}

bool cw_is_deeper(const cw_pair_test *test, double u, double depth_m) {
    descent search = {.pose = cw_pair_test_pose(test, u),
                      .deepest = &(cw_overlap){depth_m},
                      .stops_when_found = true,
                      .pairs_left = MAX_PAIRS};
    descend(&search, &test->arm->robot->geometries[test->shape].piece, test->piece);
    return search.found;
}
