/* From flags and files to a scene and a query, and from a plan to its result line. */
#ifndef CW_CLI_PROBLEM_H
#define CW_CLI_PROBLEM_H

#include "flags.h"
#include "output.h"

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        const cw_status tried = (call);                                                                                \
        if (tried != CW_OK)                                                                                            \
            return tried;                                                                                              \
    } while (0)

#define REFUSE(error, ...) (snprintf((error)->message, sizeof(error)->message, __VA_ARGS__), CW_BAD_INPUT)

/* An arm is kept for later problems, and cannot go while an open one uses it. */
typedef struct kept_arm {
    cw_arm *arm;
    int users;
    struct kept_arm *older;
} kept_arm;

/* What one thread keeps from problem to problem. */
typedef struct worker {
    const settings *settings;
    const cw_robot *robot;
    cw_workspace *workspace;
    kept_arm *arms;
    double load_s; /* Of the robot, and of its first arm. */
} worker;

typedef struct problem {
    const char *scene_file, *request_file; /* Either may be NULL. */
    const char *const *joint_names;        /* NULL to plan the request's joints, or the group's. */
    int joint_count;
    bool needs_no_goal;
    const double *start; /* For the robot's own points; NULL for the query's. */
    cw_world *world;
    cw_request *request;
    kept_arm *arm;
    cw_scene *scene;
    double scene_s;
} problem;

/* Loads the robot and calls `work` with a worker for it. Returns the exit status. */
int with_worker(const settings *given, int (*work)(worker *));
cw_status open_worker(worker *self, const cw_workspace_options *options, cw_error *error);
void close_worker(worker *self);

/* Loads the robot of the worker's settings, for the worker to use. The caller destroys it after the worker's arms. */
cw_status load_robot(worker *self, cw_robot **robot, cw_error *error);
void forget_arms(worker *self);

/* The caller sets the files and the joints, and closes the problem whatever the status. */
cw_status open_problem(worker *self, problem *task, cw_error *error);
void close_problem(problem *task);

/* The request's, or the flags'. */
cw_status find_query(const worker *self, const problem *task, const double **start, const double **goal,
                     cw_error *error);

/* The same, but the goal is NULL for a request that asks for more than a state, and may be missing if `has_pose`. */
cw_status find_ends(const worker *self, const problem *task, bool has_pose, const double **start, const double **goal,
                    cw_error *error);

cw_status read_placement(const numbers *pose, const char *flag, cw_placement *placement, cw_error *error);

/* Whether the status is an answer to the query, and not a fault in the input. */
bool is_answer(cw_status status);

bool has_certainty(const cw_plan_options *options);

json_t *result_line(const worker *self, const problem *task, const cw_plan_options *options, cw_status status,
                    const cw_result *result, const cw_error *error);

/* Prints a failure for people, writes any page, frees the line and the problem, and returns the exit status. line may
 * be NULL. */
int conclude(const worker *self, problem *task, json_t *line, cw_status status, const cw_error *error);

cw_status find_picture_axes(const settings *given, const cw_scene *scene, int columns[2], cw_error *error);

#endif
