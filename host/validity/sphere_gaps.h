/* Measures the narrowest gap of the robot's spheres in several states at once, with its gradient. Gaps guide a search,
 * and prove nothing. The space must have no floating joint. A body is a set of links that move as one. */
#ifndef CW_VALIDITY_SPHERE_GAPS_H
#define CW_VALIDITY_SPHERE_GAPS_H

#include "validity/checker.h"

enum { CW_GAP_STATES = CW_MAX_LANES };

/* The caller writes each body's joint value in each state to the rows from 1 on. Measuring replaces them. */
typedef struct cw_sphere_gaps {
    float rows[CW_MAX_BODIES][CW_GAP_STATES];
} cw_sphere_gaps;

/* Measures the first `count` states; the others must be valid too. tables: the scene's, or its coarse ones. */
void cw_measure_gaps(const cw_checker *checker, const cw_tables *tables, const cw_gap_rules *rules, int count,
                     cw_sphere_gaps *gaps);

/* Returns a state's narrowest gap less the clearance that the rules want there, or their limit if that is less. */
static inline float cw_gap_m(const cw_sphere_gaps *gaps, int state) { return gaps->rows[0][state]; }

/* Adds the gradient of a gap that is below the rules' limit. gradient: [dimension]. */
static inline void cw_add_gap_gradient(const cw_arm *arm, const cw_sphere_gaps *gaps, int state, float *gradient) {
    for (int b = 1; b < arm->bodies.count; b++)
        gradient[arm->bodies.at[b].column] += (float)arm->bodies.at[b].multiplier * gaps->rows[b][state];
}

#endif
