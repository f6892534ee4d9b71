/* A result line read back: the problem that it names, and its states as the library takes them. */
#ifndef CW_CLI_CLAIM_H
#define CW_CLI_CLAIM_H

#include "problem.h"

typedef struct claim {
    const char *names[CW_MAX_JOINTS];
    int dimension;              /* 0 until it is known. */
    int sources[CW_MAX_JOINTS]; /* The line's column for each of the scene's. */
    double start[CW_MAX_JOINTS];
} claim;

/* Takes the robot, the sensed data and the recorded flags from the line, where the command line does not give them.
 * The line must last as long as the settings. */
cw_status inherit_settings(const json_t *line, settings *given, cw_error *error);

/* Refuses what is no result line, and sets the problem's files. */
cw_status read_claim(const json_t *line, problem *task, cw_error *error);

/* start: a state of the line's. The claim must be all zero, and must last as long as the problem. */
cw_status open_claim(worker *self, const json_t *line, const json_t *start, problem *task, claim *path,
                     cw_error *error);

/* The caller frees *waypoints whatever the status. */
cw_status read_waypoints(const claim *path, const json_t *rows, double **waypoints, cw_error *error);

#endif
