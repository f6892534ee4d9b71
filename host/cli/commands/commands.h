/* The commands of the program. Each is defined in the file of its name in this folder. */
#ifndef CW_CLI_COMMANDS_H
#define CW_CLI_COMMANDS_H

#include "../flags/settings.h"

/* Parses the flags and runs the command. argv[0] is the command's name. Returns the exit status. */
int run_command(const command *self, int argc, char **argv);

extern const command plan_command, batch_command, check_command, roadmap_command, routes_command, reroute_command,
    explore_command, report_command, devices_command, view_command, info_command, demo_command;

#endif
