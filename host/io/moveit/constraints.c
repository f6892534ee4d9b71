/* A Constraints message's bounds on the poses of links. */
#include <string.h>

#include "io/moveit/moveit.h"
#include "model/hint.h"

enum { MOST_ALTERNATIVES = 256 };

/* MoveIt takes a target whose quaternion is further than this from unit length for a mistake. */
#define QUATERNION_TOLERANCE 1e-3

/* Where a constraint's two frames lie. */
typedef struct frames {
    cw_pose subframe; /* The constrained frame, in the bound's link. */
    cw_pose header;   /* In the bound's frame_link, or in the planning frame if it has none. */
} frames;

static bool can_move(const cw_robot *robot, int link) {
    for (; link >= 0 && robot->links.at[link].joint >= 0; link = cw_parent_link(robot, link))
        if (robot->joints.at[robot->links.at[link].joint].kind != CW_FIXED)
            return true;
    return false;
}

/* The name is that of a link, a held object, or a held object's subframe. */
static cw_status read_link(cw_constraint_reader *r, cw_yaml value, cw_pose_bound *bound, cw_pose *subframe) {
    const cw_robot *robot = r->world->robot;
    const char *name;
    CW_TRY(cw_yaml_text(value, &name, r->error));
    name += *name == '/';
    *subframe = cw_identity();
    if (cw_find_link(robot, name) < 0) {
        const int owner = cw_find_object_frame(r->world, name, subframe);
        const cw_object *object = owner < 0 ? NULL : cw_object_of(r->world, owner);
        if (!object || object->link < 0)
            return CW_YAML_REFUSE(r->error, value, "there is no link or held object '%s'%s", name,
                                  cw_hint_for(name, robot, CW_LINKS, NULL).text);
        name = object->name.at;
        if (cw_find_link(robot, name) >= 0) { /* A link hides the object's name, so the holder stands in for it. */
            *subframe = cw_compose(&object->pose, subframe);
            name = robot->links.at[object->link].name;
        }
    }
    CW_NEED(bound->link = cw_arena_copy_text(r->arena, name));
    return CW_OK;
}

/* As in MoveIt, the frames of links and held objects move with the robot, and all others are fixed. */
static cw_status read_frames(cw_constraint_reader *r, cw_yaml constraint, cw_pose_bound *bound, frames *found) {
    const cw_robot *robot = r->world->robot;
    cw_link_frame header;
    *bound = (cw_pose_bound){0};
    CW_TRY(read_link(r, cw_yaml_get(constraint, "link_name"), bound, &found->subframe));
    CW_TRY(cw_read_frame(r->world, cw_yaml_get(constraint, "header"), &header, r->error));
    const bool is_mobile = can_move(robot, header.link);
    found->header = is_mobile ? header.pose : cw_frame_in_world(r->world, &header, r->posture);
    if (is_mobile)
        CW_NEED(bound->frame_link = cw_arena_copy_text(r->arena, robot->links.at[header.link].name));
    return CW_OK;
}

static cw_status read_target(cw_constraint_reader *r, cw_yaml value, cw_pose *target) {
    double q[4];
    CW_TRY(cw_read_components(value, q, 4, r->error));
    const double length = hypot(cw_norm(cw_vec(q[0], q[1], q[2])), q[3]);
    const bool is_unit = fabs(length - 1) <= QUATERNION_TOLERANCE;
    *target = is_unit ? cw_pose_from_quaternion(cw_vec(0, 0, 0), q) : cw_identity();
    if (!is_unit && length > 0)
        CW_YAML_WARN(
            r->warnings, value,
            "the constraint's 'orientation' has length %g, so it is taken as no rotation, as in MoveIt; normalise it",
            length);
    return CW_OK;
}

static cw_status read_orientation(cw_constraint_reader *r, cw_yaml value, cw_pose_bound *bound) {
    static const char *const keys[] = {"absolute_x_axis_tolerance", "absolute_y_axis_tolerance",
                                       "absolute_z_axis_tolerance"};
    CW_TRY(cw_yaml_expect_keys(value,
                               "header link_name orientation absolute_x_axis_tolerance absolute_y_axis_tolerance "
                               "absolute_z_axis_tolerance parameterization weight",
                               r->error));
    frames found;
    cw_pose target;
    double kind = 0;
    CW_TRY(read_frames(r, value, bound, &found));
    CW_TRY(read_target(r, cw_yaml_get(value, "orientation"), &target));
    for (int k = 0; k < 3; k++) {
        CW_TRY(cw_read_optional_number(cw_yaml_get(value, keys[k]), &bound->tolerance_rad[k], r->error));
        bound->tolerance_rad[k] = fabs(bound->tolerance_rad[k]);
    }
    CW_TRY(cw_read_optional_number(cw_yaml_get(value, "parameterization"), &kind, r->error));
    if (kind != 0 && kind != 1)
        return CW_YAML_REFUSE(r->error, value, "the parameterization must be 0 or 1");
    bound->turn = kind == 0 ? CW_WITHIN_EULER : CW_WITHIN_ROTATION_VECTOR;
    /* A subframe's error is the same rotation vector as its link's, but has other Euler angles. */
    found.subframe.origin = cw_vec(0, 0, 0);
    if (bound->turn == CW_WITHIN_EULER && !cw_is_identity(&found.subframe))
        return CW_YAML_REFUSE(r->error, value,
                              "as in MoveIt, a rotated subframe's orientation needs 'parameterization: 1'");
    const cw_pose link_in_subframe = cw_inverse(&found.subframe);
    target = cw_compose(&target, &link_in_subframe);
    target = cw_compose(&found.header, &target);
    cw_quaternion_of(&target, bound->target_xyzw);
    cw_quaternion_of(&found.header, bound->frame_xyzw);
    return CW_OK;
}

