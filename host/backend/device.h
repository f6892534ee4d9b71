/* An OpenCL device: its queues, the kernels built for it, and the buffers that stay on it. */
#ifndef CW_BACKEND_DEVICE_H
#define CW_BACKEND_DEVICE_H

#include <clearway/workspace.h>

#include "base/status.h"

typedef struct cw_device cw_device;

/* What a workspace's devices have done and used. It outlives a device that fails. */
typedef struct cw_device_record {
    char *build_log;   /* From malloc: all that the compiler said about a build that failed; or NULL. */
    double compile_s;  /* Spent on building kernels. */
    double waiting_s;  /* Spent waiting for results. */
    uint64_t launches; /* In all calls so far. */
    size_t peak_bytes; /* The most memory that the buffers have held at once. */
} cw_device_record;

/* The form of the kernels: the constants that they are built with. kernels/group.h explains them. */
typedef struct cw_kernel_form {
    int lanes, group, pass_samples, max_bodies;
} cw_kernel_form;

/* index: the device's place in cw_list_devices, or -1 for the first GPU, else the first device. lanes: 1, 8 or 16, or
 * 0 to suit the device. The record is borrowed until the device is closed. */
cw_status cw_open_device(int index, bool only_gpu, int lanes, cw_device_record *record, cw_device **device,
                         cw_error *error);
void cw_close_device(cw_device *device);

/* Chooses a form of the kernels that takes this many bodies, within the device's local memory. */
void cw_fit_kernels(cw_device *device, int bodies);
cw_kernel_form cw_device_form(const cw_device *device);

/* How many work-groups of a long kernel the device runs at once. */
int cw_resident_groups(const cw_device *device);
bool cw_is_gpu(const cw_device *device);

/* The most bytes that the device allows in one buffer. */
size_t cw_largest_buffer(const cw_device *device);

/* After a failure every call below does nothing, and the next wait reports the failure. */

/* Work in one queue runs in order. With two, the copies for one launch can overlap the other launch. */
enum { CW_QUEUES = 2, CW_BUFFERS_PER_QUEUE = 6 };

/* The numbers of the buffers. The pool, which holds the scenes' tables, is shared, and each queue has its own buffers
 * from CW_BATCH_BUFFERS on. */
enum { CW_POOL_BUFFER, CW_BATCH_BUFFERS };

/* Directs the calls below to one queue and its buffers. Queue 0 is selected between batches. */
void cw_select_queue(cw_device *device, int queue);

/* Makes a buffer hold at least this many bytes. Returns true if it had to be made anew, which loses its contents. */
bool cw_size_buffer(cw_device *device, int buffer, size_t bytes);

/* Starts a copy into a buffer, which grows as needed. data must stay valid until the next wait on this queue. If it is
 * NULL, this only sizes the buffer. */
void cw_device_write(cw_device *device, int buffer, const void *data, size_t bytes);

/* Starts a copy into a part of a buffer that is already large enough. */
void cw_device_write_at(cw_device *device, int buffer, size_t offset, const void *data, size_t bytes);

/* A kernel argument: a value and its size in bytes, or if `value` is NULL, the number of a buffer. */
typedef struct cw_argument {
    const void *value;
    size_t size_or_buffer;
} cw_argument;

#define CW_VALUE(variable) ((cw_argument){&(variable), sizeof(variable)})
#define CW_BUFFER(number) ((cw_argument){NULL, (size_t)(number)})

/* Runs a kernel over `items` work-items, at most `most` in a launch so that no watchdog fires. The kernel's last two
 * arguments, which are not among these, receive each launch's first item and `items`. Returns the number of launches.
 */
int cw_device_launch(cw_device *device, const char *name, const cw_argument *arguments, int count, int items, int most);

/* Starts a copy from a buffer, after all earlier work in the queue. */
void cw_device_read(cw_device *device, int buffer, void *data, size_t bytes);

/* Waits for all the work in the queue. Returns NULL, or a message that says what failed. After a failure no copy in any
 * queue still uses the host's memory. */
const char *cw_device_wait(cw_device *device);

#endif
