/* Collision checks of states, edges and paths. A state is an array with one double for each of the scene's joints. An
 * edge is the straight motion between two states in joint space. */
#ifndef CLEARWAY_CHECK_H
#define CLEARWAY_CHECK_H

#include <clearway/pose.h>
#include <clearway/workspace.h>

typedef enum cw_check_mode {
    CW_CHECK_PROVED, /* Proves every point of the motion free, on the exact shapes. */
    CW_CHECK_SAMPLED /* Checks the exact shapes, but only at states `step` apart. */
} cw_check_mode;

/* Returns true if the state is acceptable. It is called on the thread that called the library. */
typedef bool cw_validity_callback(const double *state, void *user);

/* Sets is_valid, [count], for states, [count][joint_count]. It is called on the thread that called the library. */
typedef void cw_batch_callback(const double *states, int count, bool *is_valid, void *user);

enum { CW_MAX_BATCH_SIZE = 65536 };

/* A validity test that takes many states at once, such as a simulator or a neural network. To use one, set is_valid to
 * cw_batched_validity in the check options, and point `user` to this struct. */
typedef struct cw_batched_test {
    cw_batch_callback *are_valid;
    void *user;     /* Passed to are_valid. */
    int batch_size; /* The most states in one call; 0 for 32. A larger batch wastes more tests on a blocked edge. */
} cw_batched_test;

/* Tests one state with a cw_batched_test. The library recognises this callback, and calls are_valid in batches. */
CW_API bool cw_batched_validity(const double *state, void *test);

typedef struct cw_check_options {
    cw_check_mode mode;
    double step;          /* The joint-space distance between samples, for CW_CHECK_SAMPLED and the callback. */
    double margin_m;      /* The robot must stay more than this far from obstacles. */
    double self_margin_m; /* The pairs of links that are checked must stay more than this far apart. */
    cw_validity_callback *is_valid; /* Your own extra condition, or NULL. It is only sampled, in either mode. */
    void *user;                     /* Passed to is_valid. */
    /* Path constraints, which are proved along the whole path in either mode: [upright_count] on the orientations and
     * positions of links, and [joint_bound_count] on joints. */
    const cw_pose_bound *upright;
    int upright_count;
    const cw_joint_bound *joint_bounds;
    int joint_bound_count;
    /* Lets a path start or end in contact. If two shapes overlap, or intrude on their margin, by at most this much at
     * an end of the path, they may stay in contact from that end until they first separate, but may go no deeper. This
     * applies only to paths: batches of states or edges, roadmaps and routes allow no contact. */
    double allow_contact_m;
} cw_check_options;

CW_API cw_check_options cw_default_check_options(void);

/* Says why a state or a path is not free. The robot and the world own the names. */
typedef struct cw_contact {
    const char *link;    /* The link or attached object that collides. */
    const char *other;   /* The link or obstacle that it hits. */
    double depth_m;      /* How far the two overlap; 0 if they are only within the margin. */
    double distance_m;   /* How far apart they are; 0 if they overlap. */
    double direction[3]; /* Moving `other` in this direction separates them. It is in the world's frame. */
    int segment;         /* The index of the path's segment, from 0. */
    double fraction;     /* The position along that segment, from 0 to 1. */
} cw_contact;

/* Checks a path. waypoints: [waypoint_count][joint_count], joined by straight segments; pass one waypoint to check a
 * state. Returns CW_OK if the path is free. Otherwise it returns CW_NOT_FREE, with the cause in `contact` and `error`.
 * contact may be NULL. */
CW_API cw_status cw_check_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints,
                               int waypoint_count, const cw_check_options *options, cw_contact *contact,
                               cw_error *error);

typedef enum cw_path_end { CW_AT_START, CW_AT_GOAL } cw_path_end;

/* A pair that allow_contact_m lets touch at an end of a path. The scene owns the names. */
typedef struct cw_end_contact {
    const char *link, *other;
    cw_path_end end;
    double depth_m; /* How far the two are inside their margin. With no margin, that is how far they overlap. */
} cw_end_contact;

#define CW_MAX_CONTACTS 64 /* The most pairs of shapes that may touch at the two ends of a path together. */

/* Lists the pairs that allow_contact_m lets touch at a path's ends, and sets *count. contacts: [CW_MAX_CONTACTS]. It
 * does not check the path. */
CW_API cw_status cw_list_end_contacts(cw_workspace *workspace, const cw_scene *scene, const double *waypoints,
                                      int waypoint_count, const cw_check_options *options, cw_end_contact *contacts,
                                      int *count, cw_error *error);

/* These check many states or edges as the planners do, on several threads or on the OpenCL device. states, from, to:
 * [count][joint_count]; is_free: [count]. A true is_free is as certain as CW_OK from cw_check_path. A false one may
 * also mean that a shape is enclosed in a link's mesh, or that the proof was too expensive; cw_check_path decides those
 * cases. */
CW_API cw_status cw_check_states(cw_workspace *workspace, const cw_scene *scene, const double *states, int count,
                                 const cw_check_options *options, bool *is_free, cw_error *error);
CW_API cw_status cw_check_edges(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                                int count, const cw_check_options *options, bool *is_free, cw_error *error);

typedef struct cw_gap_report {
    double distance_m;        /* If negative, the depth of the overlap. Infinite if there is no pair to check. */
    const char *link, *other; /* The nearest pair, or NULL. */
} cw_gap_report;

typedef struct cw_clearance {
    cw_gap_report world, self; /* The smallest distance to an obstacle, and between the robot's own links. */
} cw_clearance;

/* Measures each state's clearance on the exact shapes, which is much slower than a check. states: [count][joint_count];
 * clearances: [count]. Pass 0 threads to use all cores. */
CW_API cw_status cw_measure_clearances(const cw_scene *scene, const double *states, int count, int threads,
                                       cw_clearance *clearances, cw_error *error);

#endif
