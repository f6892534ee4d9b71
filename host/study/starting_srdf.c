/* Writes a first SRDF for a robot: its groups, and the link pairs whose collisions should be disabled. */
#include <clearway/inspect.h>

#include "collide/touching.h"
#include "io/output/page.h"

static void print_attribute(cw_page *page, const char *before, const char *value) {
    cw_page_print(page, "%s=\"", before);
    cw_page_escape(page, value);
    cw_page_print(page, "\"");
}

/* If group is NULL, prints a group of all the movable joints except a virtual one. */
static void print_group(cw_page *page, const cw_robot *robot, const cw_group *group) {
    print_attribute(page, "  <group name", group ? group->name : "all");
    cw_page_print(page, ">\n");
    for (int j = 0; j < robot->joints.count; j++)
        if (group ? group->has_joint[j] : cw_is_active(&robot->joints.at[j]) && robot->joints.at[j].parent >= 0) {
            print_attribute(page, "    <joint name", robot->joints.at[j].name);
            cw_page_print(page, "/>\n");
        }
    cw_page_print(page, "  </group>\n");
}

/* The reason to disable a pair's collisions, or NULL. Links that are fixed to each other are listed because other tools
 * check them. `share` is how often the pair touches. */
static const char *reason_to_allow(const cw_robot *robot, int a, int b, double share) {
    const bool has_shapes = robot->links.at[a].shape_count && robot->links.at[b].shape_count;
    if (has_shapes && cw_are_adjacent(robot, a, b))
        return "Adjacent";
    if (has_shapes && cw_rigid_root(robot, a) == cw_rigid_root(robot, b))
        return "Fixed";
    if (share >= CW_NEARLY_ALWAYS)
        return "Always";
    return robot->allowed[a * robot->links.count + b] && robot->srdf_file ? "User" : NULL;
}

static cw_status print_srdf(cw_page *page, const cw_robot *robot, cw_arena *scratch, cw_error *error) {
    const int links = robot->links.count;
    double *shares;
    CW_TRY(cw_measure_touching(robot, scratch, &shares, &(double){0}, error));
    print_attribute(page, "<?xml version=\"1.0\"?>\n<robot name", robot->name);
    cw_page_print(page, ">\n");
    if (robot->world_frame) {
        const cw_joint *joint = &robot->joints.at[robot->links.at[robot->link_order[0]].joint];
        print_attribute(page, "  <virtual_joint name", joint->name);

        print_attribute(page, " type", cw_joint_kind_name(joint->kind));
        print_attribute(page, " parent_frame", robot->world_frame);

        print_attribute(page, " child_link", robot->links.at[joint->child].name);
        cw_page_print(page, "/>\n");
    }
    if (robot->groups.count == 0)
        print_group(page, robot, NULL);
    for (int g = 0; g < robot->groups.count; g++)
        print_group(page, robot, &robot->groups.at[g]);
    for (int a = 0; a < links; a++)
        for (int b = a + 1; b < links; b++) {
            const char *reason = reason_to_allow(robot, a, b, shares[a * links + b]);
            if (!reason)
                continue;
            print_attribute(page, "  <disable_collisions link1", robot->links.at[a].name);

            print_attribute(page, " link2", robot->links.at[b].name);
            cw_page_print(page, " reason=\"%s\"/>\n", reason);
        }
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
