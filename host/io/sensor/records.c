/* Reads the data records of PCD and PLY files, which differ only in their headers. */
#include <string.h>
#include <strings.h>

#include "io/sensor/sensed_files.h"

#define RADIUS_ROUND_UP 1.000001 /* A factor that keeps a radius from shrinking when it becomes a float. */
#define MAX_RADIUS_M 1e30        /* Keeps a radius within a float's range. */

/* A field's column is its index in a point (x, y, z, radius), or -1 if it is none of those. */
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

/* Reads one scalar, or skips it if `value` is NULL. In this file, CW_NO_PATH means that the file or the line ended
 * early, and cw_read_records turns it into a message. */
static cw_status read_value(cw_scanner *scanner, cw_scalar type, cw_coding coding, double *value) {
    if (coding != CW_AS_TEXT) {
        if (cw_bytes_left(scanner) < (size_t)type.size)
            return CW_NO_PATH;
        if (value)
            *value = decode((const unsigned char *)scanner->at, type, coding);
        scanner->at += type.size;
        return CW_OK;
    }
    char word[CW_WORD_SIZE];
    if (!cw_scan_word(scanner, word))
        return CW_NO_PATH;
    if (!value || cw_parse_number(word, value))
        return CW_OK;
    *value = NAN;
    return strcasecmp(word + (word[0] == '-'), "nan") == 0
               ? CW_OK
               : CW_SCAN_REFUSE(scanner, "'%s' is not a finite number", word);
}

static cw_status read_record(cw_scanner *scanner, const cw_records *records, cw_coding coding, double point[4]) {
    if (coding == CW_AS_TEXT && !cw_skip_blanks(scanner))
        return CW_NO_PATH;
    for (const cw_field *field = records->fields.at; field < records->fields.at + records->fields.count; field++) {
        double count = field->count;
        if (field->count_type.size) /* A PLY list, whose count comes before its values. */
            CW_TRY(read_value(scanner, field->count_type, coding, &count));
        if (!(count >= 0 && count <= (double)cw_bytes_left(scanner)))
            return CW_NO_PATH;
        for (int i = 0; i < (int)count; i++)
            CW_TRY(read_value(scanner, field->type, coding,
                              records->are_points && field->column >= 0 ? &point[field->column] : NULL));
    }
    char word[CW_WORD_SIZE];
    if (coding == CW_AS_TEXT && cw_scan_word(scanner, word))
        return CW_SCAN_REFUSE(scanner, "the line has more values than the header has fields");
    return CW_OK;
}

/* Stores the point as floats, and records how far the rounding moved it, so that collision checks can allow for that.
 */
static cw_status keep_point(cw_point_reader *reader, const double point[4], bool has_radius) {
    cw_vec3 moved;
    for (int k = 0; k < 3; k++) {
        const float rounded = fabs(point[k]) > CW_MAX_LENGTH_M ? INFINITY : (float)point[k];
        moved.at[k] = isfinite(rounded) ? point[k] - rounded : 0;
        CW_PUSH(reader->arena, reader->xyz, rounded);
    }
    reader->rounding_m = cw_max(reader->rounding_m, cw_norm(moved));
    if (has_radius)
        CW_PUSH(reader->arena, reader->radii,
                point[3] > 0 ? (float)cw_min(RADIUS_ROUND_UP * point[3] + cw_norm(moved), MAX_RADIUS_M) : 0);
    return CW_OK;
}

static cw_status find_columns(cw_scanner *scanner, const cw_records *records, bool *has_radius) {
    int seen[4] = {0};
    for (const cw_field *field = records->fields.at; field < records->fields.at + records->fields.count; field++)
        if (field->column >= 0)
            /* A field with several values counts twice, so that it is refused below. */
            seen[field->column] += field->count == 1 && !field->count_type.size ? 1 : 2;
    *has_radius = seen[3];
    return seen[0] == 1 && seen[1] == 1 && seen[2] == 1 && seen[3] <= 1
               ? CW_OK
               : CW_REFUSE_AT(scanner->error, scanner->file, 0, "the points must have one x, one y and one z");
}

cw_status cw_read_records(cw_point_reader *reader, const cw_records *records, cw_coding coding) {
    cw_scanner *scanner = &reader->text;
    bool has_radius = false;
    if (records->are_points && records->count > 0)
        CW_TRY(find_columns(scanner, records, &has_radius));
    for (int i = 0; i < records->count && records->fields.count > 0; i++) {
        double point[4] = {0};
        const cw_status status = read_record(scanner, records, coding, point);
        if (status == CW_NO_PATH && coding == CW_AS_TEXT && scanner->at < scanner->end)
            return CW_SCAN_REFUSE(scanner, "the line has fewer values than the header has fields");
        if (status == CW_NO_PATH)
            return CW_REFUSE_AT(scanner->error, scanner->file, 0,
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
