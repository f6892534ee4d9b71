/* A task group runs many planning tasks as fibers on one thread, so that their collision checks can share launches on a
 * device. This is how a task submits its checks. */
#ifndef CW_BACKEND_TASK_GROUP_H
#define CW_BACKEND_TASK_GROUP_H

#include "backend/workspace.h"
#include "collide/scene.h"

/* A batch of edges or states to check. The edge rows and joint values are in the task's workspace, and the answers are
 * written there too. */
typedef struct cw_check_request {
    const cw_scene *scene;
    const cw_rules *rules;
    int edges;         /* The number of edges, or 0 for a batch of states. */
    int pitch;         /* The row length of the states' array, or 0 for a batch of edges. */
    int values, items; /* The number of joint values, and of work-items. */
} cw_check_request;

/* Pauses the task until the device has answered. Returns false if the CPU should do the checks instead. */
bool cw_submit_to_task_group(struct cw_group_task *member, const cw_check_request *request);

/* Calls a function on the thread's own stack. Use it for work that needs a deep stack and never pauses, since a fiber's
 * stack would be out of the cache, and much slower. member may be NULL. */
void cw_call_on_host_stack(struct cw_group_task *member, void (*function)(void *), void *argument);

#endif
