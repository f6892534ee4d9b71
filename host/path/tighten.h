/* Pulls a path tight like an elastic band, pushes it off the obstacles, and proves the result. */
#ifndef CW_PATH_TIGHTEN_H
#define CW_PATH_TIGHTEN_H

#include "plan/search.h"

/* Whether tightening suits the query. The robot's spheres must tell all that makes a path valid, which they do not with
 * a callback, constraints, sensing errors, a differential drive or a floating joint. */
bool cw_can_tighten(const cw_search *search);

typedef struct cw_tightening {
    bool is_coarse;    /* Whether to shorten by a few of the robot's spheres. That is quicker, and fails more often. */
    double max_length; /* A longer result is not wanted. */
} cw_tightening;

/* The path need not be free: it may graze obstacles by a few centimetres. If a free path within max_length is found
 * near it, that replaces it and *is_free is set. Each of its edges has then passed the search's own checker, which must
 * not be lazy. The effort is limited by counts. */
cw_status cw_tighten(cw_search *search, cw_path *path, cw_tightening how, bool *is_free);

#endif
