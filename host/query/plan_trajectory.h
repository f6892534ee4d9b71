/* Plans a path and makes a trajectory of it, for a new motion or for one that replaces a running trajectory. */
#ifndef CW_QUERY_PLAN_TRAJECTORY_H
#define CW_QUERY_PLAN_TRAJECTORY_H

#include <clearway/trajectory.h>

#include "trajectory/timer.h"

/* Storage that the workspace keeps between calls. */
typedef struct cw_motion_memory {
    cw_path path;      /* The path that the result points into. */
    cw_path candidate; /* The latest path, which replaces `path` if its motion is quicker. */
    cw_path tail;      /* A free path along the end of a running trajectory. */
    cw_spline spline;  /* The quickest motion so far, while others are tried. */
    cw_doubles radii;  /* That motion's blend radii, as in cw_timer.given_radii. */
    cw_doubles before; /* The running trajectory's points that the new one keeps. */
    double blocked[CW_MAX_JOINTS];
} cw_motion_memory;

typedef struct cw_motion_search {
    cw_workspace *workspace;
    const cw_scene *scene;
    cw_timer *timer;
    cw_motion_memory *memory;
    cw_plan_options options;
    const cw_goal *goals;
    int goal_count;
    cw_moving_state start;
    bool is_hurried; /* Whether an early answer matters more than a quick motion. */
    double began_s;
    cw_result *result;
    cw_error *error;
} cw_motion_search;

/* Validates the query's options, and sets all of the search but its start. */
cw_status cw_begin_motion_search(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory_query *query,
                                 cw_result *result, cw_motion_search *search, cw_error *error);

/* Plans from where the braking ends (the end of timer->lead_in), through memory->tail if that is set, and writes the
 * trajectory. before: as for cw_write_points. */
cw_status cw_find_motion(cw_motion_search *search, const cw_trajectory *before, cw_trajectory *trajectory);

#endif
