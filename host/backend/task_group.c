/* The tasks form two teams. While one team's launch is on the device, the host works for the other. */
#include "backend/task_group.h"

#include <clearway/company.h>
#include <omp.h>
#include <time.h>

#include "backend/table_pool.h"
#include "base/fiber.h"

enum { DEFAULT_MEMBERS = 200, MOST_MEMBERS = 16384 };

/* The last few problems of a batch would each pay for thousands of launches that hold next to nothing. */
enum { FEWEST_JOBS = 24, LAUNCHES_BEFORE_LEAVING = 16 };

typedef struct cw_group_task {
    struct task_group *task_group;
    cw_fiber fiber;
    cw_workspace *workspace;
    const cw_check_request *order; /* While it waits. */
    int first_answer;              /* -1 if its order was not launched. */
    int hint;
} group_task;

typedef struct team {
    struct {
        group_task *at; /* They never move. */
        int count;
    } tasks;
    CW_LIST(cw_job_row) jobs;
    cw_floats values;
    CW_LIST(unsigned) answers;
    cw_bytes tables;
    int launched; /* The orders that are on the device. */
} team;

typedef struct task_group {
    cw_arena arena;
    cw_workspace *host;
    cw_task *task;
    void *user;
    int share, level;
    bool has_run_dry;
    cw_pool pool;
    team teams[2];
    cw_company_usage usage;
} task_group;

bool cw_submit_to_task_group(group_task *m, const cw_check_request *order) {
    if (omp_get_level() != m->task_group->level)
        return false; /* OpenMP's state belongs to the thread, not the task. */
    const double paused_s = cw_now_s();
    m->order = order;
    m->first_answer = -1;
    cw_pause_fiber(&m->fiber);
    m->order = NULL;
    m->workspace->paused_s += cw_now_s() - paused_s;
    return m->first_answer >= 0;
}

void cw_call_on_host_stack(group_task *m, void (*function)(void *), void *argument) {
    if (m && omp_get_level() == m->task_group->level)
        cw_call_outside(&m->fiber, function, argument);
    else
        function(argument);
}

static void work(void *argument) {
    group_task *m = argument;
    task_group *c = m->task_group;
    while (!c->has_run_dry)
        c->has_run_dry |= !c->task(m->workspace, c->user);
}

static cw_status hire(task_group *c, team *t) {
    group_task *m = &t->tasks.at[t->tasks.count++];
    *m = (group_task){c, .fiber.has_ended = true};
    CW_TRY(
        cw_workspace_create(&(cw_workspace_options){CW_BACKEND_CPU, .device = -1, .threads = 1}, &m->workspace, NULL));
    m->workspace->options.backend = CW_BACKEND_OPENCL;
    m->workspace->device = c->host->device;
    m->workspace->group_task = m;
    return cw_start_fiber(&m->fiber, work, m);
}

static int job_count(const task_group *c, const cw_check_request *order) {
    return (order->items + c->share - 1) / c->share;
}

static cw_status add_jobs(task_group *c, team *t, group_task *m) {
    const cw_check_request *order = m->order;
    const cw_workspace *w = m->workspace;
    const int first = t->jobs.count;
    const int count = job_count(c, order);
    const int bodies = order->scene->tables.count.bodies;
    const int states_a_job = c->share * cw_device_lanes(w->device);
    CW_RESERVE(&c->arena, t->jobs, (size_t)first + count);
    CW_RESERVE(&c->arena, t->values, (size_t)t->values.count + order->values);
    CW_RESERVE(&c->arena, t->answers, ((size_t)first + count) * c->share);
    cw_job_row job = {.rules = *order->rules, .pitch = order->pitch};
    CW_TRY(cw_place_in_pool(&c->pool, order->scene, &m->hint, &t->tables, &job.scene));
    for (int j = 0; j < count; j++) {
        job.first_value = t->values.count + j * (order->edges ? 2 * bodies : states_a_job);
        if (order->edges)
            job.edge = w->rows.at[j];
        else
            job.states = order->pitch - j * states_a_job;
        t->jobs.at[t->jobs.count++] = job;
    }
    memcpy(t->values.at + t->values.count, w->values.at, (size_t)order->values * sizeof(float));
    t->values.count += order->values;
    m->first_answer = first * c->share;
    return CW_OK;
}

/* Readies the program and the pool for all the team's orders. Returns whether they are worth a launch. */
static bool prepare(task_group *c, const team *t) {
    int jobs = 0;
    int bodies = 1;
    size_t bytes = 0;
    bool has_newcomer = false;
    for (int i = 0; i < t->tasks.count; i++) {
        group_task *m = &t->tasks.at[i];
        if (!m->order)
            continue;
        const cw_scene *scene = m->order->scene;
        jobs += job_count(c, m->order);
        bytes += cw_bytes_to_place(&c->pool, scene, &m->hint);
        bodies = scene->tables.count.bodies > bodies ? scene->tables.count.bodies : bodies;
        has_newcomer |= m->workspace->launches < LAUNCHES_BEFORE_LEAVING;
    }
    if (jobs < FEWEST_JOBS && !has_newcomer)
        return false;
    cw_device_prepare(c->host->device, bodies, 0);
    cw_make_room_in_pool(&c->pool, bytes);
    return true;
}

