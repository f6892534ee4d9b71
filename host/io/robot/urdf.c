/* Reads a URDF: the links with their collision shapes, and the joints between them. */
#include <string.h>

#include "base/limits.h"
#include "io/robot/robot_files.h"
#include "io/robot/urdf_shapes.h"
#include "model/hint.h"

#define USUAL_MESH_SIZE_M 15       /* A larger mesh gets a warning, since it may be in millimetres. */
#define MIN_AXIS_LENGTH 1e-9       /* A shorter axis has no reliable direction. */
#define AXIS_LENGTH_TOLERANCE 1e-3 /* An axis this near to unit length was only rounded, and gets no warning. */
#define AXIS_COSINE_TOLERANCE 1e-9 /* A planar joint's axis counts as z if its z component is this near to 1. */

/* The elements that a link and a joint may hold. Those after the first few have no bearing on planning. */
static const char link_parts[] = "collision visual inertial contact contact_coefficients material gazebo sensor "
                                 "self_collision_checking collision_checking";
static const char joint_parts[] = "parent child origin axis limit safety_controller mimic dynamics calibration "
                                  "joint_properties hardwareInterface actuator mechanicalReduction gazebo";

static cw_status read_inertial(const cw_element *inertial, cw_inertia *inertia) {
    static const char *const keys[3][3] = {{"ixx", "ixy", "ixz"}, {"ixy", "iyy", "iyz"}, {"ixz", "iyz", "izz"}};
    const cw_element *tensor = cw_xml_find(inertial->first_child, "inertia");
    cw_inertia centred = {.mass_kg = -1};
    cw_pose centre;
    CW_TRY(cw_xml_numbers(cw_xml_find(inertial->first_child, "mass"), "value", &centred.mass_kg, 1, NULL));
    CW_TRY(cw_read_origin(inertial, &centre, &(cw_warnings){0}, NULL));
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            CW_TRY(cw_xml_numbers(tensor, keys[row][column], &centred.tensor_kg_m2[row].at[column], 1, NULL));
    cw_add_inertia(inertia, &centre, &centred);
    return centred.mass_kg >= 0 ? CW_OK : CW_BAD_INPUT;
}

static bool has_shape(const cw_element *visual) {
    const cw_element *geometry = cw_xml_find(visual->first_child, "geometry");
    return geometry && geometry->first_child;
}

static cw_status read_link(cw_mesh_reader *meshes, const cw_element *element, cw_robot *robot, cw_error *error) {
    if (robot->links.count == CW_MAX_LINKS)
        return CW_XML_REFUSE(error, element, "the robot passes the limit of %d links and joints", CW_MAX_LINKS);
    cw_link link = {.joint = -1, .first_shape = robot->shapes.count};
    CW_TRY(cw_xml_required(element, "name", &link.name, error));
    if (cw_find_link(robot, link.name) >= 0)
        return CW_XML_REFUSE(error, element, "link '%s' is defined twice", link.name);
    CW_NEED(link.name = cw_arena_copy_text(&robot->arena, link.name));
    cw_xml_warn_of_children(element, link_parts, &robot->warnings);
    /* Only limits on torque need the inertia, so a bad inertia is not refused until such limits are asked for. */
    const cw_element *inertial = cw_xml_find(element->first_child, "inertial");
    if (inertial && inertial->first_child && read_inertial(inertial, &link.inertia) != CW_OK)
        link.inertia.mass_kg = NAN;
    if (!cw_xml_find(element->first_child, "collision"))
        CW_EACH_CHILD(visual, element, "visual")
            link.is_visual_only |= has_shape(visual);
    const char *checked = link.is_visual_only && robot->use_visual ? "visual" : "collision";
    CW_EACH_CHILD(collision, element, checked) {
        if (link.is_visual_only && !has_shape(collision))
            continue;
        if (robot->shapes.count == CW_MAX_ROBOT_SHAPES)
            return CW_XML_REFUSE(error, collision, "the robot passes the limit of %d shapes", CW_MAX_ROBOT_SHAPES);
        cw_shape shape = {.owner = robot->links.count};
        CW_TRY(cw_read_link_shape(meshes, collision, &shape, error));
        CW_PUSH(&robot->arena, robot->shapes, shape);
        link.shape_count++;
    }
    CW_PUSH(&robot->arena, robot->links, link);
    return CW_OK;
}

