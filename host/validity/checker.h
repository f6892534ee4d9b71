/* The checker is all that a planner knows of the robot and the world: a state space, and the settings with which states
 * and straight edges in it are checked. */
#ifndef CW_VALIDITY_CHECKER_H
#define CW_VALIDITY_CHECKER_H

#include <clearway/check.h>

#include "backend/workspace.h"
#include "collide/scene.h"
#include "kinematics/pose_bound.h"

/* The clearances that the exact test, which checks the true shapes, adds to cover rounding. A hull's points are floats,
 * good to 3e-7 of its size. A search proves more clearance than validation needs, so that validation accepts every path
 * that a search returns. */
#define CW_VALIDATION_ALLOWANCE_M 1e-6
#define CW_SEARCH_ALLOWANCE_M 4e-6

typedef enum cw_purpose {
    /* Takes an overlap of an inner sphere (one that lies inside a link) as a collision, gives up on an expensive proof,
     * and asks for a few more microns of clearance. */
    CW_TO_SEARCH,
    CW_TO_VALIDATE /* Rejects only what the true shapes rule out, so it accepts all that a search accepts. */
} cw_purpose;

typedef struct cw_checker {
    const cw_space *space;
    const cw_scene *scene;
    cw_workspace *workspace;
    cw_check_options options;
    cw_rules rules;        /* The options, as the kernels take them. */
    bool uses_skip_ranges; /* Whether pairs of links may be skipped in the joint ranges where they were proved free. */
    double allowance_m;    /* The allowance for rounding in the exact test, which uses the true shapes. */
    /* The most tests of convex hulls for one pair of shapes. Running out counts as a collision. */
    long budget;
    double step_m;          /* About how far the robot moves between the samples of a proof. Any step is sound. */
    double deviation_rad;   /* A check covers each joint this far off the edge; in metres if prismatic. */
    double tilt_margin_rad; /* The margin to keep from the limits of the orientation constraints. */
    double region_margin_m; /* The same for the position constraints. */
    int16_t bounded_columns[CW_MAX_JOINT_BOUNDS]; /* Each joint constraint's index in a state; -1 if always met. */
    bool is_lazy;       /* Whether it only samples edges, and so accepts some that collide (validity/lazy.h). */
    bool follows_drive; /* Whether an edge stands for a differential drive's turn, drive and turn. */
    const struct cw_contacts *contacts; /* Pairs of shapes that the exact test may leave out; or NULL. */
} cw_checker;

enum { CW_WORLD, CW_SELF }; /* The indices of the arrays in cw_rules. */

/* The tables for checks with spheres alone. A lazy checker takes only a few of the spheres. */
static inline const cw_tables *cw_tables_of(const cw_checker *checker) {
    return checker->is_lazy ? &checker->scene->coarse_tables : &checker->scene->tables;
}

static inline bool cw_has_constraints(const cw_check_options *options) {
    return options->upright_count > 0 || options->joint_bound_count > 0;
}

cw_status cw_validate_check_options(const cw_check_options *options, cw_error *error);

/* options may be NULL for the defaults. The checker borrows the workspace and the scene, and needs no clean-up. */
cw_status cw_make_checker(cw_workspace *workspace, const cw_scene *scene, const cw_check_options *options,
                          cw_purpose purpose, cw_checker *checker, cw_error *error);

/* Stops taking an overlap of an inner sphere as a collision. It proves one only if the other shape also reaches outside
 * the mesh, which a wholly enclosed shape does not. */
void cw_ignore_inner_spheres(cw_checker *checker);

/* Returns a checker whose world margin and self margin are both wider. Use it only for states, not for edges. */
cw_checker cw_widen_margins(const cw_checker *checker, double by_m);

cw_checker cw_widen_world_margin(const cw_checker *checker, double by_m);

/* Returns a checker that accepts an edge only if it stays valid when each joint deviates from it by as much as q and
 * `deviated` differ. */
cw_checker cw_allow_deviation(const cw_checker *checker, const double *q, const double *deviated);

/* Whether every part of a free edge is free too, as it is when nothing is sampled. */
static inline bool cw_proves_subedges(const cw_checker *checker) {
    return checker->options.mode == CW_CHECK_PROVED && !checker->options.is_valid && !checker->follows_drive;
}

#endif
