/* Checks a query's start and goal before the search. */
#ifndef CW_PLAN_ENDPOINTS_H
#define CW_PLAN_ENDPOINTS_H

#include "plan/search.h"

/* Copies, since the caller's may lie in the last result, which the search writes over. */
typedef struct cw_endpoints {
    double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
} cw_endpoints;

/* Refuses a space that cannot be sampled. */
cw_status cw_confirm_bounded(const cw_space *space, cw_error *error);

/* For an end that is not free: keeps it for the result, and adds any advice to the message. */
cw_status cw_refuse_endpoint(cw_search *search, const double *q, const cw_contact *contact, cw_status refusal,
                             cw_error *error);

/* goal may be NULL. */
cw_status cw_validate_endpoints(cw_search *search, const double *start, const double *goal, cw_endpoints *ends,
                                cw_contact *contact, cw_error *error);

#endif
