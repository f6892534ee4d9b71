/* Judging all that a robot could follow in a result line: its path, routes, partial path and trajectory. */
#ifndef CW_CLI_VERDICT_H
#define CW_CLI_VERDICT_H

#include "claim.h"

typedef struct verdict {
    json_t *judged; /* The keys of the line that were judged, in order. After a fault, the last is the one at fault. */
    int route;      /* That is at fault, from 1; else 0. */
    int corner;     /* The waypoint whose rounding is at fault; else 0. */
    double time_s;  /* Of a fault in the trajectory; else NaN. */
    cw_contact contact;
    cw_error breach; /* How a free line fails the margins or the upright link that it was planned with; else empty. */
} verdict;

/* Where the line's motions start; NULL if it has none. */
const json_t *first_state(const json_t *line);

/* The problem is open. It stops at the first fault, with CW_NOT_FREE. */
cw_status judge_motions(const worker *self, const problem *task, const claim *columns, const json_t *line,
                        verdict *found, cw_error *error);

#endif
