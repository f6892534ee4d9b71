/* Loads the robot, the world and the request that the flags name, and builds the scene to plan in. */
#ifndef CW_CLI_PROBLEM_H
#define CW_CLI_PROBLEM_H

#include "flags/table.h"
#include "output.h"

/* An arm is the robot prepared for one set of planned joints. Building one is expensive, so it is cached for later
 * problems. */
typedef struct cached_arm {
    cw_arm *arm;
    int users; /* The open problems that use the arm. It is not evicted while there are any. */
    struct cached_arm *older;
} cached_arm;

/* What one thread keeps from problem to problem. */
typedef struct worker {
    const settings *settings;
    const cw_robot *robot;
    cw_workspace *workspace;
    cached_arm *arms; /* A list, with the newest first. */
    double load_s;    /* The time spent loading the robot and building its first arm. */
} worker;

typedef struct problem {
    const char *scene_file, *request_file; /* Either may be NULL. */
    const char *const *joint_names;        /* NULL to plan the request's joints, or the group's. */
    int joint_count;
    bool needs_no_goal;
    const double *start; /* The state at which the robot's own points are removed from sensed data. NULL means the
                            query's start. */
    double named_start[CW_MAX_JOINTS], named_goal[CW_MAX_JOINTS]; /* The states that --start and --goal name. */
    cw_world *world;
    cw_request *request;
    cached_arm *arm;
    cw_scene *scene;
    double scene_s; /* The time spent building the scene, without reading files. */
} problem;

/* Loads the robot and calls `work` with a worker for it. Returns the exit status. */
int with_worker(const settings *given, int (*work)(worker *));
cw_status open_worker(worker *self, const cw_workspace_options *options, cw_error *error);
void close_worker(worker *self);

/* Loads the robot that the worker's settings name. The caller destroys it, after forget_arms() or close_worker(). */
cw_status load_robot(worker *self, cw_robot **robot, cw_error *error);
void forget_arms(worker *self);

/* The caller first sets the files and the joints, and closes the problem even if this fails. */
cw_status open_problem(worker *self, problem *task, cw_error *error);
void close_problem(problem *task);

static inline bool has_state(const numbers *given) { return given->count > 0 || given->name; }

/* Finds the start and the goal state in the request, or else in the flags. */
cw_status find_query(const worker *self, const problem *task, const double **start, const double **goal,
                     cw_error *error);

/* Like find_query(), but the goal is NULL if the request asks for more than a state. With `has_pose`, --goal may be
 * missing. */
cw_status find_ends(const worker *self, const problem *task, bool has_pose, const double **start, const double **goal,
                    cw_error *error);

/* Whether the status is an outcome of the query, such as solved or timeout, rather than an error. */
bool is_answer(cw_status status);

/* Also prints the error, if the status is not an answer. */
int exit_status_of(cw_status status, const cw_error *error);

/* Whether the plan models sensing errors, so that its result has a certainty. */
bool has_certainty(const cw_plan_options *options);

/* Finds the two values of a state that --axes names, as indices. */
cw_status find_picture_axes(const settings *given, const cw_scene *scene, int columns[2], cw_error *error);

#endif
