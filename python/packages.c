/* Finds the folder of a ROS package for the Python package. */
#include "packages.h"

#include <stdio.h>

#include "io/mesh/packages.h"

cw_status cw_python_find_package(const char *name, const char *file, const char *const *package_paths,
                                 int package_path_count, char *found, size_t size, cw_error *error) {
    const cw_robot robot = {.package_paths = {(const char **)package_paths, package_path_count}};
    cw_arena scratch = {0};
    cw_folders above = {0};
    cw_folders folders = {0};
    cw_status status = cw_list_folders_above(&scratch, file, &above);
    if (status == CW_OK)
        status = cw_find_package(&scratch, &robot, &above, name, &folders);
    snprintf(found, size, "%s", folders.count > 0 ? folders.at[0].path : "");
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}
