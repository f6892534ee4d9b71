/* The curve that a link is to follow: lines between poses, with parabolas at the corners. Its parameter s is a length,
 * in which each radian of rotation counts as CW_METRES_PER_RADIAN. */
#ifndef CW_TRAJECTORY_CARTESIAN_CURVE_H
#define CW_TRAJECTORY_CARTESIAN_CURVE_H

#include "kinematics/jacobian.h"

#define CW_METRES_PER_RADIAN 0.2 /* About the length of a tool. */

typedef struct cw_curve_piece {
    double from_s, to_s;
    cw_pose pose;     /* A line's start, or the corner that a blend rounds. */
    cw_twist in, out; /* From a blend's start to that pose, and from there to the piece's end. */
    bool is_blend;
    bool ends_in_stop;
    int waypoint; /* The index of the given pose that it leads to, or rounds. */
} cw_curve_piece;

typedef struct cw_cartesian_curve {
    CW_LIST(cw_curve_piece) pieces; /* At least one. */
    double length;
    double distance_m; /* The length of the lines through the poses, without rotations. */
} cw_cartesian_curve;

/* poses: [count], which the curve passes after `start`. It cuts each corner by at most cut_m, or stops there if that is
 * 0. */
cw_status cw_make_cartesian_curve(cw_arena *arena, const cw_pose *start, const cw_pose *poses, int count, double cut_m,
                                  cw_cartesian_curve *curve);

/* Returns the piece that goes on from s, or the last one. */
const cw_curve_piece *cw_piece_after(const cw_cartesian_curve *curve, double s);

cw_pose cw_curve_pose(const cw_cartesian_curve *curve, double s);

#endif
