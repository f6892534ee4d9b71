/* Writes one HTML page that animates paths in their scene. The page works offline. */
#ifndef CLEARWAY_VIEW_H
#define CLEARWAY_VIEW_H

#include <clearway/check.h>
#include <clearway/uncertainty.h>

typedef struct cw_view_path {
    const char *label;
    const double *waypoints; /* [waypoint_count][joint_count]. A single waypoint shows a still robot. */
    int waypoint_count;
    const double *time_s;  /* [waypoint_count], increasing; or NULL for a constant speed. */
    const cw_scene *scene; /* The path's own scene, which must be of the same robot; or NULL for the view's. */
} cw_view_path;

/* The motion of an obstacle, on the clock of the paths. It stands still before its first time and after its last. */
typedef struct cw_view_track {
    const char *name;
    const double *time_s;           /* [count], increasing. */
    const cw_placement *placements; /* [count] The poses of the obstacle's frame, as for cw_world_move. */
    int count;
} cw_view_track;

typedef struct cw_view {
    const char *title, *note; /* Either may be NULL. */
    const cw_view_path *paths;
    int path_count;
    const char *hand;    /* The link whose trail is drawn; NULL picks the one that travels farthest. */
    cw_contact contact;  /* Its `link` and `other` are highlighted, as are any parts that touch along a path. */
    const cw_box *boxes; /* [box_count] regions to mark for sensing again. */
    int box_count;
    bool is_sequence; /* The paths are the stages of one motion, such as a pick and place, and not alternatives. */
    /* [goal_pose_count] poses to mark as goals. One whose quaternion is all zero is marked as a point. With none, the
     * final position of the link `hand` is marked. */
    const cw_placement *goal_poses;
    int goal_pose_count;
    const cw_view_track *moving; /* [moving_count]. These need paths with times. */
    int moving_count;
} cw_view;

/* This opens the robot's visual meshes. A link whose visuals cannot be read is drawn by its collision shapes. */
CW_API cw_status cw_view_save(const cw_scene *scene, const cw_view *view, const char *file, cw_error *error);

#endif
