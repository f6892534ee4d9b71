/* A text file that is made in memory and then written whole. While it is open, this thread uses the C locale, so that
 * numbers are printed with a decimal point. */
#ifndef CW_IO_OUTPUT_PAGE_H
#define CW_IO_OUTPUT_PAGE_H

#include <locale.h>
#include <stdio.h>

#include "base/status.h"

typedef struct cw_page {
    FILE *stream;
    char *text;
    size_t size;
    locale_t plain; /* The C locale. */
    locale_t outer; /* The thread's own locale, which closing the page restores. */
} cw_page;

/* The page must not move until it is closed. */
cw_status cw_page_open(cw_page *page);

void cw_page_print(cw_page *page, const char *format, ...) CW_PRINTF(2);

/* Prints the user's UTF-8 text, escaped so that it stays text in XML or HTML. */
void cw_page_escape(cw_page *page, const char *text);

/* Frees the page, after writing the file if all has gone well so far. */
cw_status cw_page_close(cw_page *page, cw_status so_far, const char *file, cw_error *error);

/* Prints the user's text as a quoted CSV cell. Text that a spreadsheet would take for a formula gets an apostrophe in
 * front. */
void cw_page_cell(cw_page *page, const char *text);

#endif
