/* Estimates a path's survival, the probability that all of it is free. That is the share of sampled worlds in which it
 * is free, times the probability that no noisy grid blocks any of its edges. */
#include "sensing/survival.h"

#include "collide/sliding_base.h"
#include "sensing/sampled_worlds.h"
#include "validity/validity.h"

static cw_status survive_position_errors(const cw_risk_model *model, const cw_path *path, uint64_t seed,
                                         double *share) {
    /* The sampled worlds are checked by mounting the arm on a sliding base, which adds three joints. */
    if (!cw_has_room_for_base(model->given.scene->arm)) {
        cw_warn(&model->given.workspace->warnings, "survival is not estimated for more than %d moving joints",
                CW_MAX_JOINTS - CW_BASE_AXES);
        *share = NAN;
        return CW_OK;
    }
    cw_sampled_worlds worlds;
    cw_status status = cw_sample_worlds(model, path, 0, CW_MAX_DISPLACEMENTS, &(cw_random){seed}, &worlds);
    if (status == CW_OK)
        status = cw_share_survived(&worlds, path, share);
    cw_close_sampled_worlds(&worlds);
    return status;
}

cw_status cw_estimate_survival(cw_risk_model *model, const cw_path *path, uint64_t seed, double *survival) {
    *survival = 1;
    if (cw_has_position_errors(model))
        CW_TRY(survive_position_errors(model, path, seed, survival));
    for (int i = 1; i < path->count; i++) {
        float risk;
        CW_TRY(cw_risk_from_cells(model, cw_waypoint(path, i - 1), cw_waypoint(path, i), &risk));
        *survival *= 1.0 - risk;
    }
    return CW_OK;
}

static cw_status weigh_waypoints(cw_risk_model *model, const double *waypoints, int count, uint64_t seed,
                                 double *survival) {
    cw_path path = {&model->arena, model->given.space};
    CW_TRY(cw_path_splice(&path, 0, 0, waypoints, count));
    if (count == 1)
        CW_TRY(cw_path_extend(&path, waypoints));
    *survival = 0;
    /* model->exact checks against the part of the scene that has no error. */
    if (!cw_state_free(&model->exact, waypoints))
        return CW_OK;
    for (int i = 1; i < path.count; i++)
        if (!cw_edge_free(&model->exact, cw_waypoint(&path, i - 1), cw_waypoint(&path, i)))
            return CW_OK;
    return cw_estimate_survival(model, &path, seed, survival);
}

cw_status cw_path_survival(cw_workspace *workspace, const cw_scene *scene, const double *waypoints, int count,
                           const cw_check_options *options, const cw_error_model *errors, uint64_t seed,
                           double *survival, cw_error *error) {
    if (count < 1 || !survival)
        return CW_REFUSE(error, "survival needs a path with a waypoint, and room for the answer");
    cw_risk_model model;
    cw_status status =
        cw_begin_risk_call(workspace, scene, waypoints, waypoints, count, options, errors, &model, error);
    if (status == CW_OK)
        status = weigh_waypoints(&model, waypoints, count, seed, survival);
    cw_close_risk_model(&model);
    return cw_finish(status, error);
}
