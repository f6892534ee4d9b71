/* Flags whose values come as JSON, from an experiment file or a result line. */
#ifndef CW_CLI_FLAG_VALUES_H
#define CW_CLI_FLAG_VALUES_H

#include "problem.h"

/* A path starts from the folder of `file`, unless that is NULL. The text lasts as long as the settings do. */
const char *keep_text(settings *parsed, const json_t *value, const char *file);

/* Refuses a flag that is not of those topics. */
cw_status apply_flag(int topics, const char *name, const json_t *value, const char *file, settings *parsed,
                     cw_error *error);

#endif
