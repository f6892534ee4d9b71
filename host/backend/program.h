/* The kernels, built for a device or taken from the cache on disk. */
#ifndef CW_BACKEND_PROGRAM_H
#define CW_BACKEND_PROGRAM_H

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include "io/cache.h"

typedef struct cw_program {
    cl_program handle; /* NULL if it failed, with the cause in `failure`. */
    cw_cache_key key;
    bool is_new;
} cw_program;

cw_program cw_build_program(cl_context context, cl_device_id device, const char *options, cw_error *failure);

/* A new one is cached only now: to ask for its binary can take seconds, and by now that holds what launches compiled.
 */
void cw_release_program(cw_program *program);

#endif
