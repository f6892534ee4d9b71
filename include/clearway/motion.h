/* Inverse kinematics, Cartesian moves of a link, and turning paths into timed trajectories. The methods are in
 * docs/pose-goals.md, docs/cartesian.md and docs/trajectories.md. */
#ifndef CLEARWAY_MOTION_H
#define CLEARWAY_MOTION_H

#include <clearway/plan.h>

/* Inverse kinematics. Finds up to `most` free states that meet the goal, the nearest to `near` first, and sets *count.
 * states: [most][joint_count]. Only the options' check, seed and time-out are used. With CW_INVALID_GOAL, the error
 * says how near the link came, or what collides. */
CW_API cw_status cw_solve_pose(cw_workspace *workspace, const cw_scene *scene, const double *near, const cw_goal *goal,
                               const cw_plan_options *options, double *states, int most, int *count, cw_error *error);

typedef struct cw_straight_options {
    /* How far the link may stray from the straight line, and from a rotation at a constant rate along it, anywhere on
     * the path. */
    double tolerance_m, tolerance_rad;
    /* The most that a joint may move between waypoints. A move that needs more is taken for a jump, and fails. */
    double largest_step;
    cw_check_options check;
    /* Ignores the orientations that are given. The link keeps the orientation that it starts with, unless the arm has
     * too few joints for that. */
    bool position_only;
    /* The most by which a corner between two lines may be cut. With 0, each corner's waypoint is written twice, which
     * marks a stop. */
    double blend_m;
} cw_straight_options;

CW_API cw_straight_options cw_default_straight_options(void);

/* Returns the cw_timing_options.smoothing_m to use for a path that was made with these options, so that its trajectory
 * also stays within tolerance_m and blend_m. */
CW_API double cw_straight_smoothing_m(const cw_straight_options *options);

/* Moves the link's origin along a straight line to the pose, rotating it steadily. Redundant joints move as little as
 * they can. If it cannot finish, it returns CW_NO_PATH. The error and the result's stopped_by then say why, *fraction
 * says how far it got, and the result holds the path up to there. */
CW_API cw_status cw_move_straight(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                                  cw_placement pose, const cw_straight_options *options, cw_result *result,
                                  double *fraction, cw_error *error);

/* Like cw_move_straight, but through each of poses, [pose_count], in turn. */
CW_API cw_status cw_move_through(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                                 const cw_placement *poses, int pose_count, const cw_straight_options *options,
                                 cw_result *result, double *fraction, cw_error *error);

/* The same for a CSV file with the columns x,y,z or x,y,z,qx,qy,qz,qw. They are in the frame of the robot's root link,
 * as it stands at the start. Three columns imply position_only. */
CW_API cw_status cw_move_through_file(cw_workspace *workspace, const cw_scene *scene, const double *start,
                                      const char *link, const char *file, const cw_straight_options *options,
                                      cw_result *result, double *fraction, cw_error *error);

typedef struct cw_timing_options {
    double rate_hz;                         /* Trajectory points per second. */
    double speed_scale, acceleration_scale; /* Fractions of the limits to use; above 0 and at most 1. */
    /* [joint_count], or NULL. A value above 0 replaces the joint's own limit, and also limits the joints that mimic
     * it. */
    const double *velocity_limits;
    const double *acceleration_limits; /* The same, for acceleration. */
    bool rounds_corners;               /* If false, the arm stops at each corner of the path. */
    cw_check_options check;            /* The options that the path was planned with. */

    /* Like velocity_limits, for jerk. speed_scale and acceleration_scale do not apply to them. */
    const double *jerk_limits;
    /* Keeps each joint's torque or force, gravity included, within its effort limit, and fills in cw_trajectory.effort.
     * It needs the links' inertias. An attached object counts with the mass from cw_world_set_mass. */
    bool limits_torque;
    const double *effort_limits; /* [joint_count], or NULL. A value above 0 replaces the joint's own effort limit. */
    const char *tool_link;       /* A link or an attached object whose origin keeps to max_tool_speed; or NULL. */
    double max_tool_speed;       /* In m/s. */
    /* [joint_count] each, or NULL for zeros. The trajectory continues smoothly from this motion at the first waypoint.
     */
    const double *start_velocity, *start_acceleration;
    bool stops_at_repeats; /* Whether the arm comes to rest at a waypoint that is given twice in a row. */
    /* Whether the trajectory may leave the path by shortcuts that save time, up to the first repeated waypoint at which
     * it stops. Leave it false for a Cartesian path. */
    bool shortens;
    /* Rounded corners are smoothed to limit the jerk. This is about how far smoothing may move the arm from the rounded
     * corner. A larger move is allowed up to a quarter of the distance by which the rounding itself cuts the corner. A
     * smaller value makes the arm slower in tight corners. 0 asks for the default, 0.5 mm. */
    double smoothing_m;
} cw_timing_options;

