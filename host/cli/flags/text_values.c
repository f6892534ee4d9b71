/* Parses and range-checks the text of each kind of flag. */
#include "text_values.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static bool parse_integer(const char *text, uint64_t most, uint64_t *value) {
    char *end;
    errno = 0;
    *value = strtoull(text, &end, 10);
    return *text >= '0' && *text <= '9' && !*end && errno == 0 && *value <= most;
}

bool parse_numbers(const char *text, numbers *list) {
    for (list->count = 0; list->count < CW_MAX_JOINTS; text++) {
        char word[128];
        const int length = (int)strcspn(text, ",");
        if (snprintf(word, sizeof word, "%.*s", length, text) >= (int)sizeof word ||
            !cw_parse_number(word, &list->at[list->count++]))
            return false;
        text += length;
        if (!*text)
            return true;
    }
    return false;
}

/* A name begins with a letter. Words that would be read as numbers elsewhere are not names. */
static bool parse_state(const char *text, numbers *state) {
    char *end;
    strtod(text, &end);
    const bool is_name = (isalpha((unsigned char)*text) || *text == '_' || *text & 0x80) && *end && !strchr(text, ',');
    *state = (numbers){.name = is_name ? text : NULL};
    return is_name || parse_numbers(text, state);
}

static bool parse_shard(const char *text, shard *part) {
    char index[32];
    uint64_t wholes[2];
    const char *slash = strchr(text, '/');
    if (!slash || snprintf(index, sizeof index, "%.*s", (int)(slash - text), text) >= (int)sizeof index)
        return false;
    if (!parse_integer(slash + 1, INT_MAX, &wholes[1]) || wholes[1] == 0 ||
        !parse_integer(index, wholes[1], &wholes[0]))
        return false;
    *part = (shard){(int)wholes[0], (int)wholes[1]};
    return true;
}

static bool parse_choice(const char *text, const char *choices, int *choice) {
    for (*choice = 0; *choices; ++*choice) {
        const size_t length = strcspn(choices, "|");
        if (strlen(text) == length && strncmp(text, choices, length) == 0)
            return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

static const char *find_planner(const char *word, size_t length) {
    for (int i = 0; cw_planner_name(i); i++)
        if (strlen(cw_planner_name(i)) == length && strncmp(cw_planner_name(i), word, length) == 0)
            return cw_planner_name(i);
    return NULL;
}

static bool parse_planners(const char *text, texts *list) {
    for (list->count = 0; list->count < MAX_TEXTS; text++) {
        const size_t length = strcspn(text, ",");
        const char *name = find_planner(text, length);
        list->at[list->count++] = name;
        for (int i = 0; i + 1 < list->count; i++)
            name = list->at[i] == name ? NULL : name;
        text += length;
        if (!name || !*text)
            return name;
    }
    return false;
}

/* Returns NULL on success, or else a description of what the value should have been. */
static const char *store(const flag *f, const char *text, void *field) {
    uint64_t whole;
    texts *list = field;
    switch (f->kind) {
    case SWITCH:
        *(bool *)field = text != NULL;
        return NULL;
    case TEXT:
        *(const char **)field = text;
        return *text ? NULL : "a name";
    case PLANNER:
        return parse_planners(text, list) ? NULL : "a planner that --help lists, each once";
    case TEXTS:
        if (list->count == MAX_TEXTS)
            return "fewer repeats";
        list->at[list->count++] = text;
        return NULL;
    case AMOUNT:
        return cw_parse_number(text, field) && *(double *)field >= 0 ? NULL : "a finite number, not negative";
    case COUNT:
    case INDEX:
        if (!parse_integer(text, INT_MAX, &whole) || (f->kind == COUNT && whole == 0))
            return f->kind == COUNT ? "a whole number from 1" : "a whole number from 0";
        *(int *)field = (int)whole;
        return NULL;
    /* The limit is half the range of a JSON integer, so that --seeds can count up from any seed. */
    case LARGE_COUNT:
        return parse_integer(text, INT64_MAX / 2, field) ? NULL : "a whole number from 0 to 2^62 - 1";
    case NUMBERS:
        return parse_numbers(text, field) ? NULL : "finite numbers with commas between them";
    case STATE:
        return parse_state(text, field) ? NULL : "finite numbers with commas between them, or a state's name";
    case SHARD:
        return parse_shard(text, field) ? NULL : "I/N, with I from 0 to N";
    case CHOICE:
        return f->value && parse_choice(text, f->value, field) ? NULL : f->value;
    }
    return NULL;
}

cw_status set_flag(const flag *f, const char *text, settings *parsed, cw_error *error) {
    const char *wanted = store(f, text, (char *)parsed + f->offset);
    return wanted ? REFUSE(error, "--%s takes %s, not '%.500s'", f->name, wanted, text) : CW_OK;
}

cw_status read_placement(const numbers *pose, const char *flag_name, cw_placement *placement, cw_error *error) {
    *placement = (cw_placement){0};
    if (pose->count != 0 && pose->count != 3 && pose->count != 7)
        return REFUSE(error, "--%s takes x,y,z or x,y,z,qx,qy,qz,qw", flag_name);
    for (int k = 0; k < pose->count; k++)
        if (k < 3)
            placement->position_m[k] = pose->at[k];
        else
            placement->quaternion_xyzw[k - 3] = pose->at[k];
    return CW_OK;
}
