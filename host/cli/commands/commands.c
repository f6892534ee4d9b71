/* Runs a command from its arguments. */
#include "commands.h"

#include "../flags/help.h"
#include "../flags/parser.h"

int run_command(const command *self, int argc, char **argv) {
    settings parsed;
    int status = EXIT_DONE;
    if (!parse_flags(self, argc, argv, &parsed))
        status = EXIT_BAD_INPUT;
    else if (parsed.help)
        print_help(self);
    else
        status = self->run(&parsed);
    json_decref(parsed.owned_json);
    return status;
}
