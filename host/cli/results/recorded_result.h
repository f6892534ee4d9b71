/* Reads a result line back: the settings and the problem that it records, and its states in the joint order of the
 * scene. A result line is the JSON object that a command prints for one query. */
#ifndef CW_CLI_RECORDED_RESULT_H
#define CW_CLI_RECORDED_RESULT_H

#include "../problem.h"

/* How the values in a line's states (its columns) map to the scene's joints. */
typedef struct recorded_result {
    const char *names[CW_MAX_JOINTS];
    int dimension;               /* The number of columns, or 0 until it is known. */
    int sources[CW_MAX_JOINTS];  /* For each column of the scene, the index of that column in the line. */
    double start[CW_MAX_JOINTS]; /* In the order of the line. */
} recorded_result;

/* Takes the robot, the sensed data and the recorded flags from the line, unless the command line gives them. The line
 * must outlive the settings. */
cw_status inherit_settings(const json_t *line, settings *given, cw_error *error);

/* Sets the problem's scene and request files from the line. It refuses a line that is not a result. */
cw_status read_problem_files(const json_t *line, problem *task, cw_error *error);

/* Opens the line's problem and matches the columns. `start` is one of the line's states. The result must be zeroed
 * first, and must outlive the problem. */
cw_status open_recorded_problem(worker *self, const json_t *line, const json_t *start, problem *task,
                                recorded_result *result, cw_error *error);

/* Converts a list of states to the scene's order, as [count][dimension]. The caller frees *waypoints even if this
 * fails. */
cw_status read_waypoints(const recorded_result *result, const json_t *points, double **waypoints, cw_error *error);

#endif
