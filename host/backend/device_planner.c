/* Packs queries for the device's planner, launches it until each is answered, and collects the attempts' results. An
 * attempt is one whole search for a query, a slot is a work-group's memory, and a round is one job of a work-group.
 * kernels/queries.h and kernels/search.h have the details. */
#include "backend/device_planner.h"

#include "collide/scene.h"

enum { QUERIES = CW_BATCH_BUFFERS, ENDS, PROGRESS, SLOTS, RESULTS }; /* The device's buffers. */

/* The most of the device's memory for the scenes of one run, and for the slots. */
enum { MAX_POOL_BYTES = 384 << 20, MAX_SLOT_BYTES = 256 << 20 };

/* The results have room for this many waypoints of every query. An attempt that finds no room waits for the next
 * launch. */
enum { USUAL_WAYPOINTS = 8, ROW_WORDS = sizeof(cw_attempt_row) / sizeof(int) };

/* A launch should take about this long, so that no watchdog fires and a cancel takes effect soon. Only a GPU has a
 * watchdog. The rounds in a launch are adjusted to that, by at most MAX_ROUNDS_FACTOR at a time. They do not affect any
 * path. */
#define GPU_LAUNCH_S 0.1
#define CPU_LAUNCH_S 0.5
#define MIN_TIMED_WAIT_S 0.002 /* After a shorter wait, the launch may have ended long before. */
enum { FIRST_ROUNDS = 1024, MIN_ROUNDS = 64, MAX_ROUNDS = 1 << 24, MAX_ROUNDS_FACTOR = 8 };

/* What the attempts of one query have reported so far. */
typedef struct tally {
    uint64_t failed;   /* A bit for each attempt. */
    int first_success; /* CW_ATTEMPTS if there is none. */
    int path;          /* Its place in the run's `paths`. */
    uint64_t states;   /* The states checked, including by the simplifier. */
    /* The start or the goal is not free, so no attempt can succeed. */
    bool is_refused;
} tally;

/* Queries that share launches. */
typedef struct run {
    cw_workspace *workspace;
    cw_arena arena;
    cw_device_query **queries;
    cw_launch_row row;
    cw_slot_layout layout;
    int slots;
    cw_query_row *rows;
    float *ends;
    int *progress, *results;
    tally *tallies;
    cw_floats paths;
    CW_LIST(cw_device_query *) answered; /* Since the last delivery. */
    int left;                            /* Not answered yet. */
    uint64_t states, launches;
    double busy_s, launch_s;
} run;

static cw_slot_layout lay_out_slot(int width, int bodies) {
    enum { ALIGNMENT_WORDS = 32 };
    cw_slot_layout layout = {.states = CW_SAVED_WORDS};
    layout.parents = layout.states + 2 * CW_TREE_NODES * width;
    layout.ends = layout.parents + 2 * CW_TREE_NODES;
    layout.targets = layout.ends + CW_MAX_PASS_SAMPLES * width;
    layout.values = layout.targets + CW_MAX_PASS_SAMPLES * width;
    layout.aim = layout.values + CW_MAX_PASS_SAMPLES * bodies;
    layout.basis = layout.aim + width;
    layout.directions = layout.basis + 3 * width;
    layout.path = layout.directions + 3 * CW_MAX_PASS_SAMPLES;
    layout.along = layout.path + CW_PATH_WAYPOINTS * width;
    layout.changes = layout.along + CW_PATH_WAYPOINTS;
    const int end = layout.changes + CW_PROPOSED_CHANGES * (CW_CHANGE_WORDS + 2 * width);
    layout.size = (end + ALIGNMENT_WORDS - 1) / ALIGNMENT_WORDS * ALIGNMENT_WORDS;
    return layout;
}

static size_t at_most(const cw_device *device, size_t bytes) {
    return bytes < cw_largest_buffer(device) ? bytes : cw_largest_buffer(device);
}

