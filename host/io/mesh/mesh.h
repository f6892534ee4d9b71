/* Finding and reading mesh files. */
#ifndef CW_IO_MESH_MESH_H
#define CW_IO_MESH_MESH_H

#include "io/mesh/packages.h"

/* Reads meshes for one file that names them. A mesh that is named again at the same scale is shared. */
typedef struct cw_mesh_reader {
    cw_arena *arena; /* That keeps the meshes. */
    cw_warnings *warnings;
    const cw_robot *robot; /* For its package paths. */
    const char *naming_file;
    double usual_m; /* A larger mesh gets a warning. */
    CW_LIST(struct cw_known_mesh) known;
    CW_LIST(struct cw_known_package) packages;
    cw_folders above; /* The naming file. */
} cw_mesh_reader;

/* resource: a path, or a package://, model:// or file:// address. */
cw_status cw_read_mesh(cw_mesh_reader *reader, const char *resource, cw_vec3 scale, const cw_mesh **mesh,
                       cw_error *error);

/* Writes the file's path into found, which holds PATH_MAX. */
cw_status cw_find_resource(cw_mesh_reader *reader, const char *resource, char *found, cw_error *error);

#endif
