/* Passes states and edges to the user's validity callback: one state at a time, or many if it is a batched test. */
#ifndef CW_VALIDITY_CALLBACK_H
#define CW_VALIDITY_CALLBACK_H

#include "validity/checker.h"

/* The most states that the callback takes in one call. It is 1 unless the callback is a batched test. */
int cw_callback_batch_size(const cw_check_options *options);

/* The callback sees an edge at the ends of this many equal steps. */
static inline int64_t cw_callback_steps(const cw_checker *checker, const double *from, const double *to) {
    return (int64_t)ceil(cw_segment_length(checker->space, from, to) / checker->options.step);
}

/* These ask about each state or edge whose is_free is true, and clear it if the callback rejects it. An edge's start is
 * not tested. Running out of memory counts as a rejection. states, from, to: [count][dimension]; is_free: [count]. */
void cw_ask_about_states(const cw_checker *checker, const double *states, int count, bool *is_free);
void cw_ask_about_edges(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free);

/* Returns a fraction of the edge at which the callback rejects a state, or -1 if it rejects none. The start is not
 * tested. */
double cw_first_rejected(const cw_checker *checker, const double *from, const double *to);

#endif
