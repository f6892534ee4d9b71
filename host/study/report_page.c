/* A report for people: one HTML page with no script, and nothing to fetch. */
#include <math.h>

#include "io/output/chart.h"
#include "study/report.h"
#include "study/statistics.h"

enum { CURVE_POINTS = 400, BINS_A_DECADE = 5, MOST_FAILURES = 2000 };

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

static void write_estimate(cw_page *page, cw_estimate e, double scale) {
    char interval[CW_FIGURE_SIZE];
    cw_page_print(page, "<td>");
    write_number(page, scale * e.value);
    if (*cw_format_interval(e, scale, interval))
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
    for (const cw_standing *s = summary->standings; s < summary->standings + summary->standing_count; s++) {
        cw_page_print(page, "<tr>");
        write_text_cell(page, s->contender);
        cw_page_print(page, "<td>%d<td>%d<td>%d<td>%d<td>%d<td>%d", s->runs, s->solved, s->timed_out, s->unsolved,
                      s->invalid, s->errors);
        write_estimate(page, s->success, 100);
        write_estimate(page, s->median_time_s, 1000);
        cw_page_print(page, "<td>");
        write_number(page, 1000 * s->mean_time_s);

        write_estimate(page, s->median_length, 1);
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
    for (const cw_pairing *p = summary->pairings; p < summary->pairings + summary->pairing_count; p++) {
        cw_page_print(page, "<tr>");
        write_text_cell(page, p->first);
        write_text_cell(page, p->second);
        cw_page_print(page, "<td>%d<td>%d<td>%d<td>%d<td>%d", p->pairs, p->only_first_solved, p->only_second_solved,
                      p->first_faster, p->second_faster);
        cw_page_print(page, p->p_value < 0.001 ? "<td>&lt;0.001" : "<td>%.3f", p->p_value);
        write_estimate(page, p->time_ratio, 1);
        write_estimate(page, p->length_ratio, 1);
        cw_page_print(page, "\n");
    }
    cw_page_print(page, "</table>\n");
}

/* The percentage of the whole that lies at or below each value. */
static cw_status accumulate(cw_arena *arena, const double *sorted, int count, int whole, cw_series *series) {
    if (count > 0)
        CW_PUSH(arena, series->points, (cw_chart_point){sorted[0], 0});
    for (int i = (count - 1) % (1 + count / CURVE_POINTS); i < count && count > 0; i += 1 + count / CURVE_POINTS)
        CW_PUSH(arena, series->points, (cw_chart_point){sorted[i], 100.0 * (i + 1) / whole});
    return CW_OK;
}

static cw_status bin_times(cw_arena *arena, const double *sorted, int count, int whole, cw_series *series) {
    for (int i = 0, bin = count ? (int)floor(BINS_A_DECADE * log10(sorted[0])) : 0, first = -1;
         first < count && count > 0; bin++) {
        for (first = i; i < count && sorted[i] < pow(10, (bin + 1.0) / BINS_A_DECADE);)
            i++;
        if (series->points.count == 0)
            CW_PUSH(arena, series->points, (cw_chart_point){pow(10, (double)bin / BINS_A_DECADE), 0});
        CW_PUSH(arena, series->points,
                (cw_chart_point){pow(10, (double)bin / BINS_A_DECADE), 100.0 * (i - first) / whole});
    }
    return CW_OK;
}

/* series: [3][contenders] */
static cw_status trace_contender(cw_arena *arena, cw_report *r, int contender, cw_series *series) {
    const size_t pitch = (size_t)r->standings.count;
    double *times_ms = r->values[0].at;
    double *lengths = r->values[1].at;
    double longest_ms = 0;
    int solved = 0;
    int attempts = 0;
    for (const cw_stored_run *run = r->runs.at + r->starts.at[contender];
         run < r->runs.at + r->starts.at[contender + 1]; run++) {
        if (cw_is_attempt(run->status)) {
            attempts++;
            longest_ms = fmax(longest_ms, 1000 * run->time_s);
        }
        if (run->status == CW_OK) {
            times_ms[solved] = fmax(1000 * run->time_s, 1e-3);
            lengths[solved++] = run->length;
        }
    }
    cw_sort_numbers(times_ms, solved);
    cw_sort_numbers(lengths, solved);
    series += contender;
    series[0].name = r->contenders.texts.at[contender];
    CW_TRY(accumulate(arena, times_ms, solved, attempts, &series[0]));
    if (attempts > 0)
        CW_PUSH(arena, series[0].points, (cw_chart_point){longest_ms, 100.0 * solved / attempts});
    CW_TRY(bin_times(arena, times_ms, solved, attempts, &series[pitch]));
    return accumulate(arena, lengths, solved, solved, &series[2 * pitch]);
}

static cw_status write_charts(cw_arena *arena, cw_report *r, cw_page *page) {
    const int count = r->standings.count;
    cw_series *series;
    CW_ALLOCATE(arena, series, 3 * (size_t)count);
    for (int c = 0; c < count; c++)
        CW_TRY(trace_contender(arena, r, c, series));
    const cw_chart charts[] = {
        {"solved within a time, %", "ms", true, true, 100, series, count},
        {"times of the solved, % of all", "ms", true, true, 0, series + count, count},
        {"solved paths within a length, %", "length", false, true, 100, series + 2 * (size_t)count, count}};
    cw_page_print(page, "<h2>Success, time and length</h2>\n");
    cw_draw_charts(page, charts, CW_COUNT(charts), CW_COUNT(charts));
    return CW_OK;
}

/* Seeds that fail alike share a row. */
static void write_failures(const cw_report *r, cw_page *page) {
    int rows = 0;
    int left_out = 0;
    cw_page_print(page, "<h2>Failures</h2>\n");
    for (const cw_stored_run *run = r->runs.at, *last = NULL; run < r->runs.at + r->runs.count; run++) {
        if (run->status == CW_OK)
            continue;
        const bool is_alike = last && last->contender == run->contender && last->problem == run->problem &&
                              last->message == run->message && last->status == run->status;
        last = run;
        if ((rows += !is_alike) > MOST_FAILURES) {
            left_out++;
            continue;
        }
        if (rows == 1 && !is_alike)
            cw_page_print(
                page,
                "<table><tr><th class=text>planner<th class=text>problem<th>status<th class=text>message<th>seeds");
        if (!is_alike) {
            cw_page_print(page, "\n<tr>");
            write_text_cell(page, r->contenders.texts.at[run->contender]);

            write_text_cell(page, r->problems.texts.at[run->problem]);
            cw_page_print(page, "<td>%s", cw_status_name(run->status));

            write_text_cell(page, r->messages.texts.at[run->message]);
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
