/* Creates workspaces, and decides whether a batch goes to the CPU or to an OpenCL device. A variant is one build of the
 * collision kernels, for an instruction set or for OpenCL. */
#include "backend/workspace.h"

#include <stdlib.h>
#include <string.h>

#include "backend/ratings.h"
#include "base/threads.h"

/* A launch costs as much as some hundreds of edges on the CPU, so only a large batch goes to a device. Starting OpenCL
 * costs as much as some hundred thousand edges, so it waits until large batches have held that many items. */
enum { LARGE_BATCH = 2048, WORTH_STARTING = 500000 };

/* With the OpenCL back end, the first few batches of a call go to the device whatever their size. After that, a batch
 * that would leave most of a device idle stays on the CPU. */
enum { FIRST_LAUNCHES = 16, SMALL_BATCH = 256 };

/* The first TIMED_BATCHES of every TIMING_PERIOD large batches alternate between the CPU and the device, to measure
 * which is faster. Timing more often follows a changing workload sooner, but sends more batches to the slower one. */
enum { TIMING_PERIOD = 64, TIMED_BATCHES = 4 };

cw_workspace_options cw_default_workspace_options(void) {
    return (cw_workspace_options){.backend = CW_BACKEND_AUTO, .device = -1};
}

static cw_status set_up(cw_workspace *workspace, cw_workspace_options options, cw_error *error) {
    if (options.backend > CW_BACKEND_OPENCL || options.threads < 0 || options.device < -1)
        return CW_REFUSE(error, "the back end, device or thread count is out of range");
    cw_variant forced = {0};
    if (options.variant) {
        CW_TRY(cw_find_variant(options.variant, &forced, error));
        if (options.backend != CW_BACKEND_AUTO && options.backend != forced.info.backend)
            return CW_REFUSE(error, "variant '%s' belongs to the other back end", options.variant);
        options.backend = forced.info.backend;
    }
    CW_TRY(cw_find_variant(forced.kernels ? options.variant : NULL, &workspace->variant, error));
    options.threads = cw_thread_count(options.threads);
    options.variant = NULL;
    workspace->options = options;
    workspace->seeks_device = options.backend == CW_BACKEND_AUTO;
    const size_t bytes = (size_t)options.threads * sizeof(cw_scratch);
    workspace->scratch = aligned_alloc(_Alignof(cw_scratch), bytes);
    CW_NEED(workspace->scratch);
    memset(workspace->scratch, 0, bytes);
    if (options.backend != CW_BACKEND_OPENCL)
        return CW_OK;
    return cw_open_device(options.device, false, forced.kernels ? 0 : forced.info.lanes, &workspace->device_record,
                          &workspace->device, error);
}

cw_status cw_workspace_create(const cw_workspace_options *options, cw_workspace **workspace, cw_error *error) {
    *workspace = calloc(1, sizeof **workspace);
    const cw_status status =
        *workspace ? set_up(*workspace, options ? *options : cw_default_workspace_options(), error) : CW_OUT_OF_MEMORY;
    if (status != CW_OK) {
        cw_workspace_destroy(*workspace);
        *workspace = NULL;
    }
    return cw_finish(status, error);
}

void cw_workspace_destroy(cw_workspace *workspace) {
    if (!workspace)
        return;
    if (workspace->memory)
        workspace->release_memory(workspace->memory);
    cw_close_device(workspace->device);
    free(workspace->device_record.build_log);
    cw_arena_free(&workspace->pool.arena);
    for (int t = 0; workspace->scratch && t < workspace->options.threads; t++)
        cw_arena_free(&workspace->scratch[t].arena);
    for (int t = 0; workspace->thread_workspaces && t < workspace->options.threads; t++)
        cw_workspace_destroy(workspace->thread_workspaces[t]);
    free(workspace->scratch);
    cw_arena_free(&workspace->arena);
    free(workspace);
}

cw_status cw_create_thread_workspaces(cw_workspace *workspace, cw_error *error) {
    if (!workspace->thread_workspaces)
        workspace->thread_workspaces =
            cw_arena_allocate(&workspace->arena, (size_t)workspace->options.threads, sizeof(cw_workspace *));
    CW_NEED(workspace->thread_workspaces);
    const cw_workspace_options options = {CW_BACKEND_CPU, workspace->variant.info.name, .device = -1, .threads = 1};
    for (int i = 0; i < workspace->options.threads; i++)
        if (!workspace->thread_workspaces[i])
            CW_TRY(cw_workspace_create(&options, &workspace->thread_workspaces[i], error));
    return CW_OK;
}

