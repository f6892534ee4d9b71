/* Writes and reads the roadmap file, whose layout is in docs/roadmaps.md. */
#ifndef CW_IO_ROADMAP_FILE_H
#define CW_IO_ROADMAP_FILE_H

#include "io/binary_file.h"

typedef struct cw_stored_edge {
    int from, to;
    int status; /* 0 unchecked, 1 free, 2 blocked. */
} cw_stored_edge;

typedef struct cw_stored_roadmap {
    const char *planner;
    /* Hashes of what the roadmap was built for: the robot, and all else that decides what is free (obstacles, unplanned
     * joints, collision rules and check options). */
    uint64_t robot, setting;
    cw_stored_joints joints;
    cw_stored_states nodes, samples; /* The samples are those of the learned collision model. */
    int edge_count;
    cw_stored_edge *edges;
    double smoothing;        /* The learned model's smoothing parameter, or 0 if there is no model. */
    bool is_smoothing_given; /* False if the model chose it. */
} cw_stored_roadmap;

/* Its content is a cw_stored_roadmap. In one that was read, the numbers are finite, and the edges join two different
 * nodes that exist. */
extern const cw_binary_format cw_roadmap_format;

#endif
