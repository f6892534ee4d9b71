#include "io/svg.h"

#include <math.h>
#include <stdlib.h>

#include "io/file.h"

enum { BORDER = 300 };

/* Names have been through an XML parser, so they are UTF-8. */
static void write_text(cw_svg *svg, const char *text) {
    for (; *text; text++) {
        if (*text == '<' || *text == '>' || *text == '&') fprintf(svg->stream, "&#%d;", *text);
        else fputc((unsigned char)*text < ' ' ? '?' : *text, svg->stream);
    }
}

static void write_hundredths(cw_svg *svg, const char *before, double value) {
    const long long hundredths = llround(fabs(value) * 100);
    fprintf(svg->stream, "%s%s%lld.%02lld", before, value < 0 ? "-" : "", hundredths / 100, hundredths % 100);
}

cw_status cw_svg_open(cw_svg *svg, cw_pixel size, const char *const labels[2], const double low[2],
                      const double high[2]) {
    CW_NEED(svg->stream = open_memstream(&svg->text, &svg->size));
    fprintf(
        svg->stream,
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' width='%d' height='%d' font-family='sans-serif' "
        "font-size='130' text-anchor='middle'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
        size.x + BORDER + 50, size.y + BORDER + 50, (size.x + BORDER + 50) / 8, (size.y + BORDER + 50) / 8);
    for (int k = 0; k < 2; k++) {
        fprintf(svg->stream, "<text transform='translate(%d %d) rotate(%d)'>", k ? BORDER - 100 : BORDER + size.x / 2,
                k ? 50 + size.y / 2 : size.y + BORDER - 50, -90 * k);
        write_text(svg, labels[k]);
        write_hundredths(svg, ", from ", low[k]), write_hundredths(svg, " to ", high[k]);
        fprintf(svg->stream, "</text>\n");
    }
    fprintf(svg->stream, "<rect x='%d' y='50' width='%d' height='%d' fill='none' stroke='black' stroke-width='10'/>\n",
            BORDER, size.x, size.y);
    fprintf(svg->stream,
            "<svg x='%d' y='50' width='%d' height='%d' stroke-linecap='round' stroke-linejoin='round'>\n<g>", BORDER,
            size.x, size.y);
    return CW_OK;
}

void cw_svg_group(cw_svg *svg, const char *name, const char *stroke, int stroke_width, const char *fill) {
    fprintf(svg->stream, "</g>\n<g class='%s' stroke='%s' stroke-width='%d' fill='%s'>\n", name, stroke, stroke_width,
            fill);
}

void cw_svg_outline(cw_svg *svg, const cw_pixel *points, int count) {
    for (int i = 0; i < count; i++) fprintf(svg->stream, "%s%d %d", i ? "L" : "<path d='M", points[i].x, points[i].y);
    fprintf(svg->stream, "%s'/>\n", count == 2 ? "" : "Z");
}

void cw_svg_dot(cw_svg *svg, cw_pixel centre, int radius) {
    fprintf(svg->stream, "<circle cx='%d' cy='%d' r='%d'/>\n", centre.x, centre.y, radius);
}

cw_status cw_svg_close(cw_svg *svg, const char *file, cw_error *error) {
    fprintf(svg->stream, "</g>\n</svg>\n</svg>\n");
    const bool is_whole = !ferror(svg->stream);
    const cw_status status =
        fclose(svg->stream) != 0 || !is_whole ? CW_OUT_OF_MEMORY : cw_replace_file(file, svg->text, svg->size, error);
    free(svg->text);
    return status;
}
