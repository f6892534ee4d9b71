#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "needs.h"

enum { MOST_PAIRS = 1000 };

static json_t *json_limit(double value) { return isfinite(value) ? json_real(value) : json_null(); }

static json_t *json_joints(const cw_robot *robot) {
    json_t *list = json_array();
    for (int i = 0; i < cw_robot_describe(robot).joint_count; i++) {
        const cw_joint_info j = cw_robot_joint(robot, i);
        json_array_append_new(list,
                              json_pack("{so ss so so so so so so so}", "name", json_text(j.name), "kind", j.kind,
                                        "parent", json_text(j.parent), "child", json_text(j.child), "mimics",
                                        json_text(j.leader), "lower", json_limit(j.lower), "upper", json_limit(j.upper),
                                        "velocity", json_limit(j.velocity > 0 ? j.velocity : NAN), "acceleration",
                                        json_limit(j.acceleration > 0 ? j.acceleration : NAN)));
    }
    return list;
}

static json_t *json_links(const cw_robot *robot) {
    json_t *list = json_array();
    for (int i = 0; i < cw_robot_describe(robot).link_count; i++) {
        const cw_link_info k = cw_robot_link(robot, i);
        json_array_append_new(list, json_pack("{so si si si si si}", "name", json_text(k.name), "boxes", k.boxes,
                                              "spheres", k.spheres, "cylinders", k.cylinders, "meshes", k.meshes,
                                              "triangles", k.triangles));
    }
    return list;
}

static json_t *json_groups(const cw_robot *robot) {
    json_t *list = json_array();
    for (int g = 0; cw_robot_group_name(robot, g); g++) {
        json_t *joints = json_array();
        for (int i = 0; cw_robot_group_joint(robot, g, i); i++)
            json_array_append_new(joints, json_text(cw_robot_group_joint(robot, g, i)));
        json_array_append_new(list,
                              json_pack("{so so}", "name", json_text(cw_robot_group_name(robot, g)), "joints", joints));
    }
    return list;
}

static void print_json(const cw_robot *robot, const cw_touching_pair *pairs, int count, double free_share) {
    json_t *touching = json_array();
    for (const cw_touching_pair *p = pairs; p < pairs + count; p++)
        json_array_append_new(touching,
                              json_pack("{so so sf sb sb}", "link", json_text(p->link), "other", json_text(p->other),
                                        "share", p->share, "adjacent", p->is_adjacent, "hopeless", p->is_hopeless));
    json_t *line = json_pack("{so so so so so sf}", "name", json_text(cw_robot_describe(robot).name), "joints",
                             json_joints(robot), "links", json_links(robot), "groups", json_groups(robot), "touching",
                             touching, "free_share", free_share);
    add_unchecked_links(line, robot);
    print_json_line(stdout, line);
    json_decref(line);
}

static void print_name(const char *name) {
    printf("  ");
    print_plain(stdout, name);
    printf("%*s ", strlen(name) < 32 ? 32 - (int)strlen(name) : 0, "");
}

static void print_number(double value, bool exists) { exists ? printf(" %9.4g", value) : printf(" %9s", "-"); }

static void print_text(const cw_robot *robot, double free_share) {
    const cw_robot_info all = cw_robot_describe(robot);
    print_plain(stdout, all.name);

    printf("\n\n%-35s%-10s %9s %9s %9s %9s\n", "Joints that move", "kind", "lower", "upper", "velocity", "accel.");
    for (int i = 0; i < all.joint_count; i++) {
        const cw_joint_info j = cw_robot_joint(robot, i);
        if (strcmp(j.kind, "fixed") == 0)
            continue;
        print_name(j.name);
        printf("%-10s", j.kind);
        print_number(j.lower, isfinite(j.lower));

        print_number(j.upper, isfinite(j.upper));
        print_number(j.velocity, j.velocity > 0);
        print_number(j.acceleration, j.acceleration > 0);
        printf(j.leader ? "  mimics " : "");
        print_plain(stdout, j.leader ? j.leader : "");
        printf("\n");
    }
    printf("\n%-35s%9s %9s %9s %9s %9s\n", "Links", "boxes", "spheres", "cylinders", "meshes", "triangles");
    for (int i = 0; i < all.link_count; i++) {
        const cw_link_info k = cw_robot_link(robot, i);
        print_name(k.name);
        printf("%9d %9d %9d %9d %9d\n", k.boxes, k.spheres, k.cylinders, k.meshes, k.triangles);
    }
    printf(all.group_count ? "\nGroups\n" : "\nIt has no groups, so all its joints are planned.\n");
    for (int g = 0; g < all.group_count; g++) {
        print_name(cw_robot_group_name(robot, g));
        for (int i = 0; cw_robot_group_joint(robot, g, i); i++) {
            printf(i ? " " : "");
            print_plain(stdout, cw_robot_group_joint(robot, g, i));
        }
        printf("\n");
    }
    printf("\nIt is free of itself in %.0f%% of random poses", 100 * free_share);
    print_unchecked_links(robot);
    printf(".\n");
    fflush(stdout);
}

static void warn_of_faults(const cw_robot *robot, const cw_touching_pair *pairs, int count) {
    char line[1000];
    for (const cw_touching_pair *p = pairs; p < pairs + count; p++) {
        snprintf(line, sizeof line, "'%.200s' and '%.200s' %stouch in %.0f%% of poses%s\n", p->link, p->other,
                 p->is_adjacent ? "are adjacent, and " : "", 100 * p->share,
                 p->is_hopeless ? "; --write-srdf FILE allows that" : "");
        if (p->is_hopeless || p->share >= 0.5)
            warn(line);
    }
    for (int i = 0; i < cw_robot_describe(robot).joint_count; i++) {
        const cw_joint_info j = cw_robot_joint(robot, i);
        if (strcmp(j.kind, "fixed") != 0 && !j.leader && j.acceleration == 0)
            warn("some joints have no acceleration limit, so --trajectory will need --limits or --max-acceleration\n");
        if (strcmp(j.kind, "planar") == 0 || strcmp(j.kind, "floating") == 0)
            warn("planning a planar or floating joint will need --bounds\n");
    }
}

static int work(worker *self) {
    const settings *given = self->settings;
    cw_touching_pair pairs[MOST_PAIRS];
    int count;
    double free_share;
    cw_error error;
    if (confirm_needs(given, facts_of_flags(given, &given->plan), &error) != CW_OK ||
        cw_robot_find_touching(self->robot, pairs, MOST_PAIRS, &count, &free_share, &error) != CW_OK ||
        (given->out && cw_robot_write_srdf(self->robot, given->out, &error) != CW_OK))
        return complain("%s", error.message);
    count = count < MOST_PAIRS ? count : MOST_PAIRS;
    if (given->json)
        print_json(self->robot, pairs, count, free_share);
    else
        print_text(self->robot, free_share);
    warn_of_faults(self->robot, pairs, count);
    if (given->out && !given->json) {
        printf("Wrote ");
        print_plain(stdout, given->out);
        printf(". Read it over, and give it as --srdf.\n");
    }
    return EXIT_DONE;
}

static int run(const settings *given) {
    return given->out && !given->force && access(given->out, F_OK) == 0
               ? complain("%s exists; give --force to replace it", given->out)
               : with_worker(given, work);
}

const command info_command = {"info",
                              NULL,
                              "Lists a robot's joints, groups and shapes, and warns of what will go wrong.",
                              "clearway info --robot arm.urdf --write-srdf arm.srdf",
                              FOR_ROBOT | FOR_INFO,
                              run};
