/* A robot: its links, joints and collision shapes. Constant once loaded, so threads may share it. */
#ifndef CLEARWAY_ROBOT_H
#define CLEARWAY_ROBOT_H

#include <clearway/status.h>

typedef struct cw_robot cw_robot;

typedef struct cw_robot_options {
    const char *srdf_file;            /* Groups and collision rules, or NULL. */
    const char *const *package_paths; /* [package_path_count] folders to search first for meshes. */
    int package_path_count;
    int threads;             /* For preparing the meshes; 0 for all cores. */
    const char *limits_file; /* MoveIt's joint_limits.yaml, or NULL. */
    bool use_visual;         /* Check a link that has no collision shape by its visual shapes. */
    /* The contents of the URDF and the SRDF, or NULL to read the files. If a text is given, the file need not exist:
     * its name only appears in messages, and its folder is where the search for meshes starts. */
    const char *urdf_text, *srdf_text;
} cw_robot_options;

CW_API cw_robot_options cw_default_robot_options(void);

/* Only URDF is loaded directly. The pip package's `clearway-convert` turns the others into URDF and SRDF. */
typedef enum cw_robot_format { CW_ROBOT_URDF, CW_ROBOT_XACRO, CW_ROBOT_MJCF, CW_ROBOT_MOVEIT_CONFIG } cw_robot_format;

/* Tells the format from the file's content, not its name. Any folder counts as a MoveIt configuration package. A file
 * that cannot be read counts as URDF. */
CW_API cw_robot_format cw_robot_format_of(const char *file);

/* Loads a URDF and its meshes. urdf_file may be NULL if the options have its text. The robot must outlive everything
 * that is created from it. */
CW_API cw_status cw_robot_load(const char *urdf_file, const cw_robot_options *options, cw_robot **robot,
                               cw_error *error);
CW_API void cw_robot_destroy(cw_robot *robot);

/* Returns warnings about the files, one to a line; "" if there are none. The robot owns the text. */
CW_API const char *cw_robot_warnings(const cw_robot *robot);

/* Lists the links that have a visual shape but no checked one, so that no proof covers them. Returns NULL past the
 * last. */
CW_API const char *cw_robot_unchecked_link(const cw_robot *robot, int index);

/* Without an SRDF, two links that touch in every sampled configuration are not checked against each other. This sets
 * names[2] to the pair at that index, or returns false past the last. */
CW_API bool cw_robot_always_touching(const cw_robot *robot, int index, const char **names);

CW_API bool cw_robot_has_group(const cw_robot *robot, const char *name);

#endif
