/* YAML's tags, and the notations that a tag selects for a scalar. */
#ifndef CW_IO_YAML_TAGS_H
#define CW_IO_YAML_TAGS_H

#include <stdbool.h>

typedef enum cw_yaml_tag {
    CW_TAG_NONE,
    CW_TAG_STR,
    CW_TAG_INT,
    CW_TAG_FLOAT,
    CW_TAG_BOOL,
    CW_TAG_NULL,
    CW_TAG_BINARY,
    CW_TAG_MERGE,
    CW_TAG_DEGREES,
    CW_TAG_RADIANS,
    CW_TAG_SEQ,
    CW_TAG_MAP,
    CW_TAG_UNKNOWN
} cw_yaml_tag;

/* The name is as libyaml expands it, or NULL for none. */
cw_yaml_tag cw_find_yaml_tag(const char *name);

/* For the name of a standard tag, the part that is written after "!!". Otherwise NULL. */
const char *cw_standard_yaml_tag(const char *name);

/* Whether the text is a value of the tag's type. Base64 always passes here; cw_decode_base64 checks it. */
bool cw_fits_yaml_tag(cw_yaml_tag tag, const char *text);

bool cw_parse_yaml_bool(const char *text, bool *truth);

/* An angle may be an expression of numbers, pi, + - * / and parentheses, as in xacro. It is returned in radians. */
bool cw_parse_yaml_number(cw_yaml_tag tag, const char *text, double *number);

/* Decodes in place, and ends the result with a zero byte. Returns its length, or -1 if the text is not base64. */
int cw_decode_base64(char *text);

#endif
