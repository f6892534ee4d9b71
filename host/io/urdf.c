#include <string.h>

#include "base/limits.h"
#include "io/mesh.h"
#include "io/robot_files.h"
#include "io/xml.h"
#include "model/hint.h"

static cw_status read_origin(const cw_element *parent, cw_pose *pose, cw_error *error) {
    const cw_element *origin;
    CW_TRY(cw_xml_only_child(parent, "origin", &origin, error));
    *pose = cw_identity();
    if (!origin) return CW_OK;
    for (const char **name = origin->attributes; *name; name += 2)
        if (strcmp(*name, "xyz") != 0 && strcmp(*name, "rpy") != 0 && strcmp(*name, "quat_xyzw") != 0 &&
            !strchr(*name, ':'))
            return CW_XML_REFUSE(error, origin, "<origin> has '%s', but takes only xyz, rpy and quat_xyzw", *name);
    cw_vec3 xyz = {0}, rpy = {0};
    double quaternion[4] = {0};
    CW_TRY(cw_xml_numbers(origin, "xyz", xyz.at, 3, error));
    CW_TRY(cw_xml_numbers(origin, "rpy", rpy.at, 3, error));
    CW_TRY(cw_xml_numbers(origin, "quat_xyzw", quaternion, 4, error));
    const bool has_quaternion = cw_xml_attribute(origin, "quat_xyzw");
    if (has_quaternion && cw_xml_attribute(origin, "rpy"))
        return CW_XML_REFUSE(error, origin, "<origin> has both rpy and quat_xyzw");
    if (!cw_is_modest(xyz)) return CW_XML_REFUSE(error, origin, "<origin> is beyond %g m", CW_MAX_LENGTH_M);
    *pose = has_quaternion ? cw_pose_from_quaternion(xyz, quaternion) : cw_pose_from_rpy(xyz, rpy);
    return CW_OK;
}

static cw_status read_mesh(cw_mesh_reader *meshes, const cw_element *element, cw_shape *shape, cw_error *error) {
    const char *resource;
    cw_vec3 scale = cw_vec(1, 1, 1);
    CW_TRY(cw_xml_required(element, "filename", &resource, error));
    CW_TRY(cw_xml_numbers(element, "scale", scale.at, 3, error));
    shape->kind = CW_MESH;
    return cw_locate(cw_read_mesh(meshes, resource, scale, &shape->mesh, error), error, element->file, element->line);
}

static cw_status read_geometry(cw_mesh_reader *meshes, const cw_element *element, cw_shape *shape, cw_error *error) {
    cw_vec3 *half = &shape->half_m;
    if (strcmp(element->name, "mesh") == 0) return read_mesh(meshes, element, shape, error);
    if (strcmp(element->name, "box") == 0) {
        shape->kind = CW_BOX;
        CW_TRY(cw_xml_required_numbers(element, "size", half->at, 3, error));
        *half = cw_scale(*half, 0.5);
    } else if (strcmp(element->name, "sphere") == 0) {
        shape->kind = CW_SPHERE;
        CW_TRY(cw_xml_required_numbers(element, "radius", &half->x, 1, error));
        half->y = half->z = half->x;
    } else if (strcmp(element->name, "cylinder") == 0) {
        shape->kind = CW_CYLINDER;
        CW_TRY(cw_xml_required_numbers(element, "radius", &half->x, 1, error));
        CW_TRY(cw_xml_required_numbers(element, "length", &half->z, 1, error));
        *half = cw_vec(half->x, half->x, half->z / 2);
    } else {
        return CW_XML_REFUSE(error, element, "<%s> is not supported; use box, cylinder, sphere or mesh", element->name);
    }
    return cw_locate(cw_validate_shape(shape, error), error, element->file, element->line);
}

static cw_status read_collision(cw_mesh_reader *meshes, const cw_element *collision, cw_shape *shape, cw_error *error) {
    const cw_element *geometry;
    CW_TRY(cw_xml_only_child(collision, "geometry", &geometry, error));
    if (!geometry || !geometry->first_child || geometry->first_child->next)
        return CW_XML_REFUSE(error, collision, "<%s> needs a <geometry> with exactly one shape", collision->name);
    CW_TRY(read_origin(collision, &shape->pose, error));
    return read_geometry(meshes, geometry->first_child, shape, error);
}

