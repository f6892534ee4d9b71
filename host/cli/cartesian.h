/* The flags of `plan` that move a link along straight lines: --straight, --waypoints and --approach. */
#ifndef CW_CLI_CARTESIAN_H
#define CW_CLI_CARTESIAN_H

#include "problem.h"

/* Refuses any combination in which one of those flags would have no effect, and puts --approach into the options. */
cw_status read_cartesian_flags(const settings *given, cw_plan_options *options, cw_error *error);

/* Returns how far time parameterization may smooth the move of --straight or --waypoints, while the move stays within
 * its position tolerance and --blend. */
double cartesian_smoothing_m(const settings *given);

/* Makes the move of --straight or --waypoints. `goal` is that of --goal-pose. */
cw_status move_along_lines(const worker *self, const problem *task, const double *start, const cw_pose_bound *goal,
                           const cw_check_options *check, cw_result *result, double *fraction, cw_error *error);

/* Adds to a result line how far that move got, and why it stopped. */
void add_move_keys(json_t *line, cw_status status, const cw_result *result, double fraction);

#endif
