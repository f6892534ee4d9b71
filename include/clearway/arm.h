/* An arm is a robot with some joints chosen for planning and the others held still. Creating one takes up to a few
 * tenths of a second, so reuse it for all scenes. Threads may share it. */
#ifndef CLEARWAY_ARM_H
#define CLEARWAY_ARM_H

#include <clearway/request.h>

#define CW_MAX_JOINTS 128 /* The most joints that may move in one arm, mimic joints included. */

typedef struct cw_arm cw_arm;

typedef struct cw_arm_options {
    /* The planned joints come from the first of joint_names, request and group that is set. If none is set, all movable
     * joints are planned. */
    const char *const *joint_names; /* [joint_count]. A name such as "base/x" selects its whole joint. */
    int joint_count;
    const cw_request *request;
    const char *group; /* The name of a group in the SRDF. */

    /* A joint that is not planned is held at the first value found: in held_values, in the request's start state, or in
     * the world's robot state. Otherwise it is held at 0, clamped into its limits. */
    const char *const *held_names; /* [held_count] */
    const double *held_values;     /* [held_count] */
    int held_count;
    const cw_world *world;

    /* [6] xmin, ymin, zmin, xmax, ymax, zmax: how far planar and floating joints may travel. If it is NULL, the
     * request's workspace is used. With neither, an arm with such a joint can be checked but not planned for. */
    const double *bounds_m;

    /* A hint for speed: the largest cw_check_options.self_margin_m that you will use. A call with a larger margin is
     * still correct, but slower. */
    double self_margin_m;
} cw_arm_options;

CW_API cw_arm_options cw_default_arm_options(void);

/* The robot must outlive the arm. */
CW_API cw_status cw_arm_create(const cw_robot *robot, const cw_arm_options *options, cw_arm **arm, cw_error *error);
CW_API void cw_arm_destroy(cw_arm *arm);

/* Returns whether these options would create the same arm, so that it can be reused. */
CW_API bool cw_arm_matches(const cw_arm *arm, const cw_arm_options *options);

#endif
