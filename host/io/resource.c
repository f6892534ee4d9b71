/* Where a mesh's address leads, with no ROS installed. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "io/mesh.h"

static bool is_file(char *found, const char *folder, int folder_length, const char *middle, const char *tail) {
    struct stat facts;
    return snprintf(found, PATH_MAX, "%.*s%s%s", folder_length, folder, middle, tail) < PATH_MAX &&
           stat(found, &facts) == 0 && !S_ISDIR(facts.st_mode);
}

/* With the package's name, then without it. */
static bool is_under(char *found, const char *folder, int length, const char *name, bool in_package) {
    const char *slash = strchr(name, '/');
    return is_file(found, folder, length, "/", name) ||
           (in_package && slash && is_file(found, folder, length, "", slash));
}

static bool is_above(char *found, const char *file, const char *name, bool in_package) {
    for (int length = (int)strlen(file) - 1; length >= 0; length--)
        if (file[length] == '/' && is_under(found, file, length, name, in_package)) return true;
    return false;
}

/* A link to the file may lie beside the meshes, or the file itself may. */
static bool is_beside_or_above(char *found, const char *file, const char *name, bool in_package) {
    char folder[PATH_MAX], resolved[PATH_MAX + 1];
    const char *slash = strrchr(file, '/');
    snprintf(folder, sizeof folder, "%.*s", slash ? (int)(slash - file) + 1 : 1, slash ? file : ".");
    if (realpath(folder, resolved)) {
        memcpy(resolved + strlen(resolved), "/", 2);
        if (is_above(found, resolved, name, in_package)) return true;
    }
    return realpath(file, resolved) && is_above(found, resolved, name, in_package);
}

static bool is_on_path(char *found, const char *variable, const char *middle, const char *name) {
    for (const char *folder = getenv(variable); folder && *folder;) {
        const int length = (int)strcspn(folder, ":");
        if (length > 0 && is_file(found, folder, length, middle, name)) return true;
        /* ROS 1 may list the package's own folder. */
        if (length > 0 && is_file(found, folder, length, "/../", name)) return true;
        folder += length + (folder[length] == ':');
    }
    return false;
}

bool cw_find_resource(const cw_robot *robot, const char *naming_file, const char *resource, char *found) {
    const char *scheme_end = strstr(resource, "://"), *name = scheme_end ? scheme_end + 3 : resource;
    const bool in_package = scheme_end && strncmp(resource, "file:", 5) != 0;
    if (name[0] == '/' && (is_file(found, "", 0, "", name) || !in_package)) return is_file(found, "", 0, "", name);
    name += strspn(name, "/"); /* Some files have package:///. */
    for (int i = 0; i < robot->package_paths.count; i++) {
        const char *folder = robot->package_paths.at[i];
        if (is_under(found, folder, (int)strlen(folder), name, in_package)) return true;
    }
    return is_beside_or_above(found, naming_file, name, in_package) ||
           is_on_path(found, "ROS_PACKAGE_PATH", "/", name) || is_on_path(found, "AMENT_PREFIX_PATH", "/share/", name);
}
