/* YAML's tags, and the notations that a tag selects for a scalar. */
#include "io/yaml_tags.h"

#include <ctype.h>
#include <string.h>

#include "base/limits.h"
#include "base/spatial.h"
#include "io/file.h"

enum { LONGEST_NUMBER = 64 };

const char *cw_standard_yaml_tag(const char *name) {
    static const char prefix[] = "tag:yaml.org,2002:";
    return strncmp(name, prefix, sizeof prefix - 1) == 0 ? name + sizeof prefix - 1 : NULL;
}

cw_yaml_tag cw_find_yaml_tag(const char *name) {
    static const struct {
        const char *name;
        cw_yaml_tag tag;
    } standard[] = {{"str", CW_TAG_STR},       {"timestamp", CW_TAG_STR}, {"int", CW_TAG_INT},
                    {"float", CW_TAG_FLOAT},   {"bool", CW_TAG_BOOL},     {"null", CW_TAG_NULL},
                    {"binary", CW_TAG_BINARY}, {"merge", CW_TAG_MERGE},   {"seq", CW_TAG_SEQ},
                    {"map", CW_TAG_MAP}};
    if (!name || strcmp(name, "!") == 0)
        return CW_TAG_NONE;
    if (strcmp(name, "!degrees") == 0)
        return CW_TAG_DEGREES;
    if (strcmp(name, "!radians") == 0)
        return CW_TAG_RADIANS;
    const char *type = cw_standard_yaml_tag(name);
    for (int i = 0; type && i < CW_COUNT(standard); i++)
        if (strcmp(type, standard[i].name) == 0)
            return standard[i].tag;
    return CW_TAG_UNKNOWN;
}

bool cw_parse_yaml_bool(const char *text, bool *truth) {
    *truth = cw_has_word("true True TRUE yes Yes YES on On ON 1", text);
    return *truth || cw_has_word("false False FALSE no No NO off Off OFF 0", text);
}

/* The functions that parse an expression return NaN for a malformed one, and arithmetic carries that to the top. */
typedef struct expression {
    const char *at;
    int depth;
} expression;

static bool take(expression *e, const char *token) {
    e->at += strspn(e->at, " \t\r\n");
    if (strncmp(e->at, token, strlen(token)) != 0)
        return false;
    e->at += strlen(token);
    return true;
}

static double parse_literal(expression *e) {
    size_t length = strspn(e->at, "0123456789.");
    if (tolower((unsigned char)e->at[length]) == 'e') {
        length++;
        length += e->at[length] == '+' || e->at[length] == '-';
        length += strspn(e->at + length, "0123456789");
    }
    char text[LONGEST_NUMBER + 1] = "";
    double number;
    if (length > LONGEST_NUMBER)
        return NAN;
    memcpy(text, e->at, length);
    e->at += length;
    return cw_parse_number(text, &number) ? number : NAN;
}

static double parse_sum(expression *e);

static double parse_factor(expression *e) {
    const double sign = take(e, "-") ? -1 : 1;
    if (sign > 0)
        take(e, "+");
    if (take(e, "pi") || take(e, "math.pi"))
        return sign * CW_PI;
    if (!take(e, "("))
        return sign * parse_literal(e);
    if (++e->depth > CW_MAX_NESTING)
        return NAN;
    const double inner = parse_sum(e);
    e->depth--;
    return take(e, ")") ? sign * inner : NAN;
}

static double parse_product(expression *e) {
    double product = parse_factor(e);
    while (isfinite(product)) {
        if (take(e, "*"))
            product *= parse_factor(e);
        else if (take(e, "/"))
            product /= parse_factor(e);
        else
            return product;
    }
    return NAN;
}

static double parse_sum(expression *e) {
    double sum = parse_product(e);
    while (isfinite(sum)) {
        if (take(e, "+"))
            sum += parse_product(e);
        else if (take(e, "-"))
            sum -= parse_product(e);
        else
            return sum;
    }
    return NAN;
}

bool cw_parse_yaml_number(cw_yaml_tag tag, const char *text, double *number) {
    if (tag != CW_TAG_DEGREES && tag != CW_TAG_RADIANS)
        return cw_parse_number(text, number);
    expression e = {text};
    *number = parse_sum(&e) * (tag == CW_TAG_DEGREES ? CW_PI / 180 : 1);
    return isfinite(*number) && *e.at == '\0';
}

bool cw_fits_yaml_tag(cw_yaml_tag tag, const char *text) {
    double number;
    switch (tag) {
    case CW_TAG_INT:
        return cw_parse_number(text, &number) && !strpbrk(text, ".eE");
    case CW_TAG_FLOAT:
        /* These are floats in YAML. A reader that needs a finite number refuses them itself. */
        return cw_parse_number(text, &number) ||
               cw_has_word(".inf .Inf .INF .nan .NaN .NAN", text + (*text == '-' || *text == '+'));
    case CW_TAG_DEGREES:
    case CW_TAG_RADIANS:
        return cw_parse_yaml_number(tag, text, &number);
    case CW_TAG_BOOL:
        return cw_parse_yaml_bool(text, &(bool){0});
    case CW_TAG_NULL:
        return !*text || cw_has_word("~ null Null NULL", text);
    case CW_TAG_MERGE:
        return strcmp(text, "<<") == 0;
    case CW_TAG_SEQ:
    case CW_TAG_MAP:
        return false;
    default:
        return true;
    }
}

int cw_decode_base64(char *text) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    enum { BITS_PER_DIGIT = 6, BITS_PER_BYTE = 8 };
    unsigned bits = 0;
    int bit_count = 0;
    int length = 0;
    const char *at = text;
    for (; *at && *at != '='; at++) {
        if (isspace((unsigned char)*at))
            continue;
        const char *digit = strchr(digits, *at);
        if (!digit)
            return -1;
        bits = bits << BITS_PER_DIGIT | (unsigned)(digit - digits);
        bit_count += BITS_PER_DIGIT;
        if (bit_count < BITS_PER_BYTE)
            continue;
        bit_count -= BITS_PER_BYTE;
        text[length++] = (char)(bits >> bit_count);
    }
    if (bit_count == BITS_PER_DIGIT || at[strspn(at, "= \t\r\n")])
        return -1;
    text[length] = '\0';
    return length;
}
