/* Executes a batch's runs on OpenMP threads, each of which takes the runs of one problem at a time. With
 * device-rrt-connect the threads first read thousands of runs, which the device then plans together. A run is one plan
 * of a problem, and a job is an open problem with the runs that were taken together. */
#include "runner.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* How many runs are planned together on the device. More keep a large GPU busier, and hold more problems in memory. */
enum { DEFAULT_TOGETHER = 4000, MAX_TOGETHER = 16384 };

static bool do_next_run(cw_workspace *workspace, void *user) {
    runner_thread *thread = user;
    job *current = thread->job ? thread->job : take_job(thread);
    if (!current)
        return false;
    const long long run = current->runs[current->begun++];
    thread->job = current->begun < current->count ? current : NULL;
    if (!stop_signal)
        do_run(thread, workspace, current, run);
    if (!thread->job)
        close_job(current);
    return true;
}

static void run_on_threads(runner *self) {
#pragma omp parallel num_threads(self->count)
    {
        runner_thread *thread = &self->threads[omp_get_thread_num()];
        cw_company_usage own = {0};
        /* Calls do_next_run on this thread until it returns false, and counts the work in `own`. */
        cw_run_together(thread->worker.workspace, 0, do_next_run, thread, &own, NULL);
        warn(cw_workspace_usage(thread->worker.workspace).warnings);
#pragma omp critical(dispatcher)
        {
            self->usage.launches += own.launches;
            self->usage.states += own.states;
            self->usage.host_s += own.host_s;
            self->usage.waiting_s += own.waiting_s;
        }
    }
}

/* One of the runs that are planned together, and so share the device's kernel launches. */
typedef struct shared_run {
    runner_thread *thread; /* The thread that took its job. */
    job *job;
    int place; /* The run's index in the job. */
} shared_run;

/* All threads read problems until there are enough runs. Returns how many there are. */
static int take_shared_runs(runner *self, int wanted) {
    int count = 0;
#pragma omp parallel num_threads(self->count)
    {
        runner_thread *thread = &self->threads[omp_get_thread_num()];
        job *current;
        while (__atomic_load_n(&count, __ATOMIC_RELAXED) < wanted && (current = take_job(thread))) {
            const int first = __atomic_fetch_add(&count, current->count, __ATOMIC_RELAXED);
            for (int place = 0; place < current->count; place++)
                self->shared_runs[first + place] = (shared_run){thread, current, place};
        }
    }
    return count;
}

static void do_shared_run(int index, cw_workspace *own, void *user) {
    const shared_run *run = &((const runner *)user)->shared_runs[index];
    if (!stop_signal)
        do_run(run->thread, own, run->job, run->job->runs[run->place]);
}

static void close_shared_runs(runner *self, int count) {
#pragma omp parallel for num_threads(self->count)
    for (int thread = 0; thread < self->count; thread++)
        for (const shared_run *run = self->shared_runs; run < self->shared_runs + count; run++)
            if (run->thread == &self->threads[thread] && run->place == 0)
                close_job(run->job);
}

/* Returns the CPU time, summed over the threads. It leaves out the threads of a driver that runs kernels on the CPU. */
static double host_time_s(const runner *self) {
    double sum_s = 0;
#pragma omp parallel num_threads(self->count) reduction(+ : sum_s)
    {
        struct timespec now;
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
        sum_s += (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    }
    return sum_s;
}

static int runs_together(const runner *self) {
    return self->experiment->settings->together > 0 ? self->experiment->settings->together : DEFAULT_TOGETHER;
}

static void run_on_device(runner *self) {
    cw_workspace *workspace = self->shared.workspace;
    const double began_s = host_time_s(self);
    for (int count; (count = take_shared_runs(self, runs_together(self))) > 0;) {
        cw_error error;
        if (cw_run_batch(workspace, count, do_shared_run, self, &error) != CW_OK)
            self->threads->work.write(self->threads->work.user, CW_OUT_OF_MEMORY, NULL, 0);
        warn(cw_workspace_usage(workspace).warnings);
        self->usage.states += cw_workspace_usage(workspace).launches ? cw_workspace_usage(workspace).states_checked : 0;
        close_shared_runs(self, count);
    }
    const cw_device_usage device = cw_workspace_device_usage(workspace);
    self->usage.launches = device.launches;
    self->usage.waiting_s = device.waiting_s;
    self->usage.host_s = host_time_s(self) - began_s;
}

void run_all(runner *self, dispatcher work) {
    self->usage = (cw_company_usage){0};
    for (int index = 0; index < self->count; index++)
        self->threads[index].work = work;
    if (self->shared.workspace)
        run_on_device(self);
    else
        run_on_threads(self);
}

uint64_t peak_device_bytes(const runner *self) {
    uint64_t bytes = self->shared.workspace ? cw_workspace_device_usage(self->shared.workspace).peak_bytes : 0;
    for (int index = 0; index < self->count; index++)
        if (self->threads[index].worker.workspace)
            bytes += cw_workspace_device_usage(self->threads[index].worker.workspace).peak_bytes;
    return bytes;
}

static bool plans_on_device(const experiment *batch) {
    for (int i = 0; i < batch->config_count; i++)
        if (strcmp(batch->configs[i].options.planner, "device-rrt-connect") == 0)
            return true;
    return false;
}

/* One workspace has the device and all the threads. */
static cw_status open_shared_workspace(runner *self, cw_error *error) {
    cw_workspace_options options = self->options;
    options.threads = self->count;
    self->shared_runs = calloc((size_t)runs_together(self) + (size_t)self->count * MAX_TAKEN, sizeof(shared_run));
    if (!self->shared_runs)
        return REFUSE(error, "out of memory");
    self->shared.settings = self->experiment->settings;
    return open_worker(&self->shared, &options, error);
}

/* The runs are spread over the threads, so each plan uses a single thread. */
cw_status open_runner(const worker *first, const experiment *batch, int threads, runner *self, cw_error *error) {
    *self = (runner){batch, batch->settings->workspace, calloc((size_t)threads, sizeof *self->threads)};
    if (!self->threads)
        return REFUSE(error, "out of memory");
    if (batch->settings->group && !cw_robot_has_group(first->robot, batch->settings->group))
        return REFUSE(error, "there is no group '%s' in the SRDF", batch->settings->group);
    if (batch->settings->together > MAX_TOGETHER)
        return REFUSE(error, "--together takes at most %d", MAX_TOGETHER);
    TRY(check_experiment_requirements(batch, first->robot, error));
    self->count = threads;
    self->options.threads = 1;
    for (int index = 0; index < threads; index++)
        self->threads[index] =
            (runner_thread){{.settings = batch->settings, .robot = first->robot, .load_s = first->load_s}, batch};
    if (plans_on_device(batch))
        return open_shared_workspace(self, error);
    for (int index = 0; index < threads; index++)
        TRY(open_worker(&self->threads[index].worker, &self->options, error));
    return CW_OK;
}

void close_runner(runner *self) {
    for (int index = 0; index < self->count; index++)
        close_worker(&self->threads[index].worker);
    close_worker(&self->shared);
    free(self->shared_runs);
    free(self->threads);
}
