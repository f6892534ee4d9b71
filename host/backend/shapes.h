/* Checks against the shapes: the lanes first, then the exact test on what they leave undecided. */
#ifndef CW_BACKEND_SHAPES_H
#define CW_BACKEND_SHAPES_H

#include "backend/checker.h"

/* Where an exact test failed. */
typedef struct cw_failure {
    double u;
    cw_run run;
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
int cw_open_trial(const cw_checker *checker, const cw_run *run, const cw_motion *motion, cw_trial *trial);

/* The lanes' work on a device. Each sets verdicts[i], or leaves all at CW_UNDECIDED and returns false. */
bool cw_states_on_device(const cw_checker *checker, cw_device *device, const double *states, int count,
                         unsigned char *verdicts);
bool cw_edges_on_device(const cw_checker *checker, cw_device *device, const double *from, const double *to, int count,
                        unsigned char *verdicts);

/* Of the workspace's fans and values; sets its open spokes. */
bool cw_fans_on_device(const cw_checker *checker, cw_device *device, int count);

/* As cw_screen_states, which is a scout and leaves out the pairs of links. */
uint32_t cw_look_at_states(const cw_checker *checker, int effort, const double *states, int count, uint32_t *near);

#endif
