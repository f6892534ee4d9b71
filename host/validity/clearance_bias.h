/* Keeps a search away from obstacles at first. */
#ifndef CW_VALIDITY_CLEARANCE_BIAS_H
#define CW_VALIDITY_CLEARANCE_BIAS_H

#include "validity/checker.h"

/* Against the world, and between links. All zero is not shy at all. */
typedef struct cw_clearance_bias {
    bool is_set;
    double levels[2];
} cw_clearance_bias;

cw_clearance_bias cw_choose_clearance_bias(const cw_checker *checker, const double *start, const double *goal);

/* A checker for searching only. After 2,000 iterations no shyness is left. */
cw_checker cw_with_clearance_bias(const cw_checker *checker, cw_clearance_bias clearance_bias, uint64_t iterations);

#endif
