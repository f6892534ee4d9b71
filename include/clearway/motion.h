/* Inverse kinematics, straight moves of a link, and the timing of paths. docs/motion.md has the methods. */
#ifndef CLEARWAY_MOTION_H
#define CLEARWAY_MOTION_H

#include <clearway/plan.h>

/* Up to `most` free states that meet the goal, the nearest to `near` first. states: [most][joint_count]. It reads the
 * options' check, seed and time-out. CW_INVALID_GOAL says how near the link came, or what touches. */
CW_API cw_status cw_solve_pose(cw_workspace *workspace, const cw_scene *scene, const double *near, const cw_goal *goal,
                               const cw_plan_options *options, double *states, int most, int *count, cw_error *error);

typedef struct cw_straight_options {
    double tolerance_m, tolerance_rad; /* From the line and from the even turn, at every point of the path. */
    double largest_step;               /* Of any joint between two waypoints. A move that needs more is a jump. */
    cw_check_options check;
} cw_straight_options;

CW_API cw_straight_options cw_default_straight_options(void);

/* Moves the link's origin along a line to the pose, and turns it evenly. CW_NO_PATH if it cannot finish: the error then
 * says why, *fraction how far it got, and the result holds the path that far. */
CW_API cw_status cw_move_straight(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                                  cw_placement pose, const cw_straight_options *options, cw_result *result,
                                  double *fraction, cw_error *error);

typedef struct cw_timing_options {
    double rate_hz;
    double speed_scale, acceleration_scale; /* Of the limits; above 0 and at most 1. */
    const double *velocity_limits; /* [joint_count], or NULL. One above 0 replaces the joint's own, and binds the joints
                                      that mimic it too. */
    const double *acceleration_limits; /* Likewise. */
    bool rounds_corners;               /* If not, the arm stops at each. */
    cw_check_options check;            /* That the path was planned with. */
} cw_timing_options;

CW_API cw_timing_options cw_default_timing_options(void);

/* The workspace owns it until it next times a path. */
typedef struct cw_trajectory {
    int row_count;
    const double *time_s;                             /* [row_count], 1 / rate_hz apart. */
    const double *position, *velocity, *acceleration; /* [row_count][joint_count] */
    int rounded_corners, stops;
    double spent_s;      /* In making it. */
    const double *radii; /* [waypoint_count]: how far before and after each waypoint the curve leaves the path. */
} cw_trajectory;

/* As fast as the limits allow, from rest to rest. The curves that round the corners are proved free, and so are
 * the chords between the points. A path that is not free itself gets a warning in cw_workspace_usage.
 * Give the check options that the path was planned with. If `waypoints` is the very pointer that this workspace's last
 * plan returned, that plan's margins are kept even if you do not, and a missing callback or bound stops the arm at each
 * corner. */
CW_API cw_status cw_time_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints,
                              int waypoint_count, const cw_timing_options *options, cw_trajectory *trajectory,
                              cw_error *error);

typedef struct cw_corner {
    const double *before, *at, *after; /* [joint_count] each: a waypoint, and the distinct ones beside it. */
    double radius;                     /* As in cw_trajectory. Above 0, and at most the length of either side. */
} cw_corner;

/* As cw_check_path, for the curve with which cw_time_path rounds a corner. With CW_NOT_FREE, the contact's fraction is
 * along the curve, and `blocked` [joint_count] is the state there. `contact` and `blocked` may be NULL. */
CW_API cw_status cw_check_corner(cw_workspace *workspace, const cw_scene *scene, const cw_corner *corner,
                                 const cw_check_options *options, cw_contact *contact, double *blocked,
                                 cw_error *error);

typedef enum cw_trajectory_format { CW_TRAJECTORY_CSV, CW_TRAJECTORY_ROS_YAML } cw_trajectory_format;

CW_API cw_status cw_trajectory_save(const cw_scene *scene, const cw_trajectory *trajectory, cw_trajectory_format format,
                                    const char *file, cw_error *error);

#endif
