/* Lists a link's collision shapes as triangles, for programs that draw the robot themselves. */
#include <clearway/inspect.h>
#include <string.h>

#include "geometry/polyhedron.h"
#include "model/robot.h"

static cw_status list_triangles(cw_arena *scratch, const cw_robot *robot, const cw_link *link, double *corners_m,
                                int capacity, int *count) {
    for (int s = link->first_shape; s < link->first_shape + link->shape_count; s++) {
        const cw_shape *shape = &robot->shapes.at[s];
        cw_mesh mesh;
        if (shape->kind == CW_MESH)
            mesh = *shape->mesh;
        else
            CW_TRY(cw_wrap_primitive(scratch, shape, &mesh));
        for (int t = 0; t < mesh.triangle_count && *count + t < capacity; t++) {
            cw_vec3 corners[3];
            cw_triangle_corners(&mesh, t, corners);
            for (int k = 0; k < 3; k++)
                corners[k] = cw_apply(&shape->pose, corners[k]);
            memcpy(corners_m + (size_t)(*count + t) * 9, corners, sizeof corners);
        }
        *count += mesh.triangle_count;
    }
    return CW_OK;
}

cw_status cw_robot_link_triangles(const cw_robot *robot, const char *link, double *corners_m, int capacity, int *count,
                                  cw_error *error) {
    const int index = robot && link ? cw_find_link(robot, link) : -1;
    if (index < 0)
        return CW_REFUSE(error, "the robot has no link '%s'", link ? link : "");
    if (!count || (capacity > 0 && !corners_m))
        return CW_REFUSE(error, "a link's triangles need room");
    cw_arena scratch = {0};
    *count = 0;
    const cw_status status = list_triangles(&scratch, robot, &robot->links.at[index], corners_m, capacity, count);
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}
