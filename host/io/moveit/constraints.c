/* Reads a MoveIt Constraints message, as bounds on the poses of links and on the values of joints. A pose bound has a
 * `region` for a point of its link, and a `turn`, which says how the orientation is constrained. */
#include <string.h>

#include "io/moveit/moveit.h"
#include "model/hint.h"

enum { MAX_ALTERNATIVES = 256 }; /* Each combination of regions becomes a goal of its own. */

/* MoveIt ignores a goal orientation whose quaternion is further than this from unit length. */
#define QUATERNION_TOLERANCE 1e-3

/* The poses of a constraint's two frames. */
typedef struct frames {
    cw_pose subframe; /* The constrained frame, in the frame of the bound's link. */
    /* The frame that the message's header names, in the bound's frame_link or else in the planning frame. */
    cw_pose header;
} frames;

static bool can_move(const cw_robot *robot, int link) {
    for (; link >= 0 && robot->links.at[link].joint >= 0; link = cw_parent_link(robot, link))
        if (robot->joints.at[robot->links.at[link].joint].kind != CW_FIXED)
            return true;
    return false;
}

/* The name is that of a link, a held object, or a held object's subframe. */
static cw_status read_link(cw_constraint_reader *reader, cw_yaml value, cw_pose_bound *bound, cw_pose *subframe) {
    const cw_robot *robot = reader->world->robot;
    const char *name;
    CW_TRY(cw_yaml_text(value, &name, reader->error));
    name += *name == '/';
    *subframe = cw_identity();
    if (cw_find_link(robot, name) < 0) {
        const int owner = cw_find_object_frame(reader->world, name, subframe);
        const cw_object *object = owner < 0 ? NULL : cw_object_of(reader->world, owner);
        if (!object || object->link < 0)
            return CW_YAML_REFUSE(reader->error, value, "there is no link or held object '%s'%s", name,
                                  cw_hint_for(name, robot, CW_LINKS, NULL).text);
        name = object->name.at;
        if (cw_find_link(robot, name) >= 0) { /* That name would find the link, so use the holding link. */
            *subframe = cw_compose(&object->pose, subframe);
            name = robot->links.at[object->link].name;
        }
    }
    CW_NEED(bound->link = cw_arena_copy_text(reader->arena, name));
    return CW_OK;
}

/* As in MoveIt, the frames of links and held objects move with the robot, and all others are fixed. */
static cw_status read_frames(cw_constraint_reader *reader, cw_yaml constraint, cw_pose_bound *bound, frames *found) {
    const cw_robot *robot = reader->world->robot;
    cw_link_frame header;
    *bound = (cw_pose_bound){0};
    CW_TRY(read_link(reader, cw_yaml_get(constraint, "link_name"), bound, &found->subframe));
    CW_TRY(cw_read_frame(reader->world, cw_yaml_get(constraint, "header"), &header, reader->error));
    const bool is_mobile = can_move(robot, header.link);
    found->header = is_mobile ? header.pose : cw_frame_in_world(reader->world, &header, reader->all_joint_values);
    if (is_mobile)
        CW_NEED(bound->frame_link = cw_arena_copy_text(reader->arena, robot->links.at[header.link].name));
    return CW_OK;
}

static cw_status read_target(cw_constraint_reader *reader, cw_yaml value, cw_pose *target) {
    double q[4];
    CW_TRY(cw_read_components(value, q, 4, reader->error));
    const double length = hypot(cw_norm(cw_vec(q[0], q[1], q[2])), q[3]);
    const bool is_unit = fabs(length - 1) <= QUATERNION_TOLERANCE;
    *target = is_unit ? cw_pose_from_quaternion(cw_vec(0, 0, 0), q) : cw_identity();
    if (!is_unit && length > 0)
        CW_YAML_WARN(
            reader->warnings, value,
            "the constraint's 'orientation' has length %g, so it is taken as no rotation, as in MoveIt; normalise it",
            length);
    return CW_OK;
}

