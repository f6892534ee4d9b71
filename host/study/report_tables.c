/* Writes a benchmark report for other programs to read: as CSV, or as OMPL's benchmark log. A contender is a compared
 * planner with its options, and its standing is its statistics. */
#include <math.h>
#include <time.h>

#include "study/report.h"
#include "study/statistics.h"

static void write_cell(cw_page *page, double value) { cw_page_print(page, isfinite(value) ? ",%.9g" : ",", value); }

static void write_estimate(cw_page *page, cw_estimate estimate) {
    write_cell(page, estimate.value);
    write_cell(page, cw_has_interval(estimate) ? estimate.low : NAN);
    write_cell(page, estimate.high);
}

cw_status cw_write_report_csv(cw_report *report, const cw_summary *summary, cw_page *page) {
    (void)report;
    cw_page_print(
        page,
        "planner,runs,solved,timed_out,unsolved,invalid,errors,success,success_low,success_high,median_s,median_s_low,"
        "median_s_high,mean_s,median_length,median_length_low,median_length_high\n");
    for (const cw_standing *standing = summary->standings; standing < summary->standings + summary->standing_count;
         standing++) {
        cw_page_cell(page, standing->contender);
        cw_page_print(page, ",%d,%d,%d,%d,%d,%d", standing->runs, standing->solved, standing->timed_out,
                      standing->unsolved, standing->invalid, standing->errors);
        write_estimate(page, standing->success);
        write_estimate(page, standing->median_time_s);
        write_cell(page, standing->mean_time_s);

        write_estimate(page, standing->median_length);
        cw_page_print(page, "\n");
    }
    return CW_OK;
}

/* The values of OMPL's PlannerStatus. */
enum {
    OMPL_INVALID_START = 1,
    OMPL_INVALID_GOAL = 2,
    OMPL_TIMEOUT = 4,
    OMPL_APPROXIMATE = 5,
    OMPL_EXACT = 6,
    OMPL_CRASH = 7
};

static int ompl_status(cw_status status) {
    switch (status) {
    case CW_OK:
        return OMPL_EXACT;
    case CW_INVALID_START:
        return OMPL_INVALID_START;
    case CW_INVALID_GOAL:
        return OMPL_INVALID_GOAL;
    case CW_UNCERTAIN:
        return OMPL_APPROXIMATE;
    default:
        return cw_is_attempt(status) ? OMPL_TIMEOUT : OMPL_CRASH;
    }
}

/* OMPL's parser needs the space after a run's last value too. */
static void write_ompl_planner(const cw_report *report, int contender, cw_page *page) {
    /* Used only as a buffer for one line of text. */
    cw_error line;
    cw_describe(&line, "%s", report->contenders.texts.at[contender]);
    cw_page_print(page,
                  "%s\n0 common properties\n7 properties for each run\ntime REAL\nsolved BOOLEAN\nstatus "
                  "ENUM\nsolution length REAL\n"
                  "states checked INTEGER\nproblem INTEGER\nrun seed INTEGER\n%d runs\n",
                  line.message[0] ? line.message : "unnamed",
                  report->starts.at[contender + 1] - report->starts.at[contender]);
    for (const cw_stored_run *run = report->runs.at + report->starts.at[contender];
         run < report->runs.at + report->starts.at[contender + 1]; run++) {
        cw_page_print(page, "%.9g; %d; %d; ", run->time_s, run->status == CW_OK, ompl_status(run->status));
        cw_page_print(page, run->status == CW_OK ? "%.9g; " : "; ", run->length);
        cw_page_print(page, "%llu; %d; %llu; \n", (unsigned long long)run->states_checked, run->problem,
                      (unsigned long long)run->seed);
    }
    cw_page_print(page, ".\n");
}

cw_status cw_write_ompl_log(cw_report *report, const cw_summary *summary, cw_page *page) {
    double longest_s = 0;
    double total_s = 0;
    int max_runs = 0;
    for (int i = 0; i < report->runs.count; i++) {
        longest_s = fmax(longest_s, report->runs.at[i].time_s);
        total_s += report->runs.at[i].time_s;
    }
    for (int c = 0; c < summary->standing_count; c++)
        max_runs = summary->standings[c].runs > max_runs ? summary->standings[c].runs : max_runs;
    char date[32] = "";
    struct tm now;
    if (gmtime_r(&(time_t){time(NULL)}, &now))
        strftime(date, sizeof date, "%F %T", &now);
    cw_page_print(page,
                  "clearway version " CW_VERSION
                  "\nExperiment clearway\n0 experiment properties\nRunning on unknown\nStarting at %s\n<<<|\n",
                  date);
    for (int p = 0; p < report->problems.texts.count; p++) {
        cw_error line;
        cw_describe(&line, "problem %d: %s", p, report->problems.texts.at[p]);
        cw_page_print(page, "%s\n", line.message);
    }
    /* OMPL's log format fixes these lines. <<<| and |>>> enclose free text: the setup, and then an empty description
     * of the CPU. The seed and the memory limit are placeholders, and the enum lists OMPL's planner statuses. */
    cw_page_print(page,
                  "|>>>\n<<<|\n|>>>\n0 is the random seed\n%.9g seconds per run\n0 MB per run\n%d runs per "
                  "planner\n%.9g seconds spent to collect the data\n"
                  "1 enum type\nstatus|Unknown status|Invalid start|Invalid goal|Unrecognized goal "
                  "type|Timeout|Approximate solution|Exact solution|Crash\n"
                  "%d planners\n",
                  longest_s, max_runs, total_s, summary->standing_count);
    for (int c = 0; c < summary->standing_count; c++)
        write_ompl_planner(report, c, page);
    return CW_OK;
}
