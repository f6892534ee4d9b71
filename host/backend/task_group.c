/* Runs many tasks as fibers, and gathers their collision checks into shared launches on a device. The tasks are split
 * into two halves: while the device checks for one half, the host runs the tasks of the other. */
#include "backend/task_group.h"

#include <clearway/company.h>
#include <omp.h>
#include <time.h>

#include "backend/table_pool.h"
#include "base/fiber.h"

enum { DEFAULT_TASKS = 200, MAX_TASKS = 16384 };

/* A launch with fewer than FEWEST_JOBS is left to the CPU, once every waiting task has had LAUNCHES_BEFORE_CPU
 * launches. Otherwise the last few problems of a batch would each pay for thousands of nearly empty launches. */
enum { FEWEST_JOBS = 24, LAUNCHES_BEFORE_CPU = 16 };

/* Each half has these buffers on the device. */
enum { JOBS_BUFFER, VALUES_BUFFER, ANSWERS_BUFFER, BUFFERS_PER_HALF };

/* The cache lines to prefetch for a task: of its stack, on both sides of its request, and of its workspace. */
enum { CACHE_LINE_BYTES = 64, STACK_LINES_BELOW = 4, STACK_LINES_ABOVE = 12, WORKSPACE_LINES = 8 };

typedef struct cw_group_task {
    struct task_group *task_group;
    cw_fiber fiber;
    cw_workspace *workspace;
    const cw_check_request *request; /* What the task is waiting for, or NULL. */
    bool is_launched;                /* Whether the request went to the device. */
    int first_answer;                /* If so, its place in the half's answers. */
    int hint;                        /* Speeds up finding its scene in the pool. */
} group_task;

typedef struct group_half {
    struct {
        group_task *at; /* The array is never reallocated, since fibers point into it. */
        int count;
    } tasks;
    CW_LIST(cw_job_row) jobs;
    cw_floats values;
    CW_LIST(unsigned) answers;
    cw_bytes tables; /* Scene tables that are still to be sent to the pool. */
    int launched;    /* The number of requests that are on the device. */
} group_half;

typedef struct task_group {
    cw_arena arena;
    cw_workspace *host; /* The caller's workspace, which owns the device. */
    cw_task *task;
    void *user;
    int share;           /* The number of work-items for each job. */
    int level;           /* The OpenMP nesting level at which the group runs. */
    bool is_out_of_work; /* The task function has said that no work is left. */
    cw_pool pool;
    group_half halves[2];
    cw_company_usage usage;
} task_group;

bool cw_submit_to_task_group(group_task *member, const cw_check_request *request) {
    if (omp_get_level() != member->task_group->level)
        return false; /* OpenMP's state belongs to the thread, not the task. */
    const double paused_s = cw_now_s();
    member->request = request;
    member->is_launched = false;
    cw_pause_fiber(&member->fiber);
    member->request = NULL;
    member->workspace->paused_s += cw_now_s() - paused_s;
    return member->is_launched;
}

void cw_call_on_host_stack(group_task *member, void (*function)(void *), void *argument) {
    if (member && omp_get_level() == member->task_group->level)
        cw_call_outside(&member->fiber, function, argument);
    else
        function(argument);
}

static void run_task(void *argument) {
    group_task *member = argument;
    task_group *group = member->task_group;
    while (!group->is_out_of_work)
        group->is_out_of_work |= !group->task(member->workspace, group->user);
}

static cw_status start_task(task_group *group, group_half *half) {
    group_task *member = &half->tasks.at[half->tasks.count++];
    *member = (group_task){group, .fiber.has_ended = true};
    CW_TRY(cw_workspace_create(&(cw_workspace_options){CW_BACKEND_CPU, .device = -1, .threads = 1}, &member->workspace,
                               NULL));
    member->workspace->options.backend = CW_BACKEND_OPENCL;
    member->workspace->device = group->host->device;
    member->workspace->group_task = member;
    return cw_start_fiber(&member->fiber, run_task, member);
}

static int job_count(const task_group *group, const cw_check_request *request) {
    return (request->items + group->share - 1) / group->share;
}

