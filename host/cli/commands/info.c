/* `clearway info` describes a robot, and warns about what would make planning fail. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../flags/requirements.h"
#include "commands.h"

enum { MAX_PAIRS = 1000 };

static json_t *json_limit(double value) { return isfinite(value) ? json_real(value) : json_null(); }

static json_t *json_joints(const cw_robot *robot) {
    json_t *list = json_array();
    for (int i = 0; i < cw_robot_describe(robot).joint_count; i++) {
        const cw_joint_info joint = cw_robot_joint(robot, i);
        json_array_append_new(list, json_pack("{so ss so so so so so so so}", "name", json_text(joint.name), "kind",
                                              joint.kind, "parent", json_text(joint.parent), "child",
                                              json_text(joint.child), "mimics", json_text(joint.leader), "lower",
                                              json_limit(joint.lower), "upper", json_limit(joint.upper), "velocity",
                                              json_limit(joint.velocity > 0 ? joint.velocity : NAN), "acceleration",
                                              json_limit(joint.acceleration > 0 ? joint.acceleration : NAN)));
    }
    return list;
}

static json_t *json_links(const cw_robot *robot) {
    json_t *list = json_array();
    for (int i = 0; i < cw_robot_describe(robot).link_count; i++) {
        const cw_link_info link = cw_robot_link(robot, i);
        json_array_append_new(list, json_pack("{so si si si si si si si si}", "name", json_text(link.name), "boxes",
                                              link.boxes, "spheres", link.spheres, "cylinders", link.cylinders,
                                              "meshes", link.meshes, "triangles", link.triangles, "capsules",
                                              link.capsules, "cones", link.cones, "ellipsoids", link.ellipsoids));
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

static json_t *json_named_states(const cw_robot *robot) {
    json_t *list = json_array();
    for (int i = 0; cw_robot_named_state(robot, i).name; i++) {
        const cw_named_state state = cw_robot_named_state(robot, i);
        json_t *names = json_array();
        for (int k = 0; k < state.count; k++)
            json_array_append_new(names, json_text(state.joint_names[k]));
        json_array_append_new(list,
                              json_pack("{so so so so}", "name", json_text(state.name), "group", json_text(state.group),
                                        "joints", names, "values", json_state(state.values, state.count)));
    }
    return list;
}

/* A pair's `share` is the fraction of random states in which it touches, and free_share of those in which no pair does.
 * A pair is hopeless if --write-srdf disables its checks; `reason` then says why. */
static void print_json(const cw_robot *robot, const cw_touching_pair *pairs, int count, double free_share) {
    json_t *touching = json_array();
    for (const cw_touching_pair *pair = pairs; pair < pairs + count; pair++)
        json_array_append_new(touching, json_pack("{so so sf sb sb so sb}", "link", json_text(pair->link), "other",
                                                  json_text(pair->other), "share", pair->share, "adjacent",
                                                  pair->is_adjacent, "hopeless", pair->is_hopeless, "reason",
                                                  json_text(pair->reason), "needs_decision", pair->needs_decision));
    json_t *line = json_pack("{so so so so so sf}", "name", json_text(cw_robot_describe(robot).name), "joints",
                             json_joints(robot), "links", json_links(robot), "groups", json_groups(robot), "touching",
                             touching, "free_share", free_share);
    json_object_set_new(line, "named_states", json_named_states(robot));
    add_unchecked_links(line, robot);
    print_json_line(stdout, line);
    json_decref(line);
}

static void print_name(const char *name) {
    printf("  ");
    print_plain(stdout, name);
    printf("%*s ", strlen(name) < 32 ? 32 - (int)strlen(name) : 0, "");
}

static void print_number(double value, bool exists) {
    if (exists)
        printf(" %9.4g", value);
    else
        printf(" %9s", "-");
}

/* The columns of the rarer shapes are printed only for a robot that has some. */
static void print_links(const cw_robot *robot) {
    const int count = cw_robot_describe(robot).link_count;
    int rare = 0;
    for (int i = 0; i < count; i++) {
        const cw_link_info link = cw_robot_link(robot, i);
        rare += link.capsules + link.cones + link.ellipsoids;
    }
    printf("\n%-35s%9s %9s %9s %9s %9s%s\n", "Links", "boxes", "spheres", "cylinders", "meshes", "triangles",
           rare ? "  capsules     cones ellipsoids" : "");
    for (int i = 0; i < count; i++) {
        const cw_link_info link = cw_robot_link(robot, i);
        print_name(link.name);
        printf("%9d %9d %9d %9d %9d", link.boxes, link.spheres, link.cylinders, link.meshes, link.triangles);
        if (rare)
            printf(" %9d %9d %10d", link.capsules, link.cones, link.ellipsoids);
        printf("\n");
    }
}

