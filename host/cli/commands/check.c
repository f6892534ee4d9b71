/* `clearway check` validates the motions in each result line, in the world and with the settings that the line records.
 */
#include <math.h>
#include <string.h>

#include "../flags/json_values.h"
#include "../results/contacts.h"
#include "../results/line_reader.h"
#include "../results/validator.h"
#include "commands.h"

/* Lines may name different robots. The loaded robot is kept until a line needs another. */
typedef struct check_state {
    const settings *flags;
    worker worker;
    cw_robot *robot;
    json_t *robot_flags; /* The flags that the robot was loaded with. */
    bool lacks_robot;    /* The robot could not be loaded, which ends the command. */
} check_state;

static cw_status find_robot(check_state *state, cw_error *error) {
    json_t *wanted = json_flags(state->worker.settings, FOR_ROBOT);
    const bool is_loaded = json_equal(wanted, state->robot_flags);
    json_decref(state->robot_flags);
    state->robot_flags = wanted;
    if (is_loaded)
        return CW_OK;
    forget_arms(&state->worker);
    cw_robot_destroy(state->robot);
    state->robot = NULL;
    const cw_status status = load_robot(&state->worker, &state->robot, error);
    state->lacks_robot = status != CW_OK;
    return status;
}

/* A part is one of a line's motions, such as "path". Returns the last that was checked, or NULL. */
static const char *last_part(const verdict *found) {
    return json_string_value(json_array_get(found->checked_parts, json_array_size(found->checked_parts) - 1));
}

static bool differs_in_conditions(const settings *a, const settings *b) {
    return a->plan.check.margin_m != b->plan.check.margin_m ||
           a->plan.check.self_margin_m != b->plan.check.self_margin_m || a->upright != b->upright ||
           a->tilt_rad != b->tilt_rad;
}

static void take_conditions(settings *to, const settings *from) {
    const double allow_contact_m = to->plan.check.allow_contact_m; /* The line's value, or the flag's. */
    to->plan.check = from->plan.check;
    to->plan.check.allow_contact_m = allow_contact_m;
    if (was_given(from, find_flag(FOR_UPRIGHT, "tilt").flag))
        return; /* --tilt applies to the upright link that the line records. */
    to->upright = from->upright;
    to->tilt_rad = from->tilt_rad;
}

/* The verdict uses only the margins and the upright link given on the command line. A motion that passes with those,
 * but fails with the ones that it was planned with, gets a warning. */
static cw_status validate_under_flags(check_state *state, const json_t *line, settings *own, const problem *task,
                                      const recorded_result *recorded, verdict *found, cw_error *error) {
    verdict as_planned = {json_array(), .time_s = NAN};
    cw_error violation;
    const bool is_violated =
        differs_in_conditions(own, state->flags) &&
        validate_motions(&state->worker, task, recorded, line, &as_planned, &violation) == CW_NOT_FREE;
    json_decref(as_planned.checked_parts);
    take_conditions(own, state->flags);
    TRY(validate_motions(&state->worker, task, recorded, line, found, error));
    if (is_violated) {
        found->violation = violation;
        char text[sizeof violation.message + 200];
        snprintf(text, sizeof text,
                 "a line is free, but not under the margins or --upright that it was planned with: %s; give those "
                 "flags to make that a failure\n",
                 violation.message);
        warn(text);
    }
    return CW_OK;
}

/* Returns CW_NO_PATH if the line has no complete path, and any partial path is valid. */
static cw_status validate_line(check_state *state, const json_t *line, settings *own, problem *task,
                               recorded_result *recorded, verdict *found, cw_error *error) {
    TRY(read_problem_files(line, task, error));
    if (!first_state(line))
        return CW_NO_PATH;
    TRY(inherit_settings(line, own, error));
    TRY(find_robot(state, error));
    TRY(open_recorded_problem(&state->worker, line, first_state(line), task, recorded, error));
    const cw_status status = validate_under_flags(state, line, own, task, recorded, found, error);
    const char *part = last_part(found);
    if (status == CW_BAD_INPUT && part && strcmp(part, "path") != 0) {
        const cw_error cause = *error;
        return REFUSE(error, "in \"%s\": %.900s", part, cause.message);
    }
    const bool is_partial = json_array_size(found->checked_parts) == 1 && part && strcmp(part, "partial_path") == 0;
    return status == CW_OK && is_partial ? CW_NO_PATH : status;
}

static void print_fault(const verdict *found, const char *message) {
    printf("NOT FREE at ");
    if (found->corner)
        printf("about %.3f s of the trajectory, in the curve at waypoint %d", found->time_s, found->corner);
    else if (!isnan(found->time_s))
        printf("%.3f s of the trajectory", found->time_s);
    else
        printf("%.1f%% of segment %d", 100 * found->contact.fraction, found->contact.segment);
    if (found->route)
        printf(" of route %d", found->route);
    if (strcmp(last_part(found), "partial_path") == 0)
        printf(" of the partial path");
    printf(": %s\n", message);
}

