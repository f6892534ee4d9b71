/* Parses a command line with getopt_long, and checks that its flags and operands fit together. Each flag has a topic,
 * one of the FOR_ bits, and a command takes the flags of its topics. */
#include "parser.h"

#include <getopt.h>
#include <limits.h>
#include <stddef.h>
#include <string.h>
#include <sys/stat.h>

#include "../output.h"
#include "experiment_file.h"
#include "text_values.h"

/* getopt_long returns this plus a flag's index in the table. It is above the code of every short option. */
enum { FIRST_CODE = 256 };

/* The last value of a repeated flag counts. A second scene, sensor setting or upright link is refused, because the path
 * would then be proved free without the first one. */
static bool may_replace(const flag *f) {
    if (f->topic & (FOR_SCENE | FOR_SENSORS) || f->offset == offsetof(settings, upright)) {
        print_error("--%s is given twice", f->name);
        return false;
    }
    if (is_path(f))
        print_error("warning: --%s is given twice, and only the last counts", f->name);
    return true;
}

static bool take_flag(const command *self, int code, const char *word, settings *parsed) {
    if (code == ':') {
        print_error("%s needs a value", word);
        return false;
    }
    if (code == 'h') {
        parsed->help = true;
        return true;
    }
    if (code < FIRST_CODE) {
        print_error("%s does not take %s; see `clearway %s --help`", self->name, word, self->name);
        return false;
    }
    const flag *f = &flag_table[code - FIRST_CODE];
    if (was_given(parsed, f) && f->kind != TEXTS && !may_replace(f))
        return false;
    parsed->sources[f - flag_table] = ON_COMMAND_LINE;
    cw_error error;
    if (set_flag(f, f->value ? optarg : "on", parsed, &error) == CW_OK)
        return true;
    print_error("%s", error.message);
    return false;
}

/* Fills in the plan options that follow from other flags. */
static void complete_plan(const command *self, settings *parsed) {
    cw_plan_options *plan = &parsed->plan;
    /* These are sensing errors: in a map's cells, or in the obstacles' positions. */
    const bool has_errors = plan->errors.cells.error > 0 || plan->errors.position_m > 0;
    const char *usual = self->planner ? self->planner : plan->planner;
    if (parsed->planners.count == 0)
        parsed->planners = (texts){{has_errors ? "uncertain-prm" : usual}, 1};
    plan->planner = parsed->planners.at[0];
    plan->simplify = !parsed->no_simplify;
    plan->errors.exact_names = parsed->exact.at;
    plan->errors.exact_count = parsed->exact.count;
}

static bool is_complete(const command *self, const settings *parsed) {
    const bool takes_many = self->operand && strstr(self->operand, "...");
    const int most = takes_many ? INT_MAX : self->operand != NULL;
    if (parsed->operand_count > most) {
        print_error("%s does not take '%s'", self->name, parsed->operands[most]);
        return false;
    }
    if (parsed->planners.count > 1 && !self->compares_planners) {
        print_error("%s takes one planner", self->name);
        return false;
    }
    if (parsed->bounds.count != 0 && parsed->bounds.count != 6) {
        print_error("--bounds takes six numbers: xmin,ymin,zmin,xmax,ymax,zmax");
        return false;
    }
    if (self->operand && !parsed->operand) {
        print_error("%s needs a %s", self->name, self->operand);
        return false;
    }
    const bool reads_result = self->topics & FOR_PATH || (self->operand && strcmp(self->operand, "RESULT") == 0);
    if (self->topics & FOR_ROBOT && !reads_result && !parsed->urdf) {
        print_error("%s needs --robot URDF", self->name);
        return false;
    }
    if (self->topics & FOR_BATCH && !parsed->out) {
        print_error("%s needs --out FILE", self->name);
        return false;
    }
    if (parsed->resume && parsed->force) {
        print_error("give --resume or --force, but not both");
        return false;
    }
    return true;
}

static bool is_plain_file(const char *name) {
    struct stat facts;
    return name && stat(name, &facts) == 0 && S_ISREG(facts.st_mode);
}

bool parse_flags(const command *self, int argc, char **argv, settings *parsed) {
    *parsed = default_settings();
    parsed->command = self;
    parsed->owned_json = json_array();
    struct option options[MAX_FLAGS + 1] = {0};
    for (int i = 0, count = 0; i < flag_count; i++)
        if (flag_table[i].topic & (self->topics | FOR_ALL))
            options[count++] = (struct option){flag_table[i].name, flag_table[i].value != NULL, NULL, FIRST_CODE + i};
    optind = 0;
    for (int code; (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;)
        if (!take_flag(self, code, argv[optind - 1], parsed))
            return false;
    parsed->operands = argv + optind;
    parsed->operand_count = argc - optind;
    parsed->operand = optind < argc ? argv[optind] : NULL;
    if (parsed->help)
        return true;
    if (self->topics & FOR_BATCH && is_plain_file(parsed->operand) &&
        !read_experiment_file(self, parsed->operand, parsed))
        return false;
    complete_plan(self, parsed);
    return is_complete(self, parsed);
}
