/* Finds the links that touch at rest, as a gripper closes, and in random postures, much as MoveIt's Setup Assistant
 * does. A pair `is_given` if the robot's files allow it already or no joint moves it, and it has a `reason` if an SRDF
 * should allow it. A mobile joint is a planar or floating one. A joint's leader is the joint that it mimics. */
#include "study/pair_survey.h"

#include <clearway/inspect.h>
#include <stdlib.h>
#include <string.h>

#include "collide/arm.h"
#include "collide/link_pairs.h"

enum {
    POSTURES = 300,    /* More give better estimates, and take longer. */
    CLOSING_STEPS = 10 /* The postures tried between a gripper's rest and each end of its travel. */
};

#define NEARLY_ALWAYS 0.95 /* An SRDF should allow a pair that touches in this share of postures. */

typedef struct surveyor {
    cw_posed_robot posed;
    cw_pair_survey *survey;
} surveyor;

/* The limits to which a gripper's joints move together. Which of them closes the gripper differs among makers. */
typedef enum travel_end { LOWER_LIMITS, UPPER_LIMITS, FARTHER_LIMITS, END_COUNT } travel_end;

/* Counts a group's moving joints. If group is NULL, it counts all joints but a virtual one, which is what an arm moves
 * by default. */
static int count_moving_joints(const cw_robot *robot, const cw_group *group) {
    /* A floating joint is modelled as three prismatic joints, and CW_SLERP_JOINTS revolute ones for its rotation. */
    enum { FLOATING_COUNTS_AS = 3 + CW_SLERP_JOINTS };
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

static cw_surveyed_pair *pair_at(const surveyor *self, int link, int other) {
    return &self->survey->pairs[link * self->posed.robot->links.count + other];
}

/* Adds 1 / POSTURES to the share of each pair that touches. Returns whether all such pairs are allowed to touch. */
static bool count_touching(const surveyor *self) {
    const cw_robot *robot = self->posed.robot;
    bool is_free = true;
    for (int a = 0; a < robot->links.count; a++)
        for (int b = a + 1; b < robot->links.count; b++) {
            if (pair_at(self, a, b)->is_given || !cw_links_touch(&self->posed, a, b))
                continue;
            pair_at(self, a, b)->share += 1.0 / POSTURES;
            is_free &= robot->allowed[a * robot->links.count + b];
        }
    return is_free;
}

/* Gives the reason to each pair of these links that has none yet, and that touches in the current posture. */
static void allow_touching(const surveyor *self, const bool *has_link, const char *reason) {
    const cw_robot *robot = self->posed.robot;
    for (int a = 0; a < robot->links.count; a++)
        for (int b = a + 1; has_link[a] && b < robot->links.count; b++) {
            cw_surveyed_pair *pair = pair_at(self, a, b);
            if (has_link[b] && !pair->is_given && !pair->reason && cw_links_touch(&self->posed, a, b) &&
                !cw_have_mobile_joint_between(robot, a, b))
                pair->reason = reason;
        }
}

static void move_toward(cw_posed_robot *posed, const cw_limb *gripper, travel_end end, double fraction) {
    cw_rest_posture(posed->robot, posed->all_joint_values);
    for (int i = 0; i < gripper->joints.count; i++) {
        const cw_joint *joint = &posed->robot->joints.at[gripper->joints.at[i]];
        if (cw_joint_value_count(joint) != 1 || !isfinite(joint->range.upper - joint->range.lower))
            continue;
        double *value = &posed->all_joint_values[joint->first_value];
        const bool is_upper_farther = joint->range.upper - *value > *value - joint->range.lower;
        const bool goes_up = end == UPPER_LIMITS || (end == FARTHER_LIMITS && is_upper_farther);
        *value += fraction * ((goes_up ? joint->range.upper : joint->range.lower) - *value);
    }
    cw_place_links(posed);
}

/* Allows the links of a gripper and its palm that touch as it opens and closes. has_link is scratch. */
static void let_fingers_close(surveyor *self, const cw_limb *gripper, bool *has_link) {
    const cw_robot *robot = self->posed.robot;
    for (int link = 0; link < robot->links.count; link++)
        has_link[link] = cw_is_below(robot, link, self->posed.rigid_roots[gripper->base]);
    for (int end = 0; end < END_COUNT; end++)
        for (int step = 0; step <= CLOSING_STEPS; step++) {
            move_toward(&self->posed, gripper, (travel_end)end, (double)step / CLOSING_STEPS);
            allow_touching(self, has_link, "Gripper");
        }
}

/* Returns the SRDF's reason for allowing a pair, from how its links are joined and how often they touch, or NULL. Links
 * that are fixed to each other get a reason too, because other tools would check them. */
static const char *plain_reason(const surveyor *self, int a, int b) {
    const cw_robot *robot = self->posed.robot;
    const bool has_shapes = robot->links.at[a].shape_count && robot->links.at[b].shape_count;
    if (has_shapes && cw_are_adjacent(robot, a, b))
        return "Adjacent";
    if (has_shapes && !cw_can_collide(&self->posed, a, b))
        return "Fixed";
    if (pair_at(self, a, b)->share >= NEARLY_ALWAYS && !cw_have_mobile_joint_between(robot, a, b))
        return "Always";
    return robot->allowed[a * robot->links.count + b] && robot->srdf_file ? "User" : NULL;
}

static cw_status give_reasons(cw_arena *arena, surveyor *self) {
    const cw_robot *robot = self->posed.robot;
    const cw_limbs *limbs = &self->survey->limbs;
    bool *has_link;
    CW_ALLOCATE(arena, has_link, robot->links.count);
    for (int a = 0; a < robot->links.count; a++)
        for (int b = a + 1; b < robot->links.count; b++)
            pair_at(self, a, b)->reason = plain_reason(self, a, b);
    for (int i = 0; i < limbs->count; i++)
        if (limbs->at[i].is_gripper)
            let_fingers_close(self, &limbs->at[i], has_link);
    cw_rest_posture(robot, self->posed.all_joint_values);
    cw_place_links(&self->posed);
    memset(has_link, true, (size_t)robot->links.count);
    allow_touching(self, has_link, "Default");
    return CW_OK;
}

/* Pairs that were allowed only because they always touch are measured like any other. */
static void mark_given(const surveyor *self) {
    const cw_robot *robot = self->posed.robot;
    const int links = robot->links.count;
    for (int a = 0; a < links; a++)
        for (int b = a + 1; b < links; b++)
            pair_at(self, a, b)->is_given = robot->allowed[a * links + b] || !cw_can_collide(&self->posed, a, b);
    for (int i = 0; i < robot->always_touching.count; i++)
        pair_at(self, robot->always_touching.at[i].link, robot->always_touching.at[i].other)->is_given = false;
}

cw_status cw_survey_pairs(cw_arena *arena, const cw_robot *robot, cw_pair_survey *survey, cw_error *error) {
    surveyor self = {.survey = survey};
    cw_random random = {1};
    CW_TRY(confirm_plannable(robot, error));
    CW_TRY(cw_pose_robot(arena, robot, &self.posed));
    CW_TRY(cw_find_limbs(arena, robot, &survey->limbs));
    CW_ALLOCATE(arena, survey->pairs, (size_t)robot->links.count * robot->links.count);
    mark_given(&self);
    int free_postures = 0;
    for (int n = 0; n < POSTURES; n++) {
        cw_draw_posture(&self.posed, &random, 0);
        free_postures += count_touching(&self);
    }
    survey->free_share = (double)free_postures / POSTURES;
    return give_reasons(arena, &self);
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
    cw_pair_survey survey;
    CW_TRY(cw_survey_pairs(arena, robot, &survey, error));
    for (int i = 0; i < links * links; i++) {
        const cw_surveyed_pair *pair = &survey.pairs[i];
        if (pair->share == 0 && (pair->is_given || !pair->reason || cw_are_adjacent(robot, i / links, i % links)))
            continue;
        CW_PUSH(arena, all,
                (cw_touching_pair){.link = robot->links.at[i / links].name,
                                   .other = robot->links.at[i % links].name,
                                   .share = cw_min(pair->share, 1),
                                   .is_adjacent = cw_are_adjacent(robot, i / links, i % links),
                                   .is_hopeless = pair->reason != NULL,
                                   .reason = pair->reason,
                                   .needs_decision = !pair->reason && pair->share >= CW_OFTEN});
    }
    if (all.count > 0)
        qsort(all.at, (size_t)all.count, sizeof *all.at, by_share);
    for (int i = 0; i < all.count && i < capacity; i++)
        pairs[i] = all.at[i];
    *count = all.count;
    *free_share = survey.free_share;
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
