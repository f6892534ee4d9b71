/* Finds and opens OpenCL devices, and runs kernels on them. The first OpenCL error is kept, and turns all later calls
 * into no-ops. */
#include "backend/device.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backend/program.h"

enum { MAX_DEVICES = 64, MAX_KERNELS = 8, GROUP_SIZE = 64 };

enum { COMPILER_CONSTANT_BYTES = 1024 }; /* Constant memory that is left for the compiler's own constants. */
enum { BUFFER_SPARE_BYTES = 64 };        /* OpenCL refuses an empty buffer. */

/* Kernels are built for a multiple of this many bodies. Coarse steps let one cached build serve many robots, but poses
 * take private memory, of which a GPU has little. */
enum { GPU_BODY_STEP = 4, CPU_BODY_STEP = 16 };

struct cw_device {
    cl_device_id id;
    cl_context context;
    cl_command_queue queue;
    cw_program programs[MAX_KERNELS];
    cl_kernel kernels[MAX_KERNELS];
    const char *kernel_names[MAX_KERNELS];
    cl_mem buffers[CW_BUFFERS];
    size_t buffer_bytes[CW_BUFFERS];
    cl_event reads[CW_BUFFERS]; /* The read in progress from each buffer, or NULL. */
    bool is_gpu;
    int lanes, bodies;  /* The LANES and MAX_BODIES that the kernels are built with. */
    bool uses_constant; /* Whether the kernels keep the small tables in constant memory. */
    cl_ulong constant_bytes;
    const void *tables; /* With tables_created_s, identifies the scene whose tables are on the device. */
    double tables_created_s;
    cw_error failure;
};

/* A loader with no platform reports an error, where one might expect a count of zero. Both mean no devices. */
static int find_devices(cl_device_id ids[MAX_DEVICES]) {
    cl_platform_id platforms[MAX_DEVICES];
    cl_uint platform_count = 0;
    cl_uint count = 0;
#pragma omp critical(cw_opencl) /* Some drivers start up unsafely when two threads ask at once. */
    if (clGetPlatformIDs(MAX_DEVICES, platforms, &platform_count) == CL_SUCCESS)
        for (cl_uint p = 0; p < platform_count && p < MAX_DEVICES && count < MAX_DEVICES; p++) {
            cl_uint found = 0;
            if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MAX_DEVICES - count, ids + count, &found) ==
                CL_SUCCESS)
                count += found;
        }
    return (int)(count < MAX_DEVICES ? count : MAX_DEVICES);
}

static bool is_gpu(cl_device_id id) {
    cl_device_type type = 0;
    clGetDeviceInfo(id, CL_DEVICE_TYPE, sizeof type, &type, NULL);
    return type & CL_DEVICE_TYPE_GPU;
}

int cw_list_devices(cw_device_info *devices, int capacity) {
    cl_device_id ids[MAX_DEVICES];
    int filled = 0;
    for (const int count = find_devices(ids); filled < count && filled < capacity; filled++) {
        cw_device_info *info = &devices[filled];
        cl_platform_id platform = NULL;
        cl_uint units = 0;
        *info = (cw_device_info){.is_gpu = is_gpu(ids[filled])};
        clGetDeviceInfo(ids[filled], CL_DEVICE_NAME, sizeof info->name - 1, info->name, NULL);
        clGetDeviceInfo(ids[filled], CL_DEVICE_MAX_COMPUTE_UNITS, sizeof units, &units, NULL);
        clGetDeviceInfo(ids[filled], CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &platform, NULL);
        clGetPlatformInfo(platform, CL_PLATFORM_NAME, sizeof info->platform - 1, info->platform, NULL);
        info->compute_units = (int)units;
    }
    return filled;
}

static bool has_failed(const cw_device *device) { return device->failure.message[0]; }

/* Records the first error, and returns whether there has been none. */
static bool succeeds(cw_device *device, cl_int code, const char *step) {
    if (code != CL_SUCCESS && !has_failed(device))
        cw_describe(&device->failure, "OpenCL error %d in %s", code, step);
    return !has_failed(device);
}

