/* Reads an SRDF: the groups, the named states, the virtual joint and the collision rules. SRDFs are often shared
 * between variants of a robot, so an entry that cannot be used is skipped with a warning, as in MoveIt. A joint's
 * leader is the joint that it mimics, or -1. */
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "io/robot/robot_files.h"
#include "io/xml.h"

/* The known elements. Those from end_effector on affect neither collisions nor motion. */
static const char srdf_parts[] = "virtual_joint group disable_default_collisions enable_collisions disable_collisions "
                                 "joint_property group_state end_effector passive_joint link_sphere_approximation";

/* Returns the attribute, or warns and returns NULL if it is absent or empty. */
static const char *required_attribute(const cw_element *element, const char *attribute, cw_robot *robot) {
    const char *value = cw_xml_attribute(element, attribute);
    if (value && *value)
        return value;
    cw_warn(&robot->warnings, "%s:%ld: <%s> is ignored: it needs '%s'", element->file, element->line, element->name,
            attribute);
    return NULL;
}

/* Returns the link that the attribute names, or warns and returns -1. */
static int named_link(const cw_element *element, const char *attribute, cw_robot *robot) {
    const char *name = required_attribute(element, attribute, robot);
    const int link = name ? cw_find_link(robot, name) : -1;
    if (name && link < 0)
        cw_warn(&robot->warnings, "%s: the URDF has no link '%s'", element->file, name);
    return link;
}

static cw_status read_virtual_joint(const cw_element *element, cw_robot *robot) {
    cw_joint joint = {
        .parent = -1, .child = robot->link_order[0], .origin = cw_identity(), .leader = -1, .multiplier = 1};
    joint.name = required_attribute(element, "name", robot);
    const char *type = required_attribute(element, "type", robot);
    const char *frame = required_attribute(element, "parent_frame", robot);
    const char *child = required_attribute(element, "child_link", robot);
    if (!joint.name || !type || !frame || !child)
        return CW_OK;
    if (cw_find_link(robot, child) != joint.child || robot->world_frame || cw_find_joint(robot, joint.name) >= 0) {
        cw_warn(&robot->warnings,
                "%s:%ld: virtual joint '%s' is ignored: it must be the only joint to the root link, '%s'",
                element->file, element->line, joint.name, robot->links.at[joint.child].name);
        return CW_OK;
    }
    joint.kind = CW_FIXED;
    if (strcasecmp(type, "planar") == 0)
        joint.kind = CW_PLANAR;
    else if (strcasecmp(type, "floating") == 0)
        joint.kind = CW_FLOATING;
    if (joint.kind == CW_FIXED && strcasecmp(type, "fixed") != 0)
        cw_warn(&robot->warnings, "%s:%ld: virtual joint type '%s' is taken as fixed", element->file, element->line,
                type);
    CW_NEED(joint.name = cw_arena_copy_text(&robot->arena, joint.name));
    CW_NEED(robot->world_frame = cw_arena_copy_text(&robot->arena, frame + (frame[0] == '/')));
    return cw_add_joint(robot, joint);
}

/* Marks the joints from `link` up to its common ancestor with `other`. */
static void add_joints_up(const cw_robot *robot, int link, int other, bool *has_joint) {
    for (; !cw_is_below(robot, other, link); link = cw_parent_link(robot, link))
        has_joint[robot->links.at[link].joint] = true;
}

static void read_member(const cw_element *member, cw_robot *robot, bool *has_joint) {
    if (strcmp(member->name, "chain") == 0) {
        const int base = named_link(member, "base_link", robot);
        const int tip = named_link(member, "tip_link", robot);
        if (base < 0 || tip < 0)
            return;
        add_joints_up(robot, tip, base, has_joint);
        add_joints_up(robot, base, tip, has_joint);
    } else if (strcmp(member->name, "link") == 0) {
        const int link = named_link(member, "name", robot);
        if (link >= 0 && robot->links.at[link].joint >= 0)
            has_joint[robot->links.at[link].joint] = true;
    } else if (strcmp(member->name, "joint") == 0) {
        const char *name = required_attribute(member, "name", robot);
        const int joint = name ? cw_find_joint(robot, name) : -1;
        if (joint >= 0)
            has_joint[joint] = true;
        else if (name)
            cw_warn(&robot->warnings, "%s: the URDF has no joint '%s'", member->file, name);
    }
}

/* Adds a group without its subgroups, and records its element in elements[CW_MAX_GROUPS]. */
static cw_status read_group(const cw_element *element, cw_robot *robot, const cw_element **elements, cw_error *error) {
    if (robot->groups.count == CW_MAX_GROUPS)
        return CW_XML_REFUSE(error, element, "the file passes the limit of %d groups", CW_MAX_GROUPS);
    cw_group group = {required_attribute(element, "name", robot)};
    if (!group.name)
        return CW_OK;
    if (cw_find_group(robot, group.name) >= 0) {
        cw_warn(&robot->warnings, "%s: group '%s' is defined twice; the first is used", element->file, group.name);
        return CW_OK;
    }
    CW_NEED(group.name = cw_arena_copy_text(&robot->arena, group.name));
    CW_ALLOCATE(&robot->arena, group.has_joint, robot->joints.count);
    cw_xml_warn_of_children(element, "chain link joint group passive_joint", &robot->warnings);
    for (const cw_element *member = element->first_child; member; member = member->next)
        read_member(member, robot, group.has_joint);
    elements[robot->groups.count] = element;
    CW_PUSH(&robot->arena, robot->groups, group);
    return CW_OK;
}