static void print_text(const check_state *state, long number, cw_status status, const verdict *found,
                       const char *message) {
    printf("line %ld: ", number);
    if (status == CW_NOT_FREE) {
        print_fault(found, message);
        return;
    }
    if (status == CW_NO_PATH)
        printf(last_part(found) ? "no path; its partial path is " : "no path");
    if (last_part(found)) {
        printf("free, %s", state->flags->plan.check.mode == CW_CHECK_PROVED ? "proved" : "at the sampled states");
        print_contacts(found->contacts);
        print_unchecked_links(state->robot);
    }
    printf("\n");
}

static void add_fault(json_t *object, const verdict *found) {
    json_object_update_new(object, json_pack("{ss si sf}", "part", last_part(found), "segment", found->contact.segment,
                                             "fraction", found->contact.fraction));
    if (found->route)
        json_object_set_new(object, "route", json_integer(found->route));
    if (found->corner)
        json_object_set_new(object, "corner", json_integer(found->corner));
    if (!isnan(found->time_s))
        json_object_set_new(object, "time", json_real(found->time_s));
    if (found->contact.link)
        json_object_set_new(object, "contact", json_contact(&found->contact));
}

static void print_json(const check_state *state, long number, const problem *task, cw_status status,
                       const verdict *found, const char *message) {
    json_t *is_free = status == CW_OK || status == CW_NOT_FREE ? json_boolean(status == CW_OK) : json_null();
    json_t *object =
        json_pack("{sI so so so sb sO}", "line", (json_int_t)number, "scene", json_text(task->scene_file), "request",
                  json_text(task->request_file), "free", is_free, "proved",
                  status == CW_OK && state->flags->plan.check.mode == CW_CHECK_PROVED, "judged", found->checked_parts);
    if (status != CW_OK)
        json_object_set_new(object, "message", json_text(status == CW_NO_PATH ? "the line has no path" : message));
    if (status == CW_NOT_FREE)
        add_fault(object, found);
    if (status != CW_NOT_FREE && json_array_size(found->contacts) > 0)
        json_object_set(object, "contacts", found->contacts);
    if (found->violation.message[0])
        json_object_set_new(object, "breaks_planned_with", json_text(found->violation.message));
    if (last_part(found))
        add_unchecked_links(object, state->robot);
    print_json_line(stdout, object);
    json_decref(object);
}

static int check_line(check_state *state, const line_reader *reader, json_t *line) {
    settings own = *state->flags;
    own.owned_json = json_array();
    state->worker.settings = &own;
    problem task = {.scene_file = own.scene, .request_file = own.request};
    recorded_result recorded = {0};
    verdict found = {json_array(), .time_s = NAN, .contacts = json_array()};
    cw_error error;
    const cw_status status =
        line ? validate_line(state, line, &own, &task, &recorded, &found, &error)
             : REFUSE(&error, "bad JSON (%s); each result must be one line of UTF-8", reader->syntax.text);
    const bool is_bad = status != CW_OK && status != CW_NOT_FREE && status != CW_NO_PATH;
    if (is_bad)
        print_error("%s:%ld: %s", own.path, reader->number, error.message);
    if (own.json && !state->lacks_robot)
        print_json(state, reader->number, &task, status, &found, error.message);
    if (!own.json && !is_bad)
        print_text(state, reader->number, status, &found, error.message);
    close_problem(&task);
    state->worker.settings = state->flags;
    json_decref(found.checked_parts);
    json_decref(found.contacts);
    json_decref(own.owned_json);
    json_decref(line);
    if (is_bad)
        return EXIT_BAD_INPUT;
    return status == CW_NOT_FREE ? EXIT_NOT_FOUND : EXIT_DONE;
}

/* Returns the worst exit status of any line. */
static int check_lines(check_state *state) {
    line_reader reader;
    cw_error error;
    int worst = EXIT_DONE;
    bool has_lines = false;
    const cw_status status = open_lines(state->flags->path, &reader, &error);
    for (json_t *line; status == CW_OK && !state->lacks_robot && next_line(&reader, &line);) {
        const int own = check_line(state, &reader, line);
        has_lines = true;
        worst = own > worst ? own : worst;
    }
    if (close_lines(&reader, status, &error) != CW_OK)
        return print_error("%s", error.message);
    return has_lines ? worst : print_error("%s: there are no result lines", reader.file);
}

static int run(const settings *given) {
    if (!given->path)
        return print_error("check needs --path FILE");
    check_state state = {given, {.settings = given}};
    cw_error error;
    const int exit_status = open_worker(&state.worker, &given->workspace, &error) == CW_OK
                                ? check_lines(&state)
                                : print_error("%s", error.message);
    close_worker(&state.worker);
    cw_robot_destroy(state.robot);
    json_decref(state.robot_flags);
    return exit_status;
}

const command check_command = {
    .name = "check",
    .summary = "Checks the paths and trajectories in result lines for collisions.",
    .example = "clearway check --robot arm.urdf --srdf arm.srdf --path results.jsonl",
    .topics = FOR_ROBOT | FOR_SENSORS | FOR_SCENE | FOR_PATH | FOR_UPRIGHT | FOR_CHECK | FOR_BACKEND,
    .run = run,
};
