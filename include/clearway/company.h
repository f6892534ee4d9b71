/* Runs a group of tasks on one OpenCL device. A kernel launch costs far more than checking one edge. So hundreds of
 * tasks advance together, each in its own scene, and their checks share launches. */
#ifndef CLEARWAY_COMPANY_H
#define CLEARWAY_COMPANY_H

#include <clearway/workspace.h>

/* Does one task, such as a plan, in the given workspace. It returns false if there was no task left. All tasks run on
 * the calling thread. A task yields to the others only inside a call that takes its workspace, so it must hold no lock
 * during such a call. */
typedef bool cw_task(cw_workspace *workspace, void *user);

typedef struct cw_company_usage {
    uint64_t launches, states; /* The shared launches, and the states that they checked. */
    double host_s, waiting_s;  /* The calling thread's time on the CPU, and its time waiting for the device. */
} cw_company_usage;

/* Calls the task until it returns false, with up to `most` calls in progress at once; 0 means 200. If the workspace's
 * back end is not OpenCL, they run one after another. Each task gets the results that it would get alone, and its
 * clock, for times and time-outs, stops while the others run. Each has 1 MB of stack. usage may be NULL. */
CW_API cw_status cw_run_together(cw_workspace *workspace, int most, cw_task *task, void *user, cw_company_usage *usage,
                                 cw_error *error);

#endif
