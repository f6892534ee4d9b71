/* The workspace: the memory, device and counters that one calling thread keeps between calls. */
#ifndef CW_BACKEND_WORKSPACE_H
#define CW_BACKEND_WORKSPACE_H

#include "backend/device.h"
#include "backend/last_plan.h"
#include "backend/table_pool.h"
#include "backend/variant.h"
#include "base/arena.h"

/* The range of an edge's samples, `last` included, in which the spheres of one link overlapped one solid (a shape, or a
 * part of one) of an obstacle or of another link. The exact test, on the true shapes, decides that range. */
typedef struct cw_candidate_span {
    int pair, link, piece; /* The indices of the checked pair, of the link and of the solid. */
    int first, last;
} cw_candidate_span;

/* Scratch memory for one thread of a batch. It is aligned so that threads share no cache line. */
typedef struct cw_scratch {
    _Alignas(64) cw_arena arena;
    CW_LIST(cw_candidate) candidates; /* The sphere overlaps that a kernel found, which are merged into `spans`. */
    CW_LIST(cw_candidate_span) spans;
    cw_ints slots; /* A hash table of indices into `spans`. */
    uint64_t states_checked;
} cw_scratch;

/* The input and output of one launch of kernels/proof.h, which checks edges or states for collision. A batch is cut
 * into slices, one for each launch. An item of a slice is an edge, or a group of states that are checked together. */
typedef struct cw_slice_memory {
    cw_ints samples;                /* [items]: the number of states at which to check each edge. */
    cw_floats values;               /* The joint values of the edges or states, as the kernel takes them. */
    CW_LIST(cw_answer_row) answers; /* [items]: which edges or states are blocked, and which are undecided. */
    cw_leftover_list *leftovers;    /* What floats could not decide, for the host's exact test in doubles. */
} cw_slice_memory;

struct cw_workspace {
    cw_arena arena;
    cw_workspace_options options;
    cw_variant variant;  /* The kernels that run on the CPU. */
    cw_scratch *scratch; /* [options.threads] */

    /* The OpenCL device (or NULL), and what decides whether a batch goes to it or to the CPU. A large batch has at
     * least LARGE_BATCH (in workspace.c) states or edges. */
    cw_device *device;
    bool seeks_device;                /* True with CW_BACKEND_AUTO, until it has looked for a GPU. */
    uint64_t batched;                 /* The number of states and edges in large batches so far. */
    int batches;                      /* The number of large batches since a device was opened. */
    double cpu_item_s, device_item_s; /* The time for one state or edge of a large batch; 0 until it is measured. */

    /* Whether cw_open_any_device has been called. */
    bool has_sought_any_device;
    cw_device_record device_record;

    /* For device-rrt-connect. In a thread's workspace for cw_plan_batch, batch_query is the query that it is planning.
     */
    struct cw_device_query *batch_query;
    bool has_asked_device, has_device_path; /* In the current call. */
    /* The time that cw_plan_batch spent on this query on the device before the current call. It is added to the
     * result's planning time. */
    double earlier_s;

    cw_pool pool;                      /* The one buffer that holds the scenes' tables for the kernels. */
    cw_slice_memory slices[CW_QUEUES]; /* The host packs one slice while the device works on another. */
    uint64_t leftovers; /* The pairs that kernels/proof.h has left to the exact test in doubles, in all calls. */

    /* Scratch memory for the tests of facets (triangles in joint space), which cut each facet into smaller
     * triangles, `pieces`, whose edges do not wrap round a joint's range. A piece is checked as a fan: a set of edges,
     * called spokes, from its apex to points along its base. */
    cw_doubles pieces;                     /* The pieces' corners: [owners.count][3][dimension]. */
    cw_ints owners;                        /* The facet that each piece belongs to. */
    CW_LIST(cw_fan_row) fans;              /* One for each piece. */
    cw_floats values;                      /* The fans' joint values. */
    cw_doubles spokes[2];                  /* The starts and the ends of spokes that go to a device. */
    CW_LIST(unsigned char) spoke_verdicts; /* For each of those spokes: free, blocked or undecided. */
    CW_LIST(unsigned) open_spokes;         /* For each piece, a bit for each undecided spoke, or CW_FAN_BLOCKED. */
    /* Another test cuts a piece into cells, and checks the middle state of each with a wider margin. */
    CW_LIST(struct cw_facet_cell) facet_cells;
    cw_doubles facet_states;     /* [facet_cells.count][dimension]: those middle states. */
    CW_LIST(bool) facet_answers; /* Whether each state that was checked on a facet is free. */

    struct cw_bound *path_bounds;            /* [CW_MAX_BOUNDS]: the path constraints of the current call. */
    struct cw_retimer *retimer;              /* Lives in the arena. trajectory/ creates it on first use. */
    struct cw_workspace **thread_workspaces; /* [options.threads]; see cw_create_thread_workspaces. */
    cw_last_plan last_plan;
    uint64_t launches;              /* The number of device launches in the current call. */
    double phase_s[CW_PHASE_COUNT]; /* The time spent in each phase of planning. */
    cw_warnings warnings;
    struct cw_planner_memory *memory; /* Lives in the arena. The planners create it on first use. */
    void (*release_memory)(struct cw_planner_memory *);
};

/* Resets the counters and warnings at the start of a public call. */
void cw_begin_call(cw_workspace *workspace);

/* Returns the device that should take a batch of this size, or NULL for the CPU. */
cw_device *cw_device_for(cw_workspace *workspace, int items);

/* Opens a device of any kind for a planner that needs one, unless the back end is the CPU. Returns whether there is
 * one. */
bool cw_open_any_device(cw_workspace *workspace);

/* Gives each of the workspace's threads a workspace of its own on the CPU, for whole plans. */
cw_status cw_create_thread_workspaces(cw_workspace *workspace, cw_error *error);

/* Records how long a batch took. With CW_BACKEND_AUTO, this decides where later batches go. */
void cw_time_batch(cw_workspace *workspace, bool on_device, int items, double began_s);

/* Returns the clock that time-outs go by, which stops while kernels are compiled. */
static inline double cw_clock_s(const cw_workspace *workspace) {
    return cw_now_s() - (workspace ? workspace->device_record.compile_s : 0);
}

/* Waits for the device's selected queue. If the device has failed, this warns, closes it and returns false, and the CPU
 * does all later work. */
bool cw_wait_for_device(cw_workspace *workspace);

/* Reads a buffer back after all earlier work, and waits for it in the same way. */
bool cw_collect(cw_workspace *workspace, int buffer, void *data, size_t bytes);

#endif
