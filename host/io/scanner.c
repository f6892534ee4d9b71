#include "io/scanner.h"

#include <math.h>

static bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

/* A lone CR ends a line too, or a comment would swallow the data after it. */
static bool is_at_line_end(const cw_scanner *s) {
    return *s->at == '\n' || (*s->at == '\r' && (s->at + 1 == s->end || (s->at[1] != '\n' && s->at[1] != '\r')));
}

bool cw_scan_word(cw_scanner *s, char word[CW_WORD_SIZE]) {
    while (s->at < s->end && is_blank(*s->at) && !is_at_line_end(s))
        s->at++;
    int length = 0;
    for (; s->at < s->end && !is_blank(*s->at) && *s->at != '\n'; s->at++) {
        if (length == CW_WORD_SIZE - 1)
            word[length - 1] = '?';
        else
            word[length++] = *s->at ? *s->at : '?';
    }
    word[length] = '\0';
    return length > 0;
}

void cw_skip_line(cw_scanner *s) {
    while (s->at < s->end && !is_at_line_end(s))
        s->at++;
    if (s->at < s->end) {
        s->at++;
        s->line++;
    }
}

bool cw_skip_blanks(cw_scanner *s) {
    while (s->at < s->end && (is_blank(*s->at) || *s->at == '\n' || *s->at == '#')) {
        if (is_blank(*s->at) && !is_at_line_end(s))
            s->at++;
        else
            cw_skip_line(s);
    }
    return s->at < s->end;
}

cw_status cw_scan_number(cw_scanner *s, const char *what, double *number) {
    char word[CW_WORD_SIZE];
    if (!cw_scan_word(s, word))
        return CW_SCAN_REFUSE(s, "%s is missing", what);
    return cw_parse_number(word, number) ? CW_OK
                                         : CW_SCAN_REFUSE(s, "%s is '%s', which is not a finite number", what, word);
}

cw_status cw_scan_count(cw_scanner *s, const char *what, int most, int *count) {
    double number;
    CW_TRY(cw_scan_number(s, what, &number));
    if (number < 0 || number > most || number != floor(number))
        return CW_SCAN_REFUSE(s, "%s is %.0f, but must be a whole number from 0 to the limit of %d", what, number,
                              most);
    *count = (int)number;
    return CW_OK;
}

cw_status cw_scan_numbers(cw_scanner *s, const char *what, double *numbers, int count) {
    for (int i = 0; i < count; i++)
        CW_TRY(cw_scan_number(s, what, &numbers[i]));
    return CW_OK;
}
