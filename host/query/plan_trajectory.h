/* Plans a path and makes a trajectory of it, for a new motion or for one that replaces a running trajectory. */
#ifndef CW_QUERY_PLAN_TRAJECTORY_H
#define CW_QUERY_PLAN_TRAJECTORY_H

#include <clearway/trajectory.h>

#include "trajectory/retimer.h"

/* Storage that the workspace keeps between calls. */
typedef struct cw_trajectory_planning_buffers {
    cw_path path;      /* The path that the result points into. */
    cw_path candidate; /* The latest path, which replaces `path` if its motion is quicker. */
    cw_path tail;      /* A free path along the end of a running trajectory. */
    cw_spline spline;  /* The quickest motion so far, while others are tried. */
    cw_doubles radii;  /* The radius by which that motion rounds each waypoint of its path, or 0 for a stop. */
    cw_doubles before; /* The running trajectory's points that the new one keeps. */
    double blocked[CW_MAX_JOINTS]; /* After a failure, the state that the result's `blocked` points to. */
} cw_trajectory_planning_buffers;

typedef struct cw_motion_search {
    cw_workspace *workspace;
    const cw_scene *scene;
    cw_retimer *retimer;
    cw_trajectory_planning_buffers *buffers;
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

/* An arm that is moving at the start first brakes to rest, along retimer->lead_in. This plans from where that
 * ends, through buffers->tail if that is set, and writes the trajectory. If `before` is not NULL, its points come first
 * in the trajectory, and its last one is the start. It must not point into the retimer's arrays. */
cw_status cw_find_motion(cw_motion_search *search, const cw_trajectory *before, cw_trajectory *trajectory);

#endif
