/* An OpenCL device: its queue, the kernels built for it, and the buffers that stay on it. */
#ifndef CW_BACKEND_DEVICE_H
#define CW_BACKEND_DEVICE_H

#include <clearway/workspace.h>

#include "base/status.h"
#include "tables.h"

typedef struct cw_device cw_device;

/* index: as in cw_workspace_options. lanes: 1, 8 or 16, or 0 to suit the device. */
cw_status cw_open_device(int index, bool only_gpu, int lanes, cw_device **device, cw_error *error);
void cw_close_device(cw_device *device);
int cw_device_lanes(const cw_device *device);

/* After a failure every call below does nothing, and cw_device_finish reports the failure. */

/* Call this before a launch. It has the kernels rebuilt if they were built for fewer bodies, or for constant memory and
 * the small tables do not fit there. */
void cw_device_prepare(cw_device *device, int bodies, size_t small_table_bytes);

/* Returns how many work-items share one edge. On a GPU that is one warp. */
static inline int cw_items_per_edge(const cw_device *device) {
    enum { WARP_SIZE = 32 };
    return cw_device_lanes(device) == 1 ? WARP_SIZE : 1;
}

/* Returns the most work-items for one launch, which then takes some milliseconds on a small GPU. */
static inline int cw_max_launch_items(const cw_device *device) {
    enum { LANES_PER_LAUNCH = 1 << 17 };
    return LANES_PER_LAUNCH / cw_device_lanes(device);
}

/* The numbers of the device's buffers: one for each table of a scene, one for the pooled tables of many scenes, four
 * for a batch, and three for each half of a task group. */
enum {
    CW_POOL_BUFFER = CW_TABLES,
    CW_BATCH_BUFFERS,
    CW_TASK_GROUP_BUFFERS = CW_BATCH_BUFFERS + 4,
    CW_BUFFERS = CW_TASK_GROUP_BUFFERS + 6
};

/* Starts a copy into a buffer, which grows as needed. data must stay valid until cw_device_finish. If it is NULL, this
 * only sizes the buffer. */
void cw_device_write(cw_device *device, int buffer, const void *data, size_t bytes);

/* Starts a copy into a part of a buffer that is already large enough. */
void cw_device_write_at(cw_device *device, int buffer, size_t offset, const void *data, size_t bytes);

/* Returns whether the table buffers already hold the scene with this address and creation time. If they do not, the
 * caller must write its tables, since the next call assumes so. */
bool cw_device_holds(cw_device *device, const void *address, double created_s);

/* A kernel argument: a value and its size in bytes, or if `value` is NULL, the number of a buffer. */
typedef struct cw_argument {
    const void *value;
    size_t size_or_buffer;
} cw_argument;

#define CW_VALUE(variable) ((cw_argument){&(variable), sizeof(variable)})
#define CW_BUFFER(number) ((cw_argument){NULL, (size_t)(number)})

/* Runs a kernel over `items` work-items, at most `most` in a launch so that no watchdog fires. The kernel's last
 * argument, which is not among these, receives `items`. Returns the number of launches. */
int cw_device_launch(cw_device *device, const char *name, const cw_argument *arguments, int count, int items, int most);

/* Reads a buffer back once all earlier work is done. Returns NULL, or a message that says what failed. */
const char *cw_device_finish(cw_device *device, int buffer, void *data, size_t bytes);

/* These are cw_device_finish in two steps, between which the host can do other work. If no read has begun,
 * cw_device_await does not wait. */
void cw_device_begin_read(cw_device *device, int buffer, void *data, size_t bytes);
const char *cw_device_await(cw_device *device, int buffer);

#endif
