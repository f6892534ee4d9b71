/* Packs a batch of states, edges or fans for an OpenCL device, launches the sphere kernels, and unpacks their
 * verdicts. */
#include "validity/collision_device.h"
#include "backend/table_pool.h"
#include "backend/task_group.h"
#include "validity/collision.h"

enum { ROWS = CW_BATCH_BUFFERS, VALUES, ANSWERS };          /* The device's buffers. */
enum { TABLE_ARGUMENTS = CW_TABLES + 2 };                   /* The counts and the rules, then the tables. */
enum { SMALL_ARM_TABLES = 4, PAIRS_TABLE = CW_ARM_TABLES }; /* The tables that cw_tables marks CW_SMALL. */
enum { CPU_ITEMS_PER_FAN = 2 }; /* The work-items that share a fan on a device that is not a GPU. */

/* Fills the arguments that all these kernels begin with. The tables stay on the device until the scene changes. */
static void send_tables(const cw_checker *checker, cw_device *device, cw_argument *arguments) {
    const cw_scene *scene = checker->scene;
    const cw_tables *scene_tables = &scene->tables;
    cw_argument tables[CW_TABLES];
    cw_list_tables(scene, tables);
    size_t small_bytes = tables[PAIRS_TABLE].size_or_buffer;
    for (int b = 0; b < SMALL_ARM_TABLES; b++)
        small_bytes += tables[b].size_or_buffer;
    cw_device_prepare(device, scene_tables->count.bodies, small_bytes);
    const bool is_there = cw_device_holds(device, scene, scene->created_s);
    arguments[0] = CW_VALUE(scene_tables->count);
    arguments[1] = CW_VALUE(checker->rules);
    for (int b = 0; b < CW_TABLES; b++) {
        if (!is_there)
            cw_device_write(device, b, tables[b].value, tables[b].size_or_buffer);
        arguments[2 + b] = CW_BUFFER(b);
    }
}

static bool run_kernel(const cw_checker *checker, cw_device *device, const char *kernel, cw_argument *arguments,
                       int count, size_t values, int items, size_t answers) {
    cw_workspace *workspace = checker->workspace;
    send_tables(checker, device, arguments);
    cw_device_write(device, VALUES, workspace->values.at, values * sizeof(float));
    cw_device_write(device, ANSWERS, NULL, answers * sizeof(unsigned));
    workspace->launches +=
        (uint64_t)cw_device_launch(device, kernel, arguments, count, items, cw_max_launch_items(device));
    return cw_collect(workspace, ANSWERS, workspace->answers.at, answers * sizeof(unsigned));
}

/* answer: shifted so that the state's lane is bit 0. */
static unsigned char state_verdict(unsigned answer) {
    if (answer & 1)
        return CW_BLOCKED;
    return answer >> CW_NEAR_SHIFT & 1 ? CW_UNDECIDED : CW_FREE;
}

bool cw_states_on_device(const cw_checker *checker, cw_device *device, const double *states, int count,
                         unsigned char *verdicts) {
    cw_workspace *workspace = checker->workspace;
    const int lanes = cw_device_lanes(device);
    const int items = (count + lanes - 1) / lanes;
    const int pitch = items * lanes;
    const size_t values = (size_t)pitch * (size_t)checker->scene->tables.count.bodies;
    if (!CW_HAS_ROOM(&workspace->arena, workspace->values, values) ||
        !CW_HAS_ROOM(&workspace->arena, workspace->answers, items))
        return false;
    memset(workspace->values.at, 0, (size_t)pitch * sizeof(float));
    for (int i = 0; i < pitch; i++)
        cw_encode_state(checker->scene->arm, states + (size_t)(i < count ? i : count - 1) * checker->space->dimension,
                        workspace->values.at + i, pitch);
    cw_argument arguments[] = {[TABLE_ARGUMENTS] = CW_BUFFER(VALUES), CW_VALUE(pitch), CW_BUFFER(ANSWERS)};
    const cw_check_request request = {
        .scene = checker->scene, .rules = &checker->rules, .pitch = pitch, .values = (int)values, .items = items};
    const bool is_answered = workspace->group_task ? cw_submit_to_task_group(workspace->group_task, &request)
                                                   : run_kernel(checker, device, "states", arguments,
                                                                CW_COUNT(arguments), values, items, (size_t)items);
    if (!is_answered)
        return false;
    for (int i = 0; i < count; i++) {
        verdicts[i] = state_verdict(workspace->answers.at[i / lanes] >> i % lanes);
        workspace->scratch->states_checked +=
            verdicts[i] != CW_UNDECIDED; /* The CPU counts those that it takes over. */
    }
    return true;
}

