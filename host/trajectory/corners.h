/* Proves the curve at a rounded corner free. */
#ifndef CW_TRAJECTORY_CORNERS_H
#define CW_TRAJECTORY_CORNERS_H

#include "trajectory/curve.h"
#include "validity/checker.h"

/* Whether the part of a curve between two values of its parameter is proved free by its chord alone. */
bool cw_chord_proves_arc(const cw_checker *checker, const cw_piece *curve, double from_s, double to_s);

#endif