/* Takes as many of the queries as the pool, which holds their scenes for the device, has room for. */
static cw_status place_queries(run *r, int count) {
    cw_pool *pool = &r->workspace->pool;
    const size_t width = (size_t)r->row.width;
    const size_t max_bytes = at_most(r->workspace->device, MAX_POOL_BYTES) - sizeof r->queries[0]->axes;
    CW_ALLOCATE(&r->arena, r->rows, count);
    CW_ALLOCATE(&r->arena, r->ends, 2 * (size_t)count * width);
    (count > 1 ? cw_drop_later_scenes : cw_trim_pool)(pool);
    for (int i = 0; i < count; i++) {
        const cw_device_query *query = r->queries[i];
        r->rows[i] = query->row;
        if (cw_place_in_pool(pool, query->scene, max_bytes, &r->rows[i].scene) != CW_OK)
            break;
        if (i > 0 && memcmp(pool->bytes.at + r->rows[i - 1].axes, query->axes, width * sizeof *query->axes) == 0)
            r->rows[i].axes = r->rows[i - 1].axes;
        else
            CW_TRY(cw_append_to_pool(pool, query->axes, width * sizeof *query->axes, &r->rows[i].axes));
        for (size_t end = 0; end < 2; end++)
            memcpy(r->ends + (2 * (size_t)i + end) * width, query->ends[end], width * sizeof(float));
        r->launch_s = cw_min(r->launch_s, query->timeout_s / 2);
        r->row.queries++;
    }
    return r->row.queries > 0 ? CW_OK : CW_UNAVAILABLE;
}

static cw_status open_run(run *r, int count) {
    cw_device *device = r->workspace->device;
    const int bodies = r->queries[0]->scene->tables.count.bodies;
    r->row = (cw_launch_row){.width = r->queries[0]->scene->space.dimension, .rounds = FIRST_ROUNDS, .is_first = true};
    r->launch_s = cw_is_gpu(device) ? GPU_LAUNCH_S : CPU_LAUNCH_S;
    CW_TRY(place_queries(r, count));
    count = r->left = r->row.queries;
    r->layout = lay_out_slot(r->row.width, bodies);
    const size_t slot_bytes = (size_t)r->layout.size * sizeof(float);
    const size_t fitting = at_most(device, MAX_SLOT_BYTES) / slot_bytes;
    r->slots = (int)cw_clamp((double)fitting, 1, cw_min(cw_resident_groups(device), (double)count * CW_ATTEMPTS));
    r->row.result_words =
        (count + r->slots) * (ROW_WORDS + USUAL_WAYPOINTS * r->row.width) + CW_PATH_WAYPOINTS * r->row.width;
    CW_ALLOCATE(&r->arena, r->results, 2 + r->row.result_words);
    CW_ALLOCATE(&r->arena, r->progress, 1 + count);
    CW_ALLOCATE(&r->arena, r->tallies, count);
    CW_RESERVE(&r->arena, r->answered, count); /* NOLINT(bugprone-sizeof-expression): it is a list of pointers. */
    for (int i = 0; i < count; i++)
        r->progress[1 + i] = r->tallies[i].first_success = CW_ATTEMPTS;
    cw_fit_kernels(device, bodies);
    cw_send_pool(&r->workspace->pool, device);
    cw_device_write(device, QUERIES, r->rows, (size_t)count * sizeof *r->rows);
    cw_device_write(device, ENDS, r->ends, 2 * (size_t)count * (size_t)r->row.width * sizeof(float));
    cw_device_write(device, PROGRESS, r->progress, (1 + (size_t)count) * sizeof(int));
    cw_size_buffer(device, SLOTS, (size_t)r->slots * slot_bytes);
    cw_size_buffer(device, RESULTS, (2 + (size_t)r->row.result_words) * sizeof(int));
    return CW_OK;
}

