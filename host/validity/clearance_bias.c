/* Most of a search's time would go to exact tests of edges that graze. A shy checker refuses those by their outer
 * balls, as far as the query's own ends allow. That can only refuse a free edge, and it fades as the search goes on. */
#include "validity/clearance_bias.h"
#include "validity/collision.h"

/* In slacks of the robot's cover. */
#define BOLDEST (-4.0)
#define FADING 0.002 /* In each iteration. */
#define ROOM_AT_ENDS 0.25

cw_checker cw_with_clearance_bias(const cw_checker *checker, cw_clearance_bias clearance_bias, uint64_t iterations) {
    cw_checker bias = *checker;
    const double margins_m[] = {checker->options.margin_m, checker->options.self_margin_m};
    for (int k = 0; k < 2 && clearance_bias.is_set; k++) {
        const double level = clearance_bias.levels[k] - FADING * (double)iterations;
        bias.rules.bias[k] = level > BOLDEST ? (float)(margins_m[k] + level * checker->scene->arm->robot->slack_m)
                                             : (float)CW_NO_INNER_SPHERE;
    }
    return bias;
}

static bool ends_pass(const cw_checker *checker, const double *ends, int side, double level) {
    cw_clearance_bias test = {true, {BOLDEST, BOLDEST}};
    test.levels[side] = level + ROOM_AT_ENDS;
    const cw_checker bias = cw_with_clearance_bias(checker, test, 0);
    return cw_check_spheres_only(&bias, side ? CW_FULL_CHECK : CW_COARSE_CHECK, ends, 2, NULL) == 0;
}

cw_clearance_bias cw_choose_clearance_bias(const cw_checker *checker, const double *start, const double *goal) {
    cw_clearance_bias clearance_bias = {checker->scene->arm != NULL};
    double ends[2 * CW_MAX_JOINTS];
    cw_copy_state(checker->space, ends, start);
    cw_copy_state(checker->space, ends + checker->space->dimension, goal);
    for (int side = 0; side < 2 && clearance_bias.is_set; side++) {
        double low = BOLDEST;
        double high = 0;
        if (ends_pass(checker, ends, side, high))
            low = high;
        while (high - low > 0.3)
            *(ends_pass(checker, ends, side, (low + high) / 2) ? &low : &high) = (low + high) / 2;
        clearance_bias.levels[side] = low;
    }
    return clearance_bias;
}
