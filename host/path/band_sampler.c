/* Gaps are measured from the robot's outer spheres, which stand out from its shapes by about slack_m. A pass measures
 * CW_GAP_STATES states at once. A body is a set of links that move as one, and its joint's value is `multiplier`
 * times the state's coordinate at the index `column`. A skip range is a range of one joint in which a pair of links was
 * proved free beforehand. */
#include "path/band_sampler.h"

#include "collide/pair_pruning.h"
#include "validity/sphere_gaps.h"

/* The clearance that a band aims for beyond the margins, in units of slack_m. More makes its proof quicker and surer,
 * and its path longer. Adjacent links are close in every state, and so get less. The coarse model wants more from the
 * world, for the parts that it leaves out. It lets links come close, since they part easily later. */
#define WORLD_CLEARANCE 1.75
#define SELF_CLEARANCE 1.65
#define ADJACENT_CLEARANCE 0.65
#define COARSE_WORLD_CLEARANCE 2.6
#define COARSE_SELF_CLEARANCE (-1.8)
#define COARSE_ADJACENT_CLEARANCE 0

#define MIN_TRAVEL_M 1e-6F /* Avoids a division by zero. */

enum { MAX_PASSES = 12 };

/* Returns the pairs of links that are known to be free in all the states. states: [CW_GAP_STATES][width]. */
CW_INLINE unsigned skipped_pairs(const cw_band_sampler *sampler, const cw_float8 *states) {
    const cw_arm *arm = sampler->search->checker.scene->arm;
    const int width = sampler->band->width;
    cw_float8 low[CW_MAX_BAND_WIDTH], high[CW_MAX_BAND_WIDTH];
    for (int v = 0; v < width; v++) {
        low[v] = high[v] = states[v];
        for (int s = 1; s < CW_GAP_STATES; s++) {
            const cw_float8 q = states[s * width + v];
            low[v] = (cw_float8)CW_SELECT(q < low[v], q, low[v]);
            high[v] = (cw_float8)CW_SELECT(q > high[v], q, high[v]);
        }
    }
    cw_motion span;
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body *body = &arm->bodies.at[b];
        span.from[b] = sampler->start_values[b] + body->multiplier * ((float *)low)[body->column];
        span.change[b] = body->multiplier * (((float *)high)[body->column] - ((float *)low)[body->column]);
    }
    return cw_skipped_pairs(arm, &span, 0);
}

/* states: [CW_GAP_STATES][width] */
CW_INLINE void measure_states(cw_band_sampler *sampler, const cw_float8 *states, cw_sphere_gaps *gaps) {
    const cw_arm *arm = sampler->search->checker.scene->arm;
    const size_t pitch = 8 * (size_t)sampler->band->width;
    for (int b = 1; b < arm->bodies.count; b++) {
        const float *offsets = (const float *)states + arm->bodies.at[b].column;
        const float multiplier = (float)arm->bodies.at[b].multiplier;
        for (size_t s = 0; s < CW_GAP_STATES; s++)
            gaps->rows[b][s] = sampler->start_values[b] + multiplier * offsets[s * pitch];
    }
    sampler->rules.skipped = sampler->search->checker.uses_skip_ranges ? skipped_pairs(sampler, states) : 0;
    cw_measure_gaps(&sampler->search->checker, sampler->tables, &sampler->rules, CW_GAP_STATES, gaps);
}

void cw_open_band_sampler(cw_search *search, cw_band *band, bool is_coarse, cw_band_sampler *sampler) {
    const cw_scene *scene = search->checker.scene;
    const cw_check_options *check = &search->checker.options;
    const double slack_m = scene->arm->robot->slack_m;
    sampler->band = band;
    sampler->search = search;
    sampler->tables = is_coarse ? &scene->coarse_tables : &scene->tables;
    sampler->rules = (cw_gap_rules){
        .world = (float)(check->margin_m + slack_m * (is_coarse ? COARSE_WORLD_CLEARANCE : WORLD_CLEARANCE)),
        .self = (float)(check->self_margin_m + slack_m * (is_coarse ? COARSE_SELF_CLEARANCE : SELF_CLEARANCE)),
        .adjacent =
            (float)(check->self_margin_m + slack_m * (is_coarse ? COARSE_ADJACENT_CLEARANCE : ADJACENT_CLEARANCE)),
        .has_self = true};
    for (int b = 1; b < scene->arm->bodies.count; b++)
        sampler->start_values[b] = (float)cw_body_value(&scene->arm->bodies.at[b], band->start);
}

