/* A lazy checker takes an edge for free if a few of its states are, by a few of the robot's spheres, which are shrunk.
 * That is several times as quick as a proof, and it opens narrow passages. But it accepts some edges that collide, so a
 * path that it has passed must be proved afterward. */
#ifndef CW_VALIDITY_LAZY_H
#define CW_VALIDITY_LAZY_H

#include "validity/checker.h"

/* Whether every moving part of the arm is thick enough that sampled states seldom step over an obstacle. A long rod is
 * not. */
bool cw_suits_lazy_checks(const cw_arm *arm);

/* The checker must have an arm, and no callback, constraints or differential drive. */
cw_checker cw_lazy_checker(const cw_checker *checker);

/* What cw_edge_free does for a lazy checker. */
bool cw_edge_seems_free(const cw_checker *checker, const double *from, const double *to);

#endif
