/* Lets the xacro converter find ROS packages by the rules by which the library finds their meshes. */
#ifndef CW_PYTHON_PACKAGES_H
#define CW_PYTHON_PACKAGES_H

#include <clearway/status.h>

/* Writes into found[size] the folder of the package that `file` refers to, or "" if there is none. */
CW_API cw_status cw_python_find_package(const char *name, const char *file, const char *const *package_paths,
                                        int package_path_count, char *found, size_t size, cw_error *error);

#endif
