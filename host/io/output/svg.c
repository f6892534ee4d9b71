/* Writes an SVG drawing with a frame and two labelled axes. */
#include "io/output/svg.h"

enum {
    BORDER = 300,       /* The space for the labels, at the left and the bottom, in the drawing's units. */
    MARGIN = 50,        /* The space at the top and the right. */
    UNITS_PER_PIXEL = 8 /* Coordinates are integers, so their unit is made smaller than a pixel. */
};

cw_status cw_svg_open(cw_page *svg, cw_pixel size, const char *const labels[2], const double low[2],
                      const double high[2]) {
    CW_TRY(cw_page_open(svg));
    const int width = size.x + BORDER + MARGIN;
    const int height = size.y + BORDER + MARGIN;
    cw_page_print(
        svg,
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' width='%d' height='%d' font-family='sans-serif' "
        "font-size='130' text-anchor='middle'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
        width, height, width / UNITS_PER_PIXEL, height / UNITS_PER_PIXEL);
    for (int k = 0; k < 2; k++) {
        cw_page_print(svg, "<text transform='translate(%d %d) rotate(%d)'>", k ? BORDER - 100 : BORDER + size.x / 2,
                      k ? MARGIN + size.y / 2 : size.y + BORDER - 50, -90 * k);
        cw_page_escape(svg, labels[k]);
        cw_page_print(svg, ", from %.2f to %.2f</text>\n", low[k], high[k]);
    }
    cw_page_print(svg, "<rect x='%d' y='50' width='%d' height='%d' fill='none' stroke='black' stroke-width='10'/>\n",
                  BORDER, size.x, size.y);
    cw_page_print(svg, "<svg x='%d' y='50' width='%d' height='%d' stroke-linecap='round' stroke-linejoin='round'>\n<g>",
                  BORDER, size.x, size.y);
    return CW_OK;
}

void cw_svg_group(cw_page *svg, const char *name, const char *stroke, int stroke_width, const char *fill) {
    cw_page_print(svg, "</g>\n<g class='%s' stroke='%s' stroke-width='%d' fill='%s'>\n", name, stroke, stroke_width,
                  fill);
}

void cw_svg_outline(cw_page *svg, const cw_pixel *points, int count) {
    for (int i = 0; i < count; i++)
        cw_page_print(svg, "%s%d %d", i ? "L" : "<path d='M", points[i].x, points[i].y);
    cw_page_print(svg, "%s'/>\n", count == 2 ? "" : "Z");
}

void cw_svg_dot(cw_page *svg, cw_pixel centre, int radius) {
    cw_page_print(svg, "<circle cx='%d' cy='%d' r='%d'/>\n", centre.x, centre.y, radius);
}

cw_status cw_svg_close(cw_page *svg, const char *file, cw_error *error) {
    cw_page_print(svg, "</g>\n</svg>\n</svg>\n");
    return cw_page_close(svg, CW_OK, file, error);
}
