/* Finding the folders of ROS packages, with no ROS installed. */
#ifndef CW_IO_MESH_PACKAGES_H
#define CW_IO_MESH_PACKAGES_H

#include "model/robot.h"

typedef struct cw_folder {
    const char *path;
    bool is_given; /* It is a package path of the caller's, or lies under one. */
} cw_folder;

typedef CW_LIST(cw_folder) cw_folders;

/* The folder of the file and those above it, the nearest first. If the file is a link, those of its target follow. */
cw_status cw_list_folders_above(cw_arena *arena, const char *file, cw_folders *folders);

/* The name in the folder's package.xml; NULL if it has none that can be read. */
const char *cw_package_name(cw_arena *arena, const char *folder);

/* Every folder that holds the package, the best first: under the robot's package paths, around the folders `above`,
 * and along ROS's variables. A folder goes by the name in its package.xml, or by its own if it has none. */
cw_status cw_find_package(cw_arena *arena, const cw_robot *robot, const cw_folders *above, const char *name,
                          cw_folders *found);

/* The last part of a path. */
const char *cw_base_name(const char *path);

#endif
