/* Executes a batch's runs on the threads of one process, and on its OpenCL device. The caller supplies the runs and
 * receives the result lines. A run is one problem with one configuration and seed. A worker is what a thread keeps from
 * problem to problem. */
#ifndef CW_CLI_RUNNER_H
#define CW_CLI_RUNNER_H

#include "job.h"

typedef struct runner {
    const experiment *experiment;
    cw_workspace_options options;
    struct runner_thread *threads;
    int count;              /* The number of threads. */
    cw_company_usage usage; /* The runs' kernel launches and times, in total. */
    worker shared; /* With device-rrt-connect, its workspace plans for all the threads, which have none of their own. */
    struct shared_run *shared_runs;
} runner;

/* Creates a worker for each thread, which shares the robot of `first`. Close the runner even if this fails. */
cw_status open_runner(const worker *first, const experiment *batch, int threads, runner *self, cw_error *error);
void run_all(runner *self, dispatcher work);
uint64_t peak_device_bytes(const runner *self);
void close_runner(runner *self);

#endif
