#include <string.h>

#include "base/limits.h"
#include "io/robot_files.h"
#include "io/xml.h"

/* SRDFs are often shared between variants of a robot, so an unknown name is a warning, as in MoveIt. */
static cw_status read_link_name(const cw_element *element, const char *attribute, cw_robot *robot, int *link,
                                cw_error *error) {
    const char *name;
    CW_TRY(cw_xml_required(element, attribute, &name, error));
    *link = cw_find_link(robot, name);
    if (*link < 0) cw_warn(&robot->warnings, "%s: the URDF has no link '%s'", element->file, name);
    return CW_OK;
}

static cw_status read_virtual_joint(const cw_element *element, cw_robot *robot, cw_error *error) {
    cw_joint joint = {
        .parent = -1, .child = robot->link_order[0], .origin = cw_identity(), .leader = -1, .multiplier = 1};
    const char *type, *frame, *child;
    CW_TRY(cw_xml_required(element, "name", &joint.name, error));
    CW_TRY(cw_xml_required(element, "type", &type, error));
    CW_TRY(cw_xml_required(element, "parent_frame", &frame, error));
    CW_TRY(cw_xml_required(element, "child_link", &child, error));
    if (cw_find_link(robot, child) != joint.child || robot->world_frame || cw_find_joint(robot, joint.name) >= 0) {
        cw_warn(&robot->warnings,
                "%s:%ld: virtual joint '%s' is ignored: it must be the only joint to the root link, '%s'",
                element->file, element->line, joint.name, robot->links.at[joint.child].name);
        return CW_OK;
    }
    joint.kind = strcmp(type, "planar") == 0 ? CW_PLANAR : strcmp(type, "floating") == 0 ? CW_FLOATING : CW_FIXED;
    if (joint.kind == CW_FIXED && strcmp(type, "fixed") != 0)
        cw_warn(&robot->warnings, "%s:%ld: virtual joint type '%s' is taken as fixed", element->file, element->line,
                type);
    CW_NEED(joint.name = cw_arena_copy_text(&robot->arena, joint.name));
    CW_NEED(robot->world_frame = cw_arena_copy_text(&robot->arena, frame + (frame[0] == '/')));
    return cw_add_joint(robot, joint);
}

static bool is_above(const cw_robot *robot, int ancestor, int link) {
    while (link >= 0 && link != ancestor) link = cw_parent_link(robot, link);
    return link >= 0;
}

/* The joints from `link` up to its common ancestor with `other`. */
static void add_joints_up(const cw_robot *robot, int link, int other, bool *has_joint) {
    for (; !is_above(robot, link, other); link = cw_parent_link(robot, link))
        has_joint[robot->links.at[link].joint] = true;
}

static cw_status read_member(const cw_element *member, cw_robot *robot, bool *has_joint, cw_error *error) {
    int link, base;
    const char *name;
    if (strcmp(member->name, "chain") == 0) {
        CW_TRY(read_link_name(member, "base_link", robot, &base, error));
        CW_TRY(read_link_name(member, "tip_link", robot, &link, error));
        if (base >= 0 && link >= 0)
            add_joints_up(robot, link, base, has_joint), add_joints_up(robot, base, link, has_joint);
    } else if (strcmp(member->name, "link") == 0) {
        CW_TRY(read_link_name(member, "name", robot, &link, error));
        if (link >= 0 && robot->links.at[link].joint >= 0) has_joint[robot->links.at[link].joint] = true;
    } else if (strcmp(member->name, "joint") == 0) {
        CW_TRY(cw_xml_required(member, "name", &name, error));
        const int joint = cw_find_joint(robot, name);
        if (joint >= 0) has_joint[joint] = true;
        else cw_warn(&robot->warnings, "%s: the URDF has no joint '%s'", member->file, name);
    }
    return CW_OK;
}

static cw_status read_group(const cw_element *element, cw_robot *robot, cw_error *error) {
    if (robot->groups.count == CW_MAX_GROUPS)
        return CW_XML_REFUSE(error, element, "the file passes the limit of %d groups", CW_MAX_GROUPS);
    cw_group group;
    CW_TRY(cw_xml_required(element, "name", &group.name, error));
    if (cw_find_group(robot, group.name) >= 0)
        return CW_XML_REFUSE(error, element, "group '%s' is defined twice", group.name);
    CW_NEED(group.name = cw_arena_copy_text(&robot->arena, group.name));
    CW_ALLOCATE(&robot->arena, group.has_joint, robot->joints.count);
    for (const cw_element *member = element->first_child; member; member = member->next)
        CW_TRY(read_member(member, robot, group.has_joint, error));
    CW_PUSH(&robot->arena, robot->groups, group);
    return CW_OK;
}

static cw_status merge_subgroups(const cw_element *element, cw_robot *robot, cw_error *error) {
    bool *has_joint = robot->groups.at[cw_find_group(robot, cw_xml_attribute(element, "name"))].has_joint;
    CW_EACH_CHILD(member, element, "group") {
        const char *name;
        CW_TRY(cw_xml_required(member, "name", &name, error));
        const int subgroup = cw_find_group(robot, name);
        if (subgroup < 0) cw_warn(&robot->warnings, "%s: there is no group '%s'", member->file, name);
        for (int j = 0; subgroup >= 0 && j < robot->joints.count; j++)
            has_joint[j] |= robot->groups.at[subgroup].has_joint[j];
    }
    return CW_OK;
}

static cw_status read_pair_rule(const cw_element *rule, cw_robot *robot, bool allowed, cw_error *error) {
    int link, other;
    CW_TRY(read_link_name(rule, "link1", robot, &link, error));
    CW_TRY(read_link_name(rule, "link2", robot, &other, error));
    if (link >= 0 && other >= 0) cw_set_allowed(robot, link, other, allowed);
    return CW_OK;
}

/* The rules apply in this order, whatever the file's. */
static cw_status read_collision_rules(const cw_element *root, cw_robot *robot, cw_error *error) {
    memset(robot->allowed, 0, (size_t)robot->links.count * (size_t)robot->links.count * sizeof(bool));
    CW_EACH_CHILD(rule, root, "disable_default_collisions") {
        int link;
        CW_TRY(read_link_name(rule, "link", robot, &link, error));
        for (int other = 0; link >= 0 && other < robot->links.count; other++) cw_set_allowed(robot, link, other, true);
    }
    CW_EACH_CHILD(rule, root, "enable_collisions") CW_TRY(read_pair_rule(rule, robot, false, error));
    CW_EACH_CHILD(rule, root, "disable_collisions") CW_TRY(read_pair_rule(rule, robot, true, error));
    return CW_OK;
}

cw_status cw_read_srdf(cw_arena *scratch, const char *file, cw_robot *robot, cw_error *error) {
    const cw_element *root;
    CW_TRY(cw_read_robot_xml(scratch, file, &root, error));
    CW_NEED(robot->srdf_file = cw_arena_copy_text(&robot->arena, file));
    const cw_element *link = cw_xml_find(root->first_child, "link");
    if (link) return CW_XML_REFUSE(error, link, "this defines links, so it is a URDF and not an SRDF");
    CW_EACH_CHILD(joint, root, "virtual_joint") CW_TRY(read_virtual_joint(joint, robot, error));
    CW_EACH_CHILD(group, root, "group") CW_TRY(read_group(group, robot, error));
    /* A subgroup may come later in the file; each round carries joints one level up. */
    for (int round = 0; round < robot->groups.count; round++)
        CW_EACH_CHILD(group, root, "group") CW_TRY(merge_subgroups(group, robot, error));
    return read_collision_rules(root, robot, error);
}
