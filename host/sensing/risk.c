#include "sensing/risk.h"

#include "sensing/penetration.h"
#include "validity/validity.h"

/* The robot is checked against itself here too. */
static bool has_clearance(const cw_risk_model *a, const double *from, const double *to, double z) {
    const cw_checker widened = cw_widen_world_margin(&a->misplaced, z * a->errors.position_m);
    return cw_edge_free(&widened, from, to);
}

static bool needs_exact_check(const cw_risk_model *a) { return a->has_exact_shapes || !a->misplaced.scene; }

static cw_status cell_risk(cw_risk_model *a, const double *from, const double *to, float *risk) {
    double certainty = 1;
    for (int v = 0; v < a->views.count; v++) {
        double own;
        CW_TRY(cw_cell_risk(a->likelihoods, &a->views.at[v], from, to, &own));
        certainty *= 1 - own;
    }
    *risk = (float)(1 - certainty);
    return CW_OK;
}

/* The paper's interval of errors that leave an overlap is open at its far end here: an obstacle that moves through the
 * robot at one state still lies across the edge. */
static double penetration_z(const cw_risk_model *a, const double *from, const double *to) {
    return -cw_max((cw_penetration_m(a->misplaced.scene, from, to) + a->given.options.margin_m) / a->errors.position_m,
                   0.01);
}

cw_status cw_refine_risk(cw_risk_model *a, const double *from, const double *to, cw_risk *risk) {
    const cw_risk blocked = {1, 1, (signed char)a->level_count, true};
    if (!a->misplaced.scene)
        *risk = (cw_risk){0}; /* The last such obstacle may have been sensed since. */
    if (risk->level == 0) {
        if (needs_exact_check(a) && !cw_edge_free(&a->exact, from, to)) {
            *risk = blocked;
            return CW_OK;
        }
        CW_TRY(cell_risk(a, from, to, &risk->cells));
        if (!a->misplaced.scene) {
            risk->is_final = true;
            return CW_OK;
        }
    }
    if (risk->level == a->level_count) {
        if (!needs_exact_check(a) && !cw_edge_free(&a->exact, from, to)) {
            *risk = blocked;
            return CW_OK;
        }
        risk->position = (float)cw_phi(-penetration_z(a, from, to));
        risk->is_final = true;
        return CW_OK;
    }
    risk->is_final = has_clearance(a, from, to, a->levels[risk->level]);
    risk->level += !risk->is_final;
    risk->position = (float)cw_phi(risk->level < a->level_count ? -a->levels[risk->level] : 0.01);
    return CW_OK;
}

cw_status cw_evaluate_risk(cw_risk_model *a, const double *from, const double *to, cw_risk *risk) {
    while (!risk->is_final)
        CW_TRY(cw_refine_risk(a, from, to, risk));
    return CW_OK;
}

double cw_clearance_z(const cw_risk_model *a, const double *from, const double *to, cw_risk risk, double most) {
    if (!a->misplaced.scene)
        return most;
    if (risk.level == a->level_count)
        return cw_min(most, penetration_z(a, from, to));
    double low = a->levels[risk.level];
    double high = risk.level > 0 ? cw_min(a->levels[risk.level - 1], most) : most;
    if (low >= most || (high == most && has_clearance(a, from, to, most)))
        return most;
    while (high - low > 0.01 * (1 + low * low))
        *(has_clearance(a, from, to, (low + high) / 2) ? &low : &high) = (low + high) / 2;
    return low;
}

double cw_certainty(const cw_risk_model *a, cw_risk risk, double z) {
    return (1.0 - risk.cells) * (a->misplaced.scene ? cw_phi(z) : 1);
}

bool cw_is_within(cw_risk_model *a, const double *from, const double *to, double z, double most_cell_risk) {
    float risk;
    return (!a->misplaced.scene || has_clearance(a, from, to, z)) &&
           (!needs_exact_check(a) || cw_edge_free(&a->exact, from, to)) && cell_risk(a, from, to, &risk) == CW_OK &&
           risk <= most_cell_risk;
}

cw_status cw_states_within(cw_risk_model *a, const double *states, int count, double risk, bool *is_within) {
    int level = 0;
    while (level + 1 < a->level_count && cw_phi(-a->levels[level + 1]) <= risk)
        level++;
    const bool is_clear = a->misplaced.scene && risk <= 0.5;
    const cw_checker first =
        is_clear ? cw_widen_world_margin(&a->misplaced, a->levels[level] * a->errors.position_m) : a->exact;
    cw_states_free(&first, states, count, is_within);
    for (int i = 0; i < count; i++) {
        const double *q = states + (size_t)i * first.space->dimension;
        float own = 0;
        if (is_within[i] && is_clear && a->has_exact_shapes)
            is_within[i] = cw_state_free(&a->exact, q);
        if (is_within[i])
            CW_TRY(cell_risk(a, q, q, &own));
        is_within[i] &= own <= risk;
    }
    return CW_OK;
}

cw_bounds cw_risk_bounds(const cw_risk_model *a, const double *from, const double *to) {
    enum { STEPS = 16 };
    const cw_arm *arm = a->given.scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    cw_bounds bounds = cw_empty_bounds();
    for (int step = 0; step <= STEPS; step++) {
        cw_pose poses[CW_MAX_BODIES];
        cw_body_poses(arm, &motion, (double)step / STEPS, poses);
        for (int b = 1; b < arm->bodies.count; b++)
            for (int c = arm->body_rows.at[b].first_cluster; c < arm->body_rows.at[b].end_cluster; c++) {
                const cw_vec3 centre = cw_apply(&poses[b], cw_vec_of(arm->clusters.at[c].centre));
                cw_include_bounds(&bounds, cw_inflate((cw_bounds){centre, centre}, arm->clusters.at[c].radius));
            }
    }
    double reach_m = a->misplaced.scene ? a->top_z * a->errors.position_m : 0;
    for (int v = 0; v < a->views.count; v++)
        reach_m = cw_max(reach_m, cw_view_reach_m(&a->views.at[v]));
    return cw_inflate(bounds, reach_m + a->given.options.margin_m + cw_most_travel(arm, &motion) / (2 * STEPS));
}

static cw_status find_certainties(cw_risk_model *a, const double *from, const double *to, int count,
                                  double *certainties) {
    for (int i = 0; i < count; i++, from += a->given.space->dimension, to += a->given.space->dimension) {
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(a, from, to, &risk));
        certainties[i] = cw_certainty(a, risk, cw_clearance_z(a, from, to, risk, a->top_z));
    }
    return CW_OK;
}

cw_status cw_edge_certainties(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                              int count, const cw_check_options *options, const cw_error_model *errors,
                              double *certainties, cw_error *error) {
    cw_risk_model a;
    cw_status status = cw_begin_risk_call(workspace, scene, from, to, count, options, errors, &a, error);
    if (status == CW_OK)
        status = find_certainties(&a, from, to, count, certainties);
    cw_close_risk_model(&a);
    return cw_finish(status, error);
}
