/* How a task's checks join those of the others. */
#ifndef CW_BACKEND_TASK_GROUP_H
#define CW_BACKEND_TASK_GROUP_H

#include "backend/workspace.h"
#include "collide/scene.h"

/* The rows and the values lie in the checker's workspace, and so will the answers. */
typedef struct cw_check_request {
    const cw_scene *scene;
    const cw_rules *rules;
    int edges; /* Or 0 for states. */
    int pitch; /* Of the states. */
    int values, items;
} cw_check_request;

/* Pauses the task until the device has answered. False if the CPU should take the order. */
bool cw_submit_to_task_group(struct cw_group_task *group_task, const cw_check_request *order);

/* For work that needs a deep stack and does not pause. A task's own would be cold, and so much slower. member may be
 * NULL. */
void cw_call_on_host_stack(struct cw_group_task *group_task, void (*function)(void *), void *argument);

#endif
