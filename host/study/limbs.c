/* Cuts the tree of moving joints into limbs. A gripper is a small subtree that forks or is named like one. Every other
 * limb is a chain from one fork to the next. The joints' names say whether a chain is an arm, a leg or a head. An
 * active joint is neither fixed nor a mimic. A limb's carrier is the limb that it is mounted on, or -1. A link's rigid
 * root is the topmost link that it is fixed to, which may be itself. */
#include "study/limbs.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "collide/link_pairs.h"
#include "geometry/sphere_cover.h"

/* The largest size of a gripper's fingers, as a share of the robot's size. It must be low enough that the two arms of a
 * torso are not taken for fingers. */
#define MAX_FINGERS_SHARE 0.35

static const char *const finger_words[] = {"finger", "gripper", "jaw", "thumb", "knuckle", "claw", NULL};
static const char *const wheel_words[] = {"wheel", "caster", NULL};
static const char *const head_words[] = {"head", "neck", NULL};
static const char *const leg_words[] = {"knee", "ankle", "leg_", "_leg", "thigh", "calf", NULL};
static const char *const torso_words[] = {"torso", "waist", "trunk", NULL};

typedef struct limb_finder {
    cw_arena *arena;
    cw_posed_robot rest;
    cw_limbs *limbs;
    int *parents;   /* [joints.count] The nearest moving joint above each moving joint, or -1. */
    cw_ints moving; /* The moving joints, parents first. A virtual joint is not among them. */
} limb_finder;

static const cw_joint *joint_at(const limb_finder *finder, int joint) { return &finder->rest.robot->joints.at[joint]; }

static bool is_named(const limb_finder *finder, int joint, const char *const *words) {
    for (; joint >= 0 && *words; words++)
        if (strcasestr(joint_at(finder, joint)->name, *words))
            return true;
    return false;
}

static bool is_any_named(const limb_finder *finder, const cw_ints *joints, const char *const *words) {
    for (int i = 0; i < joints->count; i++)
        if (is_named(finder, joints->at[i], words))
            return true;
    return false;
}

/* Returns whether the moving joint lies below `ancestor`. Every joint lies below -1. */
static bool is_below(const limb_finder *finder, int joint, int ancestor) {
    do
        joint = finder->parents[joint];
    while (joint >= 0 && joint != ancestor);
    return joint == ancestor;
}

static void include_link(const cw_posed_robot *rest, int link, cw_bounds *bounds) {
    const cw_link *own = &rest->robot->links.at[link];
    for (int s = own->first_shape; s < own->first_shape + own->shape_count; s++) {
        const cw_bounds *box = &rest->robot->geometries[s].bounds;
        const cw_pose pose = cw_compose(&rest->poses[link], &rest->robot->shapes.at[s].pose);
        const cw_pose spread = {cw_abs(pose.x), cw_abs(pose.y), cw_abs(pose.z)};
        const cw_vec3 centre = cw_apply(&pose, cw_centre(box));
        const cw_vec3 half = cw_rotate(&spread, cw_half(box));
        cw_include_bounds(bounds, (cw_bounds){cw_sub(centre, half), cw_add(centre, half)});
    }
}

/* Returns whether the links that move below the joint are small beside the whole robot, at rest. */
static bool carries_little(const limb_finder *finder, int joint) {
    const cw_robot *robot = finder->rest.robot;
    cw_bounds whole = cw_empty_bounds();
    cw_bounds carried = cw_empty_bounds();
    for (int link = 0; link < robot->links.count; link++) {
        const int root = finder->rest.rigid_roots[link];
        include_link(&finder->rest, link, &whole);
        if (cw_parent_link(robot, root) >= 0 && is_below(finder, robot->links.at[root].joint, joint))
            include_link(&finder->rest, link, &carried);
    }
    return carried.low.x > carried.high.x || cw_norm(cw_half(&carried)) <= MAX_FINGERS_SHARE * cw_norm(cw_half(&whole));
}

/* Returns whether these children of a joint are the fingers of a gripper. With no parent, the robot is a hand alone. */
static bool are_fingers(const limb_finder *finder, int parent, const cw_ints *children) {
    const bool has_finger_name = is_any_named(finder, children, finger_words);
    if (parent < 0)
        return has_finger_name && children->count > 1;
    if (!has_finger_name && (children->count < 2 || is_named(finder, parent, head_words)))
        return false;
    return carries_little(finder, parent);
}

/* A branch of mimic joints alone, such as a parallel linkage, is no fork. */
static bool leads_to_active_joint(const limb_finder *finder, int joint) {
    for (const int *j = finder->moving.at; j < finder->moving.at + finder->moving.count; j++)
        if (cw_is_active(joint_at(finder, *j)) && (*j == joint || is_below(finder, *j, joint)))
            return true;
    return false;
}

