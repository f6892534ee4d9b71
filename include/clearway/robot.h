/* A robot: its links, joints and collision shapes. Constant once loaded, so threads may share it. */
#ifndef CLEARWAY_ROBOT_H
#define CLEARWAY_ROBOT_H

#include <clearway/status.h>

typedef struct cw_robot cw_robot;

typedef struct cw_robot_options {
    const char *srdf_file;            /* Groups and collision rules, or NULL. */
    const char *const *package_paths; /* [package_path_count] folders to seek meshes in first. */
    int package_path_count;
    int threads;             /* For preparing the meshes; 0 for all cores. */
    const char *limits_file; /* MoveIt's joint_limits.yaml, or NULL. */
    bool use_visual;         /* A link with no collision shape is checked by its visual ones. */
} cw_robot_options;

CW_API cw_robot_options cw_default_robot_options(void);

/* The robot must outlive all that is made from it. */
CW_API cw_status cw_robot_load(const char *urdf_file, const cw_robot_options *options, cw_robot **robot,
                               cw_error *error);
CW_API void cw_robot_destroy(cw_robot *robot);

/* What was odd in the files, a line each; "" if nothing was. The robot owns the text. */
CW_API const char *cw_robot_warnings(const cw_robot *robot);

/* The links that have a visual but no shape that is checked, so that no proof covers them. NULL past the last. */
CW_API const char *cw_robot_unchecked_link(const cw_robot *robot, int index);

CW_API bool cw_robot_has_group(const cw_robot *robot, const char *name);

#endif
