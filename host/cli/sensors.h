/* Adds the point clouds and the map that the flags name to a world, and records them in result lines. */
#ifndef CW_CLI_SENSORS_H
#define CW_CLI_SENSORS_H

#include "flags/table.h"

/* With --remove-robot, points on the robot at `start` are dropped. Without it, `start` may be NULL. */
cw_status add_sensed_data(const sensors *data, const cw_arm *arm, const double *start, cw_world *world,
                          cw_error *error);

static inline bool has_sensed_data(const sensors *data) { return data->clouds.count > 0 || data->map; }

static inline bool has_octomap(const cw_world *world) { return cw_world_has_object(world, "<octomap>"); }

json_t *json_sensors(const sensors *data);

/* Takes each setting that no flag gives from a result line's "sensed" value. The value must outlive the settings. */
cw_status inherit_sensors(json_t *value, settings *given, cw_error *error);

#endif
