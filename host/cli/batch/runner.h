/* Executes a batch's runs on the threads of one process, and on its OpenCL device. The caller supplies the runs and
 * receives the result lines. */
#ifndef CW_CLI_RUNNER_H
#define CW_CLI_RUNNER_H

#include <signal.h>

#include "experiment.h"

enum { MAX_TAKEN = 32 };

/* Fills in the numbers of some runs of one problem. Returns how many, or 0 if none is left. */
typedef int run_taker(void *user, long long runs[MAX_TAKEN]);

/* Receives a result line. The text ends in a newline, or is NULL if there was no memory for it. */
typedef void line_writer(void *user, cw_status status, const char *text, size_t size);

/* Only one thread calls these at a time. */
typedef struct dispatcher {
    run_taker *take;
    line_writer *write;
    void *user;
} dispatcher;

typedef struct runner {
    const experiment *experiment;
    cw_workspace_options options;
    struct runner_thread *threads;
    int count; /* The number of threads. */
    cw_company_usage usage;
} runner;

/* Holds SIGINT or SIGTERM once one has arrived. Plans are then cancelled, and write no line. A second signal kills the
 * process. */
extern volatile sig_atomic_t stop_signal;
void catch_stop_signals(void);

/* Creates a worker for each thread, which shares the robot of `first`. Close the runner even if this fails. */
cw_status open_runner(const worker *first, const experiment *batch, int threads, runner *self, cw_error *error);
void run_all(runner *self, dispatcher work);
void close_runner(runner *self);

#endif
