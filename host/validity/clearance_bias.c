/* Most of a search's time would go to exact tests of edges that graze an obstacle. A biased checker rejects those by
 * the robot's covering (outer) spheres alone, as far as the query's start and goal allow. That never accepts a
 * colliding edge, and the bias fades as the search goes on, so narrow passages are still found. */
#include "validity/clearance_bias.h"
#include "validity/collision.h"

/* Levels are in units of slack_m, the amount by which the robot's outer spheres may stand out from its shapes. */
#define NO_BIAS_LEVEL (-4.0) /* At this level and below, the bias is off. */
/* The fall in level for each iteration. More opens narrow passages sooner, but costs more exact tests. */
#define FADE_PER_ITERATION 0.002
#define ROOM_AT_ENDS 0.25   /* The start and goal must pass a level this much higher, so that edges can leave them. */
#define LEVEL_TOLERANCE 0.3 /* Bisection stops here, since each finer step costs one more check. */

enum { WORLD, SELF, SIDES }; /* The indices of the levels. */

cw_checker cw_with_clearance_bias(const cw_checker *checker, cw_clearance_bias clearance_bias, uint64_t iterations) {
    cw_checker biased = *checker;
    const double margins_m[] = {checker->options.margin_m, checker->options.self_margin_m};
    if (!clearance_bias.is_set)
        return biased;
    for (int side = 0; side < SIDES; side++) {
        const double level = clearance_bias.levels[side] - FADE_PER_ITERATION * (double)iterations;
        /* CW_NO_INNER_SPHERE is a hugely negative distance, which turns the bias off. */
        biased.rules.bias[side] = level > NO_BIAS_LEVEL
                                      ? (float)(margins_m[side] + level * checker->scene->arm->robot->slack_m)
                                      : (float)CW_NO_INNER_SPHERE;
    }
    return biased;
}

static bool ends_pass(const cw_checker *checker, const double *ends, int side, double level) {
    cw_clearance_bias test = {true, {NO_BIAS_LEVEL, NO_BIAS_LEVEL}};
    test.levels[side] = level + ROOM_AT_ENDS;
    const cw_checker biased = cw_with_clearance_bias(checker, test, 0);
    return cw_check_spheres_only(&biased, side == SELF ? CW_FULL_CHECK : CW_COARSE_CHECK, ends, 2, NULL) == 0;
}

cw_clearance_bias cw_choose_clearance_bias(const cw_checker *checker, const double *start, const double *goal) {
    cw_clearance_bias clearance_bias = {checker->scene->arm != NULL};
    if (!clearance_bias.is_set)
        return clearance_bias;
    double ends[2 * CW_MAX_JOINTS];
    cw_copy_state(checker->space, ends, start);
    cw_copy_state(checker->space, ends + checker->space->dimension, goal);
    for (int side = 0; side < SIDES; side++) {
        double low = NO_BIAS_LEVEL;
        double high = 0;
        if (ends_pass(checker, ends, side, high))
            low = high;
        while (high - low > LEVEL_TOLERANCE) {
            const double middle = (low + high) / 2;
            if (ends_pass(checker, ends, side, middle))
                low = middle;
            else
                high = middle;
        }
        clearance_bias.levels[side] = low;
    }
    return clearance_bias;
}