/* A negative index chooses the first GPU, or the first device if there is no GPU. */
static cw_status choose_device(int index, bool only_gpu, cl_device_id *id, cw_error *error) {
    cl_device_id ids[MAX_DEVICES];
    const int count = find_devices(ids);
    if (count == 0)
        return CW_FAIL(error, CW_UNAVAILABLE,
                       "there is no OpenCL platform with a device; install a driver, such as PoCL");
    if (index >= count)
        return CW_FAIL(error, CW_UNAVAILABLE, "there is no OpenCL device %d; they run from 0 to %d", index, count - 1);
    *id = ids[index < 0 ? 0 : index];
    for (int i = count - 1; i >= 0 && index < 0; i--)
        if (is_gpu(ids[i]))
            *id = ids[i];
    return only_gpu && !is_gpu(*id) ? CW_FAIL(error, CW_UNAVAILABLE, "the OpenCL device is not a GPU") : CW_OK;
}

/* A GPU's work-items are its SIMD lanes already. A CPU's driver needs explicit vectors. */
static int default_lanes(cl_device_id id) {
    if (is_gpu(id))
        return 1;
    cl_uint width = 0;
    clGetDeviceInfo(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, sizeof width, &width, NULL);
    return width >= 16 ? 16 : 8;
}

cw_status cw_open_device(int index, bool only_gpu, int lanes, cw_device **device, cw_error *error) {
    cl_device_id id;
    CW_TRY(choose_device(index, only_gpu, &id, error));
    cw_device *opened = *device = calloc(1, sizeof *opened);
    if (!opened)
        return CW_OUT_OF_MEMORY;
    *opened = (cw_device){.id = id, .is_gpu = is_gpu(id), .lanes = lanes ? lanes : default_lanes(id)};
    clGetDeviceInfo(id, CL_DEVICE_MAX_CONSTANT_BUFFER_SIZE, sizeof opened->constant_bytes, &opened->constant_bytes,
                    NULL);
    cl_int code;
    opened->context = clCreateContext(NULL, 1, &id, NULL, NULL, &code);
    if (succeeds(opened, code, "making a context"))
        opened->queue = clCreateCommandQueue(opened->context, id, 0, &code);
    succeeds(opened, code, "making a queue");
    return CW_OK;
}

static void release_kernels(cw_device *device) {
    for (int k = 0; k < MAX_KERNELS; k++) {
        if (device->kernels[k])
            clReleaseKernel(device->kernels[k]);
        device->kernels[k] = NULL;
        device->programs[k].is_new &= !has_failed(device);
        cw_release_program(&device->programs[k]);
    }
}

void cw_close_device(cw_device *device) {
    if (!device)
        return;
    release_kernels(device);
    for (int b = 0; b < CW_BUFFERS; b++)
        if (device->buffers[b])
            clReleaseMemObject(device->buffers[b]);
    if (device->queue)
        clReleaseCommandQueue(device->queue);
    if (device->context)
        clReleaseContext(device->context);
    free(device);
}

int cw_device_lanes(const cw_device *device) { return device->lanes; }

void cw_device_prepare(cw_device *device, int bodies, size_t small_table_bytes) {
    const bool fits = small_table_bytes + COMPILER_CONSTANT_BYTES <= device->constant_bytes;
    if (has_failed(device) || (bodies <= device->bodies && (fits || !device->uses_constant)))
        return;
    release_kernels(device);
    const int step = device->is_gpu ? GPU_BODY_STEP : CPU_BODY_STEP;
    device->bodies = (bodies + step - 1) / step * step;
    device->uses_constant = fits;
}

void cw_device_write(cw_device *device, int buffer, const void *data, size_t bytes) {
    if (!has_failed(device) && bytes >= device->buffer_bytes[buffer]) {
        if (device->buffers[buffer])
            clReleaseMemObject(device->buffers[buffer]);
        cl_int code;
        /* A table is no larger than it must be, since constant memory is small; a batch has room to grow. */
        device->buffer_bytes[buffer] = (buffer < CW_BATCH_BUFFERS ? bytes : 2 * bytes) + BUFFER_SPARE_BYTES;
        device->buffers[buffer] =
            clCreateBuffer(device->context, CL_MEM_READ_WRITE, device->buffer_bytes[buffer], NULL, &code);
        succeeds(device, code, "making a buffer");
    }
    cw_device_write_at(device, buffer, 0, data, bytes);
}

