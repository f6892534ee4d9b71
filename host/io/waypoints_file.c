/* Reads a CSV file of positions or poses, as people type it and as spreadsheets save it. */
#include "io/waypoints_file.h"

#include <string.h>
#include <strings.h>

#include "io/file.h"

enum { POSITION_COLUMNS = 3, POSE_COLUMNS = 7, MAX_FIELDS = 32, MAX_WAYPOINTS = 1000000 };

/* A quaternion that is further than this from unit length is more likely a mistake than a rounded one. */
#define QUATERNION_TOLERANCE 0.02

static const char *const column_names[POSE_COLUMNS] = {"x", "y", "z", "qx", "qy", "qz", "qw"};

typedef struct csv_reader {
    const char *file;
    long line;
    cw_error *error;
    char separator;             /* 0 until the first row has been seen. */
    int column_count;           /* Likewise. */
    int meanings[POSE_COLUMNS]; /* For each column of the file, its index in column_names. */
} csv_reader;

typedef struct fields {
    char *at[MAX_FIELDS];
    int count;
} fields;

#define REFUSE(reader, ...) CW_REFUSE_AT((reader)->error, (reader)->file, (reader)->line, __VA_ARGS__)

/* Removes the spaces and quotes around a text, in place. */
static char *trim(char *text) {
    static const char padding[] = " \t\"";
    text += strspn(text, padding);
    size_t length = strlen(text);
    while (length > 0 && strchr(padding, text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

/* Splits a row in place. Empty fields at its end are dropped, since a spreadsheet pads rows with them. */
static cw_status split_row(const csv_reader *reader, char *row, fields *found) {
    const char separators[] = {reader->separator, '\0'};
    found->count = 0;
    for (int index = 0; row; index++) {
        char *field = trim(strsep(&row, separators));
        if (index >= MAX_FIELDS && *field)
            return REFUSE(reader, "the row has more than %d values", MAX_FIELDS);
        if (index < MAX_FIELDS)
            found->at[index] = field;
        if (*field)
            found->count = index + 1;
    }
    return CW_OK;
}

/* Where commas do not separate the values, they are decimal commas. */
static bool parse_field(const csv_reader *reader, char *field, double *value) {
    char *comma = reader->separator == ',' ? NULL : strchr(field, ',');
    if (comma)
        *comma = '.';
    return cw_parse_number(field, value);
}

static cw_status read_header(csv_reader *reader, const fields *names) {
    bool is_named[POSE_COLUMNS] = {0};
    for (int i = 0; i < names->count; i++) {
        int meaning = 0;
        while (meaning < POSE_COLUMNS && strcasecmp(names->at[i], column_names[meaning]) != 0)
            meaning++;
        if (meaning == POSE_COLUMNS)
            return REFUSE(reader, "there is no column '%.60s'; the columns are x,y,z or x,y,z,qx,qy,qz,qw",
                          names->at[i]);
        if (is_named[meaning])
            return REFUSE(reader, "the column '%s' is named twice", column_names[meaning]);
        is_named[meaning] = true;
        reader->meanings[i] = meaning;
    }
    for (int meaning = 0; meaning < (names->count > POSITION_COLUMNS ? POSE_COLUMNS : POSITION_COLUMNS); meaning++)
        if (!is_named[meaning])
            return REFUSE(reader, "the column '%s' is missing", column_names[meaning]);
    return CW_OK;
}

static cw_status read_pose(const csv_reader *reader, const fields *row, cw_pose *pose) {
    if (row->count != reader->column_count || (row->count != POSITION_COLUMNS && row->count != POSE_COLUMNS))
        return REFUSE(reader, "the row has %d values; each must have the same 3 (x,y,z) or 7 (x,y,z,qx,qy,qz,qw)",
                      row->count);
    double values[POSE_COLUMNS] = {[POSE_COLUMNS - 1] = 1};
    for (int i = 0; i < row->count; i++)
        if (!parse_field(reader, row->at[i], &values[reader->meanings[i]]))
            return REFUSE(reader, "%s must be a number, not '%.60s'", column_names[reader->meanings[i]], row->at[i]);
    const cw_vec3 position_m = cw_vec(values[0], values[1], values[2]);
    const double length = hypot(hypot(values[3], values[4]), hypot(values[5], values[6]));
    if (!cw_is_within_max_length(position_m))
        return REFUSE(reader, "a position must be within %g m", CW_MAX_LENGTH_M);
    if (fabs(length - 1) > QUATERNION_TOLERANCE)
        return REFUSE(reader, "the quaternion has length %g; it must be of unit length", length);
    *pose = cw_pose_from_quaternion(position_m, values + POSITION_COLUMNS);
    return CW_OK;
}

static char find_separator(const char *row) {
    if (strchr(row, ';'))
        return ';';
    return strchr(row, '\t') && !strstr(row, ",\t") ? '\t' : ',';
}

/* A spreadsheet writes a failed cell as #N/A, #DIV/0! and so on. Such a row must not count as a comment, or a waypoint
 * would be dropped. */
static bool is_comment(const char *row) {
    row += strspn(row, " \t\"");
    if (row[0] != '#')
        return false;
    const char *after_error = row + 1 + strspn(row + 1, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?\"");
    const bool is_error = row[1] == '#' || (row[1] >= 'A' && row[1] <= 'Z' && after_error > row + 2);
    return !is_error || *after_error == '\0' || !strchr(",;\t", *after_error);
}

static cw_status read_row(cw_arena *arena, csv_reader *reader, char *text, cw_waypoints *waypoints) {
    const char first = text[strspn(text, " \t,;\"")];
    const bool is_first = reader->column_count == 0;
    /* Excel's hint, which we do not need. */
    const bool names_separator = is_first && strncasecmp(text, "sep=", 4) == 0;
    if (first == '\0' || is_comment(text) || names_separator)
        return CW_OK;
    if (is_first)
        reader->separator = find_separator(text);
    fields row;
    CW_TRY(split_row(reader, text, &row));
    if (is_first)
        reader->column_count = row.count;
    if (is_first && !strchr("+-.0123456789", first))
        return read_header(reader, &row);
    if (waypoints->poses.count == MAX_WAYPOINTS)
        return REFUSE(reader, "the file passes the limit of %d waypoints", MAX_WAYPOINTS);
    cw_pose pose;
    CW_TRY(read_pose(reader, &row, &pose));
    CW_PUSH(arena, waypoints->poses, pose);
    return CW_OK;
}

cw_status cw_read_waypoints(cw_arena *arena, const char *file, cw_waypoints *waypoints, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(arena, file, &content, error));
    CW_TRY(cw_decode_text(arena, file, &content, error));
    if (memchr(content.at, '\0', (size_t)content.count))
        return CW_REFUSE_AT(error, file, 0, "it is not a text file");
    csv_reader reader = {.file = file, .error = error, .meanings = {0, 1, 2, 3, 4, 5, 6}};
    *waypoints = (cw_waypoints){0};
    for (char *row = content.at; *row;) {
        char *end = row + strcspn(row, "\r\n");
        char *next = end + (end[0] == '\r' && end[1] == '\n' ? 2 : *end != '\0');
        *end = '\0';
        reader.line++;
        CW_TRY(read_row(arena, &reader, row, waypoints));
        row = next;
    }
    waypoints->has_orientations = reader.column_count == POSE_COLUMNS;
    return waypoints->poses.count > 0 ? CW_OK : CW_REFUSE_AT(error, file, 0, "there are no waypoints");
}
