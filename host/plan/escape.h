/* Planners need free ends. So a start or goal that is in contact is first joined to a free state close by. */
#ifndef CW_PLAN_ESCAPE_H
#define CW_PLAN_ESCAPE_H

#include "plan/search.h"
#include "validity/contacts.h"

/* Looks for a free state, such that the straight edge to it from q takes none of q's contacts deeper and parts them for
 * good. Returns whether it found one. */
bool cw_find_escape(cw_search *search, const double *q, const cw_contacts *contacts, double *escape);

/* Whether the edge is no longer than an escape may be, and is valid with the contacts at both its ends. */
bool cw_is_short_move(const cw_search *search, const double *from, const double *to);

#endif
