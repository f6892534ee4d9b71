/* Collision checks on the CPU. The SIMD kernels check the robot's spheres first, and the exact test decides the rest on
 * the true shapes. A candidate is a link and a piece of another shape that the spheres left undecided, and its span is
 * the range of an edge's samples in which they did. A piece is a true shape, or a part of one, and its owner is the
 * link or obstacle that it belongs to. A body is a set of links that move as one, and a pair is a body with the world
 * or with another body. */
#ifndef CW_VALIDITY_COLLISION_H
#define CW_VALIDITY_COLLISION_H

#include "validity/checker.h"

/* Where an exact test failed. */
typedef struct cw_failure {
    double u; /* The fraction of the edge. */
    cw_candidate_span span;
} cw_failure;

/* Converts a motion to the kernels' floats. values: [2][bodies], each body's joint value at the start, and then its
 * change over the motion. Returns false if a joint rotates too far. */
bool cw_encode_motion(const cw_arm *arm, const cw_motion *motion, float *values);

/* Returns how many states of an edge a sampled check tests, or 0 if they are too many for one call of a kernel. */
int cw_count_sampled_states(const cw_checker *checker, const double *from, const double *to);

/* Converts an edge to the kernels' input. values: as in cw_encode_motion. Returns false if the edge is too long to
 * check in one call. */
bool cw_encode_edge(const cw_checker *checker, const double *from, const double *to, cw_motion *motion,
                    cw_edge_row *row, float *values);

/* Converts a state to the kernels' input. values: [bodies][pitch], of which this fills the first entry of each body's
 * row. */
void cw_encode_state(const cw_arm *arm, const double *q, float *values, int pitch);

/* Puts one state in each SIMD lane. Spare lanes repeat the first state. values: [bodies][lanes]. */
void cw_encode_lanes(const cw_checker *checker, const double *states, int count, int lanes, float *values);

/* Returns whether an edge is free of collision. Its ends must be within the joint limits. failure may be NULL.
 * Afterward, scratch->spans holds the candidates of the edge that was checked last. */
bool cw_edge_clears_shapes(const cw_checker *checker, cw_scratch *scratch, const double *from, const double *to,
                           cw_failure *failure);

/* Returns a bit for each state that is free of collision. count is at most the CPU variant's number of lanes. */
unsigned cw_states_clear_shapes(const cw_checker *checker, cw_scratch *scratch, const double *states, int count);

/* Runs the exact test on one candidate of an edge with that many samples; a state has 1. failure may be NULL. */
bool cw_span_is_clear(const cw_checker *checker, const cw_candidate_span *span, const cw_motion *motion, int samples,
                      cw_failure *failure);

/* Sets up a pair test against the span's piece, and returns the piece's owner. The caller must set test->shape to a
 * shape of the span's link. */
int cw_open_pair_test(const cw_checker *checker, const cw_candidate_span *span, const cw_motion *motion,
                      cw_pair_test *test);

/* Checks up to 32 states with spheres only, and returns a bit for each that is certainly not free. With an effort of
 * CW_COARSE_CHECK it checks only against the world; CW_FULL_CHECK includes the pairs of links. *near, unless it is
 * NULL, gets a bit for each other state that is close to an obstacle. */
uint32_t cw_check_spheres_only(const cw_checker *checker, int effort, const double *states, int count, uint32_t *near);

/* Checks up to 32 states against the world, with spheres only. Returns a bit for each that is certainly not free.
 * *near, unless it is NULL, gets a bit for each other state that is close to an obstacle. */
uint32_t cw_coarse_check_states(const cw_checker *checker, const double *states, int count, uint32_t *near);

/* Checks an edge from cw_encode_edge with spheres only, by these rules. What they leave undecided does not block it. */
bool cw_spheres_block_edge(const cw_checker *checker, const cw_rules *rules, cw_edge_row row, const float *values);

/* Runs one coarse check of an edge. Returns false only if the edge is certainly not free. */
bool cw_edge_may_be_free(const cw_checker *checker, const double *from, const double *to);

#endif
