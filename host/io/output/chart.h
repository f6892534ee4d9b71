/* Line charts in SVG, which can stand alone or in an HTML page. */
#ifndef CW_IO_OUTPUT_CHART_H
#define CW_IO_OUTPUT_CHART_H

#include "base/arena.h"
#include "io/output/page.h"

typedef struct cw_chart_point {
    double x, y; /* A y of NaN leaves a gap. */
} cw_chart_point;

typedef struct cw_series {
    const char *name; /* It may come from the user, and is escaped. */
    CW_LIST(cw_chart_point) points;
} cw_series;

/* The y axis runs from 0 to the greatest value, or to `top` if that is more. */
typedef struct cw_chart {
    const char *title, *x_label;
    bool is_log_x, is_stepped; /* A stepped line keeps each y until the next point. */
    double top;
    const cw_series *series;
    int series_count;
} cw_chart;

/* Returns a colour for the index, from a set that colour-blind readers can tell apart. */
const char *cw_series_colour(int index);

/* Prints one <svg> with the charts in a grid. They must have the same series, because they share a legend. */
void cw_draw_charts(cw_page *page, const cw_chart *charts, int count, int columns);

#endif