/* Asks the band to keep the wanted clearance at one state, q. The joints that are held still take no part. */
CW_INLINE void constrain(cw_band_sampler *sampler, cw_band_point at, const cw_float8 *q, const cw_sphere_gaps *gaps,
                         int state) {
    cw_band *band = sampler->band;
    cw_float8 *normal = cw_add_band_constraint(band, at);
    if (!normal)
        return;
    cw_add_gap_gradient(sampler->search->checker.scene->arm, gaps, state, (float *)normal);
    for (int v = 0; v < band->width; v++)
        normal[v] = (cw_float8)((band->lower[v] < band->upper[v]) & (cw_int8)normal[v]);
    band->constraints[band->constraint_count - 1].bound = cw_band_dot(band, normal, q) - cw_gap_m(gaps, state);
}

/* along_m: [CW_GAP_STATES], rising. The first lies in *segment or after it, and *segment moves on to the last's.
 * Returns the worst violation. */
CW_CLONED static float sample_pass(cw_band_sampler *sampler, const float *along_m, int *segment) {
    cw_band *band = sampler->band;
    const float *ends_m = sampler->along_m;
    cw_float8 states[CW_GAP_STATES * CW_MAX_BAND_WIDTH];
    cw_band_point points[CW_GAP_STATES];
    for (int s = 0, i = *segment; s < CW_GAP_STATES; s++) {
        while (i + 2 < band->count && ends_m[i + 1] < along_m[s])
            i++;
        points[s] = (cw_band_point){i, cw_float_min((along_m[s] - ends_m[i]) / (ends_m[i + 1] - ends_m[i]), 1)};
        cw_band_interpolate(band, band->states, points[s], states + (size_t)s * band->width);
    }
    *segment = points[CW_GAP_STATES - 1].segment;
    cw_sphere_gaps gaps;
    measure_states(sampler, states, &gaps);
    float worst_m = 0;
    for (int s = 0; s < CW_GAP_STATES; s++) {
        worst_m = cw_float_max(worst_m, -cw_gap_m(&gaps, s));
        if (cw_gap_m(&gaps, s) < sampler->rules.limit)
            constrain(sampler, points[s], states + (size_t)s * band->width, &gaps, s);
    }
    return worst_m;
}

float cw_sample_band(cw_band_sampler *sampler, int first, int end, float spacing_m, float room_m) {
    cw_band *band = sampler->band;
    sampler->rules.limit = room_m;
    sampler->along_m[0] = 0;
    for (int i = 0; i + 1 < band->count; i++)
        sampler->along_m[i + 1] = sampler->along_m[i] + cw_band_segment_length(band, band->reaches, i) + MIN_TRAVEL_M;
    const float travel_m = sampler->along_m[end] - sampler->along_m[first];
    const int passes = (int)cw_clamp(travel_m / (spacing_m * CW_GAP_STATES) + 0.5, 1, MAX_PASSES);
    const float step_m = travel_m / (float)(passes * CW_GAP_STATES);
    /* The samples fall elsewhere each time, or the band would learn to pass between them. */
    const float phase = (float)cw_random_between(&sampler->search->random, 0, 1);
    float worst_m = 0;
    for (int pass = 0, segment = first; pass < passes; pass++) {
        float along_m[CW_GAP_STATES];
        for (int s = 0; s < CW_GAP_STATES; s++)
            along_m[s] = sampler->along_m[first] + step_m * ((float)(pass * CW_GAP_STATES + s) + phase);
        worst_m = cw_float_max(worst_m, sample_pass(sampler, along_m, &segment));
    }
    return worst_m;
}
