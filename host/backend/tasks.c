/* Runs a caller's tasks in one workspace, and adds up what they used. */
#include <clearway/company.h>
#include <time.h>

#include "backend/workspace.h"

enum { MAX_TASKS = 16384 };

static double thread_time_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The tasks run one after another until one returns false, so `most`, the limit on tasks at once, has no effect. */
cw_status cw_run_together(cw_workspace *workspace, int most, cw_task *task, void *user, cw_company_usage *usage,
                          cw_error *error) {
    if (!workspace || !task || most < 0 || most > MAX_TASKS)
        return CW_REFUSE(error, "running together takes a task, a workspace, and at most %d at once", MAX_TASKS);
    cw_begin_call(workspace);
    const double began_s = thread_time_s();
    const cw_device_record before = workspace->device_record;
    uint64_t states = 0;
    for (uint64_t launches = before.launches; task(workspace, user); launches = workspace->device_record.launches)
        if (workspace->device_record.launches > launches)
            states += cw_workspace_usage(workspace).states_checked;
    if (usage)
        *usage = (cw_company_usage){workspace->device_record.launches - before.launches, states,
                                    thread_time_s() - began_s, workspace->device_record.waiting_s - before.waiting_s};
    return CW_OK;
}