bool cw_edges_on_device(const cw_checker *checker, cw_device *device, const double *from, const double *to, int count,
                        unsigned char *verdicts) {
    cw_workspace *workspace = checker->workspace;
    const int share = cw_items_per_edge(device);
    const int items = count * share;
    const size_t dimension = (size_t)checker->space->dimension;
    const size_t width = 2 * (size_t)checker->scene->tables.count.bodies;
    if (!CW_HAS_ROOM(&workspace->arena, workspace->rows, count) ||
        !CW_HAS_ROOM(&workspace->arena, workspace->values, count * width) ||
        !CW_HAS_ROOM(&workspace->arena, workspace->answers, items))
        return false;
    memset(workspace->values.at, 0, count * width * sizeof(float));
    for (size_t i = 0; i < (size_t)count; i++) {
        cw_motion motion;
        if (verdicts[i] == CW_BLOCKED || !cw_encode_edge(checker, from + i * dimension, to + i * dimension, &motion,
                                                         &workspace->rows.at[i], workspace->values.at + i * width))
            workspace->rows.at[i] = (cw_edge_row){0}; /* The device skips an edge with no samples. */
    }
    if (!workspace->group_task)
        cw_device_write(device, ROWS, workspace->rows.at, (size_t)count * sizeof *workspace->rows.at);
    cw_argument arguments[] = {
        [TABLE_ARGUMENTS] = CW_BUFFER(ROWS), CW_BUFFER(VALUES), CW_VALUE(share), CW_BUFFER(ANSWERS)};
    const cw_check_request request = {.scene = checker->scene,
                                      .rules = &checker->rules,
                                      .edges = count,
                                      .values = (int)(count * width),
                                      .items = items};
    const bool is_answered =
        workspace->group_task
            ? cw_submit_to_task_group(workspace->group_task, &request)
            : run_kernel(checker, device, "edges", arguments, CW_COUNT(arguments), count * width, items, (size_t)items);
    if (!is_answered)
        return false;
    for (int i = 0; i < count; i++) {
        unsigned worst = CW_FREE;
        unsigned samples = 0;
        for (int item = i * share; item < (i + 1) * share; item++) {
            const unsigned verdict = workspace->answers.at[item] & CW_VERDICT_MASK;
            worst = verdict > worst ? verdict : worst;
            samples += workspace->answers.at[item] >> CW_VERDICT_BITS;
        }
        if (workspace->rows.at[i].samples > 0)
            verdicts[i] = (unsigned char)worst;
        if (verdicts[i] != CW_UNDECIDED)
            workspace->scratch->states_checked += samples;
    }
    return true;
}

bool cw_fans_on_device(const cw_checker *checker, cw_device *device, int count) {
    cw_workspace *workspace = checker->workspace;
    const int share = cw_device_lanes(device) == 1 ? cw_items_per_edge(device) : CPU_ITEMS_PER_FAN;
    const int items = count * share;
    if (!CW_HAS_ROOM(&workspace->arena, workspace->answers, 2 * (size_t)items))
        return false;
    cw_device_write(device, ROWS, workspace->fans.at, (size_t)count * sizeof *workspace->fans.at);
    cw_argument arguments[] = {
        [TABLE_ARGUMENTS] = CW_BUFFER(ROWS), CW_BUFFER(VALUES), CW_VALUE(share), CW_BUFFER(ANSWERS)};
    if (!run_kernel(checker, device, "fans", arguments, CW_COUNT(arguments),
                    3 * (size_t)count * checker->scene->tables.count.bodies, items, 2 * (size_t)items))
        return false;
    for (size_t fan = 0; fan < (size_t)count; fan++) {
        unsigned open = 0;
        for (size_t item = fan * share; item < (fan + 1) * share; item++) {
            open |= workspace->answers.at[2 * item];
            workspace->scratch->states_checked += workspace->answers.at[2 * item + 1];
        }
        workspace->open_spokes.at[fan] = open & CW_FAN_BLOCKED ? CW_FAN_BLOCKED : open;
    }
    return true;
}
