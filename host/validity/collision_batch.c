/* Sends a batch through kernels/proof.h in slices. While a device works on one slice, the host packs the next and
 * finishes the one before: it gives the few pairs that floats could not decide (the leftovers) to the exact test in
 * doubles. The pool is the one buffer that holds the scenes' tables for the kernels. */
#include "validity/collision_batch.h"

#include <omp.h>

#include "validity/collision.h"

enum { SAMPLES = CW_BATCH_BUFFERS, VALUES, ANSWERS, LEFTOVERS, AXES }; /* The device's buffers. */

/* The items in one launch. An item is an edge, or a pass: a group of states that are checked together. This many fill a
 * large GPU, and take a small one some tens of milliseconds, which is well within a watchdog's limit. */
enum { SLICE_ITEMS = 32768 };

/* A work-group takes this many in turn. More repay its start-up better, but balance the load less well. */
enum { ITEMS_PER_GPU_GROUP = 2, ITEMS_PER_CPU_GROUP = 16 };

/* The most tests of convex hulls for one pair of shapes. A larger budget leaves less to the host, but the other items
 * of a work-group wait for the slowest. */
enum { HULL_BUDGET = 2048 };

enum { MIN_PARALLEL_ITEMS = 1024 }; /* Packing fewer is not worth starting threads for. */

typedef struct batch {
    const cw_checker *checker;
    cw_device *device;
    const double *from, *to; /* Both are NULL for states that the device draws. */
    unsigned char *verdicts;
    int per_item; /* 1 for edges, or the states in a pass. */
    cw_batch_row row;
    cw_random random; /* For states that the device draws. */
    cw_axis_row axes[CW_MAX_JOINTS];
} batch;

/* A part of the batch, and the memory in which it is packed and answered. */
typedef struct slice {
    int first;
    cw_batch_row row;
    cw_slice_memory *memory;
} slice;

/* `allowance` is the scene's addition to the arm's margin for rounding, and `deviation` is how far any joint may be
 * from the edge. A skip range is a joint range in which a pair of links was proved free. */
cw_proof_rules cw_proof_rules_of(const cw_checker *checker, int budget) {
    return (cw_proof_rules){.spheres = checker->rules,
                            .margins = {(float)checker->options.margin_m, (float)checker->options.self_margin_m},
                            .allowance =
                                (float)(checker->scene->lane_allowance_m - checker->scene->arm->lane_allowance_m),
                            .deviation = (float)checker->deviation_rad,
                            .uses_skip_ranges = checker->uses_skip_ranges,
                            .budget = budget};
}

static int threads_for(const batch *all, int items, int fewest) {
    return items < fewest ? 1 : all->checker->workspace->options.threads;
}

static const double *state_at(const batch *all, const double *states, int index) {
    return states + (size_t)index * all->checker->space->dimension;
}

static size_t count_values(const batch *all, const slice *part) {
    return (size_t)all->checker->scene->tables.count.bodies * (size_t)(all->to ? 2 * part->row.count : part->row.pitch);
}

/* An edge that is decided already, or is too long for the kernels, gets no samples. */
static void pack_edge(const batch *all, const slice *part, int i) {
    const cw_arm *arm = all->checker->scene->arm;
    const double *from = state_at(all, all->from, part->first + i);
    const double *to = state_at(all, all->to, part->first + i);
    int *samples = &part->memory->samples.at[i];
    *samples = 0;
    if (all->verdicts[part->first + i] != CW_UNDECIDED)
        return;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    if (cw_encode_motion(arm, &motion, part->memory->values.at + (size_t)i * 2 * arm->bodies.count))
        *samples = all->checker->options.mode == CW_CHECK_PROVED ? CW_CHOOSE_SAMPLES
                                                                 : cw_count_sampled_states(all->checker, from, to);
}

/* The last pass is filled up with the last state. */
static void pack_state(const batch *all, const slice *part, int i) {
    const int state = part->first + (i < part->row.count ? i : part->row.count - 1);
    part->memory->values.at[i] = 0;
    cw_encode_state(all->checker->scene->arm, state_at(all, all->from, state), part->memory->values.at + i,
                    part->row.pitch);
}

static cw_status pack(const batch *all, int first, int count, slice *part) {
    cw_arena *arena = &all->checker->workspace->arena;
    part->first = first;
    part->row = all->row;
    part->row.count = count;
    part->row.items = (count + all->per_item - 1) / all->per_item;
    part->row.pitch = all->to ? 0 : part->row.items * all->per_item;
    CW_RESERVE(arena, part->memory->samples, part->row.items);
    CW_RESERVE(arena, part->memory->values, count_values(all, part));
    CW_RESERVE(arena, part->memory->answers, part->row.items);
    if (!part->memory->leftovers)
        CW_ALLOCATE(arena, part->memory->leftovers, 1);
    part->memory->leftovers->count = 0;
    if (!all->from)
        return CW_OK;
#pragma omp parallel for schedule(static) num_threads(threads_for(all, count, MIN_PARALLEL_ITEMS))
    for (int i = 0; i < part->row.items * all->per_item; i++)
        (all->to ? pack_edge : pack_state)(all, part, i);
    return CW_OK;
}

