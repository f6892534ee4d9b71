/* Parses a command line into settings. */
#ifndef CW_CLI_PARSER_H
#define CW_CLI_PARSER_H

#include "settings.h"

/* On bad usage, prints the reason and returns false. The caller releases parsed->owned_json in either case. */
bool parse_flags(const command *self, int argc, char **argv, settings *parsed);

#endif
