/* Checks a query's start and goal before the search. */
#ifndef CW_PLAN_ENDPOINTS_H
#define CW_PLAN_ENDPOINTS_H

#include "plan/search.h"
#include "validity/contacts.h"

/* Copies of the start and goal. The caller's arrays may lie in the last result, which the search overwrites. */
typedef struct cw_endpoints {
    double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
} cw_endpoints;

/* Refuses a space that cannot be sampled. */
cw_status cw_confirm_bounded(const cw_space *space, cw_error *error);

/* Refuses a start or goal that is not free: keeps the state for the result, adds any advice to the message, and returns
 * `refusal`. */
cw_status cw_refuse_endpoint(cw_search *search, const double *q, const cw_contact *contact, cw_status refusal,
                             cw_error *error);

/* Tells the user of --allow-contact, if the contact is shallow and the search could have allowed it. */
void cw_advise_contact(const cw_search *search, const cw_contact *contact, cw_error *error);

/* Copies the start and goal into ends, and refuses values that are not numbers. goal may be NULL. */
cw_status cw_copy_endpoints(const cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                            cw_error *error);

/* Refuses a start or goal that is out of limits or not free. Unless `allowed` is NULL, the state may have the contacts
 * that the options allow, and it receives them. */
cw_status cw_validate_end(cw_search *search, const double *q, cw_path_end end, cw_contacts *allowed,
                          cw_contact *contact, cw_error *error);

/* Copies the start and goal into ends, and refuses either if it is out of limits or not free. goal may be NULL. */
cw_status cw_validate_endpoints(cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                                cw_contact *contact, cw_error *error);

#endif