/* The first two words of `results` are its cw_results_row. */
static void launch(run *r) {
    cw_device *device = r->workspace->device;
    r->results[0] = 0;
    r->results[1] = r->row.result_words;
    cw_device_write_at(device, RESULTS, 0, r->results, sizeof(cw_results_row));
    const cw_argument arguments[] = {CW_BUFFER(CW_POOL_BUFFER), CW_VALUE(r->row),  CW_VALUE(r->layout),
                                     CW_BUFFER(QUERIES),        CW_BUFFER(ENDS),   CW_BUFFER(PROGRESS),
                                     CW_BUFFER(SLOTS),          CW_BUFFER(RESULTS)};
    const int items = r->slots * cw_device_form(device).group;
    const int launches = cw_device_launch(device, "plan_queries", arguments, CW_COUNT(arguments), items, items);
    r->workspace->launches += (uint64_t)launches;
    r->launches += (uint64_t)launches;
    r->row.is_first = false;
    cw_device_read(device, RESULTS, r->results, (2 + (size_t)r->row.result_words) * sizeof(int));
}

static cw_status count_attempt(run *r, const cw_attempt_row *row) {
    tally *own = &r->tallies[row->query];
    cw_device_query *query = r->queries[row->query];
    if (query->is_answered)
        return CW_OK;
    r->states += (uint64_t)row->states;
    own->states += (uint64_t)row->states;
    query->states_checked += (uint64_t)row->search_states;
    own->is_refused |= row->waypoints == CW_ENDS_REFUSED;
    if (row->waypoints <= 0)
        own->failed |= (uint64_t)1 << row->attempt;
    if (row->waypoints <= 0 || row->attempt > own->first_success)
        return CW_OK;
    const int floats = row->waypoints * r->row.width;
    CW_RESERVE(&r->arena, r->paths, (size_t)r->paths.count + (size_t)floats);
    memcpy(r->paths.at + r->paths.count, row + 1, (size_t)floats * sizeof(float));
    own->first_success = row->attempt;
    own->path = r->paths.count;
    query->waypoint_count = row->waypoints;
    r->paths.count += floats;
    return CW_OK;
}

/* The results come from a driver, so nothing in them is trusted as an index. */
static cw_status read_results(run *r) {
    const int end = (int)cw_min(cw_min(r->results[0], r->results[1]), r->row.result_words);
    for (int place = 0; place + ROW_WORDS <= end;) {
        const cw_attempt_row *row = (const cw_attempt_row *)(r->results + 2 + place);
        if (row->query < 0 || row->query >= r->row.queries || row->attempt < 0 || row->attempt >= CW_ATTEMPTS ||
            row->waypoints > CW_PATH_WAYPOINTS || row->waypoints == 1)
            return CW_UNAVAILABLE;
        place += ROW_WORDS + (row->waypoints > 0 ? row->waypoints * r->row.width : 0);
        if (place > end)
            return CW_UNAVAILABLE;
        CW_TRY(count_attempt(r, row));
    }
    return CW_OK;
}

/* The device has no clock, so its time is shared out by the states that were checked. A query that has the device to
 * itself takes all of it. */
static double spent_s(const run *r, const tally *own) {
    const double share = (double)(own->states + 1) / (double)(r->states + (uint64_t)r->row.queries);
    return r->busy_s * cw_min(1, r->slots * share);
}

static void answer(run *r, int index, bool has_path) {
    cw_device_query *query = r->queries[index];
    query->is_answered = true;
    query->waypoint_count = has_path ? query->waypoint_count : 0;
    query->waypoints = has_path ? r->paths.at + r->tallies[index].path : NULL;
    query->launches = r->launches;
    query->spent_s += spent_s(r, &r->tallies[index]);
    r->answered.at[r->answered.count++] = query;
    r->left--;
}

