/* Parses decimal numbers in the same way in every locale. */
#include <clearway/status.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool cw_parse_number(const char *text, double *value) {
    static const char blanks[] = " \t\r\n";
    text += strspn(text, blanks);
    const size_t length = strspn(text, "0123456789+-.eE"); /* strtod alone also takes "nan", "inf" and hex. */
    if (length == 0 || text[length + strspn(text + length, blanks)] != '\0')
        return false;
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    char *end;
    *value = strtod_l(text, &end, plain);
    freelocale(plain);
    return end == text + length && isfinite(*value);
}
