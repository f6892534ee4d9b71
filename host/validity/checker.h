/* What a planner knows of the robot and the world: a space, and whether states and straight edges in it are free. */
#ifndef CW_VALIDITY_CHECKER_H
#define CW_VALIDITY_CHECKER_H

#include <clearway/check.h>

#include "backend/workspace.h"
#include "collide/scene.h"
#include "kinematics/pose_bound.h"

typedef enum cw_purpose {
    CW_TO_SEARCH,  /* Trusts inner balls, gives up on a dear proof, and asks for some microns more. */
    CW_TO_VALIDATE /* Refuses only what the true shapes refute, so it accepts all that a search does. */
} cw_purpose;

typedef struct cw_checker {
    const cw_space *space;
    const cw_scene *scene;
    cw_workspace *workspace;
    cw_check_options options;
    cw_rules rules;
    bool uses_skip_ranges;
    double allowance_m; /* As in cw_pair_test. */
    long budget;
    double deviation_rad;   /* Or metres: how far any joint may be from an edge. */
    double tilt_margin_rad; /* To keep within the upright bounds. */
} cw_checker;

cw_status cw_validate_check_options(const cw_check_options *options, cw_error *error);
cw_status cw_make_checker(cw_workspace *workspace, const cw_scene *scene, const cw_check_options *options,
                          cw_purpose purpose, cw_checker *checker, cw_error *error);

/* An inner ball proves a hit only if the other shape reaches outside the mesh, which an enclosed one does not. */
void cw_ignore_inner_spheres(cw_checker *checker);

/* For states only: a checker whose margins are both wider by that much. */
cw_checker cw_widen_margins(const cw_checker *checker, double by_m);

cw_checker cw_widen_world_margin(const cw_checker *checker, double by_m);

/* One that passes an edge only if all stays free with each joint off it by as much as q and `strayed` differ. */
cw_checker cw_allow_deviation(const cw_checker *checker, const double *q, const double *strayed);

/* Whether every part of a free edge is free too, as it is when nothing is sampled. */
static inline bool cw_proves_subedges(const cw_checker *checker) {
    return checker->options.mode == CW_CHECK_PROVED && !checker->options.is_valid;
}

#endif
