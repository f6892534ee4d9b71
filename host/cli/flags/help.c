/* Makes the help and the man page from the table of flags. */
#include "help.h"

#include <string.h>

#include "table.h"

static void describe_flags(const command *self, void (*print)(const char *name, const char *value, const char *help)) {
    char planners[512];
    int used =
        snprintf(planners, sizeof planners,
                 self->compares_planners ? "the planners, with commas between them, from:" : "the planner, one of:");
    for (int i = 0; cw_planner_name(i); i++)
        used += snprintf(planners + used, sizeof planners - (size_t)used, "%s %s", i ? "," : "", cw_planner_name(i));
    snprintf(planners + used, sizeof planners - (size_t)used, " (default: %s)",
             self->planner ? self->planner : cw_planner_name(0));
    for (const flag *f = flag_table; f < flag_table + flag_count; f++)
        if (f->topic & (self->topics | FOR_ALL))
            print(f->name, f->value ? f->value : "", f->kind == PLANNER ? planners : f->help);
}

static void print_roff(const char *text) {
    printf("\\&");
    for (; *text; text++)
        printf(*text == '-' || *text == '\\' ? "\\%c" : "%c", *text);
}

static void print_flag(const char *name, const char *value, const char *help) {
    printf(".TP\n\\fB\\-\\-");
    print_roff(name);
    printf("\\fR ");
    print_roff(value);
    printf("\n");
    print_roff(help);

    printf("\n");
}

void print_manual(const command *const *commands) {
    puts(".TH CLEARWAY 1 \"\" \"clearway " CW_VERSION
         "\"\n.SH NAME\nclearway \\- plan motions for a URDF robot, and prove them free of collision\n"
         ".SH SYNOPSIS\n.B clearway\n.I COMMAND\n[flags]\n.SH COMMANDS");
    for (; *commands; commands++) {
        const command *self = *commands;
        printf(".SS %s %s\n", self->name, self->operand ? self->operand : "");
        print_roff(self->summary);
        printf("\n.IP\n");
        print_roff(self->example);
        printf("\n");
        describe_flags(self, print_flag);
    }
    puts(".SH EXIT STATUS\n0 when done; 1 for no path or a failed check; 2 for bad usage or input.\n.SH ENVIRONMENT\n"
         ".TP\n.B CLEARWAY_CACHE\nWhere prepared robots and compiled kernels are kept; an empty value turns the cache "
         "off. The default "
         "is ~/.cache/clearway.\n"
         ".TP\n.BR ROS_PACKAGE_PATH \", \" AMENT_PREFIX_PATH\nThese are searched last for meshes.");
}

static void print_help_line(const char *name, const char *value, const char *help) {
    enum { ROOM = 80, FLAG_WIDTH = 24, HELP_COLUMN = 30 };
    printf("  --%s %-*s ", name, FLAG_WIDTH - (int)strlen(name), value);
    while (strlen(help) > ROOM) {
        const char *space = memrchr(help, ' ', ROOM);
        if (!space)
            break;
        printf("%.*s\n%*s", (int)(space - help), help, HELP_COLUMN, "");
        help = space + 1;
    }
    puts(help);
}

void print_help(const command *self) {
    printf("Usage: clearway %s%s%s [flags]\n\n%s\n\n  %s\n\n", self->name, self->operand ? " " : "",
           self->operand ? self->operand : "", self->summary, self->example);
    describe_flags(self, print_help_line);
    printf("\nExit status: 0 done; 1 no path, or a check failed; 2 bad usage or input.\n");
}