static cw_status list_children(const limb_finder *finder, int parent, cw_ints *children) {
    for (const int *j = finder->moving.at; j < finder->moving.at + finder->moving.count; j++)
        if (finder->parents[*j] == parent && !is_named(finder, *j, wheel_words))
            CW_PUSH(finder->arena, *children, *j);
    return CW_OK;
}

static cw_status add_gripper(limb_finder *finder, int palm_joint, const cw_ints *fingers, int carrier) {
    cw_limb gripper = {.is_gripper = true, .base = joint_at(finder, fingers->at[0])->parent, .carrier = carrier};
    bool is_driven = false;
    for (const int *j = finder->moving.at; j < finder->moving.at + finder->moving.count; j++) {
        if (!is_below(finder, *j, palm_joint))
            continue;
        CW_PUSH(finder->arena, gripper.joints, *j);
        is_driven |= cw_is_active(joint_at(finder, *j));
    }
    if (is_driven)
        CW_PUSH(finder->arena, *finder->limbs, gripper);
    return CW_OK;
}

/* Adds the limbs below a joint, which is the last so far of the limb `chain`. Both are -1 at the root. */
static cw_status add_limbs_below(limb_finder *finder, int parent, int chain) {
    cw_ints children = {0};
    CW_TRY(list_children(finder, parent, &children));
    if (children.count > 0 && are_fingers(finder, parent, &children))
        return add_gripper(finder, parent, &children, chain);
    int branches = 0;
    for (int i = 0; i < children.count; i++)
        if (leads_to_active_joint(finder, children.at[i]))
            children.at[branches++] = children.at[i];
    for (int i = 0; i < branches; i++) {
        const int joint = children.at[i];
        const int own = branches == 1 && chain >= 0 ? chain : finder->limbs->count;
        if (own != chain)
            CW_PUSH(finder->arena, *finder->limbs,
                    (cw_limb){.base = joint_at(finder, joint)->parent, .carrier = chain});
        CW_PUSH(finder->arena, finder->limbs->at[own].joints, joint);
        CW_TRY(add_limbs_below(finder, joint, own));
    }
    return CW_OK;
}

static const char *kind_of(const limb_finder *finder, int index) {
    const cw_limb *limb = &finder->limbs->at[index];
    if (limb->is_gripper)
        return "gripper";
    int chains = 0;
    for (const cw_limb *other = finder->limbs->at; other < finder->limbs->at + finder->limbs->count; other++) {
        if (other->carrier == index)
            return other->is_gripper ? "arm" : "torso";
        chains += !other->is_gripper;
    }
    if (chains == 1)
        return "arm";
    if (is_any_named(finder, &limb->joints, leg_words))
        return "leg";
    if (is_named(finder, limb->joints.at[0], head_words))
        return "head";
    if (limb->joints.count == 1)
        return is_named(finder, limb->joints.at[0], torso_words) ? "torso" : "joint";
    return "arm";
}

/* A gripper takes its arm's side, since its own joints are named for a left and a right finger. */
static const char *side_of(const limb_finder *finder, const cw_limb *limb) {
    if (limb->is_gripper)
        return limb->carrier < 0 ? "" : side_of(finder, &finder->limbs->at[limb->carrier]);
    const char *name = joint_at(finder, limb->joints.at[0])->name;
    if (strcasestr(name, "left") || strncasecmp(name, "l_", 2) == 0)
        return "left_";
    return strcasestr(name, "right") || strncasecmp(name, "r_", 2) == 0 ? "right_" : "";
}

static void name_limb(const limb_finder *finder, int index) {
    cw_limb *limbs = finder->limbs->at;
    const int length =
        snprintf(limbs[index].name, sizeof limbs->name, "%s%s", side_of(finder, &limbs[index]), kind_of(finder, index));
    int number = 1;
    for (int i = 0; i < index; i++)
        number += strncmp(limbs[i].name, limbs[index].name, (size_t)length) == 0;
    if (number > 1)
        CW_APPEND(limbs[index].name, "_%d", number);
}

cw_status cw_find_limbs(cw_arena *arena, const cw_robot *robot, cw_limbs *limbs) {
    limb_finder finder = {.arena = arena, .limbs = limbs};
    *limbs = (cw_limbs){0};
    CW_TRY(cw_pose_robot(arena, robot, &finder.rest));
    CW_ALLOCATE(arena, finder.parents, robot->joints.count);
    for (int i = 1; i < robot->links.count; i++) {
        const int joint = robot->links.at[robot->link_order[i]].joint;
        if (robot->joints.at[joint].kind == CW_FIXED)
            continue;
        const int above = finder.rest.rigid_roots[robot->joints.at[joint].parent];
        finder.parents[joint] = cw_parent_link(robot, above) < 0 ? -1 : robot->links.at[above].joint;
        CW_PUSH(arena, finder.moving, joint);
    }
    CW_TRY(add_limbs_below(&finder, -1, -1));
    for (int i = 0; i < limbs->count; i++)
        name_limb(&finder, i);
    return CW_OK;
}
