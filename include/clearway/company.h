/* Many problems on one device. A launch for one edge costs far more than the edge, so hundreds of tasks advance
 * together, each in its own scene, and their checks share launches. */
#ifndef CLEARWAY_COMPANY_H
#define CLEARWAY_COMPANY_H

#include <clearway/workspace.h>

/* Does one task, such as a plan, in the workspace that it is given; false if there was none left. All tasks run on the
 * calling thread, and one gives way to another only within a call that takes its workspace. So it must hold no lock
 * then. */
typedef bool cw_task(cw_workspace *workspace, void *user);

typedef struct cw_company_usage {
    uint64_t launches, states; /* The shared launches, and the states that they checked. */
    double host_s, waiting_s;  /* The calling thread's time on the CPU, and its time waiting for the device. */
} cw_company_usage;

/* Calls the task until it returns false, with up to `most` under way at once; 0 for 200. In a workspace whose back end
 * is not OpenCL they run one by one. A task's results are those that it would have alone, and its clock, for times and
 * time-outs, stops while the others run. A task has 1 MB of stack. usage may be NULL. */
CW_API cw_status cw_run_together(cw_workspace *workspace, int most, cw_task *task, void *user, cw_company_usage *usage,
                                 cw_error *error);

#endif
