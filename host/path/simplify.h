#ifndef CW_PATH_SIMPLIFY_H
#define CW_PATH_SIMPLIFY_H

#include "plan/search.h"

/* In its class, a change is made only if the facets that it sweeps are free too. */
typedef enum cw_effort {
    CW_SIMPLIFY_QUICK,
    CW_SIMPLIFY_WITHIN_CLASS,
    CW_SIMPLIFY_THOROUGH,
    CW_SIMPLIFY_FINE
} cw_effort;

/* Shortens a free path, and keeps it free. Its effort is a count, so the result depends on the clock only if the time
 * runs out. */
cw_status cw_simplify(cw_search *search, cw_path *path, cw_effort effort);

#endif
