/* A Cartesian move as a step of another query. A self-motion moves the joints but not the link. */
#ifndef CW_TRAJECTORY_CARTESIAN_H
#define CW_TRAJECTORY_CARTESIAN_H

#include <clearway/motion.h>

#include "graph/path.h"
#include "validity/checker.h"

typedef struct cw_cartesian_move {
    const cw_checker *checker; /* It takes the place of the options' `check`. */
    const char *link;
    const cw_pose *poses; /* [pose_count] */
    int pose_count;
    cw_straight_options options;
    int patience; /* How many self-motions to try where the link gets no farther. */

    /* The outcome. `fraction` is the part of the move that was achieved, from 0 to 1. */
    double fraction;
    cw_move_failure failure;
    cw_contact contact;
} cw_cartesian_move;

/* Sets the path to the move from a valid start. With CW_NO_PATH it goes as far as it can, and the error says why it
 * stops. */
cw_status cw_plan_cartesian_move(cw_cartesian_move *move, const double *start, cw_path *path, cw_error *error);

#endif