/* A subgroup may come later in the file, and may have subgroups of its own. */
static cw_status merge_subgroups(cw_arena *scratch, const cw_element **elements, cw_robot *robot) {
    const int groups = robot->groups.count;
    bool *holds; /* [groups][groups] */
    CW_ALLOCATE(scratch, holds, groups * groups);
    for (int g = 0; g < groups && elements[g]; g++)
        CW_EACH_CHILD(member, elements[g], "group") {
            const char *name = required_attribute(member, "name", robot);
            const int subgroup = name ? cw_find_group(robot, name) : -1;
            if (subgroup >= 0)
                holds[g * groups + subgroup] = true;
            else if (name)
                cw_warn(&robot->warnings, "%s: there is no group '%s'", member->file, name);
        }
    /* Warshall's algorithm finds the transitive closure, and each group gains the joints of its subgroups. */
    for (int via = 0; via < groups; via++)
        for (int g = 0; g < groups; g++) {
            if (!holds[g * groups + via])
                continue;
            for (int k = 0; k < groups; k++)
                holds[g * groups + k] |= holds[via * groups + k];
            for (int j = 0; j < robot->joints.count; j++)
                robot->groups.at[g].has_joint[j] |= robot->groups.at[via].has_joint[j];
        }
    return CW_OK;
}

static void read_pair_rule(const cw_element *rule, cw_robot *robot, bool allowed) {
    const int link = named_link(rule, "link1", robot);
    const int other = named_link(rule, "link2", robot);
    if (link >= 0 && other >= 0)
        cw_set_allowed(robot, link, other, allowed);
}

/* The rules apply in this order, whatever their order in the file. */
static void read_collision_rules(const cw_element *root, cw_robot *robot) {
    memset(robot->allowed, 0, (size_t)robot->links.count * (size_t)robot->links.count * sizeof(bool));
    CW_EACH_CHILD(rule, root, "disable_default_collisions") {
        const int link = named_link(rule, "link", robot);
        for (int other = 0; link >= 0 && other < robot->links.count; other++)
            cw_set_allowed(robot, link, other, true);
    }
    CW_EACH_CHILD(rule, root, "enable_collisions")
        read_pair_rule(rule, robot, false);
    CW_EACH_CHILD(rule, root, "disable_collisions")
        read_pair_rule(rule, robot, true);
}

/* Reads a <joint_property>. Only motion_model matters here; MoveIt's other two properties tune only its own metric and
 * interpolation. */
static void read_property(const cw_element *element, cw_robot *robot) {
    const char *joint = required_attribute(element, "joint_name", robot);
    const char *name = required_attribute(element, "property_name", robot);
    const char *value = required_attribute(element, "value", robot);
    if (!joint || !name || !value || cw_has_word("angular_distance_weight min_translational_distance", name))
        return;
    const int index = cw_find_joint(robot, joint);
    const bool is_planar = index >= 0 && robot->joints.at[index].kind == CW_PLANAR;
    if (strcmp(name, "motion_model") != 0)
        cw_warn(&robot->warnings, "%s: the property '%s' of joint '%s' is ignored", element->file, name, joint);
    else if (is_planar && strcmp(value, "diff_drive") == 0)
        robot->joints.at[index].is_diff_drive = true;
    else if (strcmp(value, "holonomic") != 0)
        cw_warn(&robot->warnings,
                "%s: the motion_model '%s' of joint '%s' is not followed, so a path may move sideways", element->file,
                value, joint);
}

cw_status cw_read_srdf(cw_arena *scratch, const char *file, const char *text, cw_robot *robot, cw_error *error) {
    const cw_element *root;
    const cw_element *groups[CW_MAX_GROUPS] = {0};
    CW_TRY(cw_read_robot_xml(scratch, file, text, &root, error));
    CW_NEED(robot->srdf_file = cw_arena_copy_text(&robot->arena, file));
    const cw_element *link = cw_xml_find(root->first_child, "link");
    if (link)
        return CW_XML_REFUSE(error, link, "this defines links, so it is a URDF and not an SRDF");
    cw_xml_warn_of_children(root, srdf_parts, &robot->warnings);
    CW_EACH_CHILD(joint, root, "virtual_joint")
        CW_TRY(read_virtual_joint(joint, robot));
    CW_EACH_CHILD(property, root, "joint_property")
        read_property(property, robot);
    CW_EACH_CHILD(group, root, "group")
        CW_TRY(read_group(group, robot, groups, error));
    CW_TRY(merge_subgroups(scratch, groups, robot));
    CW_EACH_CHILD(state, root, "group_state")
        CW_TRY(cw_read_named_state(state, robot));
    read_collision_rules(root, robot);
    robot->allows_always_touching = cw_xml_find(root->first_child, "clearway:allow_always_touching");
    return CW_OK;
}