static void launch_draws(const batch *all, const slice *part) {
    const cw_space *space = all->checker->space;
    const uint64_t counter = cw_skip_samples(space, all->random, part->first).state;
    cw_device_write(all->device, AXES, all->axes, (size_t)space->dimension * sizeof *all->axes);
    const cw_argument arguments[] = {CW_BUFFER(CW_POOL_BUFFER), CW_VALUE(part->row), CW_VALUE(counter), CW_BUFFER(AXES),
                                     CW_BUFFER(VALUES)};
    all->checker->workspace->launches += (uint64_t)cw_device_launch(
        all->device, "draw_states", arguments, CW_COUNT(arguments), part->row.pitch, part->row.pitch);
}

static void launch(const batch *all, const slice *part) {
    static const int no_leftovers = 0;
    cw_device *device = all->device;
    const cw_slice_memory *memory = part->memory;
    const size_t answer_bytes = (size_t)part->row.items * sizeof *memory->answers.at;
    cw_device_write(device, SAMPLES, all->to ? memory->samples.at : NULL, (size_t)part->row.items * sizeof(int));
    cw_device_write(device, VALUES, all->from ? memory->values.at : NULL, count_values(all, part) * sizeof(float));
    if (!all->from)
        launch_draws(all, part);
    cw_size_buffer(device, ANSWERS, answer_bytes);
    cw_size_buffer(device, LEFTOVERS, sizeof *memory->leftovers);
    cw_device_write_at(device, LEFTOVERS, 0, &no_leftovers, sizeof no_leftovers);
    const int group = cw_device_form(device).group;
    const int per_group = group > 1 ? ITEMS_PER_GPU_GROUP : ITEMS_PER_CPU_GROUP;
    const int work_items = (part->row.items + per_group - 1) / per_group * group;
    const cw_argument arguments[] = {CW_BUFFER(CW_POOL_BUFFER), CW_VALUE(part->row), CW_VALUE(per_group),
                                     CW_BUFFER(SAMPLES),        CW_BUFFER(VALUES),   CW_BUFFER(ANSWERS),
                                     CW_BUFFER(LEFTOVERS)};
    all->checker->workspace->launches +=
        (uint64_t)cw_device_launch(device, "prove_items", arguments, CW_COUNT(arguments), work_items, work_items);
    cw_device_read(device, ANSWERS, memory->answers.at, answer_bytes);
    cw_device_read(device, LEFTOVERS, memory->leftovers, sizeof *memory->leftovers);
}

static void prove_on_cpu(const batch *all, const slice *part) {
    const cw_workspace *workspace = all->checker->workspace;
    const cw_slice_memory *memory = part->memory;
    const int items = part->row.items;
#pragma omp parallel for schedule(dynamic) num_threads(workspace->options.threads)
    for (int first = 0; first < items; first += ITEMS_PER_CPU_GROUP)
        workspace->variant.kernels->prove(workspace->pool.bytes.at, &part->row, first,
                                          items - first < ITEMS_PER_CPU_GROUP ? items : first + ITEMS_PER_CPU_GROUP,
                                          memory->samples.at, memory->values.at, memory->answers.at, memory->leftovers);
}

/* Sets an item's verdicts. What is not blocked is marked free, until decide_leftover finds otherwise. Returns the
 * number of states that were checked. */
static int unpack_answer(const batch *all, const slice *part, int item) {
    const cw_answer_row answer = part->memory->answers.at[item];
    const int first = item * all->per_item;
    const int count = part->row.count - first < all->per_item ? part->row.count - first : all->per_item;
    if (all->to && part->memory->samples.at[item] == 0)
        return 0;
    int checked = 0;
    for (int k = 0; k < count; k++) {
        unsigned char *verdict = &all->verdicts[part->first + first + k];
        const bool is_blocked = answer.blocked >> k & 1;
        /* The caller checks what overflowed, and counts its states then. */
        if (*verdict != CW_UNDECIDED || (!is_blocked && answer.overflowed && answer.undecided >> k & 1))
            continue;
        *verdict = is_blocked ? CW_BLOCKED : CW_FREE;
        checked += all->to ? answer.samples : 1;
    }
    return checked;
}