/* An order for which there is no room stays with the CPU. */
static void launch(task_group *c, int index) {
    team *t = &c->teams[index];
    cw_device *device = c->host->device;
    t->jobs.count = t->values.count = t->tables.count = t->launched = 0;
    if (!prepare(c, t))
        return;
    for (int i = 0; i < t->tasks.count; i++)
        if (t->tasks.at[i].order)
            t->launched += add_jobs(c, t, &t->tasks.at[i]) == CW_OK;
    cw_send_pool(&c->pool, &t->tables);
    if (t->launched == 0)
        return;

    const int jobs = CW_TASK_GROUP_BUFFERS + 3 * index;
    const int values = jobs + 1;
    const int answers = jobs + 2;
    const int items = t->jobs.count * c->share;
    cw_device_write(device, jobs, t->jobs.at, (size_t)t->jobs.count * sizeof *t->jobs.at);
    cw_device_write(device, values, t->values.at, (size_t)t->values.count * sizeof(float));
    cw_device_write(device, answers, NULL, (size_t)items * sizeof(unsigned));
    const cw_argument arguments[] = {CW_BUFFER(CW_POOL_BUFFER), CW_BUFFER(jobs), CW_BUFFER(values), CW_VALUE(c->share),
                                     CW_BUFFER(answers)};
    c->usage.launches +=
        (uint64_t)cw_device_launch(device, "jobs", arguments, CW_COUNT(arguments), items, cw_most_items(device));
    cw_device_begin_read(device, answers, t->answers.at, (size_t)items * sizeof(unsigned));
}

static void hand_out(task_group *c, const team *t, group_task *m, double wait_s) {
    const cw_check_request *order = m->order;
    const unsigned *answers = t->answers.at + m->first_answer;
    memcpy(m->workspace->answers.at, answers, (size_t)order->items * sizeof *answers);
    m->workspace->launches++;
    m->workspace->paused_s -= wait_s / t->launched;
    c->usage.states += (uint64_t)order->pitch;
    for (int i = 0; i < order->items && order->edges; i++)
        c->usage.states += answers[i] >> 2;
}

/* Hundreds of tasks do not fit in the cache, so the next one's frames are fetched while this one runs. */
static void warm_up(const group_task *m) {
    for (int line = -4; line < 12 && m->order; line++)
        __builtin_prefetch((const char *)m->order + 64 * line);
    for (int line = 0; line < 8; line++)
        __builtin_prefetch((const char *)m->workspace + 64 * line);
    if (m->order)
        __builtin_prefetch(m->order->rules);
}

/* Returns whether any of the team's tasks waits again. */
static bool advance(task_group *c, int index) {
    const team *t = &c->teams[index];
    const double began_s = cw_now_s();
    const char *failure = cw_device_await(c->host->device, CW_TASK_GROUP_BUFFERS + 3 * index + 2);
    const double wait_s = cw_now_s() - began_s;
    c->usage.waiting_s += wait_s;
    bool waits = false;
    for (int i = 0; i < t->tasks.count; i++) {
        group_task *m = &t->tasks.at[i];
        if (m->fiber.has_ended)
            continue;
        if (i + 1 < t->tasks.count)
            warm_up(&t->tasks.at[i + 1]);
        if (failure) {
            m->first_answer = -1;
            cw_give_up_device(m->workspace, failure);
        }
        if (m->first_answer >= 0)
            hand_out(c, t, m, wait_s);
        cw_resume_fiber(&m->fiber);
        waits |= !m->fiber.has_ended;
    }
    return waits;
}

static double thread_time_s(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void run(task_group *c, int most) {
    c->pool = (cw_pool){&c->arena, c->host->device};
    c->share = cw_items_an_edge(c->host->device);
    for (int index = 0; index < 2; index++)
        c->teams[index].tasks.at = cw_arena_allocate(&c->arena, (size_t)most / 2 + 1, sizeof(group_task));
    if (!c->teams[0].tasks.at || !c->teams[1].tasks.at) {
        cw_arena_free(&c->arena);
        return;
    }
    for (int i = 0; i < most && !c->has_run_dry && hire(c, &c->teams[2 * i / most]) == CW_OK;)
        i++;
    launch(c, 0);
    launch(c, 1);
    for (bool waits[] = {true, true}, index = 0; waits[0] || waits[1]; index = !index)
        if (waits[index] && (waits[index] = advance(c, index)))
            launch(c, index);

    for (int index = 0; index < 2; index++)
        for (int i = 0; i < c->teams[index].tasks.count; i++) {
            cw_close_fiber(&c->teams[index].tasks.at[i].fiber);
            cw_workspace_destroy(c->teams[index].tasks.at[i].workspace);
        }
    const char *failure = cw_device_finish(c->host->device, 0, NULL, 0);
    if (failure)
        cw_give_up_device(c->host, failure);
    cw_arena_free(&c->arena);
}

cw_status cw_run_together(cw_workspace *workspace, int most, cw_task *task, void *user, cw_company_usage *usage,
                          cw_error *error) {
    if (!workspace || !task || workspace->group_task || most < 0 || most > MOST_MEMBERS)
        return CW_REFUSE(error,
                         "running together takes a task, a workspace that is not a task's, and at most %d at once",
                         MOST_MEMBERS);
    cw_begin_call(workspace);
    const double began_s = thread_time_s();
    task_group c = {.host = workspace, .task = task, .user = user, .level = omp_get_level()};
    if (workspace->options.backend == CW_BACKEND_OPENCL && workspace->device)
        run(&c, most ? most : DEFAULT_MEMBERS);
    while (!c.has_run_dry)
        c.has_run_dry = !task(workspace, user);
    c.usage.host_s = thread_time_s() - began_s;
    if (usage)
        *usage = c.usage;
    return CW_OK;
}
