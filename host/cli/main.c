/* The `clearway` program. It picks the command that the first argument names. */
#include <errno.h>
#include <string.h>

#include "commands/commands.h"
#include "flags/help.h"
#include "output.h"

static const command *const commands[] = {&demo_command,
                                          &info_command,
                                          &plan_command,
                                          &view_command,
                                          &batch_command,
                                          &check_command,
                                          &roadmap_command,
                                          &routes_command,
                                          &reroute_command,
                                          &explore_command,
                                          &report_command,
                                          &devices_command,
                                          NULL};

static void print_usage(FILE *stream) {
    fprintf(
        stream,
        "Usage: clearway COMMAND [flags]\n\nPlans motions for a URDF robot, and proves them free of collision.\n\n");
    for (int i = 0; commands[i]; i++)
        fprintf(stream, "  %-9s%s\n", commands[i]->name, commands[i]->summary);
    fprintf(stream,
            "\n`clearway COMMAND --help` lists the flags of a command.\n`clearway --version` prints the version.\n");
}

static int dispatch(int argc, char **argv) {
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0) {
        print_usage(stdout);
        return EXIT_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("clearway " CW_VERSION);
        return EXIT_DONE;
    }
    if (strcmp(argv[1], "--man-page") == 0) {
        print_manual(commands);
        return EXIT_DONE;
    }
    for (int i = 0; commands[i]; i++)
        if (strcmp(argv[1], commands[i]->name) == 0)
            return run_command(commands[i], argc - 1, argv + 1);
    return print_error("there is no command '%s'; see `clearway --help`", argv[1]);
}

int main(int argc, char **argv) {
    guard_json_memory();
    const int status = dispatch(argc, argv);
    return fflush(stdout) == 0 && !ferror(stdout) ? status
                                                  : print_error("cannot write the output: %s", strerror(errno));
}