static cw_status read_orientation(cw_constraint_reader *reader, cw_yaml value, cw_pose_bound *bound) {
    static const char *const keys[] = {"absolute_x_axis_tolerance", "absolute_y_axis_tolerance",
                                       "absolute_z_axis_tolerance"};
    CW_TRY(cw_yaml_expect_keys(value,
                               "header link_name orientation absolute_x_axis_tolerance absolute_y_axis_tolerance "
                               "absolute_z_axis_tolerance parameterization weight",
                               reader->error));
    frames found;
    cw_pose target;
    double kind = 0;
    CW_TRY(read_frames(reader, value, bound, &found));
    CW_TRY(read_target(reader, cw_yaml_get(value, "orientation"), &target));
    for (int k = 0; k < 3; k++) {
        CW_TRY(cw_read_optional_number(cw_yaml_get(value, keys[k]), &bound->tolerance_rad[k], reader->error));
        bound->tolerance_rad[k] = fabs(bound->tolerance_rad[k]);
    }
    CW_TRY(cw_read_optional_number(cw_yaml_get(value, "parameterization"), &kind, reader->error));
    if (kind != 0 && kind != 1)
        return CW_YAML_REFUSE(reader->error, value, "the parameterization must be 0 or 1");
    bound->turn = kind == 0 ? CW_WITHIN_EULER : CW_WITHIN_ROTATION_VECTOR;
    /* A subframe's orientation error has the same rotation vector as its link's, but different Euler angles. */
    found.subframe.origin = cw_vec(0, 0, 0);
    if (bound->turn == CW_WITHIN_EULER && !cw_is_identity(&found.subframe))
        return CW_YAML_REFUSE(reader->error, value,
                              "as in MoveIt, a rotated subframe's orientation needs 'parameterization: 1'");
    const cw_pose link_in_subframe = cw_inverse(&found.subframe);
    target = cw_compose(&target, &link_in_subframe);
    target = cw_compose(&found.header, &target);
    cw_quaternion_of(&target, bound->target_xyzw);
    cw_quaternion_of(&found.header, bound->frame_xyzw);
    return CW_OK;
}

static cw_region_kind region_kind(cw_shape_kind kind) {
    if (kind == CW_BOX)
        return CW_IN_BOX;
    return kind == CW_SPHERE ? CW_IN_BALL : CW_IN_CYLINDER;
}

/* *choice is a mixed-radix number with one digit for each position constraint. This takes the lowest digit to select a
 * region, and multiplies *combinations by the number of regions. */
static cw_status read_position(cw_constraint_reader *reader, cw_yaml value, int *choice, int *combinations,
                               cw_pose_bound *bound) {
    CW_TRY(cw_yaml_expect_keys(value, "header link_name target_point_offset target_offset constraint_region weight",
                               reader->error));
    const cw_yaml region = cw_yaml_get(value, "constraint_region");
    const cw_yaml shapes = cw_yaml_get(region, "primitives");
    const cw_yaml offset =
        cw_yaml_get(value, cw_yaml_get(value, "target_offset").node ? "target_offset" : "target_point_offset");
    CW_TRY(cw_yaml_expect_keys(region, "primitives primitive_poses meshes mesh_poses", reader->error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(region, "meshes"), "regions that are meshes", reader->error));
    if (cw_yaml_get(value, "target_offset").node && cw_yaml_get(value, "target_point_offset").node)
        return CW_YAML_REFUSE(reader->error, value, "give 'target_point_offset' or 'target_offset', but not both");
    int count;
    frames found;
    cw_vec3 point = {0};
    cw_shape shape = {0};
    CW_TRY(cw_yaml_count(shapes, &count, reader->error));
    if (count == 0 || count > MAX_ALTERNATIVES / *combinations)
        return CW_YAML_REFUSE(
            reader->error, value,
            "a position constraint needs a region, and a goal's regions may combine in at most %d ways",
            MAX_ALTERNATIVES);
    if (cw_yaml_item(cw_yaml_get(region, "primitive_poses"), count).node)
        CW_YAML_WARN(reader->warnings, region, "'%s' has more poses than shapes; the rest are ignored", region.key);
    CW_TRY(read_frames(reader, value, bound, &found));
    if (offset.node)
        CW_TRY(cw_read_point(offset, &point, reader->error));
    point = cw_apply(&found.subframe, point);
    memcpy(bound->point_m, point.at, sizeof bound->point_m);
    CW_TRY(cw_read_primitive(cw_yaml_item(shapes, *choice % count), &shape, reader->warnings, reader->error));
    CW_TRY(cw_read_pose(cw_yaml_item(cw_yaml_get(region, "primitive_poses"), *choice % count), &shape.pose,
                        reader->error));
    *choice /= count;
    *combinations *= count;
    shape.pose = cw_compose(&found.header, &shape.pose);
    bound->region = region_kind(shape.kind);
    bound->placement = cw_placement_of(&shape.pose);
    memcpy(bound->half_m, shape.half_m.at, sizeof bound->half_m);
    return cw_locate(cw_validate_shape(&shape, reader->error), reader->error, cw_yaml_file_name(value), value.line);
}

static bool has_same_links(const cw_pose_bound *a, const cw_pose_bound *b) {
    return strcmp(a->link, b->link) == 0 &&
           strcmp(a->frame_link ? a->frame_link : "", b->frame_link ? b->frame_link : "") == 0;
}

