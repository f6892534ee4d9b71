/* The help and the man page, from the table of flags. */
#include <stdio.h>
#include <string.h>

#include "flags.h"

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
    for (const command *self; (self = *commands); commands++) {
        printf(".SS %s %s\n", self->name, self->operand ? self->operand : "");
        print_roff(self->summary);
        printf("\n.IP\n");
        print_roff(self->example);
        printf("\n");
        describe_flags(self, print_flag);
    }
    puts(".SH EXIT STATUS\n0 when done; 1 for no path or a failed check; 2 for bad usage or input.\n.SH ENVIRONMENT\n"
         ".TP\n.B CLEARWAY_CACHE\nWhere prepared robots and compiled kernels are kept; empty for nowhere. The default "
         "is ~/.cache/clearway.\n"
         ".TP\n.BR ROS_PACKAGE_PATH \", \" AMENT_PREFIX_PATH\nWhere meshes are sought last.");
}

static void print_help_line(const char *name, const char *value, const char *help) {
    enum { ROOM = 80 };
    printf("  --%s %-*s ", name, 24 - (int)strlen(name), value);
    for (const char *space; strlen(help) > ROOM && (space = memrchr(help, ' ', ROOM)); help = space + 1)
        printf("%.*s\n%30s", (int)(space - help), help, "");
    puts(help);
}

void print_help(const command *self) {
    printf("Usage: clearway %s%s%s [flags]\n\n%s\n\n  %s\n\n", self->name, self->operand ? " " : "",
           self->operand ? self->operand : "", self->summary, self->example);
    describe_flags(self, print_help_line);
    printf("\nExit status: 0 done; 1 no path, or a check failed; 2 bad usage or input.\n");
}
