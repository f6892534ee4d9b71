/* Whether states and straight edges are valid: within the limits and the path constraints, free of collision, and
 * accepted by the user's callback. */
#ifndef CW_VALIDITY_VALIDITY_H
#define CW_VALIDITY_VALIDITY_H

#include "validity/checker.h"

/* An edge's start must have passed the callback before. Running out of memory counts as a collision. */
bool cw_state_free(const cw_checker *checker, const double *q);

bool cw_edge_free(const cw_checker *checker, const double *from, const double *to);

/* states, from, to: [count][dimension]; is_free: [count]. */
void cw_states_free(const cw_checker *checker, const double *states, int count, bool *is_free);

void cw_edges_free(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free);

/* The fraction of an edge, its start aside, at which the callback rejects a state; -1 if it rejects none. */
double cw_first_rejected(const cw_checker *checker, const double *from, const double *to);

#endif
