/* The records of PCD and PLY, which differ only in their headers. */
#include <string.h>
#include <strings.h>

#include "io/sensor/sensed_files.h"

int cw_column_of_field(const char *name) {
    static const char *const names[] = {"x", "y", "z", "radius"};
    for (int column = 0; column < CW_COUNT(names); column++)
        if (strcmp(name, names[column]) == 0)
            return column;
    return -1;
}

static double decode(const unsigned char *bytes, cw_scalar type, cw_coding coding) {
    union {
        uint64_t whole;
        double real;
    } wide = {0};
    for (int i = 0; i < type.size; i++)
        wide.whole = wide.whole << 8 | bytes[coding == CW_BIG_ENDIAN ? i : type.size - 1 - i];
    const union {
        uint32_t whole;
        float real;
    } narrow = {(uint32_t)wide.whole};
    if (type.kind == 'F')
        return type.size == 4 ? narrow.real : wide.real;
    const double whole = (double)wide.whole;
    const double span = ldexp(1, 8 * type.size);
    return type.kind == 'I' && whole >= span / 2 ? whole - span : whole;
}

/* CW_NO_PATH where the file or the line ends. With no value it is only passed. */
static cw_status read_value(cw_scanner *s, cw_scalar type, cw_coding coding, double *value) {
    if (coding != CW_AS_TEXT) {
        if (cw_bytes_left(s) < (size_t)type.size)
            return CW_NO_PATH;
        if (value)
            *value = decode((const unsigned char *)s->at, type, coding);
        s->at += type.size;
        return CW_OK;
    }
    char word[CW_WORD_SIZE];
    if (!cw_scan_word(s, word))
        return CW_NO_PATH;
    if (!value || cw_parse_number(word, value))
        return CW_OK;
    *value = NAN;
    return strcasecmp(word + (word[0] == '-'), "nan") == 0 ? CW_OK
                                                           : CW_SCAN_REFUSE(s, "'%s' is not a finite number", word);
}

static cw_status read_record(cw_scanner *s, const cw_records *records, cw_coding coding, double point[4]) {
    if (coding == CW_AS_TEXT && !cw_skip_blanks(s))
        return CW_NO_PATH;
    for (const cw_field *f = records->fields.at; f < records->fields.at + records->fields.count; f++) {
        double count = f->count;
        if (f->count_type.size)
            CW_TRY(read_value(s, f->count_type, coding, &count));
        if (!(count >= 0 && count <= (double)cw_bytes_left(s)))
            return CW_NO_PATH;
        for (int i = 0; i < (int)count; i++)
            CW_TRY(read_value(s, f->type, coding, records->are_points && f->column >= 0 ? &point[f->column] : NULL));
    }
    char word[CW_WORD_SIZE];
    if (coding == CW_AS_TEXT && cw_scan_word(s, word))
        return CW_SCAN_REFUSE(s, "the line has more values than the header has fields");
    return CW_OK;
}

static cw_status keep_point(cw_point_reader *r, const double point[4], bool has_radius) {
    cw_vec3 moved;
    for (int k = 0; k < 3; k++) {
        const float rounded = fabs(point[k]) > CW_MAX_LENGTH_M ? INFINITY : (float)point[k];
        moved.at[k] = isfinite(rounded) ? point[k] - rounded : 0;
        CW_PUSH(r->arena, r->xyz, rounded);
    }
    r->rounding_m = cw_max(r->rounding_m, cw_norm(moved));
    if (has_radius)
        CW_PUSH(r->arena, r->radii, point[3] > 0 ? (float)cw_min(1.000001 * point[3] + cw_norm(moved), 1e30) : 0);
    return CW_OK;
}

static cw_status find_columns(cw_scanner *s, const cw_records *records, bool *has_radius) {
    int seen[4] = {0};
    for (const cw_field *f = records->fields.at; f < records->fields.at + records->fields.count; f++)
        if (f->column >= 0)
            seen[f->column] += f->count == 1 && !f->count_type.size ? 1 : 2;
    *has_radius = seen[3];
    return seen[0] == 1 && seen[1] == 1 && seen[2] == 1 && seen[3] <= 1
               ? CW_OK
               : CW_REFUSE_AT(s->error, s->file, 0, "the points must have one x, one y and one z");
}

cw_status cw_read_records(cw_point_reader *reader, const cw_records *records, cw_coding coding) {
    cw_scanner *s = &reader->text;
    bool has_radius = false;
    if (records->are_points && records->count > 0)
        CW_TRY(find_columns(s, records, &has_radius));
    for (int i = 0; i < records->count && records->fields.count > 0; i++) {
        double point[4] = {0};
        const cw_status status = read_record(s, records, coding, point);
        if (status == CW_NO_PATH && coding == CW_AS_TEXT && s->at < s->end)
            return CW_SCAN_REFUSE(s, "the line has fewer values than the header has fields");
        if (status == CW_NO_PATH)
            return CW_REFUSE_AT(s->error, s->file, 0,
                                "the file is cut short: its header promises %d %s, but it holds %d", records->count,
                                records->name, i);
        CW_TRY(status);
        if (records->are_points)
            CW_TRY(keep_point(reader, point, has_radius));
    }
    return CW_OK;
}

cw_status cw_confirm_no_more_records(cw_point_reader *reader) {
    return cw_skip_blanks(&reader->text) ? CW_SCAN_REFUSE(&reader->text, "the file holds more than its header says")
                                         : CW_OK;
}
