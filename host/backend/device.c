/* Finds and opens OpenCL devices, and runs kernels on them. The first OpenCL error is kept, and turns all later calls
 * into no-ops. */
#include "backend/device.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backend/program.h"

enum { MAX_DEVICES = 64, MAX_KERNELS = 8, BUFFERS = CW_BATCH_BUFFERS + CW_QUEUES * CW_BUFFERS_PER_QUEUE };

enum { MIN_BUFFER_BYTES = 64 }; /* OpenCL refuses an empty buffer. */

/* Kernels are built for a multiple of this many bodies (sets of links that move as one). Coarse steps let one cached
 * build serve many robots, but a work-group keeps its poses in local memory, of which a GPU has little. */
enum { GROUP_BODY_STEP = 4, VECTOR_BODY_STEP = 16 };

/* The kernels' constants for a GPU. A work-group of 64 is one wavefront or two warps. Within 16 KB of local memory,
 * several groups run on each compute unit at once, so for a robot with many bodies a group checks fewer samples at a
 * time (in one pass). */
enum { GROUP_SIZE = 64, MAX_PASS_SAMPLES = 16, MIN_PASS_SAMPLES = 4, WANTED_LOCAL_BYTES = 16 << 10 };

/* A group's local memory holds a pose for each body and sample, and less than this for all else. */
enum { POSE_BYTES = 48, OTHER_LOCAL_BYTES = 4 << 10 };

