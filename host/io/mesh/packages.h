/* Finds the folders of ROS packages, without needing ROS to be installed. */
#ifndef CW_IO_MESH_PACKAGES_H
#define CW_IO_MESH_PACKAGES_H

#include "model/robot.h"

typedef struct cw_folder {
    const char *path;
    bool is_given; /* It is a package path of the caller's, or lies under one. */
} cw_folder;

typedef CW_LIST(cw_folder) cw_folders;

/* Lists the file's folder and its ancestors, the nearest first. If the file is a symbolic link, the ancestors of the
 * real file follow. */
cw_status cw_list_folders_above(cw_arena *arena, const char *file, cw_folders *folders);

/* Returns the name in the folder's package.xml, or NULL if there is none that can be read. */
const char *cw_package_name(cw_arena *arena, const char *folder);

/* Lists every folder that holds the package, the best first: under the robot's package paths, around the folders
 * `above`, and along ROS_PACKAGE_PATH and AMENT_PREFIX_PATH. A folder is matched by the name in its package.xml, or by
 * its own name if it has none. */
cw_status cw_find_package(cw_arena *arena, const cw_robot *robot, const cw_folders *above, const char *name,
                          cw_folders *found);

/* Returns the last component of a path. */
const char *cw_base_name(const char *path);

#endif