static cw_status read_joint_kind(const cw_element *element, cw_joint *joint, cw_error *error) {
    const char *type;
    CW_TRY(cw_xml_required(element, "type", &type, error));
    for (int kind = 0; cw_joint_kind_name(kind); kind++) {
        joint->kind = (cw_joint_kind)kind;
        if (strcmp(type, cw_joint_kind_name(kind)) == 0)
            return CW_OK;
    }
    return CW_XML_REFUSE(error, element, "joint '%s' has the unknown type '%s'", joint->name, type);
}

static cw_status read_joint_end(const cw_element *joint, const char *end, cw_robot *robot, int *link, cw_error *error) {
    const cw_element *element = cw_xml_first_child(joint, end, "link", &robot->warnings);
    const char *name;
    if (!element)
        return CW_XML_REFUSE(error, joint, "joint '%s' has no <%s>", cw_xml_attribute(joint, "name"), end);
    CW_TRY(cw_xml_required(element, "link", &name, error));
    *link = cw_find_link(robot, name);
    return *link >= 0 ? CW_OK
                      : CW_XML_REFUSE(error, element, "there is no link '%s'%s", name,
                                      cw_hint_for(name, robot, CW_LINKS, NULL).text);
}

static cw_status read_axis(const cw_element *element, cw_joint *joint, cw_warnings *warnings, cw_error *error) {
    joint->axis = joint->kind == CW_PLANAR ? cw_vec(0, 0, 1) : cw_vec(1, 0, 0);
    if (joint->kind == CW_FIXED || joint->kind == CW_FLOATING)
        return CW_OK;
    const cw_element *axis = cw_xml_first_child(element, "axis", "xyz", warnings);
    if (!axis)
        return CW_OK;
    CW_TRY(cw_xml_numbers(axis, "xyz", joint->axis.at, 3, error));
    const double length = cw_norm(joint->axis);
    if (length < MIN_AXIS_LENGTH || !isfinite(length))
        return CW_XML_REFUSE(error, axis, "joint '%s' has an axis with no direction", joint->name);
    if (fabs(length - 1) > AXIS_LENGTH_TOLERANCE)
        cw_warn(warnings, "the axis of joint '%s' has length %g; it is normalised", joint->name, length);
    joint->axis = cw_unit(joint->axis);
    if (joint->kind == CW_PLANAR && joint->axis.z < 1 - AXIS_COSINE_TOLERANCE)
        cw_warn(warnings, "planar joint '%s' moves in its x-y plane whatever its axis, as in MoveIt", joint->name);
    return CW_OK;
}

static cw_status read_soft_limits(const cw_element *element, cw_joint *joint, cw_warnings *warnings, cw_error *error) {
    const cw_element *safety = cw_xml_first_child(element, "safety_controller",
                                                  "soft_lower_limit soft_upper_limit k_position k_velocity", warnings);
    joint->soft_lower = joint->lower;
    joint->soft_upper = joint->upper;
    double lower = joint->lower;
    double upper = joint->upper;
    if (!safety || joint->lower >= joint->upper)
        return CW_OK;
    CW_TRY(cw_xml_numbers(safety, "soft_lower_limit", &lower, 1, error));
    CW_TRY(cw_xml_numbers(safety, "soft_upper_limit", &upper, 1, error));
    if ((!cw_xml_attribute(safety, "soft_lower_limit") && lower < 0) ||
        (!cw_xml_attribute(safety, "soft_upper_limit") && upper > 0))
        cw_warn(warnings, "joint '%s' omits a soft limit, which MoveIt would take as 0; its <limit> is used",
                joint->name);
    if (cw_max(lower, joint->lower) >= cw_min(upper, joint->upper)) {
        cw_warn(warnings, "the soft limits of joint '%s' leave it no room, and are ignored", joint->name);
        return CW_OK;
    }
    joint->soft_lower = cw_max(lower, joint->lower);
    joint->soft_upper = cw_min(upper, joint->upper);
    return CW_OK;
}

