/* Proves a facet (a triangle in joint space) free by covering it with free spheres in joint space. A state whose
 * clearance exceeds d is the centre of a free sphere, which holds all states in which no point of the robot has moved
 * by more than d. The radius halves at each level, so a level is one batch of states that are checked with one margin.
 * A piece is a part of a facet, as facets.c cuts it, and its owner is that facet. */
#include "validity/facets.h"
#include "validity/validity.h"

/* A facet that needs more cells, or a radius below the arm's step_m (about its motion between two samples of an edge)
 * over FINEST_DIVISOR, counts as blocked. Higher limits prove more facets that graze an obstacle, and take longer to
 * give up. */
enum { MAX_CELLS = 1 << 15, FINEST_DIVISOR = 64 };

/* The first radius is the robot's motion across the facet, divided by this. Larger spheres are fewer, but are seldom
 * free. */
enum { FIRST_DIVISOR = 6 };

/* A cell is a range of s and a range of t. The point (s, t) lies at the fraction s of the spoke (the edge from the
 * apex) that ends at the fraction t of the base. */
typedef struct cw_facet_cell {
    double s[2], t[2];
} cw_facet_cell;

typedef struct facet_piece {
    const cw_checker *checker;
    const double *apex, *a, *b; /* The base runs from a to b. */
    double spoke_m, base_m; /* The most that a point of the robot travels along a whole spoke, and along the base. */
} facet_piece;

/* Returns a bound on how far any checked point of the robot travels. A slerp (a floating joint's rotation) is taken
 * to rotate by at least min_slerp_share times pi. */
static double travel_m(const cw_checker *checker, const double *from, const double *to, double min_slerp_share) {
    const cw_arm *arm = checker->scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    for (int b = 1; b < arm->bodies.count; b++)
        if (arm->bodies.at[b].slerp_joint_number == CW_MOVING_SLERP_JOINT)
            motion.change[b] = cw_max(motion.change[b], min_slerp_share * CW_PI);
    double most = 0;
    for (int p = 0; p < arm->pairs.count; p++) {
        /* The pairs with the world come first. `skipped` has a bit for each pair of links that is known to be free. */
        const unsigned bit = (unsigned)(p - arm->world_pair_count);
        if (bit >= CW_MAX_PRUNED_PAIRS || !(checker->rules.skipped >> bit & 1))
            most = cw_max(most, cw_pair_travel(arm, &arm->pairs.at[p], &motion));
    }
    return most;
}

/* Splits a cell until each part is within the radius of its own middle, and appends the parts. The travel across the
 * spokes shrinks in proportion toward the apex; between slerps of at most pi it is at most pi/2 times that. */
static cw_status add_cells(const facet_piece *facet, cw_facet_cell cell, double radius_m) {
    cw_workspace *workspace = facet->checker->workspace;
    const double along_m = (cell.s[1] - cell.s[0]) / 2 * facet->spoke_m;
    const double across_m = (cell.t[1] - cell.t[0]) / 2 * facet->base_m * cell.s[1] *
                            (facet->checker->space->has_rotations ? CW_PI / 2 : 1);
    if (along_m + across_m <= radius_m || workspace->facet_cells.count > MAX_CELLS) {
        CW_PUSH(&workspace->arena, workspace->facet_cells, cell);
        return CW_OK;
    }
    cw_facet_cell halves[] = {cell, cell};
    if (along_m > across_m)
        halves[0].s[1] = halves[1].s[0] = (cell.s[0] + cell.s[1]) / 2;
    else
        halves[0].t[1] = halves[1].t[0] = (cell.t[0] + cell.t[1]) / 2;
    CW_TRY(add_cells(facet, halves[0], radius_m));
    return add_cells(facet, halves[1], radius_m);
}

/* Sets facet_answers to whether the middle of each cell is free, with the margins widened by the radius. */
static cw_status check_middles(const facet_piece *facet, double radius_m) {
    const cw_space *space = facet->checker->space;
    cw_workspace *workspace = facet->checker->workspace;
    CW_RESERVE(&workspace->arena, workspace->facet_states, (size_t)workspace->facet_cells.count * space->dimension);
    CW_RESERVE(&workspace->arena, workspace->facet_answers, workspace->facet_cells.count);
    for (size_t i = 0; i < (size_t)workspace->facet_cells.count; i++) {
        const cw_facet_cell *cell = &workspace->facet_cells.at[i];
        double *q = workspace->facet_states.at + i * space->dimension;
        cw_interpolate(space, facet->a, facet->b, (cell->t[0] + cell->t[1]) / 2, q);
        cw_interpolate(space, facet->apex, q, (cell->s[0] + cell->s[1]) / 2, q);
    }
    const cw_checker widened = cw_widen_margins(facet->checker, radius_m);
    cw_states_free(&widened, workspace->facet_states.at, workspace->facet_cells.count, workspace->facet_answers.at);
    return CW_OK;
}

static cw_status cover_piece(const facet_piece *facet, bool *is_free) {
    cw_workspace *workspace = facet->checker->workspace;
    double radius_m = (facet->spoke_m + facet->base_m) / FIRST_DIVISOR;
    workspace->facet_cells.count = 0;
    CW_TRY(add_cells(facet, (cw_facet_cell){{0, 1}, {0, 1}}, radius_m));
    *is_free = false;
    while (workspace->facet_cells.count <= MAX_CELLS) {
        CW_TRY(check_middles(facet, radius_m));
        int left = 0;
        for (int i = 0; i < workspace->facet_cells.count; i++)
            if (!workspace->facet_answers.at[i])
                workspace->facet_cells.at[left++] = workspace->facet_cells.at[i];
        workspace->facet_cells.count = left;
        *is_free = left == 0;
        if (left == 0 || radius_m < facet->checker->scene->arm->step_m / FINEST_DIVISOR)
            return CW_OK;
        /* If a middle collides even with no widening, the facet is blocked. */
        CW_TRY(check_middles(facet, 0));
        if (memchr(workspace->facet_answers.at, false, (size_t)left))
            return CW_OK;
        radius_m /= 2;
        for (int i = 0; i < left; i++)
            CW_TRY(add_cells(facet, workspace->facet_cells.at[i], radius_m));
        if (workspace->facet_cells.count > MAX_CELLS)
            return CW_OK;
        workspace->facet_cells.count -= left;
        memmove(workspace->facet_cells.at, workspace->facet_cells.at + left,
                (size_t)workspace->facet_cells.count * sizeof *workspace->facet_cells.at);
    }
    return CW_OK;
}

cw_status cw_cover_pieces(const cw_facet_checker *facets, bool *is_free) {
    const cw_checker *checker = facets->checker;
    const cw_ints *owners = &checker->workspace->owners;
    for (int piece = 0; piece < owners->count; piece++) {
        if (!is_free[owners->at[piece]])
            continue;
        facet_piece facet = {checker, cw_piece_corner(checker, piece, 0), cw_piece_corner(checker, piece, 1),
                             cw_piece_corner(checker, piece, 2)};
        /* Travel is convex along the base, so it is greatest on an outer spoke. A slerp's angle is not, so it is taken
         * at its worst. */
        facet.spoke_m = cw_max(travel_m(checker, facet.apex, facet.a, 1), travel_m(checker, facet.apex, facet.b, 1));
        facet.base_m = travel_m(checker, facet.a, facet.b, 0);
        CW_TRY(cover_piece(&facet, &is_free[owners->at[piece]]));
    }
    return CW_OK;
}
