/* Says why a state or an edge is not free. */
#ifndef CW_VALIDITY_VALIDATOR_H
#define CW_VALIDITY_VALIDATOR_H

#include "validity/checker.h"

/* CW_OK, or CW_NOT_FREE with the cause. A state is an edge from itself to itself. The contact's segment is left alone.
 */
cw_status cw_validate_edge(const cw_checker *checker, const double *from, const double *to, cw_contact *contact,
                           cw_error *error);

/* A link, and the link or obstacle that it meets on the edge. False if no shapes stop it. */
bool cw_find_blocker(const cw_checker *checker, const double *from, const double *to, int *link, int *other);

/* Warns of a shape inside a mesh in a free state, and returns whether there is one. */
bool cw_warn_of_enclosure(const cw_checker *checker, const double *q, const char *where);

#endif
