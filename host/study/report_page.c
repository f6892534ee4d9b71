/* Writes a benchmark report for people to read: one HTML page with no script, and nothing to fetch. A standing is one
 * planner's statistics, and a pairing compares two planners. */
#include <math.h>

#include "io/output/chart.h"
#include "study/report.h"
#include "study/statistics.h"

/* Larger values show more detail, but make the page larger. */
enum { CURVE_POINTS = 400, BINS_PER_DECADE = 5, MAX_FAILURE_ROWS = 2000 };

#define MIN_TIME_MS 1e-3 /* A logarithmic axis cannot show 0. */

static const char style[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#1c2430;max-width:1160px;margin:2em auto;padding:0 1em}"
    "table{border-collapse:collapse;width:100%}th,td{padding:.35em .7em;border-bottom:1px solid "
    "#ddd;text-align:right;vertical-align:top}"
    "th{border-color:#888}.text{text-align:left;overflow-wrap:anywhere}small,p{color:#56606e}small{white-space:nowrap}"
    "svg{max-width:100%;height:auto}h2{margin-top:1.6em}";

static void write_text_cell(cw_page *page, const char *text) {
    cw_page_print(page, "<td class=text>");
    cw_page_escape(page, text);
}

static void write_number(cw_page *page, double value) {
    char text[CW_FIGURE_SIZE];
    cw_page_print(page, "%s", cw_format_figure(value, text));
}

static void write_estimate(cw_page *page, cw_estimate estimate, double scale) {
    char interval[CW_FIGURE_SIZE];
    cw_page_print(page, "<td>");
    write_number(page, scale * estimate.value);
    if (*cw_format_interval(estimate, scale, interval))
        cw_page_print(page, " <small>%s</small>", interval);
}

static void write_standings(cw_page *page, const cw_summary *summary) {
    cw_page_print(page, "<p>Brackets hold 95%% confidence intervals, which for a median take six runs. A run that was "
                        "not solved counts as infinitely "
                        "slow in a median, and at "
                        "the time that it took in a mean. Invalid problems and errors count in "
                        "neither.\n<table><tr><th class=text>planner<th>runs"
                        "<th>solved<th>timed out<th>other failures<th>invalid<th>errors<th>success, %%<th>median "
                        "ms<th>mean ms<th>median length\n");
    for (const cw_standing *standing = summary->standings; standing < summary->standings + summary->standing_count;
         standing++) {
        cw_page_print(page, "<tr>");
        write_text_cell(page, standing->contender);
        cw_page_print(page, "<td>%d<td>%d<td>%d<td>%d<td>%d<td>%d", standing->runs, standing->solved,
                      standing->timed_out, standing->unsolved, standing->invalid, standing->errors);
        write_estimate(page, standing->success, 100);
        write_estimate(page, standing->median_time_s, 1000);
        cw_page_print(page, "<td>");
        write_number(page, 1000 * standing->mean_time_s);

        write_estimate(page, standing->median_length, 1);
        cw_page_print(page, "\n");
    }
    cw_page_print(page, "</table>\n");
}

static void write_pairings(cw_page *page, const cw_summary *summary) {
    if (summary->pairing_count == 0)
        return;
    cw_page_print(page, "<h2>Paired comparisons</h2>\n<p>On the problems and seeds that both ran. Ratios are medians "
                        "of B over A, and p is of the "
                        "sign test.\n<table><tr><th class=text>A<th class=text>B<th>pairs<th>only A solved<th>only "
                        "B<th>A faster<th>B faster<th>p"
                        "<th>time ratio<th>length ratio\n");
    for (const cw_pairing *pairing = summary->pairings; pairing < summary->pairings + summary->pairing_count;
         pairing++) {
        cw_page_print(page, "<tr>");
        write_text_cell(page, pairing->first);
        write_text_cell(page, pairing->second);
        cw_page_print(page, "<td>%d<td>%d<td>%d<td>%d<td>%d", pairing->pairs, pairing->only_first_solved,
                      pairing->only_second_solved, pairing->first_faster, pairing->second_faster);
        cw_page_print(page, pairing->p_value < 0.001 ? "<td>&lt;0.001" : "<td>%.3f", pairing->p_value);
        write_estimate(page, pairing->time_ratio, 1);
        write_estimate(page, pairing->length_ratio, 1);
        cw_page_print(page, "\n");
    }
    cw_page_print(page, "</table>\n");
}

/* Adds a cumulative distribution to the series: the percentage of `whole` that lies at or below each value. */
static cw_status accumulate(cw_arena *arena, const double *sorted, int count, int whole, cw_series *series) {
    if (count == 0)
        return CW_OK;
    CW_PUSH(arena, series->points, (cw_chart_point){sorted[0], 0});
    const int stride = 1 + count / CURVE_POINTS;
    for (int i = (count - 1) % stride; i < count; i += stride)
        CW_PUSH(arena, series->points, (cw_chart_point){sorted[i], 100.0 * (i + 1) / whole});
    return CW_OK;
}

/* Adds a histogram with logarithmic bins to the series. It ends with an empty bin, so that the line returns to 0. */
static cw_status bin_times(cw_arena *arena, const double *sorted, int count, int whole, cw_series *series) {
    if (count == 0)
        return CW_OK;
    int i = 0;
    int first = -1; /* The index of the current bin's first value. */
    for (int bin = (int)floor(BINS_PER_DECADE * log10(sorted[0])); first < count; bin++) {
        first = i;
        while (i < count && sorted[i] < pow(10, (bin + 1.0) / BINS_PER_DECADE))
            i++;
        if (series->points.count == 0)
            CW_PUSH(arena, series->points, (cw_chart_point){pow(10, (double)bin / BINS_PER_DECADE), 0});
        CW_PUSH(arena, series->points,
                (cw_chart_point){pow(10, (double)bin / BINS_PER_DECADE), 100.0 * (i - first) / whole});
    }
    return CW_OK;
}

/* Fills in the line of one contender (a compared planner) in each of the three charts. series: [3][contenders]. */
static cw_status trace_contender(cw_arena *arena, cw_report *report, int contender, cw_series *series) {
    const size_t pitch = (size_t)report->standings.count;
    double *times_ms = report->values[0].at;
    double *lengths = report->values[1].at;
    double longest_ms = 0;
    int solved = 0;
    int attempts = 0;
    for (const cw_stored_run *run = report->runs.at + report->starts.at[contender];
         run < report->runs.at + report->starts.at[contender + 1]; run++) {
        if (cw_is_attempt(run->status)) {
            attempts++;
            longest_ms = fmax(longest_ms, 1000 * run->time_s);
        }
        if (run->status == CW_OK) {
            times_ms[solved] = fmax(1000 * run->time_s, MIN_TIME_MS);
            lengths[solved++] = run->length;
        }
    }
    cw_sort_numbers(times_ms, solved);
    cw_sort_numbers(lengths, solved);
    series += contender;
    series[0].name = report->contenders.texts.at[contender];
    CW_TRY(accumulate(arena, times_ms, solved, attempts, &series[0]));
    if (attempts > 0)
        CW_PUSH(arena, series[0].points, (cw_chart_point){longest_ms, 100.0 * solved / attempts});
    CW_TRY(bin_times(arena, times_ms, solved, attempts, &series[pitch]));
    return accumulate(arena, lengths, solved, solved, &series[2 * pitch]);
}

static cw_status write_charts(cw_arena *arena, cw_report *report, cw_page *page) {
    const int count = report->standings.count;
    cw_series *series;
    CW_ALLOCATE(arena, series, 3 * (size_t)count);
    for (int c = 0; c < count; c++)
        CW_TRY(trace_contender(arena, report, c, series));
    const cw_chart charts[] = {
        {"solved within a time, %", "ms", true, true, 100, series, count},
        {"times of the solved, % of all", "ms", true, true, 0, series + count, count},
        {"solved paths within a length, %", "length", false, true, 100, series + 2 * (size_t)count, count}};
    cw_page_print(page, "<h2>Success, time and length</h2>\n");
    cw_draw_charts(page, charts, CW_COUNT(charts), CW_COUNT(charts));
    return CW_OK;
}

/* Lists the failed runs. Seeds that fail with the same message share a row of the table. */
static void write_failures(const cw_report *report, cw_page *page) {
    int rows = 0;
    int left_out = 0;
    cw_page_print(page, "<h2>Failures</h2>\n");
    for (const cw_stored_run *run = report->runs.at, *last = NULL; run < report->runs.at + report->runs.count; run++) {
        if (run->status == CW_OK)
            continue;
        const bool is_alike = last && last->contender == run->contender && last->problem == run->problem &&
                              last->message == run->message && last->status == run->status;
        last = run;
        if (!is_alike)
            rows++;
        if (rows > MAX_FAILURE_ROWS) {
            left_out++;
            continue;
        }
        if (rows == 1 && !is_alike)
            cw_page_print(
                page,
                "<table><tr><th class=text>planner<th class=text>problem<th>status<th class=text>message<th>seeds");
        if (!is_alike) {
            cw_page_print(page, "\n<tr>");
            write_text_cell(page, report->contenders.texts.at[run->contender]);

            write_text_cell(page, report->problems.texts.at[run->problem]);
            cw_page_print(page, "<td>%s", cw_status_name(run->status));

            write_text_cell(page, report->messages.texts.at[run->message]);
        }
        cw_page_print(page, "%s%llu", is_alike ? ", " : "<td>", (unsigned long long)run->seed);
    }
    cw_page_print(page, rows ? "\n</table>\n" : "<p>None.\n");
    if (left_out)
        cw_page_print(page, "<p>%d more are counted above but not listed.\n", left_out);
}

cw_status cw_write_report_html(cw_report *report, const cw_summary *summary, cw_page *page) {
    cw_page_print(
        page,
        "<!doctype html>\n<html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>\n"
        "<title>clearway report</title><link rel=icon href='data:,'><style>%s</style>\n<h1>%d runs on %d "
        "problems</h1>\n",
        style, report->runs.count, report->problems.texts.count);
    write_standings(page, summary);
    cw_arena scratch = {0};
    const cw_status status = write_charts(&scratch, report, page);
    cw_arena_free(&scratch);
    write_pairings(page, summary);
    write_failures(report, page);
    cw_page_print(page, "</html>\n");
    return status;
}
