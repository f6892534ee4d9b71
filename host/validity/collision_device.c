/* The lanes' share of a batch of states, edges or fans, on a device. */
#include "validity/collision_device.h"
#include "backend/table_pool.h"
#include "backend/task_group.h"
#include "validity/collision.h"

enum { ROWS = CW_BATCH_BUFFERS, VALUES, ANSWERS };
enum { TABLE_ARGUMENTS = CW_TABLES + 2 };

/* Fills the arguments that all these kernels begin with. The tables stay on the device until the scene changes. */
static void send_tables(const cw_checker *checker, cw_device *device, cw_argument *arguments) {
    const cw_scene *scene = checker->scene;
    const cw_tables *t = &scene->tables;
    cw_argument tables[CW_TABLES];
    cw_list_tables(scene, tables);
    size_t small_bytes = tables[CW_ARM_TABLES].size_or_buffer; /* The pairs, and the first four. */
    for (int b = 0; b < 4; b++)
        small_bytes += tables[b].size_or_buffer;
    cw_device_prepare(device, t->count.bodies, small_bytes);
    const bool is_there = cw_device_holds(device, scene, scene->created_s);
    arguments[0] = CW_VALUE(t->count);
    arguments[1] = CW_VALUE(checker->rules);
    for (int b = 0; b < CW_TABLES; b++) {
        if (!is_there)
            cw_device_write(device, b, tables[b].value, tables[b].size_or_buffer);
        arguments[2 + b] = CW_BUFFER(b);
    }
}

static bool run(const cw_checker *checker, cw_device *device, const char *kernel, cw_argument *arguments, int count,
                size_t values, int items, size_t answers) {
    cw_workspace *w = checker->workspace;
    send_tables(checker, device, arguments);
    cw_device_write(device, VALUES, w->values.at, values * sizeof(float));
    cw_device_write(device, ANSWERS, NULL, answers * sizeof(unsigned));
    w->launches += (uint64_t)cw_device_launch(device, kernel, arguments, count, items, cw_most_items(device));
    return cw_collect(w, ANSWERS, w->answers.at, answers * sizeof(unsigned));
}

bool cw_states_on_device(const cw_checker *checker, cw_device *device, const double *states, int count,
                         unsigned char *verdicts) {
    cw_workspace *w = checker->workspace;
    const int lanes = cw_device_lanes(device);
    const int items = (count + lanes - 1) / lanes;
    const int pitch = items * lanes;
    const size_t values = (size_t)pitch * (size_t)checker->scene->tables.count.bodies;
    if (!CW_HAS_ROOM(&w->arena, w->values, values) || !CW_HAS_ROOM(&w->arena, w->answers, items))
        return false;
    memset(w->values.at, 0, (size_t)pitch * sizeof(float));
    for (int i = 0; i < pitch; i++)
        cw_encode_state(checker->scene->arm, states + (size_t)(i < count ? i : count - 1) * checker->space->dimension,
                        w->values.at + i, pitch);
    cw_argument arguments[] = {[TABLE_ARGUMENTS] = CW_BUFFER(VALUES), CW_VALUE(pitch), CW_BUFFER(ANSWERS)};
    if (w->group_task ? !cw_submit_to_task_group(w->group_task, &(cw_check_request){checker->scene, &checker->rules, 0,
                                                                                    pitch, (int)values, items})
                      : !run(checker, device, "states", arguments, CW_COUNT(arguments), values, items, (size_t)items))
        return false;
    for (int i = 0; i < count; i++) {
        const unsigned answer = w->answers.at[i / lanes] >> i % lanes;
        verdicts[i] = answer & 1 ? CW_BLOCKED : answer >> 16 & 1 ? CW_UNDECIDED : CW_FREE;
        w->scratch->states_checked += verdicts[i] != CW_UNDECIDED; /* The CPU counts those that it takes over. */
    }
    return true;
}

bool cw_edges_on_device(const cw_checker *checker, cw_device *device, const double *from, const double *to, int count,
                        unsigned char *verdicts) {
    cw_workspace *w = checker->workspace;
    const int share = cw_items_an_edge(device);
    const int items = count * share;
    const size_t dimension = (size_t)checker->space->dimension;
    const size_t width = 2 * (size_t)checker->scene->tables.count.bodies;
    if (!CW_HAS_ROOM(&w->arena, w->rows, count) || !CW_HAS_ROOM(&w->arena, w->values, count * width) ||
        !CW_HAS_ROOM(&w->arena, w->answers, items))
        return false;
    memset(w->values.at, 0, count * width * sizeof(float));
    for (size_t i = 0; i < (size_t)count; i++) {
        cw_motion motion;
        if (verdicts[i] == CW_BLOCKED || !cw_encode_edge(checker, from + i * dimension, to + i * dimension, &motion,
                                                         &w->rows.at[i], w->values.at + i * width))
            w->rows.at[i] = (cw_edge_row){0}; /* No samples: the device passes it by. */
    }
    if (!w->group_task)
        cw_device_write(device, ROWS, w->rows.at, (size_t)count * sizeof *w->rows.at);
    cw_argument arguments[] = {
        [TABLE_ARGUMENTS] = CW_BUFFER(ROWS), CW_BUFFER(VALUES), CW_VALUE(share), CW_BUFFER(ANSWERS)};
    if (w->group_task
            ? !cw_submit_to_task_group(w->group_task, &(cw_check_request){checker->scene, &checker->rules, count, 0,
                                                                          (int)(count * width), items})
            : !run(checker, device, "edges", arguments, CW_COUNT(arguments), count * width, items, (size_t)items))
        return false;
    for (int i = 0; i < count; i++) {
        unsigned worst = CW_FREE;
        unsigned samples = 0;
        for (int item = i * share; item < (i + 1) * share; item++) {
            worst = (w->answers.at[item] & 3) > worst ? w->answers.at[item] & 3 : worst;
            samples += w->answers.at[item] >> 2;
        }
        if (w->rows.at[i].samples > 0)
            verdicts[i] = (unsigned char)worst;
        if (verdicts[i] != CW_UNDECIDED)
            w->scratch->states_checked += samples;
    }
    return true;
}

bool cw_fans_on_device(const cw_checker *checker, cw_device *device, int count) {
    cw_workspace *w = checker->workspace;
    const int share = cw_device_lanes(device) == 1 ? cw_items_an_edge(device) : 2;
    const int items = count * share;
    if (!CW_HAS_ROOM(&w->arena, w->answers, 2 * (size_t)items))
        return false;
    cw_device_write(device, ROWS, w->fans.at, (size_t)count * sizeof *w->fans.at);
    cw_argument arguments[] = {
        [TABLE_ARGUMENTS] = CW_BUFFER(ROWS), CW_BUFFER(VALUES), CW_VALUE(share), CW_BUFFER(ANSWERS)};
    if (!run(checker, device, "fans", arguments, CW_COUNT(arguments),
             3 * (size_t)count * checker->scene->tables.count.bodies, items, 2 * (size_t)items))
        return false;
    for (size_t fan = 0; fan < (size_t)count; fan++) {
        unsigned open = 0;
        for (size_t item = fan * share; item < (fan + 1) * share; item++) {
            open |= w->answers.at[2 * item];
            w->scratch->states_checked += w->answers.at[2 * item + 1];
        }
        w->open_spokes.at[fan] = open & CW_FAN_BLOCKED ? CW_FAN_BLOCKED : open;
    }
    return true;
}
