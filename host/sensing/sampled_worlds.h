/* Worlds that are sampled from the position errors, among those in which a path's two ends are free.
 *
 * The errors are independent, so each obstacle has its own list of displacements, and any choice of one from each list
 * is a world. A path is free in a world if it is free of each obstacle. So the share of all these worlds in which the
 * path is free is a product over the obstacles: of the share of each obstacle's displacements that miss the path. */
#ifndef CW_SENSING_SAMPLED_WORLDS_H
#define CW_SENSING_SAMPLED_WORLDS_H

#include "graph/path.h"
#include "sensing/displaced_obstacle.h"
#include "sensing/risk.h"

typedef struct cw_sampled_worlds {
    cw_arena arena;
    const cw_checker *given; /* Checks against the obstacles that have an error, where they were sensed. */
    double error_m;          /* The standard deviation of the position error. */
    cw_robot_spheres cover;  /* Spheres that enclose the moving links. */
    CW_LIST(cw_displaced_obstacle) obstacles; /* Those that an error could bring near the path. */
    bool has_blocked_end;                     /* Whether no displacement of some obstacle left both ends free. */

    /* For collision checks the obstacles are moved far apart, to the sites of a lattice. The arm is mounted on a
     * sliding base, whose position selects one obstacle and one displacement. */
    cw_arm mounted;
    cw_scene *lattice;
    cw_checker checker;
    cw_vec3 *sites_m; /* [obstacles.count]: how far each was moved. */

    /* The batch: each edge of the mounted arm tests one displacement against a stretch of the path. */
    cw_robot_spheres swept;
    cw_doubles from, to;
    cw_ints tested;       /* obstacle * CW_MAX_DISPLACEMENTS + displacement, for each edge of the batch. */
    CW_LIST(bool) passes; /* The checker's answers. */
    bool *is_hit;         /* [obstacles.count][CW_MAX_DISPLACEMENTS] */
} cw_sampled_worlds;

/* Samples `count` displacements, at most CW_MAX_DISPLACEMENTS, of each obstacle that may come within leeway_m of the
 * path. The model must have position errors, and its arm must have room for the three joints of a sliding base. Close
 * the worlds even if this fails. */
cw_status cw_sample_worlds(const cw_risk_model *model, const cw_path *path, double leeway_m, int count,
                           cw_random *random, cw_sampled_worlds *worlds);
void cw_close_sampled_worlds(cw_sampled_worlds *worlds);

/* Sets *share to the share of the worlds in which the path is free. It must be the path that they were sampled for. */
cw_status cw_share_survived(cw_sampled_worlds *worlds, const cw_path *path, double *share);

#endif
