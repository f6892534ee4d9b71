/* Prints a command's --help, and the man page. */
#ifndef CW_CLI_HELP_H
#define CW_CLI_HELP_H

#include "settings.h"

void print_help(const command *self);

/* Prints the man page in roff. The list of commands ends in NULL. */
void print_manual(const command *const *commands);

#endif
