/* Plots exploration metrics as in Figures 5 to 7 of Morales, Pearce and Amato (2007), with a chart for each metric and
 * a line for each run. A growth site is a node that the planner has tried to extend, and a bubble is a group of nearby
 * sites. A bin is a run of consecutive nodes. */
#include <clearway/explore.h>

#include "io/output/chart.h"

enum { CHARTS_PER_ROW = 3 };

static const struct {
    const char *title;
    size_t offset;
} curves[] = {
    {"bubbles per growth site, in total", offsetof(cw_bin_metrics, total.bubbles_per_site)},
    {"bubbles per growth site, by bin", offsetof(cw_bin_metrics, own.bubbles_per_site)},
    {"the same, from successful growths", offsetof(cw_bin_metrics, own.bubbles_per_successful_site)},
    {"share of successful growths, by bin", offsetof(cw_bin_metrics, own.success_share)},
    {"mean obstruction, by bin", offsetof(cw_bin_metrics, own.mean_obstruction)},
    {"accumulated expansion ratio", offsetof(cw_bin_metrics, total.expansion)},
};

static cw_status trace_curve(cw_arena *scratch, const cw_metrics *metrics, size_t offset, cw_series *series) {
    for (int b = 0; b < cw_metrics_describe(metrics).bin_count; b++) {
        const cw_bin_metrics bin = cw_metrics_bin(metrics, b);
        CW_PUSH(scratch, series->points,
                (cw_chart_point){bin.total.nodes, *(const double *)((const char *)&bin + offset)});
    }
    return CW_OK;
}

static cw_status plot(cw_arena *scratch, const cw_metrics *const *metrics, const char *const *names, int count,
                      cw_page *page) {
    cw_chart charts[CW_COUNT(curves)];
    for (int c = 0; c < CW_COUNT(curves); c++) {
        cw_series *series;
        CW_ALLOCATE(scratch, series, count);
        charts[c] = (cw_chart){.title = curves[c].title, .x_label = "nodes", .series = series, .series_count = count};
        for (int run = 0; run < count; run++) {
            series[run].name = names[run];
            CW_TRY(trace_curve(scratch, metrics[run], curves[c].offset, &series[run]));
        }
    }
    cw_draw_charts(page, charts, CW_COUNT(charts), CHARTS_PER_ROW);
    return CW_OK;
}

cw_status cw_metrics_plot(const cw_metrics *const *metrics, const char *const *names, int count, const char *file,
                          cw_error *error) {
    if (!metrics || !names || count < 1 || !file)
        return CW_REFUSE(error, "a plot needs metrics, their names and a file");
    cw_page page;
    CW_TRY(cw_finish(cw_page_open(&page), error));
    cw_arena scratch = {0};
    const cw_status status = plot(&scratch, metrics, names, count, &page);
    cw_arena_free(&scratch);
    return cw_finish(cw_page_close(&page, status, file, error), error);
}