static cw_status add_jobs(task_group *group, group_half *half, group_task *member) {
    const cw_check_request *request = member->request;
    const cw_workspace *workspace = member->workspace;
    const int first = half->jobs.count;
    const int count = job_count(group, request);
    const int bodies = request->scene->tables.count.bodies;
    const int states_per_job = group->share * cw_device_lanes(workspace->device);
    CW_RESERVE(&group->arena, half->jobs, (size_t)first + count);
    CW_RESERVE(&group->arena, half->values, (size_t)half->values.count + request->values);
    CW_RESERVE(&group->arena, half->answers, ((size_t)first + count) * group->share);
    cw_job_row job = {.rules = *request->rules, .pitch = request->pitch};
    CW_TRY(cw_place_in_pool(&group->pool, request->scene, &member->hint, &half->tables, &job.scene));
    for (int j = 0; j < count; j++) {
        job.first_value = half->values.count + j * (request->edges ? 2 * bodies : states_per_job);
        if (request->edges)
            job.edge = workspace->rows.at[j];
        else
            job.states = request->pitch - j * states_per_job;
        half->jobs.at[half->jobs.count++] = job;
    }
    memcpy(half->values.at + half->values.count, workspace->values.at, (size_t)request->values * sizeof(float));
    half->values.count += request->values;
    member->is_launched = true;
    member->first_answer = first * group->share;
    return CW_OK;
}

/* Prepares the kernel and the pool for all the requests of one half. Returns whether they are worth a launch. */
static bool prepare(task_group *group, const group_half *half) {
    int jobs = 0;
    int bodies = 1;
    size_t bytes = 0;
    bool has_new_task = false;
    for (int i = 0; i < half->tasks.count; i++) {
        group_task *member = &half->tasks.at[i];
        if (!member->request)
            continue;
        const cw_scene *scene = member->request->scene;
        jobs += job_count(group, member->request);
        bytes += cw_bytes_to_place(&group->pool, scene, &member->hint);
        bodies = scene->tables.count.bodies > bodies ? scene->tables.count.bodies : bodies;
        has_new_task |= member->workspace->launches < LAUNCHES_BEFORE_CPU;
    }
    if (jobs < FEWEST_JOBS && !has_new_task)
        return false;
    cw_device_prepare(group->host->device, bodies, 0);
    cw_make_room_in_pool(&group->pool, bytes);
    return true;
}

static int first_buffer(int half_index) { return CW_TASK_GROUP_BUFFERS + BUFFERS_PER_HALF * half_index; }

/* Sends the requests of one half to the device. A request for which there is no room is left to the CPU. */
static void launch(task_group *group, int index) {
    group_half *half = &group->halves[index];
    cw_device *device = group->host->device;
    half->jobs.count = half->values.count = half->tables.count = half->launched = 0;
    if (!prepare(group, half))
        return;
    for (int i = 0; i < half->tasks.count; i++)
        if (half->tasks.at[i].request)
            half->launched += add_jobs(group, half, &half->tasks.at[i]) == CW_OK;
    cw_send_pool(&group->pool, &half->tables);
    if (half->launched == 0)
        return;

    const int jobs = first_buffer(index) + JOBS_BUFFER;
    const int values = first_buffer(index) + VALUES_BUFFER;
    const int answers = first_buffer(index) + ANSWERS_BUFFER;
    const int items = half->jobs.count * group->share;
    cw_device_write(device, jobs, half->jobs.at, (size_t)half->jobs.count * sizeof *half->jobs.at);
    cw_device_write(device, values, half->values.at, (size_t)half->values.count * sizeof(float));
    cw_device_write(device, answers, NULL, (size_t)items * sizeof(unsigned));
    const cw_argument arguments[] = {CW_BUFFER(CW_POOL_BUFFER), CW_BUFFER(jobs), CW_BUFFER(values),
                                     CW_VALUE(group->share), CW_BUFFER(answers)};
    group->usage.launches +=
        (uint64_t)cw_device_launch(device, "jobs", arguments, CW_COUNT(arguments), items, cw_max_launch_items(device));
    cw_device_begin_read(device, answers, half->answers.at, (size_t)items * sizeof(unsigned));
}

/* Copies a task's answers to its workspace, and charges the task its share of the wait for the device. */
static void deliver_answers(task_group *group, const group_half *half, group_task *member, double wait_s) {
    const cw_check_request *request = member->request;
    const unsigned *answers = half->answers.at + member->first_answer;
    memcpy(member->workspace->answers.at, answers, (size_t)request->items * sizeof *answers);
    member->workspace->launches++;
    member->workspace->paused_s -= wait_s / half->launched;
    group->usage.states += (uint64_t)request->pitch;
    for (int i = 0; i < request->items && request->edges; i++)
        group->usage.states += answers[i] >> CW_VERDICT_BITS;
}

