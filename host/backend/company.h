/* How a task's checks join those of the others. */
#ifndef CW_BACKEND_COMPANY_H
#define CW_BACKEND_COMPANY_H

#include "backend/checker.h"

/* The rows and the values lie in the checker's workspace, and so will the answers. */
typedef struct cw_order {
    const cw_checker *checker;
    int edges; /* Or 0 for states. */
    int pitch; /* Of the states. */
    int values, items;
} cw_order;

/* Pauses the task until the device has answered. False if the CPU should take the order. */
bool cw_order_in_company(struct cw_member *member, const cw_order *order);

/* For work that needs a deep stack and does not pause. A task's own would be cold, and so much slower. member may be
 * NULL. */
void cw_call_on_host_stack(struct cw_member *member, void (*function)(void *), void *argument);

#endif