CW_API cw_timing_options cw_default_timing_options(void);

/* A path sampled in time. The workspace owns the arrays until it makes another trajectory. Between two points the jerk
 * is constant. So a cubic or quintic spline through the points is exactly the curve that was proved free. */
typedef struct cw_trajectory {
    int row_count;                                    /* The number of trajectory points. */
    const double *time_s;                             /* [row_count], 1 / rate_hz apart, to a nanosecond. */
    const double *position, *velocity, *acceleration; /* [row_count][joint_count] */
    int rounded_corners, stops; /* How many corners were rounded, and at how many the arm stops. */
    double spent_s;             /* The time taken to compute it. */
    /* [waypoint_count]: each corner is rounded by a parabola, which meets the path this far before and after the
     * waypoint, in joint space. */
    const double *radii;
    const double *effort; /* [row_count][joint_count], in N m or N; NULL without limits_torque. */
    double leaves_s;      /* After cw_replan, the time at which it leaves the old trajectory. */
} cw_trajectory;

/* Turns a path into a trajectory that ends at rest, as fast as the limits allow. Its acceleration is continuous. Where
 * it leaves the path, its curve is proved free, and so are the straight segments between its points. It returns
 * CW_INVALID_START if a moving arm cannot stop in time. If the joints lack the effort to hold the arm, it returns
 * CW_INVALID_START, CW_NO_PATH or CW_INVALID_GOAL. If the path itself is not free, there is a warning in
 * cw_workspace_usage. Pass the check options that the path was planned with. As a safeguard, if `waypoints` is the
 * pointer that this workspace's last plan returned, that plan's margins are always kept. If the options then lack that
 * plan's callback or constraints, the arm stops at each corner. */
CW_API cw_status cw_time_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints,
                              int waypoint_count, const cw_timing_options *options, cw_trajectory *trajectory,
                              cw_error *error);

typedef struct cw_corner {
    const double *before, *at, *after; /* [joint_count] each: a waypoint and its distinct neighbours. */
    double radius; /* As in cw_trajectory.radii. Above 0, and at most the length of either segment. */
} cw_corner;

/* Like cw_check_path, but for the parabola that rounds a corner. A trajectory follows such parabolas after smoothing
 * them. So if the corner belongs to this workspace's last trajectory, the smoothed curve is checked too. For any other
 * trajectory, use cw_check_trajectory. With CW_NOT_FREE, the contact's fraction is along the curve, and `blocked`
 * [joint_count] is the state there. contact and blocked may be NULL. */
CW_API cw_status cw_check_corner(cw_workspace *workspace, const cw_scene *scene, const cw_corner *corner,
                                 const cw_check_options *options, cw_contact *contact, double *blocked,
                                 cw_error *error);

typedef enum cw_trajectory_format { CW_TRAJECTORY_CSV, CW_TRAJECTORY_ROS_YAML } cw_trajectory_format;

CW_API cw_status cw_trajectory_save(const cw_scene *scene, const cw_trajectory *trajectory, cw_trajectory_format format,
                                    const char *file, cw_error *error);

#endif
