/* Parses the text of a flag's value into the settings. */
#ifndef CW_CLI_TEXT_VALUES_H
#define CW_CLI_TEXT_VALUES_H

#include "table.h"

/* Parses finite numbers with commas between them. */
bool parse_numbers(const char *text, numbers *list);

/* The text must outlive the settings. Any text sets a switch, and NULL clears it. */
cw_status set_flag(const struct flag *f, const char *text, settings *parsed, cw_error *error);

/* Reads x,y,z or x,y,z,qx,qy,qz,qw. An empty list gives the identity. The flag's name is for the error. */
cw_status read_placement(const numbers *pose, const char *flag_name, cw_placement *placement, cw_error *error);

#endif
