/* Runs a series of tasks in one workspace, and reports the time and the kernel launches that they took in total. To
 * plan many queries on a device at once, use cw_plan_batch. "Company" in the names here means such a series. */
#ifndef CLEARWAY_COMPANY_H
#define CLEARWAY_COMPANY_H

#include <clearway/workspace.h>

/* Does one task, such as a plan, in the given workspace. It returns false if there was no task left. */
typedef bool cw_task(cw_workspace *workspace, void *user);

typedef struct cw_company_usage {
    /* The tasks' OpenCL kernel launches, and the states checked by those tasks that launched a kernel. */
    uint64_t launches, states;
    double host_s, waiting_s; /* The calling thread's time on the CPU, and its time waiting for the device. */
} cw_company_usage;

/* Calls the task on this thread, one call after another, until it returns false. `most` is an upper limit on the calls
 * in progress at once, from 0 to 16,384; since calls never overlap, its value has no effect. usage may be NULL. */
CW_API cw_status cw_run_together(cw_workspace *workspace, int most, cw_task *task, void *user, cw_company_usage *usage,
                                 cw_error *error);

#endif
