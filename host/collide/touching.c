/* Samples random postures of a robot to find the links that touch, much as MoveIt's Setup Assistant does. */
#include "collide/touching.h"

#include <clearway/inspect.h>
#include <stdlib.h>

#include "collide/exact_test.h"

/* The postures sampled for the whole robot, and for advice on one pair. More give better estimates, and take longer. */
enum { POSTURES = 300, FEW_POSTURES = 40 };
enum { MAX_MISSES = 1 }; /* A pair nearly always touches if it is apart in at most this many of FEW_POSTURES. */

#define TOUCHING_GAP_M 1e-5          /* Shapes that are closer count as touching. */
enum { HULL_TEST_BUDGET = 1000000 }; /* Running out counts as touching too. */

/* Added to the links' bounding spheres. It is well above TOUCHING_GAP_M. */
#define SPHERE_SLACK_M 1e-3

/* Returns the nearest ancestor that has a shape, or -1. */
static int shaped_parent(const cw_robot *robot, int link) {
    do
        link = cw_parent_link(robot, link);
    while (link >= 0 && robot->links.at[link].shape_count == 0);
    return link;
}

bool cw_are_adjacent(const cw_robot *robot, int link, int other) {
    return shaped_parent(robot, link) == other || shaped_parent(robot, other) == link;
}

static void draw_posture(const cw_robot *robot, cw_random *random, double *posture) {
    cw_rest_posture(robot, posture);
    for (const cw_joint *j = robot->joints.at; j < robot->joints.at + robot->joints.count; j++) {
        if (cw_joint_value_count(j) != 1)
            continue;
        const cw_joint_range *range = &j->range;
        const double rest = posture[j->first_value];
        const double lower = isinf(range->soft_lower) ? cw_min(rest, range->soft_upper) - CW_PI : range->soft_lower;
        const double upper = isinf(range->soft_upper) ? cw_max(rest, range->soft_lower) + CW_PI : range->soft_upper;
        posture[j->first_value] = cw_random_between(random, lower, upper);
    }
}

static bool links_touch(const cw_robot *robot, const cw_link *link, const cw_link *other,
                        const cw_pose *other_from_link) {
    for (int a = link->first_shape; a < link->first_shape + link->shape_count; a++)
        for (int b = other->first_shape; b < other->first_shape + other->shape_count; b++) {
            const cw_pose in_other = cw_compose(other_from_link, &robot->shapes.at[a].pose);
            const cw_pose pose = cw_relative(&robot->shapes.at[b].pose, &in_other);
            cw_pair_test test = {.arm = &(cw_arm){.robot = robot},
                                 .shape = a,
                                 .piece = &robot->geometries[b].piece,
                                 .budget = HULL_TEST_BUDGET};
            if (!cw_poses_are_clear(&test, &pose, 1, TOUCHING_GAP_M))
                return true;
        }
    return false;
}

int cw_rigid_root(const cw_robot *robot, int link) {
    while (cw_parent_link(robot, link) >= 0 && robot->joints.at[robot->links.at[link].joint].kind == CW_FIXED)
        link = cw_parent_link(robot, link);
    return link;
}

/* A sphere about a link's origin holds its shapes, so that most pairs need no exact test. */
typedef struct placed_link {
    cw_pose pose;
    double radius_m;
    int rigid_root;
} placed_link;

static double link_radius_m(const cw_robot *robot, const cw_link *link) {
    double radius_m = 0;
    for (int s = link->first_shape; s < link->first_shape + link->shape_count; s++) {
        const cw_bounds box = cw_shape_bounds(&robot->shapes.at[s]);
        const double shape_m = cw_norm(cw_add(box.low, box.high)) / 2 + cw_norm(cw_half(&box));
        radius_m = cw_max(radius_m, cw_norm(robot->shapes.at[s].pose.origin) + shape_m);
    }
    return radius_m + SPHERE_SLACK_M;
}

