/* Most of a search's time would go to exact tests of edges that graze. A shy checker refuses those by their outer
 * balls, as far as the query's own ends allow. That can only refuse a free edge, and it fades as the search goes on. */
#include "backend/shapes.h"

/* In slacks of the robot's cover. */
#define BOLDEST (-4.0)
#define FADING 0.002 /* In each iteration. */
#define ROOM_AT_ENDS 0.25

cw_checker cw_make_shy(const cw_checker *checker, cw_shyness shyness, uint64_t iterations) {
    cw_checker shy = *checker;
    const double margins_m[] = {checker->options.margin_m, checker->options.self_margin_m};
    for (int k = 0; k < 2 && shyness.is_set; k++) {
        const double level = shyness.levels[k] - FADING * (double)iterations;
        shy.rules.shy[k] = level > BOLDEST ? (float)(margins_m[k] + level * checker->scene->arm->robot->slack_m)
                                           : (float)CW_NO_INNER_BALL;
    }
    return shy;
}

static bool ends_pass(const cw_checker *checker, const double *ends, int side, double level) {
    cw_shyness trial = {true, {BOLDEST, BOLDEST}};
    trial.levels[side] = level + ROOM_AT_ENDS;
    const cw_checker shy = cw_make_shy(checker, trial, 0);
    return cw_look_at_states(&shy, side ? CW_CHECK : CW_SCOUT, ends, 2, NULL) == 0;
}

cw_shyness cw_choose_shyness(const cw_checker *checker, const double *start, const double *goal) {
    cw_shyness shyness = {checker->scene->arm != NULL};
    double ends[2 * CW_MAX_JOINTS];
    cw_copy_state(checker->space, ends, start), cw_copy_state(checker->space, ends + checker->space->dimension, goal);
    for (int side = 0; side < 2 && shyness.is_set; side++) {
        double low = BOLDEST, high = 0;
        if (ends_pass(checker, ends, side, high)) low = high;
        while (high - low > 0.3) *(ends_pass(checker, ends, side, (low + high) / 2) ? &low : &high) = (low + high) / 2;
        shyness.levels[side] = low;
    }
    return shyness;
}
