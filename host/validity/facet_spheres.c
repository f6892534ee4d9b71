/* Covering a facet with free balls. A state whose clearance exceeds d is the centre of a free ball: all the states that
 * the robot's reach keeps from moving any point by d. The radii halve level by level, so a level is one batch of states
 * checked with one margin. */
#include "validity/facets.h"
#include "validity/validity.h"

enum { MAX_PATCHES = 1 << 15 };

/* A point of the facet lies the fraction s along the spoke to the fraction t of the base. */
typedef struct cw_facet_cell {
    double s[2], t[2];
} cw_facet_cell;

typedef struct cover {
    const cw_checker *checker;
    const double *apex, *a, *b;
    double spoke_m, base_m; /* The most that a point of the robot travels along a whole spoke, and along the base. */
} cover;

static double travel_m(const cw_checker *checker, const double *from, const double *to, double turn_share) {
    const cw_arm *arm = checker->scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    for (int b = 1; b < arm->bodies.count; b++)
        if (arm->bodies.at[b].slerp_axis == 3)
            motion.change[b] = cw_max(motion.change[b], turn_share * CW_PI);
    double most = 0;
    for (int p = 0; p < arm->pairs.count; p++) {
        const unsigned skip_range = (unsigned)(p - arm->world_pair_count);
        if (skip_range >= CW_MAX_PRUNED_PAIRS || !(checker->rules.skipped >> skip_range & 1))
            most = cw_max(most, cw_pair_travel(arm, &arm->pairs.at[p], &motion));
    }
    return most;
}

/* Adds patches that together make this one, each within the radius of its middle. Across the spokes the travel shrinks
 * toward the apex in proportion; between slerps of at most half a turn it is at most pi/2 times that. */
static cw_status add_patches(const cover *c, cw_facet_cell patch, double radius_m) {
    cw_workspace *w = c->checker->workspace;
    const double along_m = (patch.s[1] - patch.s[0]) / 2 * c->spoke_m;
    const double across_m =
        (patch.t[1] - patch.t[0]) / 2 * c->base_m * patch.s[1] * (c->checker->space->has_rotations ? CW_PI / 2 : 1);
    if (along_m + across_m <= radius_m || w->facet_cells.count > MAX_PATCHES) {
        CW_PUSH(&w->arena, w->facet_cells, patch);
        return CW_OK;
    }
    cw_facet_cell halves[] = {patch, patch};
    if (along_m > across_m)
        halves[0].s[1] = halves[1].s[0] = (patch.s[0] + patch.s[1]) / 2;
    else
        halves[0].t[1] = halves[1].t[0] = (patch.t[0] + patch.t[1]) / 2;
    CW_TRY(add_patches(c, halves[0], radius_m));
    return add_patches(c, halves[1], radius_m);
}

/* Whether the middles of the patches are free, with the margins widened by the radius. */
static cw_status check_middles(const cover *c, double radius_m) {
    const cw_space *space = c->checker->space;
    cw_workspace *w = c->checker->workspace;
    CW_RESERVE(&w->arena, w->facet_states, (size_t)w->facet_cells.count * space->dimension);
    CW_RESERVE(&w->arena, w->facet_answers, w->facet_cells.count);
    for (size_t i = 0; i < (size_t)w->facet_cells.count; i++) {
        const cw_facet_cell *patch = &w->facet_cells.at[i];
        double *q = w->facet_states.at + i * space->dimension;
        cw_interpolate(space, c->a, c->b, (patch->t[0] + patch->t[1]) / 2, q);
        cw_interpolate(space, c->apex, q, (patch->s[0] + patch->s[1]) / 2, q);
    }
    const cw_checker widened = cw_widen_margins(c->checker, radius_m);
    cw_states_free(&widened, w->facet_states.at, w->facet_cells.count, w->facet_answers.at);
    return CW_OK;
}

static cw_status cover_piece(const cover *c, bool *is_free) {
    cw_workspace *w = c->checker->workspace;
    double radius_m = (c->spoke_m + c->base_m) / 6;
    w->facet_cells.count = 0;
    CW_TRY(add_patches(c, (cw_facet_cell){{0, 1}, {0, 1}}, radius_m));
    for (*is_free = false; w->facet_cells.count <= MAX_PATCHES;) {
        CW_TRY(check_middles(c, radius_m));
        int left = 0;
        for (int i = 0; i < w->facet_cells.count; i++)
            if (!w->facet_answers.at[i])
                w->facet_cells.at[left++] = w->facet_cells.at[i];
        w->facet_cells.count = left;
        *is_free = left == 0;
        if (left == 0 || radius_m < c->checker->scene->arm->step_m / 64)
            return CW_OK;
        CW_TRY(check_middles(c, 0));
        if (memchr(w->facet_answers.at, false, (size_t)left))
            return CW_OK;
        radius_m /= 2;
        for (int i = 0; i < left; i++)
            CW_TRY(add_patches(c, w->facet_cells.at[i], radius_m));
        if (w->facet_cells.count > MAX_PATCHES)
            return CW_OK;
        w->facet_cells.count -= left;
        memmove(w->facet_cells.at, w->facet_cells.at + left, (size_t)w->facet_cells.count * sizeof *w->facet_cells.at);
    }
    return CW_OK;
}

cw_status cw_cover_pieces(const cw_facet_checker *facets, bool *is_free) {
    const cw_checker *checker = facets->checker;
    const cw_ints *owners = &checker->workspace->owners;
    for (int piece = 0; piece < owners->count; piece++) {
        if (!is_free[owners->at[piece]])
            continue;
        cover c = {checker, cw_piece_corner(checker, piece, 0), cw_piece_corner(checker, piece, 1),
                   cw_piece_corner(checker, piece, 2)};
        /* Travel is convex along the base, but for a slerp's angle, which is therefore taken at its worst. */
        c.spoke_m = cw_max(travel_m(checker, c.apex, c.a, 1), travel_m(checker, c.apex, c.b, 1));
        c.base_m = travel_m(checker, c.a, c.b, 0);
        CW_TRY(cover_piece(&c, &is_free[owners->at[piece]]));
    }
    return CW_OK;
}
