/* Judging the curve that rounds a corner of a timed path. It needs only the public headers, as the program uses it. */
#ifndef CW_PATH_CORNERS_H
#define CW_PATH_CORNERS_H

#include <clearway/check.h>

typedef struct cw_corner {
    const double *before, *at, *after; /* [joint_count] each: a waypoint, and the distinct ones beside it. */
    double radius;                     /* As in cw_trajectory. Above 0, and at most the length of either side. */
} cw_corner;

/* As cw_check_path, for the corner's parabola. With CW_NOT_FREE, the contact's fraction is along the curve, and
 * `blocked` [joint_count] is the state there. */
cw_status cw_check_corner(cw_workspace *workspace, const cw_scene *scene, const cw_corner *corner,
                          const cw_check_options *options, cw_contact *contact, double *blocked, cw_error *error);

#endif
