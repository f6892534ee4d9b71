/* Checks states of a robot against itself, for the regression model. */
#include "learn/self_contact.h"

#include "validity/validity.h"

enum { CHUNK = 64 }; /* The states that are checked together. */

cw_status cw_open_self_check(const cw_arm *arm, cw_self_check *check) {
    /* If every pair is with the world, no two links are checked against each other. */
    if (arm->without_attachments->pairs.count == arm->without_attachments->world_pair_count)
        return CW_OK;
    check->arm = (cw_arm *)arm->without_attachments;
    check->robot = (cw_robot *)arm->without_attachments->robot;
    __atomic_add_fetch(&check->arm->users, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&check->robot->users, 1, __ATOMIC_RELAXED);
    const cw_workspace_options options = {.backend = CW_BACKEND_CPU, .device = -1, .threads = 1};
    CW_TRY(cw_workspace_create(&options, &check->workspace, NULL));
    CW_TRY(cw_scene_create(check->arm, NULL, &check->scene, NULL));
    return cw_make_checker(check->workspace, check->scene, NULL, CW_TO_SEARCH, &check->checker, NULL);
}

void cw_close_self_check(cw_self_check *check) {
    cw_scene_destroy(check->scene);
    cw_workspace_destroy(check->workspace);
    cw_arm_destroy(check->arm);
    cw_robot_destroy(check->robot);
}

/* The checker also rejects a state beyond the joints' limits, which is no self-collision. */
void cw_mark_self_collisions(const cw_self_check *check, const double *states, int count, double value, double *marks,
                             size_t stride) {
    const cw_space *space = check->checker.space;
    for (size_t first = 0; first < (size_t)count; first += CHUNK) {
        bool is_free[CHUNK];
        const int used = count - first < CHUNK ? (int)(count - first) : CHUNK;
        cw_states_free(&check->checker, states + first * space->dimension, used, is_free);
        for (size_t i = first; i < first + used; i++) {
            const bool collides =
                !is_free[i - first] && cw_column_beyond_limits(space, states + i * space->dimension) < 0;
            marks[i * stride] = collides ? value : 0;
        }
    }
}