static void place_links(const cw_robot *robot, const double *posture, placed_link *placed) {
    for (int i = 0; i < robot->links.count; i++) {
        const int link = robot->link_order[i];
        const int joint = robot->links.at[link].joint;
        const int parent = cw_parent_link(robot, link);
        const cw_pose step = joint < 0 ? cw_identity() : cw_joint_pose(robot, &robot->joints.at[joint], posture);
        placed[link].pose = parent < 0 ? step : cw_compose(&placed[parent].pose, &step);
    }
}

/* Adds one posture's share to each pair that touches. Returns whether none does. */
static bool count_touching(const cw_robot *robot, const placed_link *placed, double *shares) {
    const int links = robot->links.count;
    bool is_free = true;
    for (int a = 0; a < links; a++) {
        if (robot->links.at[a].shape_count == 0)
            continue;
        for (int b = a + 1; b < links; b++) {
            const double reach_m = placed[a].radius_m + placed[b].radius_m;
            if (!robot->links.at[b].shape_count || robot->allowed[a * links + b] ||
                placed[a].rigid_root == placed[b].rigid_root ||
                cw_distance2(placed[a].pose.origin, placed[b].pose.origin) > reach_m * reach_m)
                continue;
            const cw_pose pose = cw_relative(&placed[b].pose, &placed[a].pose);
            if (!links_touch(robot, &robot->links.at[a], &robot->links.at[b], &pose))
                continue;
            shares[a * links + b] += 1.0 / POSTURES;
            is_free = false;
        }
    }
    return is_free;
}

/* Counts a group's moving joints. If group is NULL, it counts all joints but a virtual one, which is what an arm moves
 * by default. */
static int count_moving_joints(const cw_robot *robot, const cw_group *group) {
    enum { FLOATING_COUNTS_AS = 3 + CW_SLERP_AXES };
    int count = 0;
    for (int j = 0; j < robot->joints.count; j++) {
        const cw_joint *joint = &robot->joints.at[j];
        if (group ? group->has_joint[joint->leader < 0 ? j : joint->leader] : joint->parent >= 0)
            count += joint->kind == CW_FLOATING ? FLOATING_COUNTS_AS : cw_joint_value_count(joint);
    }
    return count;
}

static cw_status confirm_plannable(const cw_robot *robot, cw_error *error) {
    const int moving = count_moving_joints(robot, NULL);
    bool fits = moving <= CW_MAX_JOINTS;
    for (int g = 0; g < robot->groups.count && !fits; g++) {
        const int in_group = count_moving_joints(robot, &robot->groups.at[g]);
        fits = in_group > 0 && in_group <= CW_MAX_JOINTS;
    }
    if (fits)
        return CW_OK;
    return CW_REFUSE_AT(
        error, robot->urdf_file, 0,
        "the robot passes the limit of %d moving joints, with %d. An arm can move at most %d joints, so "
        "give an SRDF with a group of fewer",
        CW_MAX_JOINTS, moving, CW_MAX_JOINTS);
}

cw_status cw_measure_touching(const cw_robot *robot, cw_arena *arena, double **shares, double *free_share,
                              cw_error *error) {
    const int links = robot->links.count;
    cw_random random = {1};
    double *posture;
    placed_link *placed;
    CW_TRY(confirm_plannable(robot, error));
    CW_ALLOCATE(arena, *shares, (size_t)links * links);
    CW_ALLOCATE(arena, posture, robot->value_count);
    CW_ALLOCATE(arena, placed, links);
    for (int link = 0; link < links; link++) {
        placed[link].radius_m = link_radius_m(robot, &robot->links.at[link]);
        placed[link].rigid_root = cw_rigid_root(robot, link);
    }
    int free_postures = 0;
    for (int n = 0; n < POSTURES; n++) {
        draw_posture(robot, &random, posture);
        place_links(robot, posture, placed);
        free_postures += count_touching(robot, placed, *shares);
    }
    *free_share = (double)free_postures / POSTURES;
    return CW_OK;
}

