/* Checks the keys of those YAML files in which ROS ignores unknown keys, so that we may only warn of them. */
#ifndef CW_IO_OTHER_KEYS_H
#define CW_IO_OTHER_KEYS_H

#include "io/yaml.h"

/* The value must be absent or a map. A key that is not among `keys`, which are set apart by spaces, gets a warning.
 * One that is among them is refused if it is given twice. */
cw_status cw_warn_of_other_keys(cw_yaml map, const char *keys, cw_warnings *warnings, cw_error *error);

#endif