/* A path is final once all the attempts before its own have failed. */
static void answer_finished_queries(run *r) {
    static const int stopped = CW_ENDS_REFUSED;
    for (int i = 0; i < r->row.queries; i++) {
        const cw_device_query *query = r->queries[i];
        const tally *own = &r->tallies[i];
        const int failures_in_a_row = __builtin_ctzll(~own->failed);
        if (query->is_answered)
            continue;
        if (own->is_refused || failures_in_a_row >= query->row.attempts || failures_in_a_row == own->first_success) {
            answer(r, i, !own->is_refused && own->first_success < CW_ATTEMPTS);
        } else if (spent_s(r, own) >= query->timeout_s ||
                   (query->cancel && __atomic_load_n(query->cancel, __ATOMIC_RELAXED))) {
            cw_device_write_at(r->workspace->device, PROGRESS, (1 + (size_t)i) * sizeof(int), &stopped, sizeof stopped);
            answer(r, i, false);
        }
    }
}

static void adjust_rounds(run *r, double took_s) {
    const double factor = cw_clamp(r->launch_s / cw_max(took_s, 1e-9), 1.0 / MAX_ROUNDS_FACTOR, MAX_ROUNDS_FACTOR);
    r->row.rounds = (int)cw_clamp(r->row.rounds * factor, MIN_ROUNDS, MAX_ROUNDS);
}

/* The answers of one launch are delivered during the next. A launch that ends before that delivery does cannot be
 * timed, and leaves the rounds as they are. */
static void run_launches(run *r, cw_query_receiver *receive, void *user) {
    while (r->left > 0) {
        const double began_s = cw_clock_s(r->workspace);
        launch(r);
        receive(r->answered.at, r->answered.count, user);
        r->answered.count = 0;
        const double waited_from_s = cw_clock_s(r->workspace);
        if (!cw_wait_for_device(r->workspace))
            return;
        if (read_results(r) != CW_OK) {
            cw_warn(&r->workspace->warnings, "the device's results could not be read, so the CPU takes over");
            return;
        }
        const double ended_s = cw_clock_s(r->workspace);
        r->busy_s += ended_s - began_s;
        if (ended_s - waited_from_s > MIN_TIMED_WAIT_S || ended_s - began_s < r->launch_s)
            adjust_rounds(r, ended_s - began_s);
        answer_finished_queries(r);
    }
    cw_wait_for_device(r->workspace);
}

static int deliver_unsolved(cw_device_query **queries, int count, cw_query_receiver *receive, void *user) {
    for (int i = 0; i < count; i++)
        queries[i]->is_answered = true;
    receive(queries, count, user);
    return count;
}

/* Plans the first of the queries, and as many of the rest as fit. Returns how many it has delivered. */
static int plan_alike_queries(cw_workspace *workspace, cw_device_query **queries, int count, cw_query_receiver *receive,
                              void *user) {
    if (!workspace->device)
        return deliver_unsolved(queries, count, receive, user);
    run r = {.workspace = workspace, .queries = queries};
    if (open_run(&r, count) != CW_OK) {
        cw_arena_free(&r.arena);
        cw_warn(&workspace->warnings, "a scene is too large for the device, so the CPU plans in it");
        return deliver_unsolved(queries, 1, receive, user);
    }
    run_launches(&r, receive, user);
    for (int i = 0; i < r.row.queries; i++)
        if (!queries[i]->is_answered)
            answer(&r, i, false);
    receive(r.answered.at, r.answered.count, user);
    cw_arena_free(&r.arena);
    return r.row.queries;
}

/* Moves to the front the queries whose arms have the same sizes as the first's, and returns how many they are. How the
 * kernels are built follows from those sizes, so a query's path does not depend on the others. */
static int gather_alike(cw_device_query **queries, int count) {
    const cw_scene *first = queries[0]->scene;
    int alike = 0;
    for (int i = 0; i < count; i++) {
        cw_device_query *query = queries[i];
        if (query->scene->tables.count.bodies == first->tables.count.bodies &&
            query->scene->space.dimension == first->space.dimension) {
            queries[i] = queries[alike];
            queries[alike++] = query;
        }
    }
    return alike;
}

void cw_plan_on_device(cw_workspace *workspace, cw_device_query **queries, int count, cw_query_receiver *receive,
                       void *user) {
    for (int done = 0; done < count;)
        done +=
            plan_alike_queries(workspace, queries + done, gather_alike(queries + done, count - done), receive, user);
}