static void decide_leftover(const batch *all, const slice *part, const cw_leftover_row *row) {
    const int index = part->first + row->item * all->per_item + (all->to ? 0 : row->first);
    if (__atomic_load_n(&all->verdicts[index], __ATOMIC_RELAXED) != CW_FREE)
        return;
    double drawn[CW_MAX_JOINTS];
    if (!all->from)
        cw_draw_sample(all->checker->space, all->random, index, drawn);
    const double *from = all->from ? state_at(all, all->from, index) : drawn;
    cw_motion motion;
    cw_motion_between(all->checker->scene->arm, from, all->to ? state_at(all, all->to, index) : from, &motion);
    const cw_candidate_span span = {row->pair, row->link, row->piece, all->to ? row->first : 0,
                                    all->to ? row->last : 0};
    if (!cw_span_is_clear(all->checker, &span, &motion, all->to ? row->samples : 1, NULL))
        __atomic_store_n(&all->verdicts[index], CW_BLOCKED, __ATOMIC_RELAXED);
}

static void unpack(const batch *all, const slice *part) {
    cw_workspace *workspace = all->checker->workspace;
    const cw_leftover_list *leftovers = part->memory->leftovers;
    const int count = leftovers->count < CW_MAX_LEFTOVERS ? leftovers->count : CW_MAX_LEFTOVERS;
    uint64_t checked = 0;
#pragma omp parallel num_threads(threads_for(all, part->row.count, MIN_PARALLEL_ITEMS))
    {
#pragma omp for schedule(static) reduction(+ : checked)
        for (int item = 0; item < part->row.items; item++)
            checked += (uint64_t)unpack_answer(all, part, item);
#pragma omp for schedule(dynamic)
        for (int i = 0; i < count; i++)
            decide_leftover(all, part, &leftovers->rows[i]);
    }
    workspace->scratch->states_checked += checked;
    workspace->leftovers += (uint64_t)count;
}

/* The most edges or states in a slice, within the device's limit on a buffer. */
static int slice_size(const batch *all) {
    const size_t item_bytes =
        sizeof(float) * (size_t)all->checker->scene->tables.count.bodies * (all->to ? 2 : all->per_item);
    const size_t fitting = all->device ? cw_largest_buffer(all->device) / item_bytes : SLICE_ITEMS;
    return all->per_item * (fitting > 0 && fitting < SLICE_ITEMS ? (int)fitting : SLICE_ITEMS);
}

static void run_on_cpu(const batch *all, int count) {
    slice part = {.memory = all->checker->workspace->slices};
    for (int first = 0, size = slice_size(all); first < count; first += size) {
        if (pack(all, first, count - first < size ? count - first : size, &part) != CW_OK)
            return;
        prove_on_cpu(all, &part);
        unpack(all, &part);
    }
}

/* Slices take the queues in turn. Each step launches one slice, and then waits for the slice before it. */
static void run_on_device(const batch *all, int count) {
    cw_workspace *workspace = all->checker->workspace;
    slice parts[CW_QUEUES] = {{.memory = &workspace->slices[0]}, {.memory = &workspace->slices[1]}};
    const int size = slice_size(all);
    bool is_running = false;
    for (int first = 0, queue = 0; first < count || is_running; first += size, queue = 1 - queue) {
        const bool launches =
            first < count && pack(all, first, count - first < size ? count - first : size, &parts[queue]) == CW_OK;
        cw_select_queue(all->device, queue);
        if (launches)
            launch(all, &parts[queue]);
        cw_select_queue(all->device, 1 - queue);
        if (is_running && !cw_wait_for_device(workspace))
            return;
        if (is_running)
            unpack(all, &parts[1 - queue]);
        is_running = launches;
    }
    cw_select_queue(all->device, 0);
}

static void run(batch *all, int count) {
    const cw_checker *checker = all->checker;
    cw_workspace *workspace = checker->workspace;
    cw_device *device = all->device;
    all->row = (cw_batch_row){cw_proof_rules_of(checker, HULL_BUDGET)};
    cw_trim_pool(&workspace->pool);
    const size_t max_bytes = device ? cw_largest_buffer(device) : SIZE_MAX;
    if (cw_place_in_pool(&workspace->pool, checker->scene, max_bytes, &all->row.scene) != CW_OK) {
        if (device)
            cw_warn(&workspace->warnings, "the scene is too large for the device, so the CPU checks it");
        return;
    }
    if (!device) {
        all->per_item = all->to ? 1 : workspace->variant.info.lanes;
        run_on_cpu(all, count);
        return;
    }
    cw_fit_kernels(device, checker->scene->tables.count.bodies);
    all->per_item = all->to ? 1 : cw_device_form(device).pass_samples;
    cw_send_pool(&workspace->pool, device);
    run_on_device(all, count);
}

void cw_prove_batch(const cw_checker *checker, cw_device *device, const double *from, const double *to, int count,
                    unsigned char *verdicts) {
    run(&(batch){checker, device, from, to, verdicts}, count);
}

void cw_prove_draws(const cw_checker *checker, cw_device *device, cw_random random, int count,
                    unsigned char *verdicts) {
    batch all = {checker, device, .verdicts = verdicts, .random = random};
    cw_describe_axes(checker->space, false, all.axes);
    run(&all, count);
}
