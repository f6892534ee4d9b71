/* Validates every motion in a result line that a robot could follow: the path, routes, partial path and trajectory. A
 * result line is the JSON object that a command prints for one query. */
#ifndef CW_CLI_VALIDATOR_H
#define CW_CLI_VALIDATOR_H

#include "recorded_result.h"

typedef struct verdict {
    json_t *checked_parts; /* The keys of the line that were checked, in order. After a failure, the last is the one
                              that failed. */
    int route;             /* The route that failed, from 1, or 0. */
    int corner;            /* The waypoint whose rounded corner failed, or 0. */
    double time_s;         /* The time at which the trajectory failed, or NaN. */
    cw_contact contact;
    json_t *contacts;   /* The pairs that --allow-contact let touch, as a list; or NULL not to list them. */
    cw_error violation; /* If a free motion violates the margins or the upright link that it was planned with, this says
                           how. */
} verdict;

/* Returns the first state of the line's motions, or NULL if it has none. */
const json_t *first_state(const json_t *line);

/* The problem must be open. Returns CW_NOT_FREE at the first failure. */
cw_status validate_motions(const worker *self, const problem *task, const recorded_result *recorded, const json_t *line,
                           verdict *found, cw_error *error);

#endif
