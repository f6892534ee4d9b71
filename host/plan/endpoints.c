/* Refuses a start or a goal that is not free, and says why. */
#include "plan/endpoints.h"
#include "collide/touching.h"
#include "validity/validator.h"
#include "validity/validity.h"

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
        cw_advise_srdf(search->checker.scene->arm->plain->robot, contact->link, contact->other, error);
    return refusal;
}

/* The search's check is conservative, so the validator decides about a state that it rejects. If such a state is free
 * after all, or a shape is enclosed in it, the inner spheres would block every edge from it and are turned off. */
static cw_status validate_endpoint(cw_search *search, const double *q, const char *which, cw_status refusal,
                                   cw_contact *contact, cw_error *error) {
    cw_checker *checker = &search->checker;
    if (!cw_state_free(checker, q)) {
        cw_error cause;
        const cw_status status = cw_validate_edge(checker, q, q, contact, &cause);
        if (status == CW_NOT_FREE)
            return cw_refuse_endpoint(search, q, contact,
                                      CW_FAIL(error, refusal, "the %s is not free: %s", which, cause.message), error);
        CW_TRY(status);
        cw_ignore_inner_spheres(checker);
    }
    if (cw_warn_of_enclosure(checker, q, which))
        cw_ignore_inner_spheres(checker);
    return CW_OK;
}

cw_status cw_validate_endpoints(cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                                cw_contact *contact, cw_error *error) {
    CW_TRY(cw_confirm_bounded(search->space, error));
    CW_TRY(cw_validate_states(search->space, start, 1, error));
    if (goal)
        CW_TRY(cw_validate_states(search->space, goal, 1, error));
    cw_copy_state(search->space, ends->start, start);
    if (goal)
        cw_copy_state(search->space, ends->goal, goal);
    CW_TRY(validate_endpoint(search, ends->start, "start", CW_INVALID_START, contact, error));
    return goal ? validate_endpoint(search, ends->goal, "goal", CW_INVALID_GOAL, contact, error) : CW_OK;
}
