/* Plans a trajectory in one call, checks a running one in a changed scene, and replans it while the arm moves. The
 * methods are in docs/trajectories.md and docs/replanning.md. */
#ifndef CLEARWAY_TRAJECTORY_H
#define CLEARWAY_TRAJECTORY_H

#include <clearway/motion.h>

typedef struct cw_trajectory_query {
    const double *start; /* [joint_count]. Its velocity and acceleration are in the timing options. */
    const cw_goal *goals;
    int goal_count;
    /* Either may be NULL for the defaults. The plan's check options are used for both. */
    const cw_plan_options *plan;
    const cw_timing_options *timing;
} cw_trajectory_query;

/* Plans a path as cw_plan_to does, and times it as cw_time_path does with shortcuts, whatever timing->shortens says. It
 * takes no shortcuts if plan->simplify or timing->rounds_corners is false, with sensing errors, or for a base that
 * cannot slide sideways. plan->optimize_s is spent on lowering the duration. With limits on torque, it avoids states in
 * which the joints cannot hold the arm. If a moving arm cannot stop in time, it returns CW_INVALID_START, and the
 * result's contact says what the arm would hit. */
CW_API cw_status cw_plan_trajectory(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory_query *query,
                                    cw_result *result, cw_trajectory *trajectory, cw_error *error);

/* Checks a trajectory from the time from_s to its end, as a controller joins its points: by quintic splines, by cubic
 * ones if it has no acceleration, and by straight segments if it has no velocity either. Returns CW_OK if it is free.
 * Otherwise it returns CW_NOT_FREE, and *blocked_s is the first time at which it is not. The contact's segment is then
 * the index of the point before that time, and its fraction is how far that time lies toward the next point. contact
 * and blocked_s may be NULL. */
CW_API cw_status cw_check_trajectory(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory *trajectory,
                                     double from_s, const cw_check_options *options, cw_contact *contact,
                                     double *blocked_s, cw_error *error);

/* Plans a new trajectory for an arm that is following `running`, and is at its time now_s. The new trajectory has the
 * same clock. It repeats the old points, starting with the last one at or before now_s, for at least delay_s. It then
 * leaves the old trajectory at the time trajectory->leaves_s, with no step in position, velocity or acceleration. That
 * time is the first point after the delay from which the arm can stop. The new trajectory is proved free in this scene
 * from now_s on.
 *
 * The query has no start. If it has no goals, the goal is the old trajectory's end. The result's path begins at
 * leaves_s. `running` may be this workspace's last trajectory, and may be the same struct as `trajectory`. On failure,
 * neither is changed. CW_INVALID_START means that the arm cannot stop in time, as for cw_plan_trajectory. */
CW_API cw_status cw_replan(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory *running, double now_s,
                           double delay_s, const cw_trajectory_query *query, cw_result *result,
                           cw_trajectory *trajectory, cw_error *error);

#endif
