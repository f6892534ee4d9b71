/* Facets: the surfaces swept by a straight edge from an apex to each state of a base (Jaillet and Simeon, 5.1). */
#ifndef CW_VALIDITY_FACETS_H
#define CW_VALIDITY_FACETS_H

#include <clearway/plan.h>

#include "validity/checker.h"

typedef struct cw_facet_checker {
    const cw_checker *checker;
    bool uses_spheres, shortens_with_spheres;
    double spacing; /* Between a fan's spokes, along its base. */
} cw_facet_checker;

/* resolution: 0 to suit the scene. */
cw_status cw_make_facet_checker(const cw_checker *checker, cw_facet_test test, double resolution,
                                cw_facet_checker *facets, cw_error *error);

/* corners: [count][3][dimension], the apex first; is_free: [count]. With `takes_short_ways` the base and each spoke go
 * the short way round, so a facet splits where a joint wraps; without, the corners are joined as they are. */
cw_status cw_facets_free(const cw_facet_checker *facets, const double *corners, int count, bool takes_short_ways,
                         bool *is_free);

/* The two tests, on the workspace's pieces, which are straight and within the limits. Each clears is_free[owner]. */
cw_status cw_cover_pieces(const cw_facet_checker *facets, bool *is_free);
cw_status cw_fan_pieces(const cw_facet_checker *facets, bool *is_free);

static inline const double *cw_piece_corner(const cw_checker *checker, int piece, int corner) {
    return checker->workspace->pieces.at + (3 * (size_t)piece + corner) * checker->space->dimension;
}

#endif
