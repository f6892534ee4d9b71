/* Checks of states, edges and paths. A state is a double for each of the scene's joints. */
#ifndef CLEARWAY_CHECK_H
#define CLEARWAY_CHECK_H

#include <clearway/pose.h>
#include <clearway/workspace.h>

typedef enum cw_check_mode {
    CW_CHECK_PROVED, /* Every point of the motion, on the true shapes. */
    CW_CHECK_SAMPLED /* The true shapes, but only at states `step` apart. */
} cw_check_mode;

/* True if the state is acceptable. Called on the thread that called the library. */
typedef bool cw_validity_callback(const double *state, void *user);

typedef struct cw_check_options {
    cw_check_mode mode;
    double step;                    /* In joint space, for CW_CHECK_SAMPLED and the callback. */
    double margin_m;                /* The robot stays more than this from the world. */
    double self_margin_m;           /* And its checked links more than this from each other. */
    cw_validity_callback *is_valid; /* A further condition, sampled in either mode; or NULL. */
    void *user;
    const cw_pose_bound
        *upright; /* [upright_count] orientations that links keep to at every point; proved in either mode. */
    int upright_count;
} cw_check_options;

CW_API cw_check_options cw_default_check_options(void);

/* Why something is not free. The names belong to the robot and the world. */
typedef struct cw_contact {
    const char *link;    /* NULL if the cause is a joint limit or the callback. */
    const char *other;   /* A link or an obstacle. */
    double depth_m;      /* How far the two overlap; 0 if they are only within the margin. */
    double distance_m;   /* How far they are apart; 0 if they overlap. */
    double direction[3]; /* In the world's frame: moving `other` this way parts them. */
    int segment;         /* The path's segment, from 0. */
    double fraction;     /* Along that segment, from 0 to 1. */
} cw_contact;

/* waypoints: [waypoint_count][joint_count], joined by straight segments; a single waypoint checks a state.
 * CW_OK if the path is free. CW_NOT_FREE if not, with the cause in `contact`, which may be NULL, and `error`. */
CW_API cw_status cw_check_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints,
                               int waypoint_count, const cw_check_options *options, cw_contact *contact,
                               cw_error *error);

/* Batches, checked as planners check them, across threads or on the device. states, from, to: [count][joint_count];
 * is_free: [count]. True is as certain as CW_OK above. False may also mean a shape enclosed in a link's mesh, or a
 * proof that was too dear: cw_check_path settles those. */
CW_API cw_status cw_check_states(cw_workspace *workspace, const cw_scene *scene, const double *states, int count,
                                 const cw_check_options *options, bool *is_free, cw_error *error);
CW_API cw_status cw_check_edges(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                                int count, const cw_check_options *options, bool *is_free, cw_error *error);

typedef struct cw_gap_report {
    double distance_m;        /* Below zero, how deep they overlap. Infinite if there is no pair to check. */
    const char *link, *other; /* The nearest pair, or NULL. */
} cw_gap_report;

typedef struct cw_clearance {
    cw_gap_report world, self;
} cw_clearance;

/* Measured on the true shapes, so far dearer than a check. clearances: [count]. threads: 0 for all cores. */
CW_API cw_status cw_measure_clearances(const cw_scene *scene, const double *states, int count, int threads,
                                       cw_clearance *clearances, cw_error *error);

#endif
