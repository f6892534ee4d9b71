/* An end effector that has reached into something mostly comes out along a straight line in the workspace, which no
 * line in joint space follows for long. So these steps translate it, by the arm's Jacobian. Most go inward along the
 * arm, whose own links show where there is room. One goes back along the last joint's axis, and one goes up. */
#include "plan/tree/retraction.h"
#include "kinematics/end_effector.h"
#include "plan/tree/step_batch.h"
#include "validity/constraints.h"

enum { BACKWARD_STEP = 0, UPWARD_STEP = CW_BATCH_STEPS / 2 - 1 }; /* Their places in a batch. */

/* A fraction of the arm's length. A longer step gains more, but bends further from the line. */
#define STEP_LENGTH 0.35
/* A new end must be this many step lengths from every node, or it would only find known space again. */
#define NODE_SPACING 0.45
#define SPREAD 0.8 /* The standard deviation of the noise on a batch's last direction, a unit vector. */

static cw_vec3 mean_direction(const cw_translation_basis *basis, int step) {
    if (step == BACKWARD_STEP)
        return basis->back;
    return step == UPWARD_STEP ? basis->up : basis->inward;
}

/* Tries a batch of translations from the newest node, with rising noise, and adds the first that is valid. */
static cw_status translate_end_effector(cw_growing_tree *growing, int end_effector, cw_growth *result) {
    cw_search *search = growing->search;
    const size_t dimension = (size_t)search->space->dimension;
    const int node = cw_newest_node(growing);
    const double *origin = cw_tree_state(growing->tree, node);
    double ends[CW_BATCH_STEPS * CW_MAX_JOINTS];
    cw_translation_basis basis;
    cw_find_translation_basis(search->checker.scene->arm, end_effector, origin, &basis);
    for (int k = 0; k < CW_BATCH_STEPS; k++) {
        double *q = ends + k * dimension;
        const cw_vec3 noise = {
            {cw_random_normal(&search->random), cw_random_normal(&search->random), cw_random_normal(&search->random)}};
        const bool is_first_from_root = k == 0 && node == 0 && growing->retractions == 0;
        const double spread = is_first_from_root ? 0 : SPREAD * (k + 1) / CW_BATCH_STEPS;
        const cw_vec3 direction = cw_unit(cw_add_scaled(mean_direction(&basis, k), noise, spread));
        for (size_t i = 0; i < dimension; i++)
            q[i] = origin[i] + STEP_LENGTH * cw_dot(basis.of_joint[i], direction);
        cw_steer(growing->tree, node, growing->range, q);
        cw_clamp_state(search->space, q);
        cw_project_to_constraints(&search->checker, q);
    }
    /* Only a lazy search is sure to have no constraints, which a push would break. */
    const cw_step_order order =
        search->checker.is_lazy ? cw_push_steps_clear(growing, ends) : cw_screen_steps(growing, ends);
    const int picked = cw_pick_novel_step(growing, node, ends, &order, 0, NODE_SPACING);
    *result = picked < 0 ? CW_TRAPPED : CW_ADVANCED;
    return cw_end_attempt(growing, node, picked < 0 ? NULL : ends + picked * dimension);
}

cw_status cw_retract_end_effectors(cw_growing_tree *growing, cw_growth *result) {
    int end_effectors[CW_MAX_JOINTS];
    const int count = cw_list_end_effectors(growing->search->checker.scene->arm, end_effectors);
    const int first = cw_random_index(&growing->search->random, count);
    *result = CW_TRAPPED;
    for (int i = 0; i < count; i++) {
        cw_growth step;
        CW_TRY(translate_end_effector(growing, end_effectors[(first + i) % count], &step));
        if (step == CW_ADVANCED)
            *result = CW_ADVANCED;
    }
    growing->retractions++;
    return CW_OK;
}