static cw_status read_link(cw_mesh_reader *meshes, const cw_element *element, cw_robot *robot, cw_error *error) {
    if (robot->links.count == CW_MAX_LINKS)
        return CW_XML_REFUSE(error, element, "the robot passes the limit of %d links and joints", CW_MAX_LINKS);
    cw_link link = {.joint = -1, .first_shape = robot->shapes.count};
    CW_TRY(cw_xml_required(element, "name", &link.name, error));
    if (cw_find_link(robot, link.name) >= 0)
        return CW_XML_REFUSE(error, element, "link '%s' is defined twice", link.name);
    CW_NEED(link.name = cw_arena_copy_text(&robot->arena, link.name));
    link.is_visual_only =
        !cw_xml_find(element->first_child, "collision") && cw_xml_find(element->first_child, "visual");
    const char *checked = link.is_visual_only && robot->use_visual ? "visual" : "collision";
    CW_EACH_CHILD(collision, element, checked) {
        if (robot->shapes.count == CW_MAX_ROBOT_SHAPES)
            return CW_XML_REFUSE(error, collision, "the robot passes the limit of %d shapes", CW_MAX_ROBOT_SHAPES);
        cw_shape shape = {.owner = robot->links.count};
        CW_TRY(read_collision(meshes, collision, &shape, error));
        CW_PUSH(&robot->arena, robot->shapes, shape);
        link.shape_count++;
    }
    if (link.is_visual_only && !robot->use_visual)
        cw_warn(&robot->warnings, "link '%s' has a <visual> but no <collision>, so it is not checked", link.name);
    CW_PUSH(&robot->arena, robot->links, link);
    return CW_OK;
}

static cw_status read_joint_kind(const cw_element *element, cw_joint *joint, cw_error *error) {
    const char *type;
    CW_TRY(cw_xml_required(element, "type", &type, error));
    for (int kind = 0; cw_joint_kind_name(kind); kind++) {
        joint->kind = (cw_joint_kind)kind;
        if (strcmp(type, cw_joint_kind_name(kind)) == 0) return CW_OK;
    }
    return CW_XML_REFUSE(error, element, "joint '%s' has the unknown type '%s'", joint->name, type);
}

static cw_status read_joint_end(const cw_element *joint, const char *end, const cw_robot *robot, int *link,
                                cw_error *error) {
    const cw_element *element;
    const char *name;
    CW_TRY(cw_xml_only_child(joint, end, &element, error));
    if (!element) return CW_XML_REFUSE(error, joint, "joint '%s' has no <%s>", cw_xml_attribute(joint, "name"), end);
    CW_TRY(cw_xml_required(element, "link", &name, error));
    *link = cw_find_link(robot, name);
    return *link >= 0 ? CW_OK
                      : CW_XML_REFUSE(error, element, "there is no link '%s'%s", name,
                                      cw_hint_for(name, robot, CW_LINKS, NULL).text);
}

static cw_status read_axis(const cw_element *element, cw_joint *joint, cw_warnings *warnings, cw_error *error) {
    const cw_element *axis;
    CW_TRY(cw_xml_only_child(element, "axis", &axis, error));
    joint->axis = joint->kind == CW_PLANAR ? cw_vec(0, 0, 1) : cw_vec(1, 0, 0);
    if (!axis || joint->kind == CW_FIXED || joint->kind == CW_FLOATING) return CW_OK;
    CW_TRY(cw_xml_numbers(axis, "xyz", joint->axis.at, 3, error));
    const double length = cw_norm(joint->axis);
    if (length < 1e-9 || !isfinite(length))
        return CW_XML_REFUSE(error, axis, "joint '%s' has an axis with no direction", joint->name);
    if (fabs(length - 1) > 1e-3)
        cw_warn(warnings, "the axis of joint '%s' has length %g; it is normalised", joint->name, length);
    joint->axis = cw_unit(joint->axis);
    if (joint->kind == CW_PLANAR && joint->axis.z < 1 - 1e-9)
        cw_warn(warnings, "planar joint '%s' moves in its x-y plane whatever its axis, as in MoveIt", joint->name);
    return CW_OK;
}

