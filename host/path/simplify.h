#ifndef CW_PATH_SIMPLIFY_H
#define CW_PATH_SIMPLIFY_H

#include "plan/search.h"

/* Shortens a free path, and keeps it free. Its effort is a count, so the result does not depend on the clock. */
cw_status cw_simplify(cw_search *search, cw_path *path);

#endif
