/* Builds the OpenCL program of the kernels for a device, or loads it from the cache on disk. */
#ifndef CW_BACKEND_PROGRAM_H
#define CW_BACKEND_PROGRAM_H

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include "io/cache.h"

typedef struct cw_program {
    cl_program handle; /* NULL if the build failed. */
    cw_cache_key key;
    bool is_new; /* It was compiled from source, so it is not in the cache yet. */
} cw_program;

/* options: for the OpenCL compiler. If the build fails, `failure` receives the cause, and *log the compiler's whole
 * output, which the caller frees. */
cw_program cw_build_program(cl_context context, cl_device_id device, const char *options, char **log,
                            cw_error *failure);

/* Releases the program, and first caches it if it is new. Caching waits until here because asking for the binary can
 * take seconds, and because the binary then includes what the driver compiled during launches. */
void cw_release_program(cw_program *program);

#endif
