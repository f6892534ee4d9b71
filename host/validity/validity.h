/* Whether states and straight edges are valid: within the limits and the path constraints, free of collision, and
 * accepted by the user's callback. */
#ifndef CW_VALIDITY_VALIDITY_H
#define CW_VALIDITY_VALIDITY_H

#include "validity/callback.h"

/* In all of these, running out of memory counts as a collision. */
bool cw_state_free(const cw_checker *checker, const double *q);

/* The callback is not asked about an edge's start, so it must have accepted that state before. A lazy checker's true is
 * only a guess. */
bool cw_edge_free(const cw_checker *checker, const double *from, const double *to);

/* states, from, to: [count][dimension]; is_free: [count]. */
void cw_states_free(const cw_checker *checker, const double *states, int count, bool *is_free);

void cw_edges_free(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free);

#endif
