/* Refuses a start or a goal that is not free, and says why. */
#include "plan/endpoints.h"
#include "backend/device_planner.h"
#include "collide/touching.h"
#include "validity/enclosed.h"
#include "validity/validator.h"
#include "validity/validity.h"

#define MAX_ADVISED_DEPTH_M 0.01 /* A deeper overlap is more likely a mistake than a contact. */
#define ADVICE_STEP_M 1e-4       /* The depth that is advised is rounded up to a multiple of this. */

cw_status cw_confirm_bounded(const cw_space *space, cw_error *error) {
    return space->lacks_bounds
               ? CW_REFUSE(
                     error,
                     "a planar or floating joint needs bounds: give --bounds, or the request's workspace_parameters")
               : CW_OK;
}

cw_status cw_refuse_endpoint(cw_search *search, const double *q, const cw_contact *contact, cw_status refusal,
                             cw_error *error) {
    search->blocked = memcpy(search->memory->blocked, q, (size_t)search->space->dimension * sizeof *q);
    if (contact->link)
        cw_advise_srdf(search->checker.scene->arm->without_attachments->robot, contact->link, contact->other, error);
    return refusal;
}

void cw_advise_contact(const cw_search *search, const cw_contact *contact, cw_error *error) {
    const cw_check_options *check = &search->options.check;
    /* A shape inside a solid mesh has no direction in which a small move would free it. */
    const bool can_part = contact->direction[0] != 0 || contact->direction[1] != 0 || contact->direction[2] != 0;
    if (!error || !contact->link || !can_part || cw_has_sensing_errors(search))
        return;
    const bool is_self = cw_find_link(search->checker.scene->arm->robot, contact->other) >= 0;
    const double depth_m = (is_self ? check->self_margin_m : check->margin_m) + contact->depth_m - contact->distance_m;
    const double enough_m = ADVICE_STEP_M * (1 + floor(cw_max(depth_m, 0) / ADVICE_STEP_M + 0.5));
    if (depth_m <= MAX_ADVISED_DEPTH_M && depth_m >= check->allow_contact_m - ADVICE_STEP_M)
        CW_APPEND(error->message, "; if they are meant to touch there, give --allow-contact %g", enough_m);
}

/* In a batch on a device, each query is planned twice: once to describe it, and once to take the device's answer.
 * Returns whether the first call has checked this end already. The path is proved afterward, with its ends. */
static bool was_validated(const cw_search *search, const double *q, cw_path_end end) {
    const cw_device_query *query = search->checker.workspace->batch_query;
    return query && query->has_plain_ends && query->scene == search->checker.scene &&
           cw_is_end_of(query, end == CW_AT_GOAL, q, search->space->dimension);
}

/* The search's check is conservative, so a state that it rejects is checked again on the true shapes. Inner spheres lie
 * inside the robot's shapes, and detect collisions quickly. They are turned off if the state is free after all, or if
 * one shape encloses another in it, since they would then block every edge from it. */
cw_status cw_validate_end(cw_search *search, const double *q, cw_path_end end, cw_contacts *allowed,
                          cw_contact *contact, cw_error *error) {
    cw_checker *checker = &search->checker;
    const char *which = end == CW_AT_START ? "start" : "goal";
    if (allowed)
        allowed->count = 0;
    if (was_validated(search, q, end))
        return CW_OK;
    bool is_free = cw_state_free(checker, q) || (allowed && cw_is_in_allowed_contact(checker, q, allowed));
    /* This checker ignores the pairs that are allowed to touch. */
    const cw_checker excusing = allowed ? cw_excuse_contacts(checker, allowed) : *checker;
    cw_reject_enclosed(&excusing, q, 1, &is_free);
    if (!is_free) {
        cw_error cause;
        const cw_status status = cw_validate_edge(&excusing, q, q, contact, &cause);
        if (status == CW_NOT_FREE) {
            cw_describe(error, "the %s is not free: %s", which, cause.message);
            if (allowed)
                cw_advise_contact(search, contact, error);
            return cw_refuse_endpoint(search, q, contact, end == CW_AT_START ? CW_INVALID_START : CW_INVALID_GOAL,
                                      error);
        }
        CW_TRY(status);
        cw_ignore_inner_spheres(checker);
    }
    if (cw_warn_of_enclosure(checker, q, which))
        cw_ignore_inner_spheres(checker);
    return CW_OK;
}

cw_status cw_copy_endpoints(const cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                            cw_error *error) {
    CW_TRY(cw_confirm_bounded(search->space, error));
    CW_TRY(cw_validate_states(search->space, start, 1, error));
    if (goal)
        CW_TRY(cw_validate_states(search->space, goal, 1, error));
    cw_copy_state(search->space, ends->start, start);
    if (goal)
        cw_copy_state(search->space, ends->goal, goal);
    return CW_OK;
}

cw_status cw_validate_endpoints(cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                                cw_contact *contact, cw_error *error) {
    CW_TRY(cw_copy_endpoints(search, start, goal, ends, error));
    CW_TRY(cw_validate_end(search, ends->start, CW_AT_START, NULL, contact, error));
    return goal ? cw_validate_end(search, ends->goal, CW_AT_GOAL, NULL, contact, error) : CW_OK;
}
