/* Checks a query's start and goal before the search. To refuse one is to return an error status, with the reason in
 * `error`. If it is in collision, `contact` receives the pair that collides. */
#ifndef CW_PLAN_ENDPOINTS_H
#define CW_PLAN_ENDPOINTS_H

#include "plan/search.h"
#include "validity/contacts.h"

/* Copies of the start and goal. The caller's arrays may lie in the last result, which the search overwrites. */
typedef struct cw_endpoints {
    double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
} cw_endpoints;

/* Refuses a space with a planar or floating joint that has no bounds, since it cannot be sampled. */
cw_status cw_confirm_bounded(const cw_space *space, cw_error *error);

/* Reports a start or goal q that is not free, and returns `refusal`. It saves q in search->blocked for the result. If
 * an SRDF should allow the pair in `contact`, it appends that advice to the error's message. */
cw_status cw_refuse_endpoint(cw_search *search, const double *q, const cw_contact *contact, cw_status refusal,
                             cw_error *error);

/* Appends to the error's message the value of --allow-contact that would accept this contact. Does nothing if the
 * contact is deep, or if that flag would not help. */
void cw_advise_contact(const cw_search *search, const cw_contact *contact, cw_error *error);

/* Copies the start and goal into ends, and refuses values that are not numbers. goal may be NULL. */
cw_status cw_copy_endpoints(const cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                            cw_error *error);

/* Refuses a start or goal q that is out of limits or not free. If `allowed` is not NULL, contacts up to the depth
 * allow_contact_m are accepted, and are listed in *allowed. */
cw_status cw_validate_end(cw_search *search, const double *q, cw_path_end end, cw_contacts *allowed,
                          cw_contact *contact, cw_error *error);

/* Copies the start and goal into ends, and refuses either if it is out of limits or not free. goal may be NULL. */
cw_status cw_validate_endpoints(cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                                cw_contact *contact, cw_error *error);

#endif
