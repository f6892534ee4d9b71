/* Builds a text file in memory, and escapes the user's text for XML, HTML and CSV. */
#include "io/output/page.h"

#include <stdlib.h>
#include <string.h>

#include "io/file.h"

cw_status cw_page_open(cw_page *page) {
    *page = (cw_page){.plain = newlocale(LC_ALL_MASK, "C", (locale_t)0)};
    CW_NEED(page->plain);
    page->stream = open_memstream(&page->text, &page->size);
    if (!page->stream) {
        freelocale(page->plain);
        return CW_OUT_OF_MEMORY;
    }
    page->outer = uselocale(page->plain);
    return CW_OK;
}

void cw_page_print(cw_page *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(page->stream, format, arguments);
    va_end(arguments);
}

void cw_page_escape(cw_page *page, const char *text) {
    for (; *text; text++) {
        if (strchr("<>&'\"", *text))
            cw_page_print(page, "&#%d;", *text);
        else
            fputc((unsigned char)*text < ' ' ? '?' : *text, page->stream);
    }
}

cw_status cw_page_close(cw_page *page, cw_status so_far, const char *file, cw_error *error) {
    uselocale(page->outer);
    freelocale(page->plain);
    const bool is_whole = !ferror(page->stream);
    cw_status status = fclose(page->stream) != 0 || !is_whole || !page->text ? CW_OUT_OF_MEMORY : so_far;
    if (status == CW_OK)
        status = cw_replace_file(file, page->text, page->size, error);
    free(page->text);
    return status;
}

/* Writes a quoted CSV cell. An apostrophe goes before text that a spreadsheet would take for a formula. */
void cw_page_cell(cw_page *page, const char *text) {
    const char first = text[strspn(text, " ")];
    cw_page_print(page, first && strchr("=+-@", first) ? "\"'" : "\"");
    for (; *text; text++)
        cw_page_print(page, *text == '"' ? "\"\"" : "%c", (unsigned char)*text < ' ' ? '?' : *text);
    cw_page_print(page, "\"");
}
