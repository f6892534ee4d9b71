/* Evaluates the risk of edges and states, that is their probability of collision under sensing errors (Burns and Brock,
 * 2006, section 4). A clearance z is in standard deviations of the position error. A view is one noisy grid, prepared
 * for the robot to observe. The model's checker `exact` sees the part of the scene that has no error, and `misplaced`
 * the obstacles with a position error. cw_phi is the standard normal distribution function. */
#include "sensing/risk.h"

#include "sensing/penetration.h"
#include "validity/validity.h"

/* The least penetration, in standard deviations, of an edge that is blocked in the given data. It ranks every blocked
 * edge behind every free one. */
#define MIN_PENETRATION_Z 0.01

/* Penetration depth is first measured at one in this many states. That lower bound is enough to rank most blocked
 * edges. */
enum { ROUGH_STRIDE = 12 };

/* Bisection finds z to within Z_TOLERANCE * (1 + z^2), since the probability changes little at large z. Halving the
 * tolerance costs one more collision check of the edge. */
#define Z_TOLERANCE 0.01

/* The states along an edge that cw_risk_bounds encloses. More give a tighter box. */
enum { BOUNDS_STEPS = 16 };

/* Returns whether the edge has a clearance of z from the obstacles with a position error. It checks self-collision too,
 * so a scene with no exact obstacles needs no other check. */
static bool has_clearance(const cw_risk_model *risk_model, const double *from, const double *to, double z) {
    const cw_checker widened = cw_widen_world_margin(&risk_model->misplaced, z * risk_model->errors.position_m);
    return cw_edge_free(&widened, from, to);
}

static bool needs_exact_check(const cw_risk_model *risk_model) {
    return risk_model->has_exact_shapes || !cw_has_position_errors(risk_model);
}

cw_status cw_risk_from_cells(cw_risk_model *risk_model, const double *from, const double *to, float *risk) {
    double certainty = 1;
    for (int v = 0; v < risk_model->views.count; v++) {
        double own;
        CW_TRY(cw_cell_risk(risk_model->likelihoods, &risk_model->views.at[v], from, to, &own));
        certainty *= 1 - own;
    }
    *risk = (float)(1 - certainty);
    return CW_OK;
}

/* Returns the negative clearance of a blocked edge. The paper integrates over the bounded interval of errors that leave
 * an overlap. We leave the interval's far end open, because an obstacle that has passed through the robot at one state
 * still lies across the edge. */
static double penetration_z(const cw_risk_model *risk_model, const double *from, const double *to, int stride) {
    return -cw_max(
        (cw_penetration_m(risk_model->misplaced.scene, from, to, stride) + risk_model->given.options.margin_m) /
            risk_model->errors.position_m,
        MIN_PENETRATION_Z);
}

/* The model's `levels` are falling values of z. Each call tries the edge at the next one, risk->level. Past the last,
 * it measures the penetration: first roughly, and then at every state. */
cw_status cw_refine_risk(cw_risk_model *risk_model, const double *from, const double *to, cw_risk *risk) {
    const cw_risk blocked = {
        .cells = 1, .position = 1, .level = (signed char)risk_model->level_count, .is_final = true};
    if (!cw_has_position_errors(risk_model))
        *risk = (cw_risk){0}; /* The last uncertain obstacle may have been sensed since the previous step. */
    if (risk->level == 0) {
        if (needs_exact_check(risk_model) && !cw_edge_free(&risk_model->exact, from, to)) {
            *risk = blocked;
            return CW_OK;
        }
        CW_TRY(cw_risk_from_cells(risk_model, from, to, &risk->cells));
        if (!cw_has_position_errors(risk_model)) {
            risk->is_final = true;
            return CW_OK;
        }
    }
    if (risk->level == risk_model->level_count) {
        if (!risk->has_rough_depth && !needs_exact_check(risk_model) && !cw_edge_free(&risk_model->exact, from, to)) {
            *risk = blocked;
            return CW_OK;
        }
        risk->position = (float)cw_phi(-penetration_z(risk_model, from, to, risk->has_rough_depth ? 1 : ROUGH_STRIDE));
        risk->is_final = risk->has_rough_depth;
        risk->has_rough_depth = true;
        return CW_OK;
    }
    risk->is_final = has_clearance(risk_model, from, to, risk_model->levels[risk->level]);
    if (!risk->is_final)
        risk->level++;
    risk->position =
        (float)cw_phi(risk->level < risk_model->level_count ? -risk_model->levels[risk->level] : MIN_PENETRATION_Z);
    return CW_OK;
}

cw_status cw_evaluate_risk(cw_risk_model *risk_model, const double *from, const double *to, cw_risk *risk) {
    while (!risk->is_final)
        CW_TRY(cw_refine_risk(risk_model, from, to, risk));
    return CW_OK;
}

