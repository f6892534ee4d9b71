#ifndef CW_PATH_SIMPLIFY_H
#define CW_PATH_SIMPLIFY_H

#include "plan/search.h"

/* Shortens a free path, and keeps it free. Its effort is a count, so the result does not depend on the clock.
 * With keeps_class, a change is made only if the facets that it sweeps are free too. */
cw_status cw_simplify(cw_search *search, cw_path *path, bool keeps_class);

#endif