void cw_device_write_at(cw_device *device, int buffer, size_t offset, const void *data, size_t bytes) {
    if (!has_failed(device) && data && bytes)
        succeeds(
            device,
            clEnqueueWriteBuffer(device->queue, device->buffers[buffer], CL_FALSE, offset, bytes, data, 0, NULL, NULL),
            "writing a buffer");
}

bool cw_device_holds(cw_device *device, const void *address, double created_s) {
    const bool holds = device->tables == address && device->tables_created_s == created_s;
    device->tables = address;
    device->tables_created_s = created_s;
    return holds;
}

/* Each kernel is a program of its own, so that none is compiled before it is needed. */
static cl_kernel find_kernel(cw_device *device, const char *name) {
    int k = 0;
    while (device->kernels[k] && strcmp(device->kernel_names[k], name) != 0)
        k++;
    if (device->kernels[k])
        return device->kernels[k];
    char options[128];
    snprintf(options, sizeof options, "-cl-std=CL1.2 -w -DLANES=%d -DMAX_BODIES=%d -DCW_SMALL=%s -DKERNEL_%s",
             device->lanes, device->bodies,
             device->uses_constant && strcmp(name, "jobs") != 0 ? "__constant" : "__global", name);
    device->programs[k] = cw_build_program(device->context, device->id, options, &device->failure);
    if (!device->programs[k].handle)
        return NULL;
    cl_int code;
    device->kernels[k] = clCreateKernel(device->programs[k].handle, name, &code);
    device->kernel_names[k] = name;
    succeeds(device, code, "finding a kernel");
    return device->kernels[k];
}

int cw_device_launch(cw_device *device, const char *name, const cw_argument *arguments, int count, int items,
                     int most) {
    cl_kernel kernel = has_failed(device) ? NULL : find_kernel(device, name);
    for (int i = 0; i <= count && !has_failed(device); i++) {
        const cw_argument a = i < count ? arguments[i] : CW_VALUE(items);
        succeeds(device,
                 a.value ? clSetKernelArg(kernel, (cl_uint)i, a.size_or_buffer, a.value)
                         : clSetKernelArg(kernel, (cl_uint)i, sizeof(cl_mem), &device->buffers[a.size_or_buffer]),
                 "setting an argument");
    }
    /* The work-group size is fixed, because a CPU's driver compiles the kernel again for each size. On a CPU it is 1,
     * since the lanes already fill the vector unit. */
    size_t group = 1;
    if (device->is_gpu && !has_failed(device))
        clGetKernelWorkGroupInfo(kernel, device->id, CL_KERNEL_WORK_GROUP_SIZE, sizeof group, &group, NULL);
    group = group < GROUP_SIZE ? group : GROUP_SIZE;
    int launches = 0;
    for (size_t first = 0, size; first < (size_t)items && !has_failed(device); first += size) {
        size = ((size_t)items - first < (size_t)most ? (size_t)items - first : (size_t)most) + group - 1;
        size -= size % group;
        launches += succeeds(
            device, clEnqueueNDRangeKernel(device->queue, kernel, 1, &first, &size, &group, 0, NULL, NULL), "a launch");
    }
    return launches;
}

void cw_device_begin_read(cw_device *device, int buffer, void *data, size_t bytes) {
    if (has_failed(device))
        return;
    succeeds(device,
             clEnqueueReadBuffer(device->queue, device->buffers[buffer], CL_FALSE, 0, bytes, data, 0, NULL,
                                 &device->reads[buffer]),
             "reading a buffer");
    succeeds(device, clFlush(device->queue), "sending the queue");
}

const char *cw_device_await(cw_device *device, int buffer) {
    if (device->reads[buffer]) {
        succeeds(device, clWaitForEvents(1, &device->reads[buffer]), "waiting for a read");
        clReleaseEvent(device->reads[buffer]);
        device->reads[buffer] = NULL;
    }
    if (has_failed(device) && device->queue)
        clFinish(device->queue); /* Copies in progress still use the host's memory. */
    return has_failed(device) ? device->failure.message : NULL;
}

const char *cw_device_finish(cw_device *device, int buffer, void *data, size_t bytes) {
    if (bytes > 0)
        cw_device_begin_read(device, buffer, data, bytes);
    else if (!has_failed(device))
        succeeds(device, clFinish(device->queue), "ending the queue");
    return cw_device_await(device, buffer);
}
