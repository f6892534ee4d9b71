/* The generator's state is a counter, and a state with no quaternion takes one number for each coordinate. So any
 * sample of a batch can be drawn by itself, by any thread or work-item. Samples are drawn uniformly in joint space, and
 * a device can check them as it draws them. */
#include "validity/draws.h"

#include <omp.h>

#include "validity/collision.h"
#include "validity/collision_batch.h"
#include "validity/constraints.h"

enum { MIN_PARALLEL_DRAWS = 2048 }; /* Fewer do not repay starting threads. */

/* The device's floats hold an angle up to this size closely enough for the kernels' allowance for rounding. */
#define MAX_DRAWN_RAD 7.0

void cw_draw_states(const cw_checker *checker, cw_random *random, int count, double *states) {
    const cw_space *space = checker->space;
    if (count < MIN_PARALLEL_DRAWS || space->has_rotations) {
        for (size_t i = 0; i < (size_t)count; i++)
            cw_sample_uniform(space, random, states + i * space->dimension);
    } else {
#pragma omp parallel for schedule(static) num_threads(checker->workspace->options.threads)
        for (int i = 0; i < count; i++)
            cw_draw_sample(space, *random, i, states + (size_t)i * space->dimension);
        *random = cw_skip_samples(space, *random, count);
    }
    for (size_t i = 0; i < (size_t)count; i++)
        cw_project_to_constraints(checker, states + i * space->dimension);
}

/* A body is a set of links that move as one. Its joint has the value multiplier * state[column] + offset. */
static bool has_small_angles(const cw_checker *checker) {
    const cw_arm *arm = checker->scene->arm;
    for (const cw_body *body = arm->bodies.at + 1; body < arm->bodies.at + arm->bodies.count; body++) {
        const cw_axis *axis = &checker->space->axes[body->column];
        const double most = fabs(body->multiplier) * cw_max(fabs(axis->lower), fabs(axis->upper)) + fabs(body->offset);
        if (!body->is_prismatic && most > MAX_DRAWN_RAD)
            return false;
    }
    return true;
}

bool cw_draw_on_device(const cw_checker *checker, cw_random *random, int count, double *states, bool *is_free) {
    cw_workspace *workspace = checker->workspace;
    if (!cw_checks_only_shapes(checker) || !has_small_angles(checker) || !cw_device_for(workspace, count))
        return false;
    unsigned char *verdicts = memset(is_free, CW_UNDECIDED, (size_t)count);
    cw_prove_draws(checker, workspace->device, *random, count, verdicts);
#pragma omp parallel for schedule(static) num_threads(count < MIN_PARALLEL_DRAWS ? 1 : workspace->options.threads)
    for (int i = 0; i < count; i++) {
        double *q = states + (size_t)i * checker->space->dimension;
        if (verdicts[i] != CW_BLOCKED)
            cw_draw_sample(checker->space, *random, i, q);
        is_free[i] = verdicts[i] == CW_UNDECIDED
                         ? cw_states_clear_shapes(checker, &workspace->scratch[omp_get_thread_num()], q, 1)
                         : verdicts[i] == CW_FREE;
    }
    *random = cw_skip_samples(checker->space, *random, count);
    return true;
}
