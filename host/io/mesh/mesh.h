/* Finds and loads the mesh files that a URDF or a scene names. */
#ifndef CW_IO_MESH_MESH_H
#define CW_IO_MESH_MESH_H

#include "io/mesh/packages.h"

#define CW_USUAL_OBSTACLE_M 50 /* An obstacle's mesh that is larger gets a warning, since it may be in millimetres. */

/* Reads the meshes that one URDF or scene file names. A mesh that is named again at the same scale is shared. */
typedef struct cw_mesh_reader {
    cw_arena *arena; /* The meshes are allocated here. */
    cw_warnings *warnings;
    const cw_robot *robot;               /* Only its package paths are used. */
    const char *naming_file;             /* The URDF or scene that names the meshes. */
    double usual_m;                      /* A mesh larger than this gets a warning, since it may be in millimetres. */
    CW_LIST(struct cw_known_mesh) known; /* The meshes loaded so far. */
    CW_LIST(struct cw_known_package) packages; /* The ROS packages looked up so far. */
    cw_folders above;                          /* The folders above naming_file, the nearest first. */
    bool reads_colours;                        /* For the viewer. */
    bool uses_cache;                           /* Whether to keep the meshes in the disk cache, without colours. */
} cw_mesh_reader;

/* `resource` is a path, a package://, model:// or file:// URL, or a data URI that holds a GLB file. A data URI must
 * outlive the reader. */
cw_status cw_read_mesh(cw_mesh_reader *reader, const char *resource, cw_vec3 scale, const cw_mesh **mesh,
                       cw_error *error);

/* Resolves the resource to a file, and writes its path into found[PATH_MAX]. */
cw_status cw_find_resource(cw_mesh_reader *reader, const char *resource, char *found, cw_error *error);

/* Finds a file that a mesh file names, such as its buffer or its materials. Returns whether it exists. */
bool cw_find_beside(const char *mesh_file, const char *name, char *found);

#endif
