#include "collide/touching.h"

#include <clearway/inspect.h>
#include <stdlib.h>

#include "collide/proof.h"

enum { POSES = 300, FEW_POSES = 40 };

static int shaped_parent(const cw_robot *robot, int link) {
    do link = cw_parent_link(robot, link);
    while (link >= 0 && robot->links.at[link].shape_count == 0);
    return link;
}

bool cw_are_adjacent(const cw_robot *robot, int link, int other) {
    return shaped_parent(robot, link) == other || shaped_parent(robot, other) == link;
}

static void draw_posture(const cw_robot *robot, cw_random *random, double *posture) {
    cw_rest_posture(robot, posture);
    for (const cw_joint *j = robot->joints.at; j < robot->joints.at + robot->joints.count; j++)
        if (cw_joint_value_count(j) == 1)
            posture[j->first_value] = j->kind == CW_CONTINUOUS
                                          ? cw_random_between(random, -CW_PI, CW_PI)
                                          : cw_random_between(random, j->soft_lower, j->soft_upper);
}

static bool links_touch(const cw_robot *robot, const cw_link *link, const cw_link *other,
                        const cw_pose *other_from_link) {
    for (int a = link->first_shape; a < link->first_shape + link->shape_count; a++)
        for (int b = other->first_shape; b < other->first_shape + other->shape_count; b++) {
            const cw_pose in_other = cw_compose(other_from_link, &robot->shapes.at[a].pose),
                          pose = cw_relative(&robot->shapes.at[b].pose, &in_other);
            cw_trial trial = {
                .arm = &(cw_arm){.robot = robot}, .shape = a, .piece = &robot->forms[b].piece, .budget = 1000000};
            if (!cw_poses_are_clear(&trial, &pose, 1, 1e-5)) return true;
        }
    return false;
}

int cw_rigid_root(const cw_robot *robot, int link) {
    while (cw_parent_link(robot, link) >= 0 && robot->joints.at[robot->links.at[link].joint].kind == CW_FIXED)
        link = cw_parent_link(robot, link);
    return link;
}

cw_status cw_measure_touching(const cw_robot *robot, cw_arena *arena, double **shares, double *free_share) {
    const int links = robot->links.count;
    cw_random random = {1};
    double *posture;
    cw_pose *poses;
    CW_ALLOCATE(arena, *shares, (size_t)links * links);
    CW_ALLOCATE(arena, posture, robot->value_count);
    CW_ALLOCATE(arena, poses, links);
    int free_poses = 0;
    for (int n = 0; n < POSES; n++) {
        bool is_free = true;
        draw_posture(robot, &random, posture);
        for (int b = 0; b < links; b++) {
            poses[b] = cw_world_from_link(robot, b, posture);
            for (int a = 0; a < b && robot->links.at[b].shape_count; a++) {
                if (!robot->links.at[a].shape_count || robot->allowed[a * links + b] ||
                    cw_rigid_root(robot, a) == cw_rigid_root(robot, b))
                    continue;
                const cw_pose pose = cw_relative(&poses[b], &poses[a]);
                if (links_touch(robot, &robot->links.at[a], &robot->links.at[b], &pose))
                    (*shares)[a * links + b] += 1.0 / POSES, is_free = false;
            }
        }
        free_poses += is_free;
    }
    *free_share = (double)free_poses / POSES;
    return CW_OK;
}

static int by_share(const void *first, const void *second) {
    const cw_touching_pair *a = first, *b = second;
    if (a->share != b->share) return a->share < b->share ? 1 : -1;
    return a->link != b->link ? strcmp(a->link, b->link) : strcmp(a->other, b->other);
}

static cw_status find_touching(const cw_robot *robot, cw_arena *arena, cw_touching_pair *pairs, int capacity,
                               int *count, double *free_share) {
    const int links = robot->links.count;
    CW_LIST(cw_touching_pair) all = {0};
    double *shares;
    CW_TRY(cw_measure_touching(robot, arena, &shares, free_share));
    for (int i = 0; i < links * links; i++) {
        const bool is_adjacent = cw_are_adjacent(robot, i / links, i % links);
        if (shares[i] > 0)
            CW_PUSH(arena, all,
                    (cw_touching_pair){robot->links.at[i / links].name, robot->links.at[i % links].name,
                                       cw_min(shares[i], 1), is_adjacent,
                                       is_adjacent || shares[i] >= CW_NEARLY_ALWAYS});
    }
    if (all.count > 0) qsort(all.at, (size_t)all.count, sizeof *all.at, by_share);
    for (int i = 0; i < all.count && i < capacity; i++) pairs[i] = all.at[i];
    *count = all.count;
    return CW_OK;
}

cw_status cw_robot_find_touching(const cw_robot *robot, cw_touching_pair *pairs, int capacity, int *count,
                                 double *free_share, cw_error *error) {
    cw_arena scratch = {0};
    if (!robot || !count || (capacity > 0 && !pairs))
        return CW_REFUSE(error, "a robot, and room for its pairs, are needed");
    const cw_status status =
        find_touching(robot, &scratch, pairs, capacity, count, free_share ? free_share : &(double){0});
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}

static bool always_touch(const cw_robot *robot, int link, int other) {
    cw_random random = {1};
    double *posture = calloc((size_t)robot->value_count + 1, sizeof *posture);
    if (!posture) return false;
    int misses = 0;
    for (int n = 0; n < FEW_POSES && misses < 2; n++) {
        draw_posture(robot, &random, posture);
        const cw_pose a = cw_world_from_link(robot, link, posture), b = cw_world_from_link(robot, other, posture),
                      pose = cw_relative(&b, &a);
        misses += !links_touch(robot, &robot->links.at[link], &robot->links.at[other], &pose);
    }
    free(posture);
    return misses < 2;
}

void cw_advise_srdf(const cw_robot *robot, const char *link, const char *other, cw_error *error) {
    int a = -1, b = -1;
    for (int i = 0; i < robot->links.count; i++) /* By address, since an obstacle may share a link's name. */
        a = robot->links.at[i].name == link ? i : a, b = robot->links.at[i].name == other ? i : b;
    if (!error || a < 0 || b < 0 || !(cw_are_adjacent(robot, a, b) || always_touch(robot, a, b))) return;
    CW_APPEND(error->message, "; they %s, and `clearway info --robot \"%s\"",
              cw_are_adjacent(robot, a, b) ? "are adjacent" : "nearly always touch", robot->urdf_file);
    if (robot->srdf_file) CW_APPEND(error->message, " --srdf \"%s\"", robot->srdf_file);
    CW_APPEND(error->message, " --write-srdf new.srdf` writes an SRDF that allows such pairs");
}