static void print_named_states(const cw_robot *robot) {
    for (int i = 0; cw_robot_named_state(robot, i).name; i++) {
        printf(i ? "" : "\nNamed states                       group\n");
        print_name(cw_robot_named_state(robot, i).name);
        print_plain(stdout, cw_robot_named_state(robot, i).group);
        printf("\n");
    }
}

static void print_text(const cw_robot *robot, double free_share) {
    const cw_robot_info all = cw_robot_describe(robot);
    print_plain(stdout, all.name);

    printf("\n\n%-35s%-10s %9s %9s %9s %9s\n", "Joints that move", "kind", "lower", "upper", "velocity", "accel.");
    for (int i = 0; i < all.joint_count; i++) {
        const cw_joint_info joint = cw_robot_joint(robot, i);
        if (strcmp(joint.kind, "fixed") == 0)
            continue;
        print_name(joint.name);
        printf("%-10s", joint.kind);
        print_number(joint.lower, isfinite(joint.lower));

        print_number(joint.upper, isfinite(joint.upper));
        print_number(joint.velocity, joint.velocity > 0);
        print_number(joint.acceleration, joint.acceleration > 0);
        printf(joint.leader ? "  mimics " : "");
        print_plain(stdout, joint.leader ? joint.leader : "");
        printf("\n");
    }
    print_links(robot);
    printf(all.group_count ? "\nGroups\n" : "\nIt has no groups, so all its joints are planned.\n");
    for (int g = 0; g < all.group_count; g++) {
        print_name(cw_robot_group_name(robot, g));
        for (int i = 0; cw_robot_group_joint(robot, g, i); i++) {
            printf(i ? " " : "");
            print_plain(stdout, cw_robot_group_joint(robot, g, i));
        }
        printf("\n");
    }
    print_named_states(robot);
    printf("\nIt is free of self-collision in %.0f%% of random poses", 100 * free_share);
    print_unchecked_links(robot);
    printf(".\n");
    fflush(stdout);
}

/* Returns what to say of a pair besides how often it touches. */
static const char *describe_reason(const char *reason) {
    if (strcmp(reason, "Adjacent") == 0)
        return "are adjacent, and ";
    if (strcmp(reason, "Gripper") == 0)
        return "meet as the gripper moves, and ";
    return strcmp(reason, "Default") == 0 ? "touch at rest, and " : "";
}

static void warn_of_faults(const cw_robot *robot, const cw_touching_pair *pairs, int count) {
    char line[1000];
    for (const cw_touching_pair *pair = pairs; pair < pairs + count; pair++) {
        snprintf(line, sizeof line, "'%.200s' and '%.200s' %stouch in %.0f%% of poses; %s\n", pair->link, pair->other,
                 pair->reason ? describe_reason(pair->reason) : "", 100 * pair->share,
                 pair->reason ? "--write-srdf FILE allows that" : "decide yourself whether an SRDF should allow that");
        if (pair->reason || pair->needs_decision)
            warn(line);
    }
    for (int i = 0; i < cw_robot_describe(robot).joint_count; i++) {
        const cw_joint_info joint = cw_robot_joint(robot, i);
        if (strcmp(joint.kind, "fixed") != 0 && !joint.leader && joint.acceleration == 0)
            warn("some joints have no acceleration limit, so --trajectory will need --limits or --max-acceleration\n");
        if (strcmp(joint.kind, "planar") == 0 || strcmp(joint.kind, "floating") == 0)
            warn("planning a planar or floating joint will need --bounds\n");
    }
}

static int work(worker *self) {
    const settings *given = self->settings;
    cw_touching_pair pairs[MAX_PAIRS];
    int count;
    double free_share;
    cw_error error;
    /* This refuses, or warns of, a flag that needs another that was not given. */
    if (check_requirements(given, facts_of_flags(given, &given->plan), &error) != CW_OK ||
        cw_robot_find_touching(self->robot, pairs, MAX_PAIRS, &count, &free_share, &error) != CW_OK ||
        (given->out && cw_robot_write_srdf(self->robot, given->out, &error) != CW_OK))
        return print_error("%s", error.message);
    count = count < MAX_PAIRS ? count : MAX_PAIRS;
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
               ? print_error("%s exists; give --force to replace it", given->out)
               : with_worker(given, work);
}

const command info_command = {
    .name = "info",
    .summary = "Lists a robot's joints, groups and shapes, and warns about likely problems.",
    .example = "clearway info --robot arm.urdf --write-srdf arm.srdf",
    .topics = FOR_ROBOT | FOR_INFO,
    .run = run,
};
