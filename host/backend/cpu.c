/* The kernels as host code. The build compiles this once for each variant, and defines LANES and KERNELS. */
#include "backend/variant.h"
#include "collide/arm.h"

#define MAX_BODIES CW_MAX_BODIES
#include "motions.h"

extern const cw_kernels KERNELS;
const cw_kernels KERNELS = {check_states, check_edge};
