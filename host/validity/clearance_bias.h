/* The clearance bias makes a search reject edges that pass close to obstacles at first, since those are slow to
 * prove. */
#ifndef CW_VALIDITY_CLEARANCE_BIAS_H
#define CW_VALIDITY_CLEARANCE_BIAS_H

#include "validity/checker.h"

/* A zeroed struct means no bias. */
typedef struct cw_clearance_bias {
    bool is_set;
    /* What is added to the radii of the spheres that cover the robot: [0] for the world, and [1] between links. The
     * unit is slack_m, the most that those spheres stand out from the shapes. At 0, any overlap of a sphere is
     * rejected; lower levels reject less. */
    double levels[2];
} cw_clearance_bias;

/* Returns the strongest bias that the start and the goal both pass with some room to spare. */
cw_clearance_bias cw_choose_clearance_bias(const cw_checker *checker, const double *start, const double *goal);

/* Returns a checker with the bias that is left after that many iterations; none is left after 2,000. Use it only for
 * searching, since it rejects some free edges. */
cw_checker cw_with_clearance_bias(const cw_checker *checker, cw_clearance_bias clearance_bias, uint64_t iterations);

#endif
