/* Checks against the shapes: the lanes first, then the exact test on what they leave undecided. */
#ifndef CW_VALIDITY_COLLISION_H
#define CW_VALIDITY_COLLISION_H

#include "validity/checker.h"

/* Where an exact test failed. */
typedef struct cw_failure {
    double u;
    cw_candidate_span run;
} cw_failure;

/* An edge as the kernels take it. values: [2][bodies]. False if it is too long to take whole. */
bool cw_encode_edge(const cw_checker *checker, const double *from, const double *to, cw_motion *motion,
                    cw_edge_row *row, float *values);

/* values: [bodies][pitch], of which this fills the first column. */
void cw_encode_state(const cw_arm *arm, const double *q, float *values, int pitch);

/* On the CPU, within the limits. failure may be NULL. scratch->runs is left with the last edge's. */
bool cw_edge_clears_shapes(const cw_checker *checker, cw_scratch *scratch, const double *from, const double *to,
                           cw_failure *failure);

/* For at most a pass's worth of states; returns a bit for each that is free. */
unsigned cw_states_clear_shapes(const cw_checker *checker, cw_scratch *scratch, const double *states, int count);

/* A trial of the run's piece, for which the caller picks a shape of the run's link. Returns the piece's owner. */
int cw_open_pair_test(const cw_checker *checker, const cw_candidate_span *run, const cw_motion *motion,
                      cw_pair_test *test);

/* As cw_coarse_check_states, which is a scout and leaves out the pairs of links. */
uint32_t cw_check_spheres_only(const cw_checker *checker, int effort, const double *states, int count, uint32_t *near);

/* A cheap look at up to 32 states: a bit for each that is certainly not free. *near, unless it is NULL, gets one for
 * each that is close to an obstacle. */
uint32_t cw_coarse_check_states(const cw_checker *checker, const double *states, int count, uint32_t *near);

/* As cheap a look at an edge: false only if it is certainly not free. */
bool cw_edge_may_be_free(const cw_checker *checker, const double *from, const double *to);

#endif
