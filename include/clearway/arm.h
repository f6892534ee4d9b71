/* An arm: a robot with some joints chosen for planning and the others held still.
 * Making one takes up to a few tenths of a second, so keep it for all scenes. Threads may share it. */
#ifndef CLEARWAY_ARM_H
#define CLEARWAY_ARM_H

#include <clearway/request.h>

#define CW_MAX_JOINTS 128 /* That move in one arm, mimic joints included. */

typedef struct cw_arm cw_arm;

typedef struct cw_arm_options {
    /* The planned joints come from the first of these that is set; with none, they are all that can move. */
    const char *const *joint_names; /* [joint_count]; a column such as "base/x" names its whole joint. */
    int joint_count;
    const cw_request *request;
    const char *group; /* From the SRDF. */

    /* Another joint is held at its value here, else the request's, else the world's, else 0 within its limits. */
    const char *const *held_names; /* [held_count] */
    const double *held_values;     /* [held_count] */
    int held_count;
    const cw_world *world;

    /* [6] xmin, ymin, zmin, xmax, ymax, zmax: the travel of planar and floating joints. With NULL, the request's
     * workspace. With neither, such an arm can be checked but not planned for. */
    const double *bounds_m;

    /* Only a hint for speed: the largest cw_check_options.self_margin_m that calls will ask for. Each call keeps the
     * margin in its own options, and keeps a larger one than this more slowly. */
    double self_margin_m;
} cw_arm_options;

CW_API cw_arm_options cw_default_arm_options(void);

CW_API cw_status cw_arm_create(const cw_robot *robot, const cw_arm_options *options, cw_arm **arm, cw_error *error);
CW_API void cw_arm_destroy(cw_arm *arm);

/* Whether these options would make the same arm again. */
CW_API bool cw_arm_matches(const cw_arm *arm, const cw_arm_options *options);

#endif
