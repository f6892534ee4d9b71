/* In a narrow passage nearly every random step collides. A sliding step is first projected onto a linear model of the
 * free space around its node, so most are free. The model only proposes: each step is checked like any other. A gap is
 * the distance between the robot and an obstacle, or between two links. */
#include "plan/tree/sliding.h"
#include "collide/arm_motion.h"
#include "collide/clearance_gradients.h"

enum {
    MAX_STEPS = 12,     /* The most steps in one slide. More follow a passage further, but also run on in the open. */
    TRIES_PER_STEP = 2, /* More pass tighter places, but fill the tree with short edges. */
    /* The most passes of the projection over the half-spaces. More converge better in a corner between many
     * obstacles. */
    MAX_SWEEPS = 12
};

/* Step lengths, as fractions of the tree's longest step. Longer steps gain more, but the linear model is less accurate
 * over them. */
#define FIRST_LENGTH 0.45
#define MAX_LENGTH 0.55
#define LENGTH_GROWTH 1.5 /* After a free step. */

/* A step must come this many step lengths nearer to the target. Less slides further around an obstacle, but also creeps
 * in a corner. */
#define MIN_PROGRESS 0.15
/* A new end must be this many step lengths from every node, or it would only find known space again. */
#define NODE_SPACING 0.55
#define AT_TARGET 1e-6 /* In step lengths. The edge to the target itself is left to cw_connect. */

/* The model includes the gaps, to the world and between links, up to these fractions of the distance that a step moves
 * the robot. Wider gaps seldom close, and take time to find. */
#define WORLD_GAP_SHARE 0.07
#define SELF_GAP_SHARE 0.035

/* The gap to keep from the world, in units of slack_m: how far the robot's spheres may stand out from its shapes. A
 * wider gap makes a quicker proof, but closes passages. */
#define WANTED_GAP 1
#define TOLERANCE 0.1 /* How far the projection may leave a step outside a half-space, in the same units. */
/* A step should restore this fraction of what a gap lacks. Between opposite walls it could not restore all. */
#define RECOVERY 0.5
/* A fraction of the typical gradient. It keeps a gap that the joints barely change from causing a leap. */
#define DAMPING 0.03

/* The steps that the model takes to be free: for each gap, dot(normal, step) + room_m is not negative. */
typedef struct half_space {
    const float *normal; /* [dimension] */
    double room_m;
    double inverse_norm2; /* Of the normal in the tree's metric, with damping. */
} half_space;

typedef struct local_model {
    cw_clearance_gradients gradients;
    half_space half_spaces[CW_MAX_GRADIENTS];
    double mobility[CW_MAX_JOINTS]; /* The inverse of the tree's metric, by which a joint shares in a correction. */
} local_model;

/* Models the free space around the origin, for steps about as long as the one to q. */
static void build_model(const cw_growing_tree *growing, const double *origin, const double *q, local_model *model) {
    const cw_checker *checker = &growing->search->checker;
    const int dimension = checker->space->dimension;
    const double slack_m = checker->scene->arm->robot->slack_m;
    cw_motion motion;
    cw_motion_between(checker->scene->arm, origin, q, &motion);
    const double travel_m = cw_most_travel(checker->scene->arm, &motion);
    const double wanted_m[] = {checker->options.margin_m + WANTED_GAP * slack_m, checker->options.self_margin_m};
    const double limits_m[] = {wanted_m[0] + WORLD_GAP_SHARE * travel_m, wanted_m[1] + SELF_GAP_SHARE * travel_m};
    cw_find_clearance_gradients(checker->scene, origin, limits_m, &model->gradients);
    for (int i = 0; i < dimension; i++)
        model->mobility[i] = 1 / (growing->tree->index.weights[i] * growing->tree->index.weights[i]);
    const double damping = DAMPING * travel_m / (cw_tree_distance(growing->tree, origin, q) + CW_TINY_LENGTH);
    for (int g = 0; g < model->gradients.count; g++) {
        const cw_clearance_gradient *gradient = &model->gradients.at[g];
        const double room_m = gradient->gap_m - wanted_m[gradient->is_self];
        double norm2 = damping * damping + CW_TINY_LENGTH;
        for (int i = 0; i < dimension; i++)
            norm2 += model->mobility[i] * gradient->of_joint[i] * gradient->of_joint[i];
        model->half_spaces[g] = (half_space){gradient->of_joint, room_m < 0 ? RECOVERY * room_m : room_m, 1 / norm2};
    }
}

