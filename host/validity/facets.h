/* Checks facets for collision. A facet is the surface swept by a straight edge (a spoke) from an apex to each state of
 * a base edge (Jaillet and Simeon, 2008, section 5.1). There are three tests: a fan of spokes, a grid of states, or a
 * cover of free spheres in joint space. */
#ifndef CW_VALIDITY_FACETS_H
#define CW_VALIDITY_FACETS_H

#include <clearway/plan.h>

#include "validity/checker.h"

typedef struct cw_facet_checker {
    const cw_checker *checker;
    bool uses_spheres;          /* Whether cw_facets_free covers facets with spheres, instead of checking fans. */
    bool shortens_with_spheres; /* Whether to use spheres for shortening paths, which asks about few facets. */
    bool uses_grid;             /* Whether it checks a grid of states where it would check a fan. */
    double spacing;             /* The distance between a fan's spokes, along its base. */
} cw_facet_checker;

/* resolution is the spacing of spokes, or 0 to choose one that suits the scene. */
cw_status cw_make_facet_checker(const cw_checker *checker, cw_facet_test test, double resolution,
                                cw_facet_checker *facets, cw_error *error);

/* corners: [count][3][dimension], the apex first; is_free: [count]. If `wraps` is true, the base and each spoke take
 * the shorter arc of every continuous joint, so a facet splits where that arc changes sides. Otherwise the corners are
 * joined as they are. */
cw_status cw_facets_free(const cw_facet_checker *facets, const double *corners, int count, bool wraps, bool *is_free);

/* The three tests. They check the workspace's `pieces`: parts of facets that do not wrap and are within the joint
 * limits. A piece that is not free sets is_free to false for its facet. */
cw_status cw_cover_pieces(const cw_facet_checker *facets, bool *is_free);
cw_status cw_sample_pieces(const cw_facet_checker *facets, bool *is_free);
cw_status cw_fan_pieces(const cw_facet_checker *facets, bool *is_free);

/* Corner 0 is the apex, and corners 1 and 2 are the ends of the base. */
static inline const double *cw_piece_corner(const cw_checker *checker, int piece, int corner) {
    return checker->workspace->pieces.at + (3 * (size_t)piece + corner) * checker->space->dimension;
}

#endif
