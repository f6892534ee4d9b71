/* What a calling thread keeps between calls. */
#ifndef CW_BACKEND_WORKSPACE_H
#define CW_BACKEND_WORKSPACE_H

#include "backend/device.h"
#include "backend/last_plan.h"
#include "backend/variant.h"
#include "base/arena.h"

/* The samples at which one link was near one piece. */
typedef struct cw_candidate_span {
    int pair, link, piece;
    int first, last;
} cw_candidate_span;

/* One for each thread of a batch. */
typedef struct cw_scratch {
    _Alignas(64) cw_arena arena;
    CW_LIST(cw_candidate) candidates;
    CW_LIST(cw_candidate_span) runs;
    cw_ints slots;
    uint64_t states_checked;
} cw_scratch;

struct cw_workspace {
    cw_arena arena;
    cw_workspace_options options;
    cw_variant variant;  /* On the CPU. */
    cw_scratch *scratch; /* [options.threads] */

    cw_device *device;
    bool seeks_device; /* With CW_BACKEND_AUTO, until it has looked. */
    uint64_t batched;  /* Items in large batches so far. */
    int batches;       /* Of those that could have gone to the device. */
    double item_s[2];  /* What an item of such a batch takes on the CPU, and on the device; 0 until it is known. */

    struct cw_group_task *group_task; /* For a task among others, whose device is borrowed. */
    double paused_s;                  /* While the others ran. */
    CW_LIST(cw_edge_row) rows;
    cw_floats values;
    CW_LIST(unsigned) answers;

    /* For facets: straight pieces, [owners.count][3][dimension], and the facet that each belongs to. */
    cw_doubles pieces;
    cw_ints owners;
    CW_LIST(cw_fan_row) fans;
    CW_LIST(unsigned) open_spokes;
    CW_LIST(struct cw_facet_cell) facet_cells;
    cw_doubles facet_states;
    CW_LIST(bool) facet_answers;

    struct cw_bound *path_bounds;          /* [CW_MAX_BOUNDS], of the call under way. */
    struct cw_timing_state *timer;         /* In the arena; path/ makes it on first use. */
    struct cw_workspace **race_workspaces; /* [options.threads], once there has been a race. */
    cw_last_plan last_plan;
    uint64_t launches;
    double phase_s[CW_PHASE_COUNT];
    cw_warnings warnings;
    struct cw_planner_memory *memory; /* In the arena; plan/ makes it on first use. */
    void (*release_memory)(struct cw_planner_memory *);
};

/* Starts the counts and warnings of a public call. */
void cw_begin_call(cw_workspace *workspace);

/* The device that should take a batch of this size; NULL for the CPU. */
cw_device *cw_device_for(cw_workspace *workspace, int items);

/* With CW_BACKEND_AUTO, this decides where later batches go. */
void cw_time_batch(cw_workspace *workspace, bool on_device, int items, double began_s);

/* The time that counts for this workspace's plans. */
static inline double cw_clock_s(const cw_workspace *workspace) {
    return cw_now_s() - (workspace ? workspace->paused_s : 0);
}

/* The CPU takes over for good. */
void cw_give_up_device(cw_workspace *workspace, const char *failure);

/* Reads back the device's answers. If it failed, the CPU takes over for good, and this returns false. */
bool cw_collect(cw_workspace *workspace, int buffer, void *data, size_t bytes);

#endif
