/* Plans a batch of queries. Each thread plans in a workspace of its own. A query for the device is run twice. The first
 * run stops at the planner, which records the query for the device. The second run continues with the device's answer.
 * So the query takes the same steps as it would alone. */
#include <clearway/batch.h>
#include <omp.h>

#include "backend/device_planner.h"
#include "plan/registry.h"
#include "plan/tree/tree_planners.h"

/* How many queries share kernel launches. A GPU is underused while the last few of them finish, so more keep it busier,
 * but take more memory. */
enum { QUERIES_AT_ONCE = 4096 };

typedef struct batch {
    cw_workspace *workspace;
    cw_batch_task *task;
    void *user;
    int first;                  /* The first of the queries that are being planned. */
    cw_device_query *on_device; /* One for each of those, or NULL if there is no device. */
} batch;

static void run_task(const batch *all, int place) {
    const int thread = omp_get_thread_num();
    cw_workspace *own = all->workspace->thread_workspaces[thread];
    cw_device_query *query = all->on_device ? &all->on_device[place] : NULL;
    const double began_s = cw_now_s();
    own->batch_query = query;
    cw_begin_call(own);
    all->task(all->first + place, own, all->user);
    own->batch_query = NULL;
    if (query && query->scene && !query->is_answered)
        query->spent_s = cw_now_s() - began_s;
    else
        all->workspace->scratch[thread].states_checked += own->scratch->states_checked;
}

static void finish_queries(cw_device_query *const *answered, int count, void *user) {
    const batch *all = user;
#pragma omp parallel for schedule(dynamic) num_threads(all->workspace->options.threads)
    for (int i = 0; i < count; i++)
        run_task(all, (int)(answered[i] - all->on_device));
}

static cw_status run_part(batch *all, int count, bool uses_device, cw_arena *scratch) {
    CW_LIST(cw_device_query *) waiting = {0};
    if (uses_device) {
        CW_ALLOCATE(scratch, all->on_device, count);
        CW_RESERVE(scratch, waiting, count); /* NOLINT(bugprone-sizeof-expression): it is a list of pointers. */
    }
#pragma omp parallel for schedule(dynamic) num_threads(all->workspace->options.threads)
    for (int place = 0; place < count; place++)
        run_task(all, place);
    for (int place = 0; uses_device && place < count; place++)
        if (all->on_device[place].scene)
            waiting.at[waiting.count++] = &all->on_device[place];
    cw_plan_on_device(all->workspace, waiting.at, waiting.count, finish_queries, all);
    return CW_OK;
}

static cw_status run_tasks(batch all, int count, bool wants_device, cw_error *error) {
    cw_begin_call(all.workspace);
    cw_status status = cw_create_thread_workspaces(all.workspace, error);
    for (int size; all.first < count && status == CW_OK; all.first += size) {
        const bool uses_device = wants_device && cw_open_any_device(all.workspace);
        size = uses_device && count - all.first > QUERIES_AT_ONCE ? QUERIES_AT_ONCE : count - all.first;
        cw_arena scratch = {0};
        status = run_part(&all, size, uses_device, &scratch);
        all.on_device = NULL;
        cw_arena_free(&scratch);
    }
    return cw_finish(status, error);
}

cw_status cw_run_batch(cw_workspace *workspace, int count, cw_batch_task *task, void *user, cw_error *error) {
    if (!workspace || !task || count < 0)
        return CW_REFUSE(error, "a batch needs a workspace, a task and a count that is not negative");
    return run_tasks((batch){workspace, task, user}, count, true, error);
}

typedef struct query_list {
    const cw_query *queries;
    cw_result_receiver *receive;
    void *user;
} query_list;

static void plan_query(int index, cw_workspace *own, void *user) {
    const query_list *list = user;
    const cw_query *query = &list->queries[index];
    cw_result result;
    cw_error error = {0};
    const cw_status status =
        cw_plan_to(own, query->scene, query->start, query->goals, query->goal_count, query->options, &result, &error);
    const bool waits = own->batch_query && own->batch_query->scene && !own->batch_query->is_answered;
    if (!waits)
        list->receive(index, status, &result, &error, own, list->user);
}

static bool is_for_device(const cw_query *query) {
    const cw_planner *planner;
    return query->options && cw_find_planner(query->options->planner, &planner, NULL) == CW_OK &&
           planner->first_try == cw_try_device;
}

cw_status cw_plan_batch(cw_workspace *workspace, const cw_query *queries, int count, cw_result_receiver *receive,
                        void *user, cw_error *error) {
    if (!workspace || !receive || count < 0 || (count > 0 && !queries))
        return CW_REFUSE(error, "a batch needs a workspace, its queries and a receiver");
    bool wants_device = false;
    for (int i = 0; i < count && !wants_device; i++)
        wants_device = is_for_device(&queries[i]);
    return run_tasks((batch){workspace, plan_query, &(query_list){queries, receive, user}}, count, wants_device, error);
}
