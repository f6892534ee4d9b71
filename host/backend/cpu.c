/* Compiles the kernels as host code. The build compiles this file once for each instruction set, and defines LANES and
 * KERNELS. LANES is the SIMD width, and KERNELS names that build's table of functions. */
#include "backend/variant.h"
#include "collide/arm.h"

#define MAX_BODIES CW_MAX_BODIES
#include "fan.h"
#include "gaps.h"
#include "inverse.h"
#include "regression.h"
#include "variance.h"

static void score(cw_scoring scoring, const cw_fit_row *fits, const cw_fit_axis *axes, const float *candidates,
                  float *changes) {
    lanes_store(changes, score_candidates(scoring, fits, axes, candidates));
}

cw_prove_function PROVE; /* In cpu_proof.c. */
extern const cw_kernels KERNELS;
const cw_kernels KERNELS = {check_states, check_edge, measure_gaps,         check_fan, score,
                            solve_ik,     PROVE,      find_nearest_samples, regress};