static int by_share(const void *first, const void *second) {
    const cw_touching_pair *a = first;
    const cw_touching_pair *b = second;
    if (a->share != b->share)
        return a->share < b->share ? 1 : -1;
    return a->link != b->link ? strcmp(a->link, b->link) : strcmp(a->other, b->other);
}

static cw_status find_touching(const cw_robot *robot, cw_arena *arena, cw_touching_pair *pairs, int capacity,
                               int *count, double *free_share, cw_error *error) {
    const int links = robot->links.count;
    CW_LIST(cw_touching_pair) all = {0};
    double *shares;
    CW_TRY(cw_measure_touching(robot, arena, &shares, free_share, error));
    for (int i = 0; i < links * links; i++) {
        if (shares[i] == 0)
            continue;
        const bool is_adjacent = cw_are_adjacent(robot, i / links, i % links);
        CW_PUSH(arena, all,
                (cw_touching_pair){robot->links.at[i / links].name, robot->links.at[i % links].name,
                                   cw_min(shares[i], 1), is_adjacent, is_adjacent || shares[i] >= CW_NEARLY_ALWAYS});
    }
    if (all.count > 0)
        qsort(all.at, (size_t)all.count, sizeof *all.at, by_share);
    for (int i = 0; i < all.count && i < capacity; i++)
        pairs[i] = all.at[i];
    *count = all.count;
    return CW_OK;
}

cw_status cw_robot_find_touching(const cw_robot *robot, cw_touching_pair *pairs, int capacity, int *count,
                                 double *free_share, cw_error *error) {
    cw_arena scratch = {0};
    if (!robot || !count || (capacity > 0 && !pairs))
        return CW_REFUSE(error, "a robot, and room for its pairs, are needed");
    const cw_status status =
        find_touching(robot, &scratch, pairs, capacity, count, free_share ? free_share : &(double){0}, error);
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}

static bool always_touch(const cw_robot *robot, int link, int other) {
    cw_random random = {1};
    double *posture = calloc((size_t)robot->value_count + 1, sizeof *posture);
    if (!posture)
        return false;
    int misses = 0;
    for (int n = 0; n < FEW_POSTURES && misses <= MAX_MISSES; n++) {
        draw_posture(robot, &random, posture);
        const cw_pose a = cw_world_from_link(robot, link, posture);
        const cw_pose b = cw_world_from_link(robot, other, posture);
        const cw_pose pose = cw_relative(&b, &a);
        misses += !links_touch(robot, &robot->links.at[link], &robot->links.at[other], &pose);
    }
    free(posture);
    return misses <= MAX_MISSES;
}

/* Links on the two sides of one joint often overlap there. With two joints between, they can truly collide. */
static bool is_parent(const cw_robot *robot, int link, int child) {
    const int above = cw_parent_link(robot, cw_rigid_root(robot, child));
    return above >= 0 && cw_rigid_root(robot, above) == cw_rigid_root(robot, link);
}

void cw_advise_srdf(const cw_robot *robot, const char *link, const char *other, cw_error *error) {
    int a = -1;
    int b = -1;
    /* Names are compared by address, since an obstacle may have the same name as a link. */
    for (int i = 0; i < robot->links.count; i++) {
        a = robot->links.at[i].name == link ? i : a;
        b = robot->links.at[i].name == other ? i : b;
    }
    if (!error || a < 0 || b < 0)
        return;
    const bool share_a_joint = cw_are_adjacent(robot, a, b) && (is_parent(robot, a, b) || is_parent(robot, b, a));
    if (!share_a_joint && !always_touch(robot, a, b))
        return;
    CW_APPEND(error->message, "; they %s, and `clearway info --robot \"%s\"",
              share_a_joint ? "are adjacent" : "nearly always touch", robot->urdf_file);
    if (robot->srdf_file)
        CW_APPEND(error->message, " --srdf \"%s\"", robot->srdf_file);
    CW_APPEND(error->message, " --write-srdf new.srdf` writes an SRDF that allows such pairs");
}
