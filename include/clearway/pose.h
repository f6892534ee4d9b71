/* Constraints on a link's pose, for goals and along paths. Poses are in the world's frame, unless a bound names
 * another. An attached object may be named in place of a link. */
#ifndef CLEARWAY_POSE_H
#define CLEARWAY_POSE_H

#include <clearway/scene.h>

/* The shape of the region in which a point of the link must lie. */
typedef enum cw_region_kind { CW_ANYWHERE, CW_IN_BALL, CW_IN_BOX, CW_IN_CYLINDER } cw_region_kind;

/* How the link's orientation is constrained. */
typedef enum cw_turn_kind {
    CW_ANY_TURN,     /* The orientation is free. */
    CW_WITHIN_ANGLE, /* It is rotated from the target by at most tolerance_rad[0]. */
    CW_WITHIN_TILT,  /* It may spin about the z axis of frame_xyzw, and tilt by tolerance_rad[0]. */
    CW_WITHIN_EULER, /* Each intrinsic XYZ Euler angle from the target is within its tolerance. */
    /* Each component of the rotation vector from the target, in the axes of frame_xyzw, is within its tolerance. */
    CW_WITHIN_ROTATION_VECTOR
} cw_turn_kind;

/* Constrains a link's position, its orientation, or both. */
typedef struct cw_pose_bound {
    const char *link;

    cw_region_kind region;
    double point_m[3];      /* The point, in the link's frame, that must lie in the region. */
    cw_placement placement; /* The pose of the region's centre. */
    /* The region's half sizes. [0] is a sphere's or a cylinder's radius, and [2] half a cylinder's length. */
    double half_m[3];

    cw_turn_kind turn;
    /* The target orientation, and the frame whose axes the tolerances refer to. All zero means no rotation. */
    double target_xyzw[4], frame_xyzw[4];
    double tolerance_rad[3];

    /* NULL for the world. Otherwise the placement and both quaternions are in this link's frame, and move with it. */
    const char *frame_link;
} cw_pose_bound;

/* Returns a bound that holds the link at the pose, within 0.1 mm and 0.001 rad. To constrain only the position, set its
 * `turn` to CW_ANY_TURN. */
CW_API cw_pose_bound cw_bound_at(const char *link, cw_placement pose);

/* Returns a bound for carrying a cup. The link may spin about the world's z, and tilt by at most tilt_rad from its
 * orientation in the pose. */
CW_API cw_pose_bound cw_bound_upright(const char *link, cw_placement pose, double tilt_rad);

/* Keeps a joint within a range along a whole path. For a continuous joint, the range repeats every 2 pi. */
typedef struct cw_joint_bound {
    const char *joint; /* A joint, or one value of a planar or floating joint, such as "base/x". */
    double lower, upper;
} cw_joint_bound;

#define CW_MAX_JOINT_BOUNDS 64 /* The most bounds on joints along one path. */

#define CW_MAX_BOUNDS 4 /* The most bounds in one goal. */

/* A goal is joint values, pose bounds, or both. All that is given must hold. */
typedef struct cw_goal {
    const double *state;         /* [joint_count], or NULL. If there are bounds too, a NaN leaves that joint free. */
    const cw_pose_bound *bounds; /* [bound_count] */
    int bound_count;
} cw_goal;

/* Forward kinematics: sets *pose to the link's pose in the world at that state. */
CW_API cw_status cw_link_pose(const cw_scene *scene, const double *state, const char *link, cw_placement *pose,
                              cw_error *error);

#endif