static cw_status read_limits(const cw_element *element, cw_joint *joint, cw_warnings *warnings, cw_error *error) {
    if (joint->kind != CW_REVOLUTE && joint->kind != CW_PRISMATIC) return CW_OK;
    const cw_element *limit, *safety;
    CW_TRY(cw_xml_only_child(element, "limit", &limit, error));
    CW_TRY(cw_xml_only_child(element, "safety_controller", &safety, error));
    if (!limit) return CW_XML_REFUSE(error, element, "joint '%s' has no <limit>", joint->name);
    CW_TRY(cw_xml_numbers(limit, "lower", &joint->lower, 1, error));
    CW_TRY(cw_xml_numbers(limit, "upper", &joint->upper, 1, error));
    if (joint->lower > joint->upper)
        return CW_XML_REFUSE(error, limit, "the lower limit of joint '%s' is above the upper", joint->name);
    if (joint->lower == joint->upper && !cw_xml_find(element->first_child, "mimic"))
        cw_warn(warnings, "the limits of joint '%s' lock it at %g", joint->name, joint->lower);
    /* Converters write 1e16 for "no limit". */
    joint->soft_lower = joint->lower = cw_clamp(joint->lower, -CW_MAX_LENGTH_M, CW_MAX_LENGTH_M);
    joint->soft_upper = joint->upper = cw_clamp(joint->upper, -CW_MAX_LENGTH_M, CW_MAX_LENGTH_M);
    double soft[2] = {joint->lower, joint->upper};
    CW_TRY(cw_xml_numbers(safety, "soft_lower_limit", &soft[0], 1, error));
    CW_TRY(cw_xml_numbers(safety, "soft_upper_limit", &soft[1], 1, error));
    if (cw_max(soft[0], joint->lower) < cw_min(soft[1], joint->upper))
        joint->soft_lower = cw_max(soft[0], joint->lower), joint->soft_upper = cw_min(soft[1], joint->upper);
    return CW_OK;
}

static cw_status read_rates(const cw_element *element, cw_joint *joint, cw_error *error) {
    const cw_element *limit = cw_xml_find(element->first_child, "limit");
    double velocity = 0, acceleration = 0;
    CW_TRY(cw_xml_numbers(limit, "velocity", &velocity, 1, error));
    CW_TRY(cw_xml_numbers(limit, "acceleration", &acceleration, 1, error));
    double deceleration = acceleration;
    CW_TRY(cw_xml_numbers(limit, "deceleration", &deceleration, 1, error));
    for (int k = 0; k < 3; k++)
        joint->velocity[k] = fabs(velocity), joint->acceleration[k] = cw_min(fabs(acceleration), fabs(deceleration));
    return CW_OK;
}

static cw_status read_joint(const cw_element *element, cw_robot *robot, cw_error *error) {
    cw_joint joint = {.leader = -1, .multiplier = 1, .line = element->line};
    CW_TRY(cw_xml_required(element, "name", &joint.name, error));
    if (cw_find_joint(robot, joint.name) >= 0)
        return CW_XML_REFUSE(error, element, "joint '%s' is defined twice", joint.name);
    CW_NEED(joint.name = cw_arena_copy_text(&robot->arena, joint.name));
    CW_TRY(read_joint_kind(element, &joint, error));
    CW_TRY(read_joint_end(element, "parent", robot, &joint.parent, error));
    CW_TRY(read_joint_end(element, "child", robot, &joint.child, error));
    if (robot->links.at[joint.child].joint >= 0)
        return CW_XML_REFUSE(error, element, "link '%s' has a second parent joint", robot->links.at[joint.child].name);
    CW_TRY(read_origin(element, &joint.origin, error));
    CW_TRY(read_axis(element, &joint, &robot->warnings, error));
    if (joint.kind != CW_FIXED) CW_TRY(read_rates(element, &joint, error));
    CW_TRY(read_limits(element, &joint, &robot->warnings, error));
    return cw_add_joint(robot, joint);
}

static cw_status read_mimic(const cw_element *element, cw_robot *robot, cw_error *error) {
    cw_joint *joint = &robot->joints.at[cw_find_joint(robot, cw_xml_attribute(element, "name"))];
    const cw_element *mimic;
    const char *name;
    CW_TRY(cw_xml_only_child(element, "mimic", &mimic, error));
    if (!mimic || joint->kind == CW_FIXED) return CW_OK;
    CW_TRY(cw_xml_required(mimic, "joint", &name, error));
    CW_TRY(cw_xml_numbers(mimic, "multiplier", &joint->multiplier, 1, error));
    CW_TRY(cw_xml_numbers(mimic, "offset", &joint->offset, 1, error));
    joint->leader = cw_find_joint(robot, name);
    if (joint->leader < 0)
        return CW_XML_REFUSE(error, mimic, "there is no joint '%s' to mimic%s", name,
                             cw_hint_for(name, robot, CW_JOINTS, NULL).text);
    if (cw_joint_value_count(joint) != 1 || cw_joint_value_count(&robot->joints.at[joint->leader]) != 1)
        return CW_XML_REFUSE(error, mimic, "joint '%s' and its leader '%s' must each have one axis", joint->name, name);
    return CW_OK;
}

