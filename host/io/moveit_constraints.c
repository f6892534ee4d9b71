/* A Constraints message's bounds on the poses of links. */
#include <string.h>

#include "io/moveit.h"
#include "model/hint.h"

enum { MOST_ALTERNATIVES = 256 };

static cw_status read_link(cw_constraint_reader *r, cw_yaml constraint, cw_pose_bound *bound, cw_pose *frame) {
    const char *name;
    CW_TRY(cw_yaml_text(cw_yaml_get(constraint, "link_name"), &name, r->error));
    const int object = cw_find_obstacle(r->world, name);
    if (cw_find_link(r->world->robot, name) < 0 && (object < 0 || cw_object_of(r->world, object)->link < 0))
        return CW_YAML_REFUSE(r->error, constraint, "there is no link or held object '%s'%s", name,
                              cw_hint_for(name, r->world->robot, CW_LINKS, NULL).text);
    *bound = (cw_pose_bound){cw_arena_copy_text(r->arena, name)};
    CW_NEED(bound->link);
    return cw_read_frame(r->world, r->posture, cw_yaml_get(constraint, "header"), frame, r->error);
}

static cw_status read_orientation(cw_constraint_reader *r, cw_yaml value, cw_pose_bound *bound) {
    static const char *const keys[] = {"absolute_x_axis_tolerance", "absolute_y_axis_tolerance",
                                       "absolute_z_axis_tolerance"};
    CW_TRY(cw_yaml_expect_keys(value,
                               "header link_name orientation absolute_x_axis_tolerance absolute_y_axis_tolerance "
                               "absolute_z_axis_tolerance parameterization weight",
                               r->error));
    cw_pose frame;
    double xyzw[4], kind = 0;
    CW_TRY(read_link(r, value, bound, &frame));
    CW_TRY(cw_read_components(cw_yaml_get(value, "orientation"), xyzw, 4, r->error));
    for (int k = 0; k < 3; k++)
        if (cw_yaml_get(value, keys[k]).node)
            CW_TRY(cw_yaml_number(cw_yaml_get(value, keys[k]), &bound->tolerance_rad[k], r->error));
    for (int k = 0; k < 3; k++) bound->tolerance_rad[k] = fabs(bound->tolerance_rad[k]);
    if (cw_yaml_get(value, "parameterization").node)
        CW_TRY(cw_yaml_number(cw_yaml_get(value, "parameterization"), &kind, r->error));
    if (kind != 0 && kind != 1) return CW_YAML_REFUSE(r->error, value, "the parameterization must be 0 or 1");
    const cw_pose own = cw_pose_from_quaternion(cw_vec(0, 0, 0), xyzw), target = cw_compose(&frame, &own);
    bound->turn = kind == 0 ? CW_WITHIN_EULER : CW_WITHIN_ROTATION_VECTOR;
    cw_quaternion_of(&target, bound->target_xyzw), cw_quaternion_of(&frame, bound->frame_xyzw);
    return CW_OK;
}

/* Takes the region that `choice` picks, and leaves in it what remains to pick with. *ways is multiplied by their count.
 */
static cw_status read_position(cw_constraint_reader *r, cw_yaml value, int *choice, int *ways, cw_pose_bound *bound) {
    CW_TRY(cw_yaml_expect_keys(value, "header link_name target_point_offset target_offset constraint_region weight",
                               r->error));
    const cw_yaml region = cw_yaml_get(value, "constraint_region"), shapes = cw_yaml_get(region, "primitives");
    const cw_yaml offset =
        cw_yaml_get(value, cw_yaml_get(value, "target_offset").node ? "target_offset" : "target_point_offset");
    CW_TRY(cw_yaml_expect_keys(region, "primitives primitive_poses meshes mesh_poses", r->error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(region, "meshes"), "regions that are meshes", r->error));
    int count;
    cw_pose frame;
    cw_shape shape = {0};
    CW_TRY(cw_yaml_count(shapes, &count, r->error));
    if (count == 0 || count > MOST_ALTERNATIVES / *ways)
        return CW_YAML_REFUSE(
            r->error, value,
            "a position constraint needs a region, and a goal's regions may combine in at most %d ways",
            MOST_ALTERNATIVES);
    CW_TRY(read_link(r, value, bound, &frame));
    if (offset.node) CW_TRY(cw_read_components(offset, bound->point_m, 3, r->error));
    CW_TRY(cw_read_primitive(cw_yaml_item(shapes, *choice % count), &shape, r->error));
    CW_TRY(cw_read_pose(cw_yaml_item(cw_yaml_get(region, "primitive_poses"), *choice % count), &shape.pose, r->error));
    *choice /= count, *ways *= count;
    shape.pose = cw_compose(&frame, &shape.pose);
    bound->region = shape.kind == CW_BOX ? CW_IN_BOX : shape.kind == CW_SPHERE ? CW_IN_BALL : CW_IN_CYLINDER;
    bound->placement = cw_placement_of(&shape.pose);
    memcpy(bound->half_m, shape.half_m.at, sizeof bound->half_m);
    return cw_locate(cw_validate_shape(&shape, r->error), r->error, cw_yaml_file_name(value), value.line);
}

/* A link's position and its orientation make one bound. */
static cw_status add_orientation(cw_constraint_reader *r, cw_yaml value, cw_pose_bound *bounds, int *count) {
    cw_pose_bound turn, *same = bounds;
    CW_TRY(read_orientation(r, value, &turn));
    while (same < bounds + *count && (same->turn != CW_ANY_TURN || strcmp(same->link, turn.link) != 0)) same++;
    if (same == bounds + *count) return bounds[(*count)++] = turn, CW_OK;
    const size_t first = offsetof(cw_pose_bound, turn);
    memcpy((char *)same + first, (char *)&turn + first, sizeof turn - first);
    return CW_OK;
}

cw_status cw_read_pose_bounds(cw_constraint_reader *r, cw_yaml constraints, int choice, int *ways, cw_goal *goal) {
    const cw_yaml positions = cw_yaml_get(constraints, "position_constraints"),
                  turns = cw_yaml_get(constraints, "orientation_constraints");
    CW_TRY(cw_yaml_expect_keys(
        constraints, "name joint_constraints position_constraints orientation_constraints visibility_constraints",
        r->error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(constraints, "visibility_constraints"), "visibility constraints", r->error));
    int turn_count;
    cw_pose_bound *bounds;
    CW_TRY(cw_yaml_count(positions, &goal->bound_count, r->error));
    CW_TRY(cw_yaml_count(turns, &turn_count, r->error));
    CW_ALLOCATE(r->arena, bounds, goal->bound_count + turn_count);
    goal->bounds = bounds, *ways = 1;
    for (int i = 0; i < goal->bound_count; i++)
        CW_TRY(read_position(r, cw_yaml_item(positions, i), &choice, ways, &bounds[i]));
    for (int i = 0; i < turn_count && goal->bound_count <= CW_MAX_BOUNDS; i++)
        CW_TRY(add_orientation(r, cw_yaml_item(turns, i), bounds, &goal->bound_count));
    return goal->bound_count <= CW_MAX_BOUNDS
               ? CW_OK
               : CW_YAML_REFUSE(r->error, constraints, "constraints on more than %d links are not supported",
                                CW_MAX_BOUNDS);
}
