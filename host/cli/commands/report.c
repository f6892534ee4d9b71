/* `clearway report` reads result lines, and prints statistics that compare their planners. A standing is one planner's
 * statistics, and a pairing compares two planners. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../output.h"
#include "../results/line_reader.h"
#include "commands.h"

static cw_status status_of(const char *name) {
    for (cw_status status = CW_OK; status <= CW_UNCERTAIN; status++)
        if (strcmp(cw_status_name(status), name) == 0)
            return status;
    return CW_BAD_INPUT;
}

static bool is_known_status(const char *name) { return strcmp(cw_status_name(status_of(name)), name) == 0; }

/* Each warning is printed once for each file. */
static void warn_of_odd_values(const char *file, const json_t *line, const char *status) {
    static const char *const figures[] = {"plan_s", "length"};
    char text[800];
    if (!is_known_status(status)) {
        snprintf(text, sizeof text, "%.500s: the status '%.64s' is not one of a plan, so its lines count as errors\n",
                 file, status);
        warn(text);
    }
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++) {
        if (status_of(status) != CW_OK || json_is_number(json_object_get(line, figures[i])))
            continue;
        snprintf(text, sizeof text, "%.500s: a solved line has no number as its \"%s\", which counts as 0\n", file,
                 figures[i]);
        warn(text);
    }
}

/* Names a row of the report by its planner and the values of any swept flags. */
static void name_config(const char *file, const char *planner, json_t *options, char *name, size_t size) {
    size_t used = (size_t)snprintf(name, size, "%s%s%s", file ? file : "", file ? ": " : "", planner);
    const char *key;
    json_t *value;
    json_object_foreach(options, key, value) {
        char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
        const char *shown = json_is_string(value) ? json_string_value(value) : text;
        if (used < size)
            used += (size_t)snprintf(name + used, size - used, " %s=%s", key, shown ? shown : "");
        free(text);
    }
}

static cw_status add_line(const settings *given, cw_report *report, const char *file, json_t *line, cw_error *error) {
    const char *planner, *status;
    json_int_t seed = 0;
    json_int_t states = 0;
    double times_s[3] = {0};
    cw_run_record run = {0};
    json_error_t fault;
    if (json_unpack_ex(line, &fault, 0, "{ss ss s?I s?F s?F s?F s?I}", "planner", &planner, "status", &status, "seed",
                       &seed, "scene_s", &times_s[0], "plan_s", &times_s[1], "simplify_s", &times_s[2],
                       "states_checked", &states) != 0)
        return REFUSE(error, "this is not a result line: %s", fault.text);
    if (states < 0 || times_s[0] < 0 || times_s[1] < 0 || times_s[2] < 0)
        return REFUSE(error, "a time or a count of states is negative");
    warn_of_odd_values(file, line, status);
    char name[2048];
    name_config(given->by_file ? file : NULL, planner, json_object_get(line, "options"), name, sizeof name);
    json_t *contender = json_text(name);
    run = (cw_run_record){.contender = json_string_value(contender),
                          .problem = json_string_value(json_object_get(line, "request")),
                          .seed = (uint64_t)seed,
                          .status = status_of(status),
                          .message = json_string_value(json_object_get(line, "message")),
                          .time_s = times_s[0] + times_s[1] + times_s[2],
                          .length = json_number_value(json_object_get(line, "length")),
                          .states_checked = (uint64_t)states};
    if (!run.problem)
        run.problem = "";
    json_t *note = is_known_status(status) ? NULL
                                           : json_sprintf("unknown status '%s'%s%s", status, run.message ? ": " : "",
                                                          run.message ? run.message : "");
    if (note)
        run.message = json_string_value(note);
    const cw_status added = cw_report_add(report, &run, error);
    json_decref(contender);
    json_decref(note);
    return added;
}

static cw_status add_file(const settings *given, cw_report *report, const char *file, cw_error *error) {
    line_reader reader;
    cw_status status = open_lines(file, &reader, error);
    for (json_t *line; status == CW_OK && next_line(&reader, &line); json_decref(line)) {
        cw_error cause;
        if (!line && reader.is_truncated && reader.number > 1)
            print_error("warning: %s:%ld: the last line is cut, and is left out", file, reader.number);
        else if (!line)
            status = REFUSE(error, "%s:%ld: bad JSON (%s); each result must be one line of UTF-8", file, reader.number,
                            reader.syntax.text);
        else if (add_line(given, report, file, line, &cause) != CW_OK)
            status = REFUSE(error, "%s:%ld: %.300s", file, reader.number, cause.message);
    }
    return close_lines(&reader, status, error);
}

static json_t *json_figure(double value) { return isfinite(value) ? json_real(value) : json_null(); }

static json_t *json_estimate(cw_estimate e) {
    return json_pack("{so so so}", "value", json_figure(e.value), "low", json_figure(e.low), "high",
                     json_figure(e.high));
}