/* A link's position and its orientation make one bound, if their frames move together. */
static cw_status add_orientation(cw_constraint_reader *reader, cw_yaml value, cw_pose_bound *bounds, int *count) {
    cw_pose_bound orientation;
    cw_pose_bound *same = bounds;
    CW_TRY(read_orientation(reader, value, &orientation));
    while (same < bounds + *count && (same->turn != CW_ANY_TURN || !has_same_links(same, &orientation)))
        same++;
    if (same == bounds + *count) {
        bounds[(*count)++] = orientation;
        return CW_OK;
    }
    /* The fields that describe the orientation are the last in the struct, so they are copied together. */
    const size_t first = offsetof(cw_pose_bound, turn);
    memcpy((char *)same + first, (char *)&orientation + first, sizeof orientation - first);
    return CW_OK;
}

static cw_status read_joint_bound(cw_constraint_reader *reader, cw_yaml value, cw_joint_bound *bound) {
    const cw_robot *robot = reader->world->robot;
    const char *name;
    double position;
    double above = 0;
    double below = 0;
    CW_TRY(cw_yaml_expect_keys(value, "joint_name position tolerance_above tolerance_below weight", reader->error));
    CW_TRY(cw_yaml_text(cw_yaml_get(value, "joint_name"), &name, reader->error));
    if (cw_find_value(robot, name, &(int){0}) < 0)
        return CW_YAML_REFUSE(reader->error, value, "the robot has no joint '%s'%s", name,
                              cw_hint_for(name, robot, CW_JOINTS, NULL).text);
    CW_TRY(cw_yaml_number(cw_yaml_get(value, "position"), &position, reader->error));
    CW_TRY(cw_read_optional_number(cw_yaml_get(value, "tolerance_above"), &above, reader->error));
    CW_TRY(cw_read_optional_number(cw_yaml_get(value, "tolerance_below"), &below, reader->error));
    if (above < 0 || below < 0)
        return CW_YAML_REFUSE(reader->error, value, "a tolerance of joint '%s' is negative", name);
    *bound = (cw_joint_bound){cw_arena_copy_text(reader->arena, name), cw_max(position - below, -CW_MAX_LENGTH_M),
                              cw_min(position + above, CW_MAX_LENGTH_M)};
    CW_NEED(bound->joint);
    return CW_OK;
}

cw_status cw_read_path_constraints(cw_constraint_reader *reader, cw_yaml constraints, cw_request *request) {
    int combinations;
    CW_TRY(cw_read_pose_bounds(reader, constraints, 0, &combinations, &request->path));
    if (combinations > 1)
        return CW_YAML_REFUSE(reader->error, constraints,
                              "a position constraint along a path may have only one region");
    const cw_yaml joints = cw_yaml_get(constraints, "joint_constraints");
    int count;
    CW_TRY(cw_yaml_count(joints, &count, reader->error));
    for (int i = 0; i < count; i++) {
        cw_joint_bound bound;
        CW_TRY(read_joint_bound(reader, cw_yaml_item(joints, i), &bound));
        CW_PUSH(reader->arena, request->joint_bounds, bound);
    }
    return CW_OK;
}

cw_status cw_read_pose_bounds(cw_constraint_reader *reader, cw_yaml constraints, int choice, int *combinations,
                              cw_goal *goal) {
    const cw_yaml positions = cw_yaml_get(constraints, "position_constraints");
    const cw_yaml orientations = cw_yaml_get(constraints, "orientation_constraints");
    CW_TRY(cw_yaml_expect_keys(
        constraints, "name joint_constraints position_constraints orientation_constraints visibility_constraints",
        reader->error));
    CW_TRY(
        cw_refuse_unread(cw_yaml_get(constraints, "visibility_constraints"), "visibility constraints", reader->error));
    int orientation_count;
    cw_pose_bound *bounds;
    CW_TRY(cw_yaml_count(positions, &goal->bound_count, reader->error));
    CW_TRY(cw_yaml_count(orientations, &orientation_count, reader->error));
    CW_ALLOCATE(reader->arena, bounds, goal->bound_count + orientation_count);
    goal->bounds = bounds;
    *combinations = 1;
    for (int i = 0; i < goal->bound_count; i++)
        CW_TRY(read_position(reader, cw_yaml_item(positions, i), &choice, combinations, &bounds[i]));
    for (int i = 0; i < orientation_count && goal->bound_count <= CW_MAX_BOUNDS; i++)
        CW_TRY(add_orientation(reader, cw_yaml_item(orientations, i), bounds, &goal->bound_count));
    return goal->bound_count <= CW_MAX_BOUNDS
               ? CW_OK
               : CW_YAML_REFUSE(reader->error, constraints, "constraints on more than %d links are not supported",
                                CW_MAX_BOUNDS);
}
