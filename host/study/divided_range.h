/* Causes of a failed search that lie in a single joint. They are found by sampling, so they are advice and no proof. */
#ifndef CW_STUDY_DIVIDED_RANGE_H
#define CW_STUDY_DIVIDED_RANGE_H

#include <clearway/explore.h>

#include "plan/endpoints.h"
#include "plan/search.h"

/* Looks for a value that a joint must pass between the start and the goal, and at which it collides whatever the other
 * joints do. Adds that to the summary, and returns whether there is one. */
bool cw_explain_divided_range(cw_search *search, const cw_endpoints *ends, cw_diagnosis *diagnosis);

/* Adds to the advice each joint that reaches the goal's pose a whole revolution nearer to the start. */
void cw_advise_nearer_revolutions(const cw_search *search, const cw_endpoints *ends, cw_diagnosis *diagnosis);

#endif