/* Moves q into each half-space in turn, and into the joint limits, until it is in all of them. */
static void project_step(const cw_growing_tree *growing, const local_model *model, const double *origin, double *q) {
    const cw_space *space = growing->search->space;
    const double tolerance_m = TOLERANCE * growing->search->checker.scene->arm->robot->slack_m;
    bool has_moved = true;
    cw_clamp_state(space, q);
    for (int sweep = 0; sweep < MAX_SWEEPS && has_moved; sweep++) {
        has_moved = false;
        for (const half_space *h = model->half_spaces; h < model->half_spaces + model->gradients.count; h++) {
            double room_m = h->room_m;
            for (int i = 0; i < space->dimension; i++)
                room_m += h->normal[i] * (q[i] - origin[i]);
            if (room_m > -tolerance_m)
                continue;
            for (int i = 0; i < space->dimension; i++)
                q[i] -= room_m * h->inverse_norm2 * model->mobility[i] * h->normal[i];
            has_moved = true;
        }
        cw_clamp_state(space, q);
    }
}

/* A step must come nearer to the target, and must not end where the tree has been. */
static bool is_worth_checking(const cw_growing_tree *growing, const double *origin, const double *q,
                              const double *target, double length) {
    const cw_tree *tree = growing->tree;
    const double distance = cw_tree_distance(tree, origin, target);
    const double left = cw_tree_distance(tree, q, target);
    cw_neighbour neighbour;
    return distance - left > MIN_PROGRESS * cw_min(length, distance) && left > AT_TARGET * length &&
           !cw_nearest_find(&tree->index, q, 1, NODE_SPACING * cw_tree_distance(tree, origin, q), &neighbour);
}

/* Tries to add one node, by a step of about *length. That is halved for each step that is blocked. */
static cw_status take_step(cw_growing_tree *growing, int node, const double *target, double *length,
                           cw_growth *result) {
    const double *origin = cw_tree_state(growing->tree, node);
    local_model model;
    *result = CW_TRAPPED;
    for (int tries = 0; tries < TRIES_PER_STEP; tries++) {
        double q[CW_MAX_JOINTS];
        cw_copy_state(growing->search->space, q, target);
        cw_steer(growing->tree, node, *length, q);
        if (tries == 0)
            build_model(growing, origin, q, &model);
        project_step(growing, &model, origin, q);
        cw_confine_step(growing, node, q);
        if (!is_worth_checking(growing, origin, q, target, *length))
            break;
        if (cw_step_is_valid(growing, node, q)) {
            *result = CW_ADVANCED;
            return cw_end_attempt(growing, node, q);
        }
        *length /= 2;
    }
    return cw_end_attempt(growing, node, NULL);
}

cw_status cw_slide(cw_growing_tree *growing, int node, const double *target, cw_growth *result) {
    *result = CW_TRAPPED;
    if (!cw_can_slide(growing->search))
        return CW_OK;
    double unwrapped[CW_MAX_JOINTS];
    cw_nearest_image(growing->search->space, cw_tree_state(growing->tree, node), target, unwrapped);
    double length = FIRST_LENGTH * growing->range;
    for (int steps = 0; steps < MAX_STEPS; steps++) {
        cw_growth step;
        CW_TRY(take_step(growing, node, unwrapped, &length, &step));
        if (step == CW_TRAPPED)
            break;
        *result = CW_ADVANCED;
        node = cw_newest_node(growing);
        length = cw_min(LENGTH_GROWTH * length, MAX_LENGTH * growing->range);
    }
    return CW_OK;
}
