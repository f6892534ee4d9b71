/* Writes a first SRDF for a robot: its groups and named states, and the link pairs that may touch. */
#include <clearway/inspect.h>
#include <string.h>

#include "base/limits.h"
#include "io/output/page.h"
#include "study/pair_survey.h"

/* A second hyphen in a row is escaped, since the attribute may stand in an XML comment, which must not hold "--". */
static void print_attribute(cw_page *page, const char *before, const char *value) {
    cw_page_print(page, "%s=\"", before);
    for (const char *hyphens = strstr(value, "--"); hyphens; hyphens = strstr(value, "--")) {
        for (; value <= hyphens; value++)
            cw_page_escape(page, (char[]){*value, '\0'});
        for (; *value == '-'; value++)
            cw_page_print(page, "&#45;");
    }
    cw_page_escape(page, value);
    cw_page_print(page, "\"");
}

static void print_virtual_joint(cw_page *page, const cw_robot *robot) {
    const cw_joint *joint = &robot->joints.at[robot->links.at[robot->link_order[0]].joint];
    print_attribute(page, "  <virtual_joint name", joint->name);
    print_attribute(page, " type", cw_joint_kind_name(joint->kind));
    print_attribute(page, " parent_frame", robot->world_frame);
    print_attribute(page, " child_link", robot->links.at[joint->child].name);
    cw_page_print(page, "/>\n");
}

static void open_group(cw_page *page, const char *name) {
    print_attribute(page, "  <group name", name);
    cw_page_print(page, ">\n");
}

static void print_member(cw_page *page, const cw_joint *joint) {
    print_attribute(page, "    <joint name", joint->name);
    cw_page_print(page, "/>\n");
}

/* If group is NULL, prints a group of all the movable joints except a virtual one. */
static void print_group(cw_page *page, const cw_robot *robot, const cw_group *group) {
    open_group(page, group ? group->name : "all");
    for (int j = 0; j < robot->joints.count; j++)
        if (group ? group->has_joint[j] : cw_is_active(&robot->joints.at[j]) && robot->joints.at[j].parent >= 0)
            print_member(page, &robot->joints.at[j]);
    cw_page_print(page, "  </group>\n");
}

/* A limb is a gripper or a chain of joints, such as an arm. Its carrier is the limb that it is mounted on, or -1. */
static void print_limb(cw_page *page, const cw_robot *robot, const cw_limbs *limbs, const cw_limb *limb) {
    open_group(page, limb->name);
    for (int i = 0; i < limb->joints.count; i++)
        print_member(page, &robot->joints.at[limb->joints.at[i]]);
    cw_page_print(page, "  </group>\n");
    if (!limb->is_gripper || limb->carrier < 0)
        return;
    print_attribute(page, "  <end_effector name", limb->name);
    print_attribute(page, " group", limb->name);
    print_attribute(page, " parent_link", robot->links.at[limb->base].name);
    print_attribute(page, " parent_group", limbs->at[limb->carrier].name);
    cw_page_print(page, "/>\n");
}

/* A robot that has groups keeps them, and gets no others. */
static void print_groups(cw_page *page, const cw_robot *robot, const cw_limbs *limbs) {
    for (int g = 0; g < robot->groups.count; g++)
        print_group(page, robot, &robot->groups.at[g]);
    if (robot->groups.count > 0)
        return;
    for (int i = 0; i < limbs->count && i + 1 < CW_MAX_GROUPS; i++)
        print_limb(page, robot, limbs, &limbs->at[i]);
    print_group(page, robot, NULL);
}

/* The values of a planar or floating joint are consecutive, and share one element. */
static void print_state(cw_page *page, const cw_robot *robot, const cw_named_state *state) {
    print_attribute(page, "  <group_state name", state->name);
    print_attribute(page, " group", state->group);
    cw_page_print(page, ">\n");
    for (int i = 0; i < state->count;) {
        const cw_joint *joint = &robot->joints.at[cw_find_value(robot, state->joint_names[i], &(int){0})];
        print_attribute(page, "    <joint name", joint->name);
        for (int k = 0; k < cw_joint_value_count(joint); k++)
            cw_page_print(page, k ? " %.15g" : " value=\"%.15g", state->values[i++]);
        cw_page_print(page, "\"/>\n");
    }
    cw_page_print(page, "  </group_state>\n");
}

static void print_rule(cw_page *page, const cw_robot *robot, int pair, const char *reason) {
    print_attribute(page, "<disable_collisions link1", robot->links.at[pair / robot->links.count].name);
    print_attribute(page, " link2", robot->links.at[pair % robot->links.count].name);
    cw_page_print(page, " reason=\"%s\"/>", reason);
}

/* pairs: [links][links]. A pair has a `reason` if it is allowed to touch, and `share` is the fraction of random poses
 * in which it does. */
static void print_rules(cw_page *page, const cw_robot *robot, const cw_surveyed_pair *pairs) {
    const int count = robot->links.count * robot->links.count;
    for (int i = 0; i < count; i++) {
        if (!pairs[i].reason)
            continue;
        cw_page_print(page, "  ");
        print_rule(page, robot, i, pairs[i].reason);
        if (strcmp(pairs[i].reason, "Default") == 0)
            cw_page_print(page, " <!-- at rest, and in %.0f%% of poses; delete this if they really collide -->",
                          100 * pairs[i].share);
        cw_page_print(page, "\n");
    }
    int listed = 0;
    for (int i = 0; i < count; i++) {
        if (pairs[i].reason || pairs[i].share < CW_OFTEN)
            continue;
        if (listed++ == 0)
            cw_page_print(page, "  <!-- These pairs often touch, and are checked. Uncomment one only if the real links "
                                "cannot harm each other. -->\n");
        cw_page_print(page, "  <!-- ");
        print_rule(page, robot, i, "User");
        cw_page_print(page, " --> <!-- in %.0f%% of poses -->\n", 100 * pairs[i].share);
    }
}

static cw_status print_srdf(cw_page *page, const cw_robot *robot, cw_arena *scratch, cw_error *error) {
    cw_pair_survey survey;
    CW_TRY(cw_survey_pairs(scratch, robot, &survey, error));
    print_attribute(page, "<?xml version=\"1.0\"?>\n<robot name", robot->name);
    cw_page_print(page, ">\n");
    if (robot->world_frame)
        print_virtual_joint(page, robot);
    print_groups(page, robot, &survey.limbs);
    for (int i = 0; i < robot->named_states.count; i++)
        print_state(page, robot, &robot->named_states.at[i]);
    print_rules(page, robot, survey.pairs);
    cw_page_print(page, "</robot>\n");
    return CW_OK;
}

cw_status cw_robot_write_srdf(const cw_robot *robot, const char *file, cw_error *error) {
    if (!robot || !file)
        return CW_REFUSE(error, "an SRDF needs a robot and a file");
    cw_page page;
    cw_arena scratch = {0};
    CW_TRY(cw_finish(cw_page_open(&page), error));
    const cw_status status = cw_page_close(&page, print_srdf(&page, robot, &scratch, error), file, error);
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}
