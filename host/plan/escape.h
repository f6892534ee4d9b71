/* Planners need free ends. So a start or goal that is in contact is first joined to a free state close by. The edge
 * between the two is called an escape. */
#ifndef CW_PLAN_ESCAPE_H
#define CW_PLAN_ESCAPE_H

#include "plan/search.h"
#include "validity/contacts.h"

/* Looks for a free state near q. Along the straight edge to it, each of q's contacts must go no deeper, and must stay
 * apart once it has separated. Returns whether it found one, and sets `escape` to it. */
bool cw_find_escape(cw_search *search, const double *q, const cw_contacts *contacts, double *escape);

/* Whether the edge moves the robot no further than cw_find_escape may, and is valid if the contacts at both its ends
 * are allowed. */
bool cw_is_short_move(const cw_search *search, const double *from, const double *to);

#endif
