/* Cutting facets into straight pieces, for one of the two tests. */
#include "validity/facets.h"

/* A robot that slides about cannot jump an obstacle in steps shorter than itself. */
static double default_spacing(const cw_checker *checker) {
    const cw_arm *arm = checker->scene->arm;
    const double extent = cw_max(cw_space_extent(checker->space), 1e-3);
    const bool is_mobile =
        arm && arm->bodies.count > 2 && arm->bodies.at[1].is_prismatic && arm->bodies.at[2].is_prismatic;
    return is_mobile ? cw_clamp(arm->step_m, extent / 200, extent / 48) : extent / 48;
}

/* A facet that grazes an obstacle needs thousands of balls, and so does any facet of an arm. So by default they serve
 * only where few facets are asked about, and only with two joints. */
cw_status cw_make_facet_checker(const cw_checker *checker, cw_facet_test test, double resolution,
                                cw_facet_checker *facets, cw_error *error) {
    const bool can_cover = checker->scene->arm && !checker->options.is_valid;
    if (test > CW_FACETS_FAN)
        return CW_REFUSE(error, "there is no such facet test");
    if (test == CW_FACETS_BALLS && !can_cover)
        return CW_REFUSE(error, "balls need a robot's clearance, which a callback does not give");
    if (resolution != 0 && !(resolution >= 1e-4 * cw_space_extent(checker->space) && isfinite(resolution)))
        return CW_REFUSE(error, "the resolution must be finite, and at least %g here",
                         1e-4 * cw_space_extent(checker->space));
    *facets = (cw_facet_checker){checker, test == CW_FACETS_BALLS,
                                 test == CW_FACETS_BALLS ||
                                     (test == CW_FACETS_AUTO && can_cover && checker->space->dimension <= 2),
                                 resolution > 0 ? resolution : default_spacing(checker)};
    return CW_OK;
}

/* A fan holds only so many spokes. */
static cw_status add_piece(const cw_facet_checker *facets, int owner, const double *apex, const double *a,
                           const double *b) {
    const cw_space *space = facets->checker->space;
    cw_workspace *w = facets->checker->workspace;
    const int parts =
        facets->uses_spheres
            ? 1
            : 1 + (int)cw_min(cw_segment_length(space, a, b) / facets->spacing / (CW_MAX_SPOKES - 1), 1e6);
    for (int part = 0; part < parts; part++) {
        CW_RESERVE(&w->arena, w->pieces, 3 * ((size_t)w->owners.count + 1) * space->dimension);
        double *corners = w->pieces.at + 3 * (size_t)w->owners.count * space->dimension;
        cw_copy_state(space, corners, apex);
        cw_interpolate(space, a, b, (double)part / parts, corners + space->dimension);
        cw_interpolate(space, a, b, (part + 1.0) / parts, corners + 2 * (size_t)space->dimension);
        CW_PUSH(&w->arena, w->owners, owner);
    }
    return CW_OK;
}

/* Whether this image of the apex, of all that differ by whole turns, is the nearest to q. */
static bool has_same_image(const cw_space *space, const double *image, const double *q) {
    double nearest[CW_MAX_JOINTS];
    cw_nearest_image(space, q, image, nearest);
    return memcmp(nearest, image, (size_t)space->dimension * sizeof *image) == 0;
}

/* Along the base, the short way from the apex flips where a joint is half a turn from it. Each joint flips at most
 * once, as the base itself goes the short way; bisection finds each flip to a double's precision. */
static cw_status add_short_ways(const cw_facet_checker *facets, int owner, const double *corners) {
    const cw_space *space = facets->checker->space;
    const double *a = corners + space->dimension;
    double apex[CW_MAX_JOINTS], b[CW_MAX_JOINTS], from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_copy_state(space, apex, corners);
    cw_nearest_image(space, a, a + space->dimension, b);
    double flipped = 0;
    while (flipped <= 1) {
        const double first = flipped;
        cw_interpolate(space, a, b, first, from);
        cw_unwrap(space, from, apex);
        double last = has_same_image(space, apex, b) ? 1 : first;
        flipped = last == 1 ? 2 : 1;
        for (int round = 0; round < 45 && last < 1; round++) {
            cw_interpolate(space, a, b, (last + flipped) / 2, to);
            *(has_same_image(space, apex, to) ? &last : &flipped) = (last + flipped) / 2;
        }
        cw_interpolate(space, a, b, last, to);
        CW_TRY(add_piece(facets, owner, apex, from, to));
    }
    return CW_OK;
}

cw_status cw_facets_free(const cw_facet_checker *facets, const double *corners, int count, bool takes_short_ways,
                         bool *is_free) {
    const cw_space *space = facets->checker->space;
    const size_t dimension = (size_t)space->dimension;
    facets->checker->workspace->owners.count = 0;
    for (int f = 0; f < count; f++, corners += 3 * dimension) {
        is_free[f] = true;
        for (int k = 0; k < 3; k++)
            is_free[f] &= cw_column_beyond_limits(space, corners + k * dimension) < 0;
        if (!is_free[f])
            continue;
        CW_TRY(takes_short_ways ? add_short_ways(facets, f, corners)
                                : add_piece(facets, f, corners, corners + dimension, corners + 2 * dimension));
    }
    return facets->uses_spheres ? cw_cover_pieces(facets, is_free) : cw_fan_pieces(facets, is_free);
}