double cw_clearance_z(const cw_risk_model *risk_model, const double *from, const double *to, cw_risk risk,
                      double max_z) {
    if (!cw_has_position_errors(risk_model))
        return max_z;
    if (risk.level == risk_model->level_count)
        return cw_min(max_z, penetration_z(risk_model, from, to, 1));
    double low = risk_model->levels[risk.level];
    double high = risk.level > 0 ? cw_min(risk_model->levels[risk.level - 1], max_z) : max_z;
    if (low >= max_z || (high == max_z && has_clearance(risk_model, from, to, max_z)))
        return max_z;
    while (high - low > Z_TOLERANCE * (1 + low * low)) {
        const double middle = (low + high) / 2;
        if (has_clearance(risk_model, from, to, middle))
            low = middle;
        else
            high = middle;
    }
    return low;
}

double cw_certainty(const cw_risk_model *risk_model, cw_risk risk, double z) {
    return (1.0 - risk.cells) * (cw_has_position_errors(risk_model) ? cw_phi(z) : 1);
}

bool cw_is_within(cw_risk_model *risk_model, const double *from, const double *to, double z, double max_cell_risk) {
    float risk;
    const bool needs_clearance = cw_has_position_errors(risk_model) && z >= 0;
    return (!needs_clearance || has_clearance(risk_model, from, to, z)) &&
           ((needs_clearance && !risk_model->has_exact_shapes) || cw_edge_free(&risk_model->exact, from, to)) &&
           cw_risk_from_cells(risk_model, from, to, &risk) == CW_OK && risk <= max_cell_risk;
}

cw_status cw_states_within(cw_risk_model *risk_model, const double *states, int count, double risk, bool *is_within) {
    int level = 0;
    while (level + 1 < risk_model->level_count && cw_phi(-risk_model->levels[level + 1]) <= risk)
        level++;
    const bool needs_clearance = cw_has_position_errors(risk_model) && risk <= 0.5;
    const cw_checker first =
        needs_clearance
            ? cw_widen_world_margin(&risk_model->misplaced, risk_model->levels[level] * risk_model->errors.position_m)
            : risk_model->exact;
    cw_states_free(&first, states, count, is_within);
    for (int i = 0; i < count; i++) {
        const double *q = states + (size_t)i * first.space->dimension;
        float own = 0;
        if (is_within[i] && needs_clearance && risk_model->has_exact_shapes)
            is_within[i] = cw_state_free(&risk_model->exact, q);
        if (is_within[i])
            CW_TRY(cw_risk_from_cells(risk_model, q, q, &own));
        is_within[i] &= own <= risk;
    }
    return CW_OK;
}

cw_bounds cw_risk_bounds(const cw_risk_model *risk_model, const double *from, const double *to) {

    const cw_arm *arm = risk_model->given.scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    cw_bounds bounds = cw_empty_bounds();
    for (int step = 0; step <= BOUNDS_STEPS; step++) {
        cw_pose poses[CW_MAX_BODIES];
        cw_body_poses(arm, &motion, (double)step / BOUNDS_STEPS, poses);
        for (int b = 1; b < arm->bodies.count; b++)
            for (int c = arm->body_rows.at[b].first_cluster; c < arm->body_rows.at[b].end_cluster; c++) {
                const cw_vec3 centre = cw_apply(&poses[b], cw_vec_of(arm->clusters.at[c].centre));
                cw_include_bounds(&bounds, cw_inflate((cw_bounds){centre, centre}, arm->clusters.at[c].radius));
            }
    }
    double reach_m = cw_has_position_errors(risk_model) ? risk_model->top_z * risk_model->errors.position_m : 0;
    for (int v = 0; v < risk_model->views.count; v++)
        reach_m = cw_max(reach_m, cw_view_reach_m(&risk_model->views.at[v]));
    return cw_inflate(bounds,
                      reach_m + risk_model->given.options.margin_m + cw_most_travel(arm, &motion) / (2 * BOUNDS_STEPS));
}

static cw_status find_certainties(cw_risk_model *risk_model, const double *from, const double *to, int count,
                                  double *certainties) {
    for (int i = 0; i < count; i++) {
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(risk_model, from, to, &risk));
        certainties[i] = cw_certainty(risk_model, risk, cw_clearance_z(risk_model, from, to, risk, risk_model->top_z));
        from += risk_model->given.space->dimension;
        to += risk_model->given.space->dimension;
    }
    return CW_OK;
}

cw_status cw_edge_certainties(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                              int count, const cw_check_options *options, const cw_error_model *errors,
                              double *certainties, cw_error *error) {
    cw_risk_model risk_model;
    cw_status status = cw_begin_risk_call(workspace, scene, from, to, count, options, errors, &risk_model, error);
    if (status == CW_OK)
        status = find_certainties(&risk_model, from, to, count, certainties);
    cw_close_risk_model(&risk_model);
    return cw_finish(status, error);
}
