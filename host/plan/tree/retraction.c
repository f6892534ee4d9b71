/* An end effector that has reached into something mostly comes out along a straight line in the workspace, which no
 * line in joint space follows for long. So these steps translate it, by the arm's Jacobian. "Back" is along the last
 * joint's axis toward the arm, and "up" is the world's z. */
#include "plan/tree/retraction.h"
#include "kinematics/end_effector.h"
#include "plan/tree/step_batch.h"
#include "validity/constraints.h"

enum {
    STEPS_PER_END_EFFECTOR = 2,          /* More leave a deeper shelf at once, but cost time where it is shallow. */
    UPWARD_STEP = CW_BATCH_STEPS / 2 - 1 /* This step of a first batch goes up, as out of a box. The rest go back. */
};

/* A fraction of the arm's length. A longer step gains more, but bends further from the line. */
#define STEP_LENGTH 0.12
/* A new end must be this many step lengths from every node, or it would only find known space again. */
#define NODE_SPACING 0.5
#define NEWEST_NODE_RATE 0.5 /* How often to go on from the newest node, and not from the one nearest to a sample. */

/* The standard deviation of the noise on a batch's last direction, a unit vector. It is less once a free direction is
 * known. */
#define FIRST_SPREAD 1.0
#define LATER_SPREAD 0.7

/* Tries a batch of translations from the node, with rising noise about *direction, or about back and up if that is
 * zero. Adds the first that is valid, and sets *direction to it. */
static cw_status translate_end_effector(cw_growing_tree *growing, int node, int end_effector, double spread,
                                        cw_vec3 *direction, cw_growth *result) {
    cw_search *search = growing->search;
    const size_t dimension = (size_t)search->space->dimension;
    const double *origin = cw_tree_state(growing->tree, node);
    double ends[CW_BATCH_STEPS * CW_MAX_JOINTS];
    cw_vec3 directions[CW_BATCH_STEPS];
    cw_translation_basis basis;
    cw_find_translation_basis(search->checker.scene->arm, end_effector, origin, &basis);
    for (int k = 0; k < CW_BATCH_STEPS; k++) {
        double *q = ends + k * dimension;
        const cw_vec3 noise = {
            {cw_random_normal(&search->random), cw_random_normal(&search->random), cw_random_normal(&search->random)}};
        const cw_vec3 default_direction = k == UPWARD_STEP ? basis.up : basis.back;
        const cw_vec3 mean_direction = cw_norm(*direction) > 0 ? *direction : default_direction;
        const bool is_first_from_root = k == 0 && node == 0 && growing->retractions == 0;
        directions[k] =
            cw_unit(cw_add_scaled(mean_direction, noise, is_first_from_root ? 0 : spread * (k + 1) / CW_BATCH_STEPS));
        for (size_t i = 0; i < dimension; i++)
            q[i] = origin[i] + STEP_LENGTH * cw_dot(basis.of_joint[i], directions[k]);
        cw_steer(growing->tree, node, growing->range, q);
        cw_clamp_state(search->space, q);
        cw_project_to_constraints(&search->checker, q);
    }
    const int picked = cw_pick_novel_step(growing, node, ends, 0, NODE_SPACING);
    if (picked < 0) {
        *result = CW_TRAPPED;
        return cw_end_attempt(growing, node, NULL);
    }
    *result = CW_ADVANCED;
    *direction = directions[picked];
    return cw_end_attempt(growing, node, ends + picked * dimension);
}

cw_status cw_retract_end_effectors(cw_growing_tree *growing, cw_growth *result) {
    cw_search *search = growing->search;
    int end_effectors[CW_MAX_JOINTS];
    const int count = cw_list_end_effectors(search->checker.scene->arm, end_effectors);
    const int first = cw_random_index(&search->random, count);
    double q_rand[CW_MAX_JOINTS];
    cw_sample_uniform(search->space, &search->random, q_rand);
    int node = cw_random_between(&search->random, 0, 1) < NEWEST_NODE_RATE ? cw_newest_node(growing)
                                                                           : cw_tree_nearest(growing->tree, q_rand);
    *result = CW_TRAPPED;
    for (int i = 0; i < count; i++) {
        cw_vec3 direction = {0};
        for (int k = 0; k < STEPS_PER_END_EFFECTOR; k++) {
            cw_growth step;
            CW_TRY(translate_end_effector(growing, node, end_effectors[(first + i) % count],
                                          k == 0 ? FIRST_SPREAD : LATER_SPREAD, &direction, &step));
            if (step == CW_TRAPPED)
                break;
            node = cw_newest_node(growing);
            *result = CW_ADVANCED;
        }
    }
    growing->retractions++;
    return CW_OK;
}