void cw_begin_call(cw_workspace *workspace) {
    for (int t = 0; t < workspace->options.threads; t++)
        workspace->scratch[t].states_checked = 0;
    memset(workspace->phase_s, 0, sizeof workspace->phase_s);
    workspace->launches = 0;
    workspace->earlier_s = 0;
    workspace->has_asked_device = workspace->has_device_path = false;
    workspace->warnings.text[0] = '\0';
}

const char *cw_phase_name(cw_phase phase) {
    static const char *const names[CW_PHASE_COUNT] = {"other",      "sampling",   "states",     "neighbours",
                                                      "edges",      "prediction", "extraction", "visibility",
                                                      "subroadmap", "redundancy"};
    return (unsigned)phase < CW_PHASE_COUNT ? names[phase] : NULL;
}

cw_usage cw_workspace_usage(const cw_workspace *workspace) {
    const bool has_launched = workspace->launches > 0 && (workspace->device || workspace->batch_query);
    const bool on_device = has_launched || (workspace->device && workspace->options.backend == CW_BACKEND_OPENCL);
    cw_usage usage = {on_device ? CW_BACKEND_OPENCL : CW_BACKEND_CPU, 0, workspace->launches, workspace->warnings.text,
                      workspace->phase_s};
    for (int t = 0; t < workspace->options.threads; t++)
        usage.states_checked += workspace->scratch[t].states_checked;
    return usage;
}

static bool is_timed_batch(const cw_workspace *workspace) { return workspace->batches % TIMING_PERIOD < TIMED_BATCHES; }

/* Takes the device that its benchmark found fastest, if that beats the workspace's threads. Without a benchmark, it
 * takes a GPU if there is one. */
static void open_faster_device(cw_workspace *workspace) {
    int index = workspace->options.device;
    const cw_rating_verdict verdict = cw_choose_rated_device(workspace->options.threads, &index);
    if (verdict != CW_RATED_SLOWER)
        cw_open_device(index, verdict == CW_NOT_RATED, 0, &workspace->device_record, &workspace->device, NULL);
}

bool cw_open_any_device(cw_workspace *workspace) {
    const bool may_open = workspace->options.backend == CW_BACKEND_AUTO && !workspace->has_sought_any_device;
    if (may_open && !workspace->device)
        cw_open_device(workspace->options.device, false, 0, &workspace->device_record, &workspace->device, NULL);
    workspace->has_sought_any_device = true;
    return workspace->device;
}

cw_device *cw_device_for(cw_workspace *workspace, int items) {
    if (workspace->options.backend == CW_BACKEND_OPENCL)
        return items >= SMALL_BATCH || workspace->launches < FIRST_LAUNCHES ? workspace->device : NULL;
    if (items < LARGE_BATCH)
        return NULL;
    workspace->batched += (uint64_t)items;
    if (workspace->seeks_device && !workspace->device && workspace->batched >= WORTH_STARTING) {
        workspace->seeks_device = false;
        open_faster_device(workspace);
    }
    if (!workspace->device)
        return NULL;
    if (is_timed_batch(workspace))
        return workspace->batches % 2 ? workspace->device : NULL;
    return workspace->device_item_s < workspace->cpu_item_s ? workspace->device : NULL;
}

void cw_time_batch(cw_workspace *workspace, bool on_device, int items, double began_s) {
    if (!workspace->device || items < LARGE_BATCH)
        return;
    if (is_timed_batch(workspace)) {
        const double item_s = (cw_clock_s(workspace) - began_s) / items;
        if (on_device)
            workspace->device_item_s = item_s;
        else
            workspace->cpu_item_s = item_s;
    }
    workspace->batches++;
}

bool cw_wait_for_device(cw_workspace *workspace) {
    const char *failure = cw_device_wait(workspace->device);
    if (!failure)
        return true;
    cw_warn(&workspace->warnings, "the device failed (%s), so the CPU takes over", failure);
    cw_close_device(workspace->device);
    workspace->device = NULL;
    return false;
}

bool cw_collect(cw_workspace *workspace, int buffer, void *data, size_t bytes) {
    cw_device_read(workspace->device, buffer, data, bytes);
    return cw_wait_for_device(workspace);
}

/* The leftovers are the tests that were too close for the device's precision, so that the CPU decided them. */
cw_device_usage cw_workspace_device_usage(const cw_workspace *workspace) {
    const cw_device_record *record = &workspace->device_record;
    return (cw_device_usage){.launches = record->launches,
                             .peak_bytes = record->peak_bytes,
                             .leftovers = workspace->leftovers,
                             .compile_s = record->compile_s,
                             .waiting_s = record->waiting_s,
                             .build_log = record->build_log ? record->build_log : ""};
}