/* A velocity, acceleration, jerk or effort of 0 stands for no limit, as in MoveIt. */
static cw_status read_rates(const cw_element *limit, cw_joint *joint, cw_warnings *warnings, cw_error *error) {
    double velocity = 0;
    double acceleration = 0;
    double deceleration = 0;
    double jerk = 0;
    CW_TRY(cw_xml_numbers(limit, "velocity", &velocity, 1, error));
    CW_TRY(cw_xml_numbers(limit, "acceleration", &acceleration, 1, error));
    CW_TRY(cw_xml_numbers(limit, "deceleration", &deceleration, 1, error));
    CW_TRY(cw_xml_numbers(limit, "jerk", &jerk, 1, error));
    double effort = 0;
    if (cw_xml_numbers(limit, "effort", &effort, 1, NULL) != CW_OK)
        cw_warn(warnings, "the effort of joint '%s' is not a number, and is ignored", joint->name);
    /* A planar joint has limits for each of x, y and its angle. A URDF gives only one set, so all three get it. */
    for (int k = 0; k < CW_COUNT(joint->velocity); k++) {
        joint->velocity[k] = fabs(velocity);
        joint->jerk[k] = fabs(jerk);
        joint->effort[k] = fabs(effort);
        joint->acceleration[k] = cw_stricter_rate(fabs(acceleration), fabs(deceleration));
    }
    return CW_OK;
}

static cw_status read_limits(const cw_element *element, cw_joint *joint, cw_warnings *warnings, cw_error *error) {
    if (joint->kind == CW_FIXED)
        return CW_OK;
    const cw_element *limit =
        cw_xml_first_child(element, "limit", "lower upper velocity acceleration deceleration jerk effort", warnings);
    if (limit)
        CW_TRY(read_rates(limit, joint, warnings, error));
    if (!cw_has_position_limits(joint))
        return CW_OK;
    if (!limit)
        return CW_XML_REFUSE(error, element, "joint '%s' has no <limit>", joint->name);
    CW_TRY(cw_xml_numbers(limit, "lower", &joint->lower, 1, error));
    CW_TRY(cw_xml_numbers(limit, "upper", &joint->upper, 1, error));
    joint->omits_limits = !cw_xml_attribute(limit, "lower") && !cw_xml_attribute(limit, "upper");
    /* Converters write 1e16 for "no limit". */
    joint->lower = cw_clamp(joint->lower, -CW_MAX_LENGTH_M, CW_MAX_LENGTH_M);
    joint->upper = cw_clamp(joint->upper, -CW_MAX_LENGTH_M, CW_MAX_LENGTH_M);
    return read_soft_limits(element, joint, warnings, error);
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
    cw_xml_warn_of_children(element, joint_parts, &robot->warnings);
    CW_TRY(cw_read_origin(element, &joint.origin, &robot->warnings, error));
    CW_TRY(read_axis(element, &joint, &robot->warnings, error));
    CW_TRY(read_limits(element, &joint, &robot->warnings, error));
    return cw_add_joint(robot, joint);
}

/* Reads a <mimic>. As in MoveIt, a joint moves on its own if its leader (the joint it mimics) is missing or fixed. */
static cw_status read_mimic(const cw_element *element, cw_robot *robot, cw_error *error) {
    cw_joint *joint = &robot->joints.at[cw_find_joint(robot, cw_xml_attribute(element, "name"))];
    if (joint->kind == CW_FIXED)
        return CW_OK;
    const cw_element *mimic = cw_xml_first_child(element, "mimic", "joint multiplier offset", &robot->warnings);
    const char *name;
    if (!mimic)
        return CW_OK;
    CW_TRY(cw_xml_required(mimic, "joint", &name, error));
    const int leader = cw_find_joint(robot, name);
    if (leader < 0 || robot->joints.at[leader].kind == CW_FIXED) {
        cw_warn(&robot->warnings, "joint '%s' moves on its own, since there is no moving joint '%s' to mimic%s",
                joint->name, name, leader < 0 ? cw_hint_for(name, robot, CW_JOINTS, NULL).text : "");
        return CW_OK;
    }
    if (cw_joint_value_count(joint) != 1 || cw_joint_value_count(&robot->joints.at[leader]) != 1)
        return CW_XML_REFUSE(error, mimic, "joint '%s' and its leader '%s' must each have one axis", joint->name, name);
    joint->leader = leader;
    CW_TRY(cw_xml_numbers(mimic, "multiplier", &joint->multiplier, 1, error));
    return cw_xml_numbers(mimic, "offset", &joint->offset, 1, error);
}

