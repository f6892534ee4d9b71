/* Writes and reads the roadmap file, whose layout is in docs/roadmaps.md. */
#ifndef CW_IO_ROADMAP_FILE_H
#define CW_IO_ROADMAP_FILE_H

#include <clearway/arm.h>

#include "base/arena.h"

typedef struct cw_stored_edge {
    int from, to;
    int status; /* 0 unchecked, 1 free, 2 blocked. */
} cw_stored_edge;

/* States with a flag each. For a node it means "is a visibility guard", and for a sample of the learned collision model
 * it means "is free". */
typedef struct cw_stored_states {
    int count;
    double *states; /* [count][dimension] */
    bool *flags;
} cw_stored_states;

typedef struct cw_stored_roadmap {
    const char *planner;
    uint64_t robot, setting; /* Hashes that tell whether the roadmap was built for this robot and scene. */
    int dimension;
    const char *joint_names[CW_MAX_JOINTS];
    cw_stored_states nodes, samples;
    int edge_count;
    cw_stored_edge *edges;
    double smoothing; /* The collision model's smoothing parameter, or 0 if there is no model. */
    bool is_smoothing_given;
} cw_stored_roadmap;

cw_status cw_write_roadmap_file(cw_arena *scratch, const char *file, const cw_stored_roadmap *stored, cw_error *error);

/* The result is allocated in the arena. Its numbers are finite, and its edges join two different nodes that exist. */
cw_status cw_read_roadmap_file(cw_arena *arena, const char *file, cw_stored_roadmap *stored, cw_error *error);

#endif
