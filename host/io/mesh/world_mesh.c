/* Adds a mesh file to a world. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "io/mesh/mesh.h"
#include "model/world.h"

static cw_status load(cw_arena *scratch, cw_world *world, const char *name, const char *file, cw_vec3 scale,
                      cw_shape shape, cw_error *error) {
    char path[PATH_MAX];
    const bool is_url = strstr(file, "://");
    /* The caller gave this path directly, so it is not searched for as a URDF's mesh would be. */
    if (!is_url && !realpath(file, path))
        return CW_REFUSE_AT(error, file, 0, "cannot open: %s", strerror(errno));
    cw_mesh_reader reader = {.arena = scratch,
                             .warnings = &world->warnings,
                             .robot = world->robot,
                             .naming_file = world->robot->absolute_file,
                             .usual_m = CW_USUAL_OBSTACLE_M};
    CW_TRY(cw_read_mesh(&reader, is_url ? file : path, scale, &shape.mesh, error));
    return cw_world_add_shape(world, name, shape, error);
}

cw_status cw_world_load_mesh(cw_world *world, const char *name, const char *file, const double scale[3],
                             cw_placement placement, cw_error *error) {
    if (!world || !file)
        return CW_REFUSE(error, "a mesh needs a world and a file");
    cw_shape shape = {.kind = CW_MESH};
    CW_TRY(cw_pose_of_placement(&placement, &shape.pose, error));
    cw_arena scratch = {0};
    const cw_vec3 factors = scale ? cw_vec(scale[0], scale[1], scale[2]) : cw_vec(1, 1, 1);
    const cw_status status = load(&scratch, world, name, file, factors, shape, error);
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}
