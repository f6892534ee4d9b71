/* Writes a two-dimensional SVG drawing of lines, polygons and dots. */
#ifndef CW_IO_OUTPUT_SVG_H
#define CW_IO_OUTPUT_SVG_H

#include "io/output/page.h"

typedef struct cw_pixel {
    int x, y;
} cw_pixel;

/* Begins a drawing whose axes have those labels and ranges. The labels are escaped. What follows is drawn in a frame of
 * that size, with y down, and is clipped to it. */
cw_status cw_svg_open(cw_page *svg, cw_pixel size, const char *const labels[2], const double low[2],
                      const double high[2]);

/* Sets the class and the style of all that is drawn until the next call. */
void cw_svg_group(cw_page *svg, const char *name, const char *stroke, int stroke_width, const char *fill);
/* Draws a closed polygon, or a line if there are two points. */
void cw_svg_outline(cw_page *svg, const cw_pixel *points, int count);
void cw_svg_dot(cw_page *svg, cw_pixel centre, int radius);

/* Writes the file, and frees the drawing whatever the status. */
cw_status cw_svg_close(cw_page *svg, const char *file, cw_error *error);

#endif