struct cw_device {
    cl_device_id id;
    cl_context context;
    cl_command_queue queues[CW_QUEUES];
    int queue; /* The selected one. */
    cw_program programs[MAX_KERNELS];
    cl_kernel kernels[MAX_KERNELS];
    const char *kernel_names[MAX_KERNELS];
    cl_mem buffers[BUFFERS];
    size_t buffer_bytes[BUFFERS];
    cw_kernel_form form;                  /* The constants that the kernels are built with. */
    cl_ulong local_bytes, largest_buffer; /* The device's limits. No buffer is ever bound as constant memory. */
    cw_device_record *record;             /* Counts launches, times and memory, and keeps the build log. */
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

static void ask_limit(cw_device *device, cl_device_info limit, cl_ulong *bytes) {
    succeeds(device, clGetDeviceInfo(device->id, limit, sizeof *bytes, bytes, NULL), "asking for a limit");
}

cw_status cw_open_device(int index, bool only_gpu, int lanes, cw_device_record *record, cw_device **device,
                         cw_error *error) {
    cl_device_id id;
    CW_TRY(choose_device(index, only_gpu, &id, error));
    cw_device *opened = *device = calloc(1, sizeof *opened);
    if (!opened)
        return CW_OUT_OF_MEMORY;
    lanes = lanes ? lanes : default_lanes(id);
    *opened = (cw_device){.id = id, .form = {lanes, lanes == 1 ? GROUP_SIZE : 1}, .record = record};
    ask_limit(opened, CL_DEVICE_LOCAL_MEM_SIZE, &opened->local_bytes);
    ask_limit(opened, CL_DEVICE_MAX_MEM_ALLOC_SIZE, &opened->largest_buffer);
    cw_fit_kernels(opened, 1);
    cl_int code;
    opened->context = clCreateContext(NULL, 1, &id, NULL, NULL, &code);
    succeeds(opened, code, "making a context");
    for (int q = 0; q < CW_QUEUES && !has_failed(opened); q++) {
        opened->queues[q] = clCreateCommandQueue(opened->context, id, 0, &code);
        succeeds(opened, code, "making a queue");
    }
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
    for (int b = 0; b < BUFFERS; b++)
        if (device->buffers[b])
            clReleaseMemObject(device->buffers[b]);
    for (int q = 0; q < CW_QUEUES; q++)
        if (device->queues[q])
            clReleaseCommandQueue(device->queues[q]);
    if (device->context)
        clReleaseContext(device->context);
    free(device);
}

static int choose_pass_samples(const cw_device *device, int bodies) {
    const cl_ulong room = device->local_bytes < WANTED_LOCAL_BYTES ? device->local_bytes : WANTED_LOCAL_BYTES;
    int samples = MAX_PASS_SAMPLES;
    while (samples > MIN_PASS_SAMPLES && (cl_ulong)(bodies - 1) * samples * POSE_BYTES + OTHER_LOCAL_BYTES > room)
        samples /= 2;
    return samples;
}

/* The form (the constants that the kernels are built with) depends only on this robot, and not on those before it,
 * since a device's paths depend on the form. */
void cw_fit_kernels(cw_device *device, int bodies) {
    cw_kernel_form *form = &device->form;
    const int step = form->group > 1 ? GROUP_BODY_STEP : VECTOR_BODY_STEP;
    const int max_bodies = (bodies + step - 1) / step * step;
    const int pass_samples = form->group > 1 ? choose_pass_samples(device, max_bodies) : form->lanes;
    if (max_bodies <= form->max_bodies && pass_samples == form->pass_samples)
        return;
    release_kernels(device);
    form->max_bodies = max_bodies;
    form->pass_samples = pass_samples;
}

cw_kernel_form cw_device_form(const cw_device *device) { return device->form; }

/* A device that has failed reports no limit, so that the caller goes on to the wait that reports the failure. */
size_t cw_largest_buffer(const cw_device *device) { return has_failed(device) ? SIZE_MAX : device->largest_buffer; }

bool cw_is_gpu(const cw_device *device) { return is_gpu(device->id); }

int cw_resident_groups(const cw_device *device) {
    enum { GROUPS_PER_GPU_UNIT = 8 }; /* As many as registers and local memory allow on the larger units. */
    cl_uint units = 1;
    clGetDeviceInfo(device->id, CL_DEVICE_MAX_COMPUTE_UNITS, sizeof units, &units, NULL);
    return (int)(units > 0 ? units : 1) * (cw_is_gpu(device) ? GROUPS_PER_GPU_UNIT : 1);
}

void cw_select_queue(cw_device *device, int queue) { device->queue = queue; }

/* The first CW_BATCH_BUFFERS buffers are shared by the queues. Each queue has its own copy of the others. */
static int index_of(const cw_device *device, int buffer) {
    return buffer < CW_BATCH_BUFFERS ? buffer : buffer + device->queue * CW_BUFFERS_PER_QUEUE;
}

static void record_peak_bytes(const cw_device *device) {
    size_t bytes = 0;
    for (int b = 0; b < BUFFERS; b++)
        bytes += device->buffer_bytes[b];
    if (bytes > device->record->peak_bytes)
        device->record->peak_bytes = bytes;
}

bool cw_size_buffer(cw_device *device, int buffer, size_t bytes) {
    const int b = index_of(device, buffer);
    if (has_failed(device) || (device->buffers[b] && bytes <= device->buffer_bytes[b]))
        return false;
    if (bytes > device->largest_buffer) {
        cw_describe(&device->failure, "a buffer needs %zu bytes, and it allows %llu", bytes,
                    (unsigned long long)device->largest_buffer);
        return false;
    }
    if (device->buffers[b])
        clReleaseMemObject(device->buffers[b]);
    /* Sizes are powers of two, so that batches of about the same size need no new buffer. */
    size_t wanted = MIN_BUFFER_BYTES;
    while (wanted < bytes)
        wanted *= 2;
    device->buffer_bytes[b] = wanted < device->largest_buffer ? wanted : device->largest_buffer;
    cl_int code;
    device->buffers[b] = clCreateBuffer(device->context, CL_MEM_READ_WRITE, device->buffer_bytes[b], NULL, &code);
    record_peak_bytes(device);
    return succeeds(device, code, "making a buffer");
}

void cw_device_write(cw_device *device, int buffer, const void *data, size_t bytes) {
    cw_size_buffer(device, buffer, bytes);
    cw_device_write_at(device, buffer, 0, data, bytes);
}

void cw_device_write_at(cw_device *device, int buffer, size_t offset, const void *data, size_t bytes) {
    if (!has_failed(device) && data && bytes)
        succeeds(device,
                 clEnqueueWriteBuffer(device->queues[device->queue], device->buffers[index_of(device, buffer)],
                                      CL_FALSE, offset, bytes, data, 0, NULL, NULL),
                 "writing a buffer");
}

/* Refuses a kernel that the device cannot run as it was built, with the cause rather than a driver's error code. */
static void check_kernel_limits(cw_device *device, cl_kernel kernel) {
    size_t group = 0;
    cl_ulong local_bytes = 0;
    succeeds(device,
             clGetKernelWorkGroupInfo(kernel, device->id, CL_KERNEL_WORK_GROUP_SIZE, sizeof group, &group, NULL),
             "asking about a kernel");
    succeeds(
        device,
        clGetKernelWorkGroupInfo(kernel, device->id, CL_KERNEL_LOCAL_MEM_SIZE, sizeof local_bytes, &local_bytes, NULL),
        "asking about a kernel");
    if (!has_failed(device) && group < (size_t)device->form.group)
        cw_describe(&device->failure, "a work-group needs %d items, and it allows %zu", device->form.group, group);
    if (!has_failed(device) && local_bytes > device->local_bytes)
        cw_describe(&device->failure, "a work-group needs %llu bytes of local memory, and it has %llu",
                    (unsigned long long)local_bytes, (unsigned long long)device->local_bytes);
}

/* Each kernel is a program of its own, so that none is compiled before it is needed. */
static void build_kernel(cw_device *device, int k, const char *name) {
    const cw_kernel_form *form = &device->form;
    char options[192];
    snprintf(options, sizeof options,
             "-cl-std=CL1.2 -w -DLANES=%d -DGROUP=%d -DPASS_SAMPLES=%d -DMAX_BODIES=%d -DKERNEL_%s%s", form->lanes,
             form->group, form->pass_samples, form->max_bodies, name, is_gpu(device->id) ? "" : " -DCPU_DEVICE");
    device->programs[k] =
        cw_build_program(device->context, device->id, options, &device->record->build_log, &device->failure);
    if (!device->programs[k].handle)
        return;
    cl_int code;
    device->kernels[k] = clCreateKernel(device->programs[k].handle, name, &code);
    device->kernel_names[k] = name;
    if (succeeds(device, code, "finding a kernel"))
        check_kernel_limits(device, device->kernels[k]);
}

static void set_argument(cw_device *device, cl_kernel kernel, int index, cw_argument argument) {
    if (!argument.value)
        argument = (cw_argument){&device->buffers[index_of(device, (int)argument.size_or_buffer)], sizeof(cl_mem)};
    if (!has_failed(device))
        succeeds(device, clSetKernelArg(kernel, (cl_uint)index, argument.size_or_buffer, argument.value),
                 "setting an argument");
}

/* Launches `size` work-items, rounded up to whole groups. The range goes to the arguments from `index` on. */
static bool enqueue(cw_device *device, cl_kernel kernel, int index, int first, int end, int size) {
    const size_t group = (size_t)device->form.group;
    const size_t items = ((size_t)size + group - 1) / group * group;
    set_argument(device, kernel, index, CW_VALUE(first));
    set_argument(device, kernel, index + 1, CW_VALUE(end));
    return !has_failed(device) && succeeds(device,
                                           clEnqueueNDRangeKernel(device->queues[device->queue], kernel, 1, NULL,
                                                                  &items, &group, 0, NULL, NULL),
                                           "a launch");
}

int cw_device_launch(cw_device *device, const char *name, const cw_argument *arguments, int count, int items,
                     int most) {
    int k = 0;
    while (device->kernels[k] && strcmp(device->kernel_names[k], name) != 0)
        k++;
    const bool is_new = !device->kernels[k] && !has_failed(device);
    const double began_s = cw_now_s();
    if (is_new)
        build_kernel(device, k, name);
    for (int i = 0; i < count; i++)
        set_argument(device, device->kernels[k], i, arguments[i]);
    if (is_new) {
        /* Some drivers compile most of a kernel at its first launch, so launch it once with nothing to do. */
        if (enqueue(device, device->kernels[k], count, 0, 0, 1))
            succeeds(device, clFinish(device->queues[device->queue]), "the first launch");
        device->record->compile_s += cw_now_s() - began_s;
    }
    most = (most + device->form.group - 1) / device->form.group * device->form.group;
    int launches = 0;
    for (int first = 0; first < items; first += most)
        launches +=
            enqueue(device, device->kernels[k], count, first, items, items - first < most ? items - first : most);
    device->record->launches += (uint64_t)launches;
    return launches;
}

void cw_device_read(cw_device *device, int buffer, void *data, size_t bytes) {
    if (has_failed(device) || bytes == 0)
        return;
    succeeds(device,
             clEnqueueReadBuffer(device->queues[device->queue], device->buffers[index_of(device, buffer)], CL_FALSE, 0,
                                 bytes, data, 0, NULL, NULL),
             "reading a buffer");
    succeeds(device, clFlush(device->queues[device->queue]), "sending the queue");
}

const char *cw_device_wait(cw_device *device) {
    const double began_s = cw_now_s();
    if (!has_failed(device))
        succeeds(device, clFinish(device->queues[device->queue]), "waiting for the queue");
    for (int q = 0; q < CW_QUEUES && has_failed(device); q++)
        if (device->queues[q])
            clFinish(device->queues[q]);
    device->record->waiting_s += cw_now_s() - began_s;
    return has_failed(device) ? device->failure.message : NULL;
}
