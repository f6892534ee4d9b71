/* Runs a series of tasks in one workspace, and reports what they used in all. To plan many queries on a device at once,
 * use cw_plan_batch. */
#ifndef CLEARWAY_COMPANY_H
#define CLEARWAY_COMPANY_H

#include <clearway/workspace.h>

/* Does one task, such as a plan, in the given workspace. It returns false if there was no task left. */
typedef bool cw_task(cw_workspace *workspace, void *user);

typedef struct cw_company_usage {
    uint64_t launches, states; /* The tasks' launches, and the states checked by the tasks that made any. */
    double host_s, waiting_s;  /* The calling thread's time on the CPU, and its time waiting for the device. */
} cw_company_usage;

/* Calls the task on this thread until it returns false. `most` is an upper limit on the calls in progress at once, from
 * 0 to 16,384; they run one after another, whatever it is. usage may be NULL. */
CW_API cw_status cw_run_together(cw_workspace *workspace, int most, cw_task *task, void *user, cw_company_usage *usage,
                                 cw_error *error);

#endif
