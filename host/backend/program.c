/* Compiles the kernels for an OpenCL device. Binaries are cached on disk, keyed by the source, the options and the
 * driver. */
#include "backend/program.h"

#include <stdlib.h>
#include <string.h>

extern const unsigned char cw_kernel_source[]; /* The build concatenates the files of kernels/ into this string. */

static cw_cache_key key_of(cl_device_id device, const char *options) {
    static const cl_device_info facts[] = {CL_DEVICE_NAME, CL_DEVICE_VENDOR, CL_DEVICE_VERSION, CL_DRIVER_VERSION};
    cw_cache_key key = {0};
    cw_add_to_key(&key, cw_kernel_source, strlen((const char *)cw_kernel_source));
    cw_add_to_key(&key, options, strlen(options));
    for (int i = 0; i < CW_COUNT(facts); i++) {
        char text[1024] = "";
        clGetDeviceInfo(device, facts[i], sizeof text - 1, text, NULL);
        cw_add_to_key(&key, text, strlen(text));
    }
    return key;
}

static cl_program load(cw_arena *scratch, cl_context context, cl_device_id device, const char *options,
                       cw_cache_key key) {
    cw_bytes binary;
    if (!cw_fetch_cached(scratch, "kernels", key, &binary))
        return NULL;
    const size_t size = (size_t)binary.count;
    const unsigned char *bytes = (const unsigned char *)binary.at;
    cl_program program = clCreateProgramWithBinary(context, 1, &device, &size, &bytes, NULL, NULL);
    if (!program || clBuildProgram(program, 1, &device, options, NULL, NULL) == CL_SUCCESS)
        return program;
    clReleaseProgram(program);
    return NULL;
}

static void save(cw_arena *scratch, cl_program program, cw_cache_key key) {
    size_t size = 0;
    if (!cw_has_cache() || clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) != CL_SUCCESS ||
        size == 0)
        return;
    unsigned char *binary = cw_arena_allocate(scratch, size, 1);
    if (binary && clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL) == CL_SUCCESS)
        cw_store_cached("kernels", key, binary, size);
}

/* Returns NULL if there is no log, or no memory for it. */
static char *read_log(cl_program program, cl_device_id device) {
    size_t size = 0;
    clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = size > 0 ? calloc(size + 1, 1) : NULL;
    if (log)
        clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    return log;
}

static cl_program compile(cl_context context, cl_device_id device, const char *options, char **log, cw_error *failure) {
    const char *source = (const char *)cw_kernel_source;
    cl_int code;
    cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, &code);
    if (program)
        code = clBuildProgram(program, 1, &device, options, NULL, NULL);
    if (program && code == CL_SUCCESS)
        return program;
    if (program) {
        free(*log);
        *log = read_log(program, device);
        clReleaseProgram(program);
    }
    cw_describe(failure, "OpenCL error %d in building the kernels", code);
    return NULL;
}

cw_program cw_build_program(cl_context context, cl_device_id device, const char *options, char **log,
                            cw_error *failure) {
    cw_program program = {.key = key_of(device, options)};
    cw_arena scratch = {0};
#pragma omp critical(cw_program) /* So that a second thread finds the first one's work in the driver's own cache. */
    {
        program.handle = load(&scratch, context, device, options, program.key);
        program.is_new = !program.handle;
        if (program.is_new)
            program.handle = compile(context, device, options, log, failure);
    }
    cw_arena_free(&scratch);
    return program;
}

void cw_release_program(cw_program *program) {
    cw_arena scratch = {0};
    if (program->handle && program->is_new)
        save(&scratch, program->handle, program->key);
    if (program->handle)
        clReleaseProgram(program->handle);
    cw_arena_free(&scratch);
    *program = (cw_program){0};
}
