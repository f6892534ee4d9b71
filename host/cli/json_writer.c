/* Writes JSON quickly. It formats containers, plain strings and most reals itself, and leaves the rest to Jansson. */
#include "json_writer.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 2048, DIGITS = 17, MANTISSA_BITS = 53, FEWEST_DECIMALS = 11 };

typedef unsigned __int128 uint128;

typedef struct buffer {
    char *at; /* NULL once memory has run out. */
    size_t size, capacity;
} buffer;

static int append(const char *text, size_t size, void *user) {
    buffer *to = user;
    if (to->at && to->size + size > to->capacity) {
        to->capacity = 2 * (to->size + size);
        char *larger = realloc(to->at, to->capacity);
        if (!larger)
            free(to->at);
        to->at = larger;
    }
    if (!to->at)
        return -1;
    memcpy(to->at + to->size, text, size);
    to->size += size;
    return 0;
}

static void append_text(buffer *to, const char *text) { append(text, strlen(text), to); }

static void append_by_jansson(buffer *to, const json_t *value) {
    if (json_dump_callback(value, append, to, JSON_ENCODE_ANY) == 0)
        return;
    free(to->at);
    to->at = NULL;
}

/* Returns x * 10^decimals, rounded to the nearest with ties to even, as printf does. x must be from 1e-4 to 1e6, so
 * that the product fits in 128 bits. */
static uint64_t scale_exactly(double x, int decimals) {
    static const uint64_t tens[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000};
    int exponent;
    const uint64_t mantissa = (uint64_t)(frexp(x, &exponent) * 0x1p53);
    const uint128 product = (uint128)mantissa * 100000000000U * tens[decimals - FEWEST_DECIMALS];
    const int shift = MANTISSA_BITS - exponent;
    const uint128 just_under_half = ((uint128)1 << (shift - 1)) - 1;
    return (uint64_t)((product + just_under_half + (product >> shift & 1)) >> shift);
}

/* Digits are written in parts that do not wait for each other's divisions. */
#define PART 100000000
#define PART_DIGITS ((ptrdiff_t)8)

static void write_digits(uint32_t part, char *text) {
    for (ptrdiff_t i = PART_DIGITS - 1; i >= 0; i--, part /= 10)
        text[i] = (char)('0' + part % 10);
}

/* Appends x as %.17g would, if its magnitude is from 1e-4 to below 1e6. Otherwise it returns false. */
static bool append_real(buffer *to, double x) {
    static const double powers[] = {1e-4, 1e-3, 1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6};
    enum { FIRST_POWER = -4, POWERS = sizeof powers / sizeof *powers };
    int place = 0;
    while (place < POWERS && fabs(x) >= powers[place])
        place++;
    if (place == 0 || place == POWERS)
        return false;
    const int decimals = DIGITS - place - FIRST_POWER;
    const uint64_t digits = scale_exactly(fabs(x), decimals);
    char text[3 * PART_DIGITS + 2];
    char *end = text + sizeof text;
    write_digits((uint32_t)(digits % PART), end - PART_DIGITS);
    write_digits((uint32_t)(digits / PART % PART), end - 2 * PART_DIGITS);
    write_digits((uint32_t)(digits / PART / PART), end - 3 * PART_DIGITS);
    char *point = end - decimals - 1;
    char *first = text + 1;
    memmove(first, first + 1, (size_t)(point - first));
    *point = '.';
    while (*first == '0' && first + 1 < point)
        first++;
    if (x < 0)
        *--first = '-';
    while (end[-1] == '0' && end[-2] != '.')
        end--;
    append(first, (size_t)(end - first), to);
    return true;
}

/* Returns false for a string that needs an escape. */
static bool append_string(buffer *to, const char *text, size_t size) {
    for (size_t i = 0; i < size; i++)
        if ((unsigned char)text[i] < ' ' || text[i] == '"' || text[i] == '\\')
            return false;
    append_text(to, "\"");
    append(text, size, to);
    append_text(to, "\"");
    return true;
}

static void append_value(buffer *to, const json_t *value);

static void append_array(buffer *to, const json_t *array) {
    append_text(to, "[");
    for (size_t i = 0; i < json_array_size(array); i++) {
        append_text(to, i > 0 ? ", " : "");
        append_value(to, json_array_get(array, i));
    }
    append_text(to, "]");
}

static void append_object(buffer *to, json_t *object) {
    const char *separator = "";
    append_text(to, "{");
    for (void *member = json_object_iter(object); member; member = json_object_iter_next(object, member)) {
        const char *key = json_object_iter_key(member);
        append_text(to, separator);
        if (!append_string(to, key, strlen(key))) {
            json_t *escaped = json_string(key);
            append_by_jansson(to, escaped);
            json_decref(escaped);
        }
        append_text(to, ": ");
        append_value(to, json_object_iter_value(member));
        separator = ", ";
    }
    append_text(to, "}");
}

static bool append_scalar(buffer *to, const json_t *value) {
    if (json_is_real(value))
        return append_real(to, json_real_value(value));
    return json_is_string(value) && append_string(to, json_string_value(value), json_string_length(value));
}

static void append_value(buffer *to, const json_t *value) {
    if (json_is_array(value))
        append_array(to, value);
    else if (json_is_object(value))
        append_object(to, (json_t *)value);
    else if (!append_scalar(to, value))
        append_by_jansson(to, value);
}

char *dump_json_line(const json_t *value, size_t *size) {
    buffer line = {malloc(FIRST_CAPACITY), 0, FIRST_CAPACITY};
    append_value(&line, value);
    append_text(&line, "\n");
    *size = line.at ? line.size : 0;
    return line.at;
}