/* Hundreds of tasks do not fit in the CPU's cache, so the next task's stack is prefetched while this one runs. */
static void prefetch_task(const group_task *member) {
    if (member->request)
        for (int line = -STACK_LINES_BELOW; line < STACK_LINES_ABOVE; line++)
            __builtin_prefetch((const char *)member->request + CACHE_LINE_BYTES * line);
    for (int line = 0; line < WORKSPACE_LINES; line++)
        __builtin_prefetch((const char *)member->workspace + CACHE_LINE_BYTES * line);
    if (member->request)
        __builtin_prefetch(member->request->rules);
}

/* Waits for one half's answers, and resumes its tasks. Returns whether any of them has submitted another request. */
static bool advance(task_group *group, int index) {
    const group_half *half = &group->halves[index];
    const double began_s = cw_now_s();
    const char *failure = cw_device_await(group->host->device, first_buffer(index) + ANSWERS_BUFFER);
    const double wait_s = cw_now_s() - began_s;
    group->usage.waiting_s += wait_s;
    bool waits = false;
    for (int i = 0; i < half->tasks.count; i++) {
        group_task *member = &half->tasks.at[i];
        if (member->fiber.has_ended)
            continue;
        if (i + 1 < half->tasks.count)
            prefetch_task(&half->tasks.at[i + 1]);
        if (failure) {
            member->is_launched = false;
            cw_give_up_device(member->workspace, failure);
        }
        if (member->is_launched)
            deliver_answers(group, half, member, wait_s);
        cw_resume_fiber(&member->fiber);
        waits |= !member->fiber.has_ended;
    }
    return waits;
}

static double thread_time_s(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void run(task_group *group, int max_tasks) {
    group->pool = (cw_pool){&group->arena, group->host->device};
    group->share = cw_items_per_edge(group->host->device);
    for (int index = 0; index < 2; index++)
        group->halves[index].tasks.at = cw_arena_allocate(&group->arena, (size_t)max_tasks / 2 + 1, sizeof(group_task));
    if (!group->halves[0].tasks.at || !group->halves[1].tasks.at) {
        cw_arena_free(&group->arena);
        return;
    }
    for (int i = 0; i < max_tasks && !group->is_out_of_work; i++)
        if (start_task(group, &group->halves[2 * i / max_tasks]) != CW_OK)
            break;
    launch(group, 0);
    launch(group, 1);
    bool waits[] = {true, true};
    for (int index = 0; waits[0] || waits[1]; index = 1 - index) {
        if (waits[index])
            waits[index] = advance(group, index);
        if (waits[index])
            launch(group, index);
    }

    for (int index = 0; index < 2; index++)
        for (int i = 0; i < group->halves[index].tasks.count; i++) {
            cw_close_fiber(&group->halves[index].tasks.at[i].fiber);
            cw_workspace_destroy(group->halves[index].tasks.at[i].workspace);
        }
    const char *failure = cw_device_finish(group->host->device, 0, NULL, 0);
    if (failure)
        cw_give_up_device(group->host, failure);
    cw_arena_free(&group->arena);
}

cw_status cw_run_together(cw_workspace *workspace, int max_tasks, cw_task *task, void *user, cw_company_usage *usage,
                          cw_error *error) {
    if (!workspace || !task || workspace->group_task || max_tasks < 0 || max_tasks > MAX_TASKS)
        return CW_REFUSE(error,
                         "running together takes a task, a workspace that is not a task's, and at most %d at once",
                         MAX_TASKS);
    cw_begin_call(workspace);
    const double began_s = thread_time_s();
    task_group group = {.host = workspace, .task = task, .user = user, .level = omp_get_level()};
    if (workspace->options.backend == CW_BACKEND_OPENCL && workspace->device)
        run(&group, max_tasks ? max_tasks : DEFAULT_TASKS);
    while (!group.is_out_of_work)
        group.is_out_of_work = !task(workspace, user);
    group.usage.host_s = thread_time_s() - began_s;
    if (usage)
        *usage = group.usage;
    return CW_OK;
}