/* Takes the region that `choice` picks, and leaves in it what remains to pick with. *ways is multiplied by their count.
 */
static cw_status read_position(cw_constraint_reader *r, cw_yaml value, int *choice, int *ways, cw_pose_bound *bound) {
    CW_TRY(cw_yaml_expect_keys(value, "header link_name target_point_offset target_offset constraint_region weight",
                               r->error));
    const cw_yaml region = cw_yaml_get(value, "constraint_region");
    const cw_yaml shapes = cw_yaml_get(region, "primitives");
    const cw_yaml offset =
        cw_yaml_get(value, cw_yaml_get(value, "target_offset").node ? "target_offset" : "target_point_offset");
    CW_TRY(cw_yaml_expect_keys(region, "primitives primitive_poses meshes mesh_poses", r->error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(region, "meshes"), "regions that are meshes", r->error));
    if (cw_yaml_get(value, "target_offset").node && cw_yaml_get(value, "target_point_offset").node)
        return CW_YAML_REFUSE(r->error, value, "give 'target_point_offset' or 'target_offset', but not both");
    int count;
    frames found;
    cw_vec3 point = {0};
    cw_shape shape = {0};
    CW_TRY(cw_yaml_count(shapes, &count, r->error));
    if (count == 0 || count > MOST_ALTERNATIVES / *ways)
        return CW_YAML_REFUSE(
            r->error, value,
            "a position constraint needs a region, and a goal's regions may combine in at most %d ways",
            MOST_ALTERNATIVES);
    if (cw_yaml_item(cw_yaml_get(region, "primitive_poses"), count).node)
        CW_YAML_WARN(r->warnings, region, "'%s' has more poses than shapes; the rest are ignored", region.key);
    CW_TRY(read_frames(r, value, bound, &found));
    if (offset.node)
        CW_TRY(cw_read_point(offset, &point, r->error));
    point = cw_apply(&found.subframe, point);
    memcpy(bound->point_m, point.at, sizeof bound->point_m);
    CW_TRY(cw_read_primitive(cw_yaml_item(shapes, *choice % count), &shape, r->warnings, r->error));
    CW_TRY(cw_read_pose(cw_yaml_item(cw_yaml_get(region, "primitive_poses"), *choice % count), &shape.pose, r->error));
    *choice /= count;
    *ways *= count;
    shape.pose = cw_compose(&found.header, &shape.pose);
    bound->region = shape.kind == CW_BOX ? CW_IN_BOX : shape.kind == CW_SPHERE ? CW_IN_BALL : CW_IN_CYLINDER;
    bound->placement = cw_placement_of(&shape.pose);
    memcpy(bound->half_m, shape.half_m.at, sizeof bound->half_m);
    return cw_locate(cw_validate_shape(&shape, r->error), r->error, cw_yaml_file_name(value), value.line);
}

static bool has_same_links(const cw_pose_bound *a, const cw_pose_bound *b) {
    return strcmp(a->link, b->link) == 0 &&
           strcmp(a->frame_link ? a->frame_link : "", b->frame_link ? b->frame_link : "") == 0;
}

/* A link's position and its orientation make one bound, if their frames move together. */
static cw_status add_orientation(cw_constraint_reader *r, cw_yaml value, cw_pose_bound *bounds, int *count) {
    cw_pose_bound turn;
    cw_pose_bound *same = bounds;
    CW_TRY(read_orientation(r, value, &turn));
    while (same < bounds + *count && (same->turn != CW_ANY_TURN || !has_same_links(same, &turn)))
        same++;
    if (same == bounds + *count) {
        bounds[(*count)++] = turn;
        return CW_OK;
    }
    const size_t first = offsetof(cw_pose_bound, turn);
    memcpy((char *)same + first, (char *)&turn + first, sizeof turn - first);
    return CW_OK;
}

cw_status cw_read_pose_bounds(cw_constraint_reader *r, cw_yaml constraints, int choice, int *ways, cw_goal *goal) {
    const cw_yaml positions = cw_yaml_get(constraints, "position_constraints");
    const cw_yaml turns = cw_yaml_get(constraints, "orientation_constraints");
    CW_TRY(cw_yaml_expect_keys(
        constraints, "name joint_constraints position_constraints orientation_constraints visibility_constraints",
        r->error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(constraints, "visibility_constraints"), "visibility constraints", r->error));
    int turn_count;
    cw_pose_bound *bounds;
    CW_TRY(cw_yaml_count(positions, &goal->bound_count, r->error));
    CW_TRY(cw_yaml_count(turns, &turn_count, r->error));
    CW_ALLOCATE(r->arena, bounds, goal->bound_count + turn_count);
    goal->bounds = bounds;
    *ways = 1;
    for (int i = 0; i < goal->bound_count; i++)
        CW_TRY(read_position(r, cw_yaml_item(positions, i), &choice, ways, &bounds[i]));
    for (int i = 0; i < turn_count && goal->bound_count <= CW_MAX_BOUNDS; i++)
        CW_TRY(add_orientation(r, cw_yaml_item(turns, i), bounds, &goal->bound_count));
    return goal->bound_count <= CW_MAX_BOUNDS
               ? CW_OK
               : CW_YAML_REFUSE(r->error, constraints, "constraints on more than %d links are not supported",
                                CW_MAX_BOUNDS);
}
