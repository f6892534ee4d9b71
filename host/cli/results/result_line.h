/* Builds the result line, which is the JSON record of one plan, and ends a command that solved one problem. */
#ifndef CW_CLI_RESULT_LINE_H
#define CW_CLI_RESULT_LINE_H

#include "../problem.h"

json_t *result_line(const worker *self, const problem *task, const cw_plan_options *options, cw_status status,
                    const cw_result *result, const cw_error *error);

/* Prints any failure as text, writes the page of --view, frees the line, closes the problem and returns the exit
 * status. The line may be NULL. */
int finish_problem(const worker *self, problem *task, json_t *line, cw_status status, const cw_error *error);

#endif
