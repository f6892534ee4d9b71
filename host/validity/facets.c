/* Chooses a test for facets (triangles in joint space), and cuts them into pieces that the test can take. A piece does
 * not wrap around a joint. For the fan test, which checks edges (spokes) from the apex to the base, it has few enough
 * spokes. A piece's owner is the facet that it was cut from. The other two tests check a grid of states, or cover the
 * piece with free spheres (balls) in joint space. */
#include "validity/facets.h"

/* By default, the spacing of spokes is the joint space's diagonal divided by a number in this range. More spokes miss
 * less, and take longer. */
enum { MIN_DIVISIONS = 48, MAX_DIVISIONS = 200 };
#define MIN_EXTENT 1e-3           /* Keeps the spacing above zero in a space with no extent. */
#define MIN_RESOLUTION_SHARE 1e-4 /* The finest resolution that a user may ask for, as a fraction of that diagonal. */
#define MAX_PARTS 1e6             /* Keeps the number of pieces of one facet within an int. */
enum { FLIP_BISECTIONS = 45 };    /* Enough for nearly a double's precision. */

/* A mobile robot cannot jump over an obstacle in steps that are shorter than the robot itself. */
static double default_spacing(const cw_checker *checker) {
    const cw_arm *arm = checker->scene->arm;
    const double extent = cw_max(cw_space_extent(checker->space), MIN_EXTENT);
    const bool is_mobile =
        arm && arm->bodies.count > 2 && arm->bodies.at[1].is_prismatic && arm->bodies.at[2].is_prismatic;
    return is_mobile ? cw_clamp(arm->step_m, extent / MAX_DIVISIONS, extent / MIN_DIVISIONS) : extent / MIN_DIVISIONS;
}

/* A facet that grazes an obstacle needs thousands of spheres, and so does any facet of an arm. So by default spheres
 * are used only for shortening paths, which asks about few facets, and only with up to two joints. A
 * callback keeps the fan, whose edges it samples at its own step. */
cw_status cw_make_facet_checker(const cw_checker *checker, cw_facet_test test, double resolution,
                                cw_facet_checker *facets, cw_error *error) {
    const bool can_cover = checker->scene->arm && !checker->options.is_valid;
    if (test > CW_FACETS_FAN)
        return CW_REFUSE(error, "there is no such facet test");
    if (test == CW_FACETS_BALLS && !can_cover)
        return CW_REFUSE(error, "balls need a robot's clearance, which a callback does not give");
    if (resolution != 0 &&
        !(resolution >= MIN_RESOLUTION_SHARE * cw_space_extent(checker->space) && isfinite(resolution)))
        return CW_REFUSE(error, "the resolution must be finite, and at least %g here",
                         MIN_RESOLUTION_SHARE * cw_space_extent(checker->space));
    const bool spheres_suit = test == CW_FACETS_AUTO && can_cover && checker->space->dimension <= 2;
    *facets = (cw_facet_checker){.checker = checker,
                                 .uses_spheres = test == CW_FACETS_BALLS,
                                 .shortens_with_spheres = test == CW_FACETS_BALLS || spheres_suit,
                                 .uses_grid = test == CW_FACETS_AUTO && can_cover,
                                 .spacing = resolution > 0 ? resolution : default_spacing(checker)};
    return CW_OK;
}

/* A fan has at most CW_MAX_SPOKES, so a long base is cut into several pieces. */
static cw_status add_piece(const cw_facet_checker *facets, int owner, const double *apex, const double *a,
                           const double *b) {
    const cw_space *space = facets->checker->space;
    cw_workspace *workspace = facets->checker->workspace;
    const int parts =
        facets->uses_spheres || facets->uses_grid
            ? 1
            : 1 + (int)cw_min(cw_segment_length(space, a, b) / facets->spacing / (CW_MAX_SPOKES - 1), MAX_PARTS);
    for (int part = 0; part < parts; part++) {
        CW_RESERVE(&workspace->arena, workspace->pieces, 3 * ((size_t)workspace->owners.count + 1) * space->dimension);
        double *corners = workspace->pieces.at + 3 * (size_t)workspace->owners.count * space->dimension;
        cw_copy_state(space, corners, apex);
        cw_interpolate(space, a, b, (double)part / parts, corners + space->dimension);
        cw_interpolate(space, a, b, (part + 1.0) / parts, corners + 2 * (size_t)space->dimension);
        CW_PUSH(&workspace->arena, workspace->owners, owner);
    }
    return CW_OK;
}

/* The images of a state differ by multiples of 2 pi in continuous joints. Returns whether this one is the nearest to
 * q. */
static bool has_same_image(const cw_space *space, const double *image, const double *q) {
    double nearest[CW_MAX_JOINTS];
    cw_nearest_image(space, q, image, nearest);
    return memcmp(nearest, image, (size_t)space->dimension * sizeof *image) == 0;
}

/* Along the base, the shorter arc from the apex flips sides where a joint is pi away from the apex. Each joint flips at
 * most once, since the base itself takes the shorter arc. Bisection finds each flip, and the facet is cut there. */
static cw_status add_wrapping_facet(const cw_facet_checker *facets, int owner, const double *corners) {
    const cw_space *space = facets->checker->space;
    const double *a = corners + space->dimension;
    double apex[CW_MAX_JOINTS], b[CW_MAX_JOINTS], from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_copy_state(space, apex, corners);
    cw_nearest_image(space, a, a + space->dimension, b);
    double flipped = 0; /* The fraction of the base just past the last flip; above 1 once there are no more. */
    while (flipped <= 1) {
        const double first = flipped;
        cw_interpolate(space, a, b, first, from);
        cw_unwrap(space, from, apex);
        double last = has_same_image(space, apex, b) ? 1 : first;
        flipped = last == 1 ? 2 : 1;
        for (int round = 0; round < FLIP_BISECTIONS && last < 1; round++) {
            const double middle = (last + flipped) / 2;
            cw_interpolate(space, a, b, middle, to);
            if (has_same_image(space, apex, to))
                last = middle;
            else
                flipped = middle;
        }
        cw_interpolate(space, a, b, last, to);
        CW_TRY(add_piece(facets, owner, apex, from, to));
    }
    return CW_OK;
}

cw_status cw_facets_free(const cw_facet_checker *facets, const double *corners, int count, bool wraps, bool *is_free) {
    const cw_space *space = facets->checker->space;
    const size_t dimension = (size_t)space->dimension;
    facets->checker->workspace->owners.count = 0;
    for (int f = 0; f < count; f++, corners += 3 * dimension) {
        is_free[f] = true;
        for (int k = 0; k < 3; k++)
            is_free[f] &= cw_column_beyond_limits(space, corners + k * dimension) < 0;
        if (!is_free[f])
            continue;
        CW_TRY(wraps ? add_wrapping_facet(facets, f, corners)
                     : add_piece(facets, f, corners, corners + dimension, corners + 2 * dimension));
    }
    if (facets->uses_spheres)
        return cw_cover_pieces(facets, is_free);
    return facets->uses_grid ? cw_sample_pieces(facets, is_free) : cw_fan_pieces(facets, is_free);
}