/* Mimic joints are skipped here. Their limits are compared with their leaders' once all the files are read. */
static cw_status check_limits(const char *file, cw_robot *robot, cw_error *error) {
    for (int j = 0; j < robot->joints.count; j++) {
        const cw_joint *joint = &robot->joints.at[j];
        if (!cw_has_position_limits(joint) || joint->leader >= 0)
            continue;
        if (joint->lower > joint->upper)
            return CW_REFUSE_AT(error, file, joint->line, "the lower limit of joint '%s' is above the upper",
                                joint->name);
        if (joint->lower == joint->upper)
            cw_warn(&robot->warnings, "the limits of joint '%s' lock it at %g", joint->name, joint->lower);
    }
    return CW_OK;
}

/* Makes each mimic joint follow an independent joint directly, by composing the multipliers and offsets. */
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
        if (!cw_is_within_max_length(cw_vec(joint->multiplier, joint->offset, 0)))
            return CW_REFUSE_AT(error, file, joint->line, "joint '%s' mimics by a factor or offset beyond %g",
                                joint->name, CW_MAX_LENGTH_M);
    }
    return CW_OK;
}

/* Returns the child joint of `link` whose name comes next after `after`, or NULL past the last. */
static const cw_joint *next_joint_below(const cw_robot *robot, int link, const char *after) {
    const cw_joint *next = NULL;
    for (const cw_joint *joint = robot->joints.at; joint < robot->joints.at + robot->joints.count; joint++)
        if (joint->parent == link && strcmp(joint->name, after) > 0 && (!next || strcmp(joint->name, next->name) < 0))
            next = joint;
    return next;
}

/* Appends the subtree to link_order, depth first, and allows each link to touch its children. Returns the new count. */
static int order_links(cw_robot *robot, int link, int count) {
    robot->link_order[count++] = link;
    for (const cw_joint *joint = next_joint_below(robot, link, ""); joint;
         joint = next_joint_below(robot, link, joint->name)) {
        cw_set_allowed(robot, link, joint->child, true);
        count = order_links(robot, joint->child, count);
    }
    return count;
}

static cw_status build_tree(const char *file, cw_robot *robot, cw_error *error) {
    int root = -1;
    for (int link = 0; link < robot->links.count; link++) {
        if (robot->links.at[link].joint >= 0)
            continue;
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

cw_status cw_read_urdf(cw_arena *scratch, const char *file, const char *text, cw_robot *robot, cw_error *error) {
    const cw_element *root;
    CW_TRY(cw_read_robot_xml(scratch, file, text, &root, error));
    const char *version = cw_xml_attribute(root, "version");
    const char *name = cw_xml_attribute(root, "name");
    CW_NEED(robot->name = cw_arena_copy_text(&robot->arena, name ? name : "robot"));
    CW_NEED(robot->urdf_file = cw_arena_copy_text(&robot->arena, file));
    if (version && strcmp(version, "1.0") != 0 && strcmp(version, "1.1") != 0 && strcmp(version, "1.2") != 0)
        return CW_XML_REFUSE(error, root, "URDF version '%s' is not supported; 1.0 to 1.2 are", version);
    cw_mesh_reader meshes = {.arena = &robot->arena,
                             .warnings = &robot->warnings,
                             .robot = robot,
                             .naming_file = file,
                             .usual_m = USUAL_MESH_SIZE_M,
                             .uses_cache = true};
    CW_EACH_CHILD(link, root, "link")
        CW_TRY(read_link(&meshes, link, robot, error));
    if (robot->links.count == 0)
        return CW_XML_REFUSE(error, root, "the robot has no <link>");
    if (robot->shapes.count == 0)
        cw_warn(&robot->warnings, "%s has no <collision> at all, so nothing is checked", file);
    CW_TRY(cw_read_visuals(root, robot));
    /* As an extension of URDF, a robot's file may also hold obstacles, in <clearway:obstacle> elements. */
    CW_TRY(cw_read_obstacles(&meshes, root, robot, error));
    CW_EACH_CHILD(joint, root, "joint")
        CW_TRY(read_joint(joint, robot, error));
    CW_EACH_CHILD(joint, root, "joint")
        CW_TRY(read_mimic(joint, robot, error));
    for (const cw_element *other = root->first_child; other; other = other->next)
        if (cw_has_word("loop_joint constraint include collision", other->name))
            cw_warn(&robot->warnings, "%s: <%s> in <robot> is ignored, as in ROS", file, other->name);
    CW_TRY(check_limits(file, robot, error));
    if (robot->joints.count > 0)
        CW_TRY(fold_mimic_chains(file, robot, error));
    return build_tree(file, robot, error);
}
