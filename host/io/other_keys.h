/* Warns of unknown keys in a YAML file. It is for the files in which ROS ignores such keys, so that we cannot refuse
 * them. */
#ifndef CW_IO_OTHER_KEYS_H
#define CW_IO_OTHER_KEYS_H

#include "io/yaml.h"

/* The value must be absent or a map. A key that is not in the space-separated list `keys` gets a warning. A key that is
 * in the list is refused if it is given twice. */
cw_status cw_warn_of_other_keys(cw_yaml map, const char *keys, cw_warnings *warnings, cw_error *error);

#endif
