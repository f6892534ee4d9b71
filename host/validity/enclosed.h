/* Rejects the states in which a shape lies wholly inside a solid mesh. The kernels and the exact test see only a mesh's
 * surface. A shape cannot enter a closed mesh without touching that, so only the ends of a query need this test. */
#ifndef CW_VALIDITY_ENCLOSED_H
#define CW_VALIDITY_ENCLOSED_H

#include "validity/checker.h"

/* Returns whether a shape lies wholly inside a mesh in the state q, and if so sets the links or obstacles that own the
 * two. It leaves out the pairs that the checker allows to be in contact. With is_solid_only, it looks only at solid
 * meshes, whose inside is part of the shape. No surfaces may touch in that state. */
bool cw_find_enclosed_apart(const cw_checker *checker, const double *q, bool is_solid_only, int *inner, int *outer);

/* Clears is_free[i] where states[i] has a shape in a solid mesh. It skips the states that are not free already. */
void cw_reject_enclosed(const cw_checker *checker, const double *states, int count, bool *is_free);

/* Returns CW_NOT_FREE, and names the pair, if the state has a shape inside a solid mesh. No surfaces may touch in
 * it. */
cw_status cw_validate_not_enclosed(const cw_checker *checker, const double *q, cw_contact *contact, cw_error *error);

#endif