static void print_json(const cw_summary *summary) {
    json_t *standings = json_array();
    json_t *pairings = json_array();
    for (const cw_standing *s = summary->standings; s < summary->standings + summary->standing_count; s++)
        json_array_append_new(
            standings,
            json_pack("{ss si si si si si si so so so so}", "planner", s->contender, "runs", s->runs, "solved",
                      s->solved, "timed_out", s->timed_out, "unsolved", s->unsolved, "invalid", s->invalid, "errors",
                      s->errors, "success", json_estimate(s->success), "median_s", json_estimate(s->median_time_s),
                      "mean_s", json_figure(s->mean_time_s), "median_length", json_estimate(s->median_length)));
    for (const cw_pairing *p = summary->pairings; p < summary->pairings + summary->pairing_count; p++)
        json_array_append_new(pairings,
                              json_pack("{ss ss si si si si si sf so so}", "first", p->first, "second", p->second,
                                        "pairs", p->pairs, "only_first_solved", p->only_first_solved,
                                        "only_second_solved", p->only_second_solved, "first_faster", p->first_faster,
                                        "second_faster", p->second_faster, "p", p->p_value, "time_ratio",
                                        json_estimate(p->time_ratio), "length_ratio", json_estimate(p->length_ratio)));
    json_t *line = json_pack("{so so}", "planners", standings, "pairs", pairings);
    print_json_line(stdout, line);
    json_decref(line);
}

static void print_standing(const cw_standing *s) {
    char cells[4][CW_FIGURE_SIZE];
    printf("%7d %7d %7d %7d %7d %7d %11s %-22s %9s %9s  ", s->runs, s->solved, s->timed_out, s->unsolved, s->invalid,
           s->errors, cw_format_figure(1000 * s->median_time_s.value, cells[0]),
           cw_format_interval(s->median_time_s, 1000, cells[1]), cw_format_figure(1000 * s->mean_time_s, cells[2]),
           cw_format_figure(s->median_length.value, cells[3]));
    print_plain(stdout, s->contender);
    printf("\n");
}

/* If one planner mostly fails, the ratio of the times is 0 or infinite, so the counts of solved runs are printed
 * instead. */
static void print_pairing(const cw_pairing *p) {
    char cells[2][CW_FIGURE_SIZE];
    print_plain(stdout, p->second);
    if (isfinite(p->time_ratio.value) && p->time_ratio.value > 0)
        printf(" takes %s %s of the time of ", cw_format_figure(p->time_ratio.value, cells[0]),
               cw_format_interval(p->time_ratio, 1, cells[1]));
    else
        printf(" alone solves %d, against %d for ", p->only_second_solved, p->only_first_solved);
    print_plain(stdout, p->first);
    printf(", and is faster in %d of %d pairs\n", p->second_faster, p->pairs);
}

static void print_table(const cw_summary *summary) {
    printf("   runs  solved timeout   other invalid  errors   median ms (95%% interval)           mean ms    length  "
           "planner\n");
    for (int i = 0; i < summary->standing_count; i++)
        print_standing(&summary->standings[i]);
    for (int i = 0; i < summary->pairing_count; i++)
        if (summary->pairings[i].pairs > 0)
            print_pairing(&summary->pairings[i]);
}

static cw_status report_on(const settings *given, cw_report *report, cw_error *error) {
    for (int i = 0; i < given->operand_count; i++)
        TRY(add_file(given, report, given->operands[i], error));
    cw_summary summary;
    for (cw_report_format format = CW_REPORT_CSV; format <= CW_REPORT_OMPL_LOG; format++)
        for (int i = 0; i < given->operand_count; i++)
            if (given->reports[format] && is_same_file(given->reports[format], given->operands[i]))
                return REFUSE(error, "%s: a report would replace its own results", given->operands[i]);
    TRY(cw_report_summarise(report, &summary, error));
    if (summary.standing_count == 0)
        return REFUSE(error, "there are no result lines");
    if (summary.repeats)
        print_error("warning: %d runs repeat a planner, problem and seed; --by-file keeps the files apart",
                    summary.repeats);
    for (cw_report_format format = CW_REPORT_CSV; format <= CW_REPORT_OMPL_LOG; format++)
        if (given->reports[format])
            TRY(cw_report_write(report, format, given->reports[format], error));
    TRY(cw_report_summarise(report, &summary, error));
    (given->json ? print_json : print_table)(&summary);
    return CW_OK;
}

static int run(const settings *given) {
    cw_report *report;
    cw_error error;
    const bool failed = cw_report_create(&report, &error) || report_on(given, report, &error);
    cw_report_destroy(report);
    return failed ? print_error("%s", error.message) : EXIT_DONE;
}

const command report_command = {
    .name = "report",
    .operand = "FILE...",
    .summary = "Compares the planners in result lines.",
    .example = "clearway report results.jsonl --html report.html",
    .topics = FOR_REPORT,
    .run = run,
};
