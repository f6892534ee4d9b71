/* Turns the flags and the request into options for timing, and a trajectory into JSON. */
#ifndef CW_CLI_TIMING_H
#define CW_CLI_TIMING_H

#include "problem.h"

/* The options point into this struct, so it must not be copied. */
typedef struct timing_settings {
    cw_timing_options options;
    double accelerations[CW_MAX_JOINTS], jerks[CW_MAX_JOINTS];
} timing_settings;

/* Fills in the timing options. Without --trajectory, it only warns about the request's fields that need a
 * trajectory. */
cw_status read_timing(const settings *given, const problem *task, const cw_plan_options *plan, timing_settings *timing,
                      cw_error *error);

json_t *json_trajectory(const cw_trajectory *trajectory, int dimension, int waypoint_count);

#endif
