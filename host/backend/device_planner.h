/* Runs whole queries on an OpenCL device, with the planner of kernels/planner.h. */
#ifndef CW_BACKEND_DEVICE_PLANNER_H
#define CW_BACKEND_DEVICE_PLANNER_H

#include "backend/workspace.h"
#include "queries.h"

typedef struct cw_device_query {
    const cw_scene *scene; /* NULL until the query has been described. */
    cw_query_row row;      /* The kernel's input, without its offsets in the device's buffer of scenes (the pool). */
    double timeout_s;      /* For the device's work on this query. */
    const volatile int *cancel;
    bool has_plain_ends; /* The host has found both ends free, with no contact and no enclosed shape. */

    /* The answer. The path has not been checked by the host. */
    bool is_answered;
    int waypoint_count;     /* 0 if the device has found no path. */
    const float *waypoints; /* [waypoint_count][dimension], valid while the query is being delivered. */
    uint64_t states_checked, launches;
    double spent_s; /* The query's share of the device's time is added to it. */

    float ends[2][CW_MAX_JOINTS]; /* The start and the goal. */
    cw_axis_row axes[CW_MAX_JOINTS];
} cw_device_query;

/* Whether the query's start (end 0) or goal (end 1) is q, as a float holds it. */
static inline bool cw_is_end_of(const cw_device_query *query, int end, const double *q, int dimension) {
    for (int i = 0; i < dimension; i++)
        if (query->ends[end][i] != (float)q[i])
            return false;
    return true;
}

/* Receives some answered queries, while the device goes on with the others. It must not use the device. */
typedef void cw_query_receiver(cw_device_query *const *queries, int count, void *user);

/* Delivers every query once, with or without a path, even if the device fails or memory runs out. It reorders the
 * array. */
void cw_plan_on_device(cw_workspace *workspace, cw_device_query **queries, int count, cw_query_receiver *receive,
                       void *user);

#endif
