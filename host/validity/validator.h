/* Says why a state or an edge is not free. */
#ifndef CW_VALIDITY_VALIDATOR_H
#define CW_VALIDITY_VALIDATOR_H

#include "validity/checker.h"

/* Returns CW_OK, or CW_NOT_FREE with the cause in *contact and *error. To validate a state, pass it as both ends.
 * contact->segment is left unchanged. */
cw_status cw_validate_edge(const cw_checker *checker, const double *from, const double *to, cw_contact *contact,
                           cw_error *error);

/* Finds a link, and the link or obstacle that it collides with on the edge. Returns false if there is no collision.
 * *link and *other are indices, with the obstacles numbered after the links. */
bool cw_find_blocker(const cw_checker *checker, const double *from, const double *to, int *link, int *other);

/* Warns if a shape lies wholly inside a mesh in the free state q, and returns whether one does. `where` names the state
 * in the warning. */
bool cw_warn_of_enclosure(const cw_checker *checker, const double *q, const char *where);

#endif
