/* One thread's work in a batch: it takes some runs of a problem, opens the problem, and writes a line for each run. A
 * run is the problem with one configuration and seed. */
#ifndef CW_CLI_JOB_H
#define CW_CLI_JOB_H

#include <signal.h>

#include "experiment.h"

enum { MAX_TAKEN = 32 }; /* The most runs that a thread takes at once. */

/* Fills in the numbers of some runs of one problem. Returns how many, or 0 if none is left. */
typedef int run_taker(void *user, long long runs[MAX_TAKEN]);

/* Receives a result line. The text ends in a newline, or is NULL if there was no memory for it. */
typedef void line_writer(void *user, cw_status status, const char *text, size_t size);

/* Hands out runs and receives their results. Only one thread calls these functions at a time. */
typedef struct dispatcher {
    run_taker *take;
    line_writer *write;
    void *user;
} dispatcher;

/* Holds SIGINT or SIGTERM once one has arrived. Plans are then cancelled, and write no line. A second signal kills the
 * process. */
extern volatile sig_atomic_t stop_signal;
void catch_stop_signals(void);

/* An open problem, shared by the runs that were taken together. */
typedef struct job {
    problem task;
    char scene_file[PATH_MAX];
    cw_status status;
    cw_error error;
    long long runs[MAX_TAKEN];
    int count, begun; /* The number of runs, and of those that have begun. */
} job;

typedef struct runner_thread {
    worker worker;
    const experiment *experiment;
    dispatcher work;
    job *job; /* The job that still has runs to begin, or NULL. */
} runner_thread;

/* Returns NULL if no run is left. */
job *take_job(runner_thread *thread);

/* Plans one run in the workspace, which may be another thread's, and writes its line unless the plan is cancelled. */
void do_run(const runner_thread *thread, cw_workspace *workspace, const job *current, long long run);

/* Only the thread that took the job may close it, since that changes its cache of arms. */
void close_job(job *current);

#endif
