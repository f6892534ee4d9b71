/* Draws line charts in SVG: it fits the axes to the data, and adds a grid and a legend. */
#include "io/output/chart.h"

#include "base/spatial.h"

/* The size of one chart, its margins, and the height of a line of the legend are in pixels. */
enum { WIDTH = 380, HEIGHT = 270, LEFT = 52, RIGHT = 18, TOP = 30, BOTTOM = 46, LEGEND_LINE = 18, COLOURS = 7 };
/* An axis has at most this many intervals between ticks. More are easier to read values from, but crowd the labels. */
enum { LINEAR_INTERVALS = 5, LOG_INTERVALS = 6 };

/* An axis's range and the step between its ticks. On a logarithmic axis they are exponents of ten. */
typedef struct axis {
    double low, high, tick;
    bool is_log;
} axis;

const char *cw_series_colour(int index) {
    static const char *const colours[COLOURS] = {"#d55e00", "#0072b2", "#009e73", "#cc79a7",
                                                 "#e69f00", "#56b4e9", "#333333"};
    return colours[index % COLOURS];
}

/* Rounds up to 1, 2, 5 or 10, with some slack for rounding errors. */
static double round_tick(double leading) {
    if (leading <= 1.001)
        return 1;
    if (leading <= 2.001)
        return 2;
    return leading <= 5.001 ? 5 : 10;
}

static axis fit_axis(double low, double high, bool is_log) {
    if (is_log && low <= high) {
        const double first = floor(log10(low));
        const double last = cw_max(ceil(log10(high)), first + 1);
        return (axis){first, last, ceil((last - first) / LOG_INTERVALS), true};
    }
    if (!(high > 0))
        high = 1;
    const double power = pow(10, floor(log10(high / LINEAR_INTERVALS)));
    const double leading = high / LINEAR_INTERVALS / power;
    const double tick = power * round_tick(leading);
    return (axis){0, tick * ceil(high / tick - 1e-9), tick, false};
}

static bool is_drawn(const cw_chart *chart, cw_chart_point p) {
    return isfinite(p.x) && isfinite(p.y) && (p.x > 0 || !chart->is_log_x);
}

static void fit_axes(const cw_chart *chart, axis *x, axis *y) {
    cw_bounds bounds = cw_empty_bounds();
    for (const cw_series *s = chart->series; s < chart->series + chart->series_count; s++)
        for (int i = 0; i < s->points.count; i++)
            if (is_drawn(chart, s->points.at[i]))
                cw_include(&bounds, cw_vec(s->points.at[i].x, s->points.at[i].y, 0));
    *x = fit_axis(bounds.low.x, bounds.high.x, chart->is_log_x);
    *y = fit_axis(0, cw_max(bounds.high.y, chart->top), false);
}

static double pixel_x(axis a, double value) {
    return LEFT + (value - a.low) / (a.high - a.low) * (WIDTH - LEFT - RIGHT);
}
static double pixel_y(axis a, double value) { return HEIGHT - BOTTOM - value / a.high * (HEIGHT - TOP - BOTTOM); }

static void draw_frame(cw_page *page, const cw_chart *chart, axis x, axis y) {
    cw_page_print(page, "<text x='%d' y='18' font-weight='bold'>%s</text><text x='%d' y='%d'>%s</text>\n",
                  (WIDTH + LEFT - RIGHT) / 2, chart->title, (WIDTH + LEFT - RIGHT) / 2, HEIGHT - 12, chart->x_label);
    for (int k = 0; x.low + k * x.tick <= x.high + x.tick / 2 - 1e-6; k++) {
        const double value = x.low + k * x.tick;
        cw_page_print(page, "<path d='M%.1f %dV%d' stroke='#ddd'/><text x='%.1f' y='%d'>%g</text>\n", pixel_x(x, value),
                      TOP, HEIGHT - BOTTOM, pixel_x(x, value), HEIGHT - BOTTOM + 16, x.is_log ? pow(10, value) : value);
    }
    for (int k = 0; k * y.tick <= y.high + y.tick / 2; k++)
        cw_page_print(page, "<path d='M%d %.1fH%d' stroke='#ddd'/><text x='%d' y='%.1f' text-anchor='end'>%g</text>\n",
                      LEFT, pixel_y(y, k * y.tick), WIDTH - RIGHT, LEFT - 6, pixel_y(y, k * y.tick) + 4, k * y.tick);
}

/* Past the last colour, lines are dashed. */
static void begin_line(cw_page *page, int index) {
    cw_page_print(
        page, "<path fill='none' stroke-width='1.8' stroke-linecap='round' stroke='%s' stroke-dasharray='%d %d' d='",
        cw_series_colour(index), 1 + 3 * (index / COLOURS), index < COLOURS ? 0 : 4);
}

static void draw_series(cw_page *page, const cw_chart *chart, int index, axis x, axis y) {
    const cw_series *series = &chart->series[index];
    begin_line(page, index);
    for (int i = 0; i < series->points.count; i++) {
        const cw_chart_point p = series->points.at[i];
        if (!is_drawn(chart, p))
            continue;
        const bool continues_line = i > 0 && is_drawn(chart, series->points.at[i - 1]);
        const char *line_to = chart->is_stepped ? "H%.1fV%.1f" : "L%.1f %.1f";
        cw_page_print(page, continues_line ? line_to : "M%.1f %.1fh0", pixel_x(x, x.is_log ? log10(p.x) : p.x),
                      pixel_y(y, p.y));
    }
    cw_page_print(page, "'/>\n");
}

void cw_draw_charts(cw_page *page, const cw_chart *charts, int count, int columns) {
    const int width = columns * WIDTH;
    const int legend = (count + columns - 1) / columns * HEIGHT;
    const int height = legend + LEGEND_LINE * charts->series_count + 8;
    cw_page_print(page,
                  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' width='%d' height='%d' font-size='12' "
                  "font-family='sans-serif' text-anchor='middle'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
                  width, height, width, height);
    for (int c = 0; c < count; c++) {
        axis x, y;
        fit_axes(&charts[c], &x, &y);
        cw_page_print(page, "<g transform='translate(%d %d)'>\n", c % columns * WIDTH, c / columns * HEIGHT);
        draw_frame(page, &charts[c], x, y);
        for (int s = 0; s < charts[c].series_count; s++)
            draw_series(page, &charts[c], s, x, y);
        cw_page_print(page, "</g>\n");
    }
    for (int s = 0; s < charts->series_count; s++) {
        const int y = legend + LEGEND_LINE * s + 8;
        begin_line(page, s);
        cw_page_print(page, "M%d %dh24'/><text x='%d' y='%d' text-anchor='start'>", LEFT, y, LEFT + 32, y + 4);
        cw_page_escape(page, charts->series[s].name);
        cw_page_print(page, "</text>\n");
    }
    cw_page_print(page, "</svg>\n");
}
