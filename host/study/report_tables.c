/* A report for other programs: CSV, and OMPL's benchmark log. */
#include <math.h>
#include <time.h>

#include "study/report.h"
#include "study/statistics.h"

static void write_cell(cw_page *page, double value) { cw_page_print(page, isfinite(value) ? ",%.9g" : ",", value); }

static void write_estimate(cw_page *page, cw_estimate e) {
    write_cell(page, e.value);
    write_cell(page, cw_has_interval(e) ? e.low : NAN);
    write_cell(page, e.high);
}

cw_status cw_write_report_csv(cw_report *report, const cw_summary *summary, cw_page *page) {
    (void)report;
    cw_page_print(
        page,
        "planner,runs,solved,timed_out,unsolved,invalid,errors,success,success_low,success_high,median_s,median_s_low,"
        "median_s_high,mean_s,median_length,median_length_low,median_length_high\n");
    for (const cw_standing *s = summary->standings; s < summary->standings + summary->standing_count; s++) {
        cw_page_cell(page, s->contender);
        cw_page_print(page, ",%d,%d,%d,%d,%d,%d", s->runs, s->solved, s->timed_out, s->unsolved, s->invalid, s->errors);
        write_estimate(page, s->success);
        write_estimate(page, s->median_time_s);
        write_cell(page, s->mean_time_s);

        write_estimate(page, s->median_length);
        cw_page_print(page, "\n");
    }
    return CW_OK;
}

static int ompl_status(cw_status status) {
    return status == CW_OK              ? 6
           : status == CW_INVALID_START ? 1
           : status == CW_INVALID_GOAL  ? 2
           : status == CW_UNCERTAIN     ? 5
           : cw_is_attempt(status)      ? 4
                                        : 7;
}

/* Its parser needs the space after a run's last value too. */
static void write_ompl_planner(const cw_report *r, int contender, cw_page *page) {
    cw_error line;
    cw_describe(&line, "%s", r->contenders.texts.at[contender]);
    cw_page_print(page,
                  "%s\n0 common properties\n7 properties for each run\ntime REAL\nsolved BOOLEAN\nstatus "
                  "ENUM\nsolution length REAL\n"
                  "states checked INTEGER\nproblem INTEGER\nrun seed INTEGER\n%d runs\n",
                  line.message[0] ? line.message : "unnamed", r->starts.at[contender + 1] - r->starts.at[contender]);
    for (const cw_stored_run *run = r->runs.at + r->starts.at[contender];
         run < r->runs.at + r->starts.at[contender + 1]; run++) {
        cw_page_print(page, "%.9g; %d; %d; ", run->time_s, run->status == CW_OK, ompl_status(run->status));
        cw_page_print(page, run->status == CW_OK ? "%.9g; " : "; ", run->length);
        cw_page_print(page, "%llu; %d; %llu; \n", (unsigned long long)run->states_checked, run->problem,
                      (unsigned long long)run->seed);
    }
    cw_page_print(page, ".\n");
}

cw_status cw_write_ompl_log(cw_report *r, const cw_summary *summary, cw_page *page) {
    double longest_s = 0;
    double total_s = 0;
    int most_runs = 0;
    for (int i = 0; i < r->runs.count; i++) {
        longest_s = fmax(longest_s, r->runs.at[i].time_s);
        total_s += r->runs.at[i].time_s;
    }
    for (int c = 0; c < summary->standing_count; c++)
        most_runs = summary->standings[c].runs > most_runs ? summary->standings[c].runs : most_runs;
    char date[32] = "";
    struct tm now;
    if (gmtime_r(&(time_t){time(NULL)}, &now))
        strftime(date, sizeof date, "%F %T", &now);
    cw_page_print(page,
                  "clearway version " CW_VERSION
                  "\nExperiment clearway\n0 experiment properties\nRunning on unknown\nStarting at %s\n<<<|\n",
                  date);
    for (int p = 0; p < r->problems.texts.count; p++) {
        cw_error line;
        cw_describe(&line, "problem %d: %s", p, r->problems.texts.at[p]);
        cw_page_print(page, "%s\n", line.message);
    }
    cw_page_print(page,
                  "|>>>\n<<<|\n|>>>\n0 is the random seed\n%.9g seconds per run\n0 MB per run\n%d runs per "
                  "planner\n%.9g seconds spent to collect the data\n"
                  "1 enum type\nstatus|Unknown status|Invalid start|Invalid goal|Unrecognized goal "
                  "type|Timeout|Approximate solution|Exact solution|Crash\n"
                  "%d planners\n",
                  longest_s, most_runs, total_s, summary->standing_count);
    for (int c = 0; c < summary->standing_count; c++)
        write_ompl_planner(r, c, page);
    return CW_OK;
}
