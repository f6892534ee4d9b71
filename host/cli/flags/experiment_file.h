/* Reads an experiment file, which describes a batch in JSON: its problems, its flags and the flags to sweep. */
#ifndef CW_CLI_EXPERIMENT_FILE_H
#define CW_CLI_EXPERIMENT_FILE_H

#include "settings.h"

/* Flags on the command line take precedence over the file's. On failure, prints the reason and returns false. */
bool read_experiment_file(const command *self, const char *file, settings *parsed);

#endif
