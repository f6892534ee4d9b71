/* Where a link may be, for goals and along paths. Poses are in the world's frame, unless a bound names another. A link
 * may also be a held object. */
#ifndef CLEARWAY_POSE_H
#define CLEARWAY_POSE_H

#include <clearway/scene.h>

typedef enum cw_region_kind { CW_ANYWHERE, CW_IN_BALL, CW_IN_BOX, CW_IN_CYLINDER } cw_region_kind;

typedef enum cw_turn_kind {
    CW_ANY_TURN,
    CW_WITHIN_ANGLE,          /* It is turned from the target by at most tolerance_rad[0]. */
    CW_WITHIN_TILT,           /* It may spin about the frame's z, and tilt from it by tolerance_rad[0]. */
    CW_WITHIN_EULER,          /* Each of the intrinsic XYZ angles from the target is within its tolerance. */
    CW_WITHIN_ROTATION_VECTOR /* Each part of that vector is, in the frame. */
} cw_turn_kind;

typedef struct cw_pose_bound {
    const char *link;

    cw_region_kind region;
    double point_m[3];      /* Of the link, in its own frame, that must lie in the region. */
    cw_placement placement; /* The region's. */
    double half_m[3]; /* Half its sizes. [0] is a ball's or a cylinder's radius, and [2] half a cylinder's length. */

    cw_turn_kind turn;
    double target_xyzw[4], frame_xyzw[4]; /* All zero means no rotation. */
    double tolerance_rad[3];

    /* NULL for the world. Otherwise the placement and both quaternions are in this link's frame, and move with it. */
    const char *frame_link;
} cw_pose_bound;

/* Met to 0.1 mm and 0.001 rad. Set its turn to CW_ANY_TURN for a position alone. */
CW_API cw_pose_bound cw_bound_at(const char *link, cw_placement pose);

/* Keeps the link within that tilt of how it stands in the pose, about the world's z: for carrying a cup. */
CW_API cw_pose_bound cw_bound_upright(const char *link, cw_placement pose, double tilt_rad);

#define CW_MAX_BOUNDS 4

/* All of it must hold. */
typedef struct cw_goal {
    const double *state;         /* [joint_count], or NULL. Beside bounds, a NaN leaves a joint free. */
    const cw_pose_bound *bounds; /* [bound_count] */
    int bound_count;
} cw_goal;

/* Forward kinematics. */
CW_API cw_status cw_link_pose(const cw_scene *scene, const double *state, const char *link, cw_placement *pose,
                              cw_error *error);

#endif