static cw_status fold_mimic_chains(const char *file, cw_robot *robot, cw_error *error) {
    for (cw_joint *joint = robot->joints.at; joint < robot->joints.at + robot->joints.count; joint++) {
        for (int hops = 0; joint->leader >= 0 && robot->joints.at[joint->leader].leader >= 0; hops++) {
            if (hops > robot->joints.count)
                return CW_REFUSE_AT(error, file, joint->line, "joint '%s' mimics in a circle", joint->name);
            const cw_joint leader = robot->joints.at[joint->leader];
            joint->offset += joint->multiplier * leader.offset;
            joint->multiplier *= leader.multiplier;
            joint->leader = leader.leader;
        }
        if (!cw_is_modest(cw_vec(joint->multiplier, joint->offset, 0)))
            return CW_REFUSE_AT(error, file, joint->line, "joint '%s' mimics by a factor or offset beyond %g",
                                joint->name, CW_MAX_LENGTH_M);
    }
    return CW_OK;
}

/* The joint below `link` whose name comes next after `after`; NULL past the last. */
static const cw_joint *next_joint_below(const cw_robot *robot, int link, const char *after) {
    const cw_joint *next = NULL;
    for (const cw_joint *joint = robot->joints.at; joint < robot->joints.at + robot->joints.count; joint++)
        if (joint->parent == link && strcmp(joint->name, after) > 0 && (!next || strcmp(joint->name, next->name) < 0))
            next = joint;
    return next;
}

static int order_links(cw_robot *robot, int link, int count) {
    robot->link_order[count++] = link;
    for (const cw_joint *joint = next_joint_below(robot, link, ""); joint;
         joint = next_joint_below(robot, link, joint->name)) {
        cw_set_allowed(robot, link, joint->child, true);
        count = order_links(robot, joint->child, count);
    }
    return count;
}

static cw_status form_tree(const char *file, cw_robot *robot, cw_error *error) {
    int root = -1;
    for (int link = 0; link < robot->links.count; link++) {
        if (robot->links.at[link].joint >= 0) continue;
        if (root >= 0)
            return CW_REFUSE_AT(error, file, 0, "links '%s' and '%s' are both roots: no joint leads to either",
                                robot->links.at[root].name, robot->links.at[link].name);
        root = link;
    }
    CW_ALLOCATE(&robot->arena, robot->link_order, robot->links.count);
    CW_ALLOCATE(&robot->arena, robot->allowed, (size_t)robot->links.count * (size_t)robot->links.count);
    if (root < 0 || order_links(robot, root, 0) != robot->links.count)
        return CW_REFUSE_AT(error, file, 0, "the joints form a loop, and a URDF must be a tree");
    return CW_OK;
}

cw_status cw_read_urdf(cw_arena *scratch, const char *file, cw_robot *robot, cw_error *error) {
    const cw_element *root;
    CW_TRY(cw_read_robot_xml(scratch, file, &root, error));
    const char *version = cw_xml_attribute(root, "version"), *name = cw_xml_attribute(root, "name");
    CW_NEED(robot->name = cw_arena_copy_text(&robot->arena, name ? name : "robot"));
    CW_NEED(robot->urdf_file = cw_arena_copy_text(&robot->arena, file));
    if (version && strcmp(version, "1.0") != 0 && strcmp(version, "1.1") != 0 && strcmp(version, "1.2") != 0)
        return CW_XML_REFUSE(error, root, "URDF version '%s' is not supported; 1.0 to 1.2 are", version);
    cw_mesh_reader meshes = {
        .arena = &robot->arena, .warnings = &robot->warnings, .robot = robot, .naming_file = file, .usual_m = 15};
    CW_EACH_CHILD(link, root, "link") CW_TRY(read_link(&meshes, link, robot, error));
    if (robot->links.count == 0) return CW_XML_REFUSE(error, root, "the robot has no <link>");
    if (robot->shapes.count == 0)
        cw_warn(&robot->warnings, "%s has no <collision> at all, so nothing is checked", file);
    CW_EACH_CHILD(joint, root, "joint") CW_TRY(read_joint(joint, robot, error));
    CW_EACH_CHILD(joint, root, "joint") CW_TRY(read_mimic(joint, robot, error));
    if (robot->joints.count > 0) CW_TRY(fold_mimic_chains(file, robot, error));
    return form_tree(file, robot, error);
}
