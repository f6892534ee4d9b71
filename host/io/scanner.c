/* Splits a text in memory into words, lines and numbers, and counts the lines for error messages. */
#include "io/scanner.h"

#include <math.h>

static bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

/* A lone CR ends a line too, or a comment would swallow the data after it. */
static bool is_at_line_end(const cw_scanner *scanner) {
    return *scanner->at == '\n' || (*scanner->at == '\r' && (scanner->at + 1 == scanner->end ||
                                                             (scanner->at[1] != '\n' && scanner->at[1] != '\r')));
}

bool cw_scan_word(cw_scanner *scanner, char word[CW_WORD_SIZE]) {
    while (scanner->at < scanner->end && is_blank(*scanner->at) && !is_at_line_end(scanner))
        scanner->at++;
    int length = 0;
    for (; scanner->at < scanner->end && !is_blank(*scanner->at) && *scanner->at != '\n'; scanner->at++) {
        if (length == CW_WORD_SIZE - 1)
            word[length - 1] = '?';
        else
            word[length++] = *scanner->at ? *scanner->at : '?';
    }
    word[length] = '\0';
    return length > 0;
}

void cw_skip_line(cw_scanner *scanner) {
    while (scanner->at < scanner->end && !is_at_line_end(scanner))
        scanner->at++;
    if (scanner->at < scanner->end) {
        scanner->at++;
        scanner->line++;
    }
}

bool cw_skip_blanks(cw_scanner *scanner) {
    while (scanner->at < scanner->end && (is_blank(*scanner->at) || *scanner->at == '\n' || *scanner->at == '#')) {
        if (is_blank(*scanner->at) && !is_at_line_end(scanner))
            scanner->at++;
        else
            cw_skip_line(scanner);
    }
    return scanner->at < scanner->end;
}

cw_status cw_scan_number(cw_scanner *scanner, const char *what, double *number) {
    char word[CW_WORD_SIZE];
    if (!cw_scan_word(scanner, word))
        return CW_SCAN_REFUSE(scanner, "%s is missing", what);
    return cw_parse_number(word, number)
               ? CW_OK
               : CW_SCAN_REFUSE(scanner, "%s is '%s', which is not a finite number", what, word);
}

cw_status cw_scan_count(cw_scanner *scanner, const char *what, int limit, int *count) {
    double number;
    CW_TRY(cw_scan_number(scanner, what, &number));
    if (number < 0 || number > limit || number != floor(number))
        return CW_SCAN_REFUSE(scanner, "%s is %.0f, but must be a whole number from 0 to the limit of %d", what, number,
                              limit);
    *count = (int)number;
    return CW_OK;
}

cw_status cw_scan_numbers(cw_scanner *scanner, const char *what, double *numbers, int count) {
    for (int i = 0; i < count; i++)
        CW_TRY(cw_scan_number(scanner, what, &numbers[i]));
    return CW_OK;
}
