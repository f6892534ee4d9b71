/* The sensed data of a problem: from flags or a result line, into the world, and back into a result line. */
#ifndef CW_CLI_SENSORS_H
#define CW_CLI_SENSORS_H

#include "problem.h"

/* The robot's own points are taken at `start`, which may be NULL if they are to stay. */
cw_status add_sensed_data(const sensors *data, const cw_arm *arm, const double *start, cw_world *world,
                          cw_error *error);

static inline bool has_sensed_data(const sensors *data) { return data->clouds.count > 0 || data->map; }

static inline bool has_octomap(const cw_world *world) { return cw_world_has_object(world, "<octomap>"); }

json_t *json_sensors(const sensors *data);

/* Takes from a line's "sensed" each field that no flag gives. The names stay the value's. */
cw_status inherit_sensors(json_t *value, settings *given, cw_error *error);

#endif
