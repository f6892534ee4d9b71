/* An OpenCL device: its queue, the program built for it, and buffers that stay on it. */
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

/* After a failure every call below does nothing, and cw_device_finish reports it. */

/* Kernels will be built again if they were built for fewer bodies, or for tables that fitted in constant memory. */
void cw_device_prepare(cw_device *device, int bodies, size_t small_table_bytes);

/* On a GPU, a warp's worth of work-items share an edge. */
static inline int cw_items_an_edge(const cw_device *device) { return cw_device_lanes(device) == 1 ? 32 : 1; }

/* In a launch: some milliseconds on a small GPU. */
static inline int cw_most_items(const cw_device *device) { return (1 << 17) / cw_device_lanes(device); }

/* One scene's tables, the pool of many, four for a batch, and three for each of two teams. */
enum {
    CW_POOL_BUFFER = CW_TABLES,
    CW_BATCH_BUFFERS,
    CW_TASK_GROUP_BUFFERS = CW_BATCH_BUFFERS + 4,
    CW_BUFFERS = CW_TASK_GROUP_BUFFERS + 6
};

/* Starts a copy into a buffer, which grows as needed. data must last until cw_device_finish; NULL only makes room. */
void cw_device_write(cw_device *device, int buffer, const void *data, size_t bytes);

/* Likewise, into a part of a buffer that has the room. */
void cw_device_write_at(cw_device *device, int buffer, size_t offset, const void *data, size_t bytes);

/* Whether the table buffers already hold the tables with this key. From now on they are taken to. */
bool cw_device_holds(cw_device *device, const void *address, double created_s);

/* A value, or with no value the buffer of that number. */
typedef struct cw_argument {
    const void *value;
    size_t size_or_buffer;
} cw_argument;

#define CW_VALUE(variable) ((cw_argument){&(variable), sizeof(variable)})
#define CW_BUFFER(number) ((cw_argument){NULL, (size_t)(number)})

/* Runs a kernel over `items` work-items, at most `most` in a launch so that no watchdog fires. The kernel's last
 * argument, which is not among these, receives `items`. Returns the number of launches. */
int cw_device_launch(cw_device *device, const char *name, const cw_argument *arguments, int count, int items, int most);

/* Reads a buffer back once all before it is done. Returns NULL, or what failed. */
const char *cw_device_finish(cw_device *device, int buffer, void *data, size_t bytes);

/* The same in two steps, between which the host is free. With no read under way there is nothing to wait for. */
void cw_device_begin_read(cw_device *device, int buffer, void *data, size_t bytes);
const char *cw_device_await(cw_device *device, int buffer);

#endif
