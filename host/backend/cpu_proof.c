/* Compiles the device's whole collision check (spheres, and then convex hulls) as host code. The build compiles this
 * file once for each instruction set, and defines LANES (the SIMD width) and PROVE (the function's name). */
#include "backend/variant.h"
#include "collide/arm.h"

#define MAX_BODIES CW_MAX_BODIES
#define WHOLE_PROOF
#include "proof.h"

cw_prove_function PROVE;

void PROVE(const char *pool, const cw_batch_row *batch, int first, int end, const int *samples, const float *values,
           cw_answer_row *answers, cw_leftover_list *leftovers) {
    prover g;
    prove_batch(&g, batch, &(batch_buffers){pool, samples, values, answers, leftovers}, first, end);
}
