/* Reads the Point Cloud Library's PCD files. As in PCL, VIEWPOINT is not applied to the points. */
#include <lzf.h>
#include <string.h>

#include "io/sensor/sensed_files.h"

enum {
    MAX_VALUES_PER_FIELD = 100000,
    MAX_LZF_RATIO = 100 /* LZF cannot compress by more than 88 times, so a higher ratio means a damaged file. */
};

typedef struct pcd_header {
    cw_records points;
    int width, height;
    char data[CW_WORD_SIZE]; /* The word after DATA, which names the encoding. */
} pcd_header;

static cw_status read_fields(cw_point_reader *reader, pcd_header *header) {
    header->points.fields.count = 0;
    for (char word[CW_WORD_SIZE]; cw_scan_word(&reader->text, word);) {
        if (header->points.fields.count == CW_MAX_FIELDS)
            return CW_SCAN_REFUSE(&reader->text, "there are more than %d fields", CW_MAX_FIELDS);
        CW_PUSH(reader->arena, header->points.fields,
                (cw_field){.column = cw_column_of_field(word),
                           .is_padding = strcmp(word, "_") == 0,
                           .type = {'F', 4},
                           .count = 1});
    }
    return CW_OK;
}

static cw_status read_field_attribute(cw_scanner *scanner, const char *key, pcd_header *header) {
    for (cw_field *field = header->points.fields.at; field < header->points.fields.at + header->points.fields.count;
         field++) {
        char word[CW_WORD_SIZE];
        if (strcmp(key, "SIZE") == 0)
            CW_TRY(cw_scan_count(scanner, "a field's SIZE", 8, &field->type.size));
        else if (strcmp(key, "COUNT") == 0)
            CW_TRY(cw_scan_count(scanner, "a field's COUNT", MAX_VALUES_PER_FIELD, &field->count));
        else if (cw_scan_word(scanner, word) && !word[1] && strchr("FIU", word[0]))
            field->type.kind = word[0];
        else
            return CW_SCAN_REFUSE(scanner, "each field's TYPE must be F, I or U");
    }
    return CW_OK;
}

static cw_status read_header_line(cw_point_reader *reader, pcd_header *header) {
    cw_scanner *scanner = &reader->text;
    char key[CW_WORD_SIZE];
    cw_scan_word(scanner, key);
    if (cw_has_word("FIELDS COLUMNS", key))
        return read_fields(reader, header);
    if (cw_has_word("SIZE TYPE COUNT", key))
        return read_field_attribute(scanner, key, header);
    if (strcmp(key, "WIDTH") == 0)
        return cw_scan_count(scanner, key, CW_MAX_POINTS, &header->width);
    if (strcmp(key, "HEIGHT") == 0)
        return cw_scan_count(scanner, key, CW_MAX_POINTS, &header->height);
    if (strcmp(key, "POINTS") == 0)
        return cw_scan_count(scanner, key, CW_MAX_POINTS, &header->points.count);
    if (strcmp(key, "DATA") == 0 && cw_scan_word(scanner, header->data))
        return CW_OK;
    return cw_has_word("VERSION VIEWPOINT", key)
               ? CW_OK
               : CW_SCAN_REFUSE(scanner, "'%.32s' is not a line of a PCD header", key);
}

static cw_status read_header(cw_point_reader *reader, pcd_header *header) {
    cw_scanner *scanner = &reader->text;
    for (; !header->data[0]; cw_skip_line(scanner)) {
        if (!cw_skip_blanks(scanner))
            return CW_SCAN_REFUSE(scanner, "the file is cut short: its header has no DATA line");
        CW_TRY(read_header_line(reader, header));
    }
    const double area = (double)header->width * header->height;
    if (area > CW_MAX_POINTS)
        return CW_SCAN_REFUSE(scanner, "WIDTH times HEIGHT passes the limit of %d points", CW_MAX_POINTS);
    if (header->points.count < 0 && area < 0)
        return CW_SCAN_REFUSE(scanner, "the header lacks POINTS");
    if (header->points.count < 0)
        header->points.count = (int)area;
    if (header->width >= 0 && area != header->points.count)
        return CW_SCAN_REFUSE(scanner, "WIDTH times HEIGHT is %.0f, but POINTS is %d", area, header->points.count);
    for (const cw_field *field = header->points.fields.at;
         field < header->points.fields.at + header->points.fields.count; field++)
        if (__builtin_popcount((unsigned)field->type.size) != 1 || (field->type.kind == 'F' && field->type.size < 4))
            return CW_SCAN_REFUSE(scanner, "there is no TYPE %c of SIZE %d", field->type.kind, field->type.size);
    return CW_OK;
}

/* Compressed data is stored field by field, with no padding. This decompresses it, reorders it point by point, and
 * points the scanner at the result. */
static cw_status unpack(cw_point_reader *reader, cw_records *points) {
    cw_scanner *scanner = &reader->text;
    size_t width = 0;
    for (cw_field *field = points->fields.at; field < points->fields.at + points->fields.count; field++) {
        if (field->is_padding)
            field->count = 0;
        width += (size_t)field->count * field->type.size;
    }
    /* The data begins with two 32-bit sizes: compressed, then uncompressed. */
    const size_t packed = cw_bytes_left(scanner) < 8 ? 0 : cw_word_at(scanner->at);
    const size_t size = width * points->count;
    if (cw_bytes_left(scanner) < 8 + packed)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0, "the file is cut short within its compressed data");
    if (size > CW_MAX_FILE_MB * 1000000UL)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0, "unpacked, the file passes the limit of %d MB",
                            CW_MAX_FILE_MB);
    if (cw_word_at(scanner->at + 4) != size || size > MAX_LZF_RATIO * packed)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0,
                            "the header promises %d points, but the compressed data has another size", points->count);
    char *by_field, *by_point;
    CW_ALLOCATE(reader->arena, by_field, size);
    CW_ALLOCATE(reader->arena, by_point, size);
    if (size == 0 || lzf_decompress(scanner->at + 8, (unsigned)packed, by_field, (unsigned)size) != size)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0, "the compressed data is damaged");
    scanner->at = by_point;
    scanner->end = by_point + size;
    for (const cw_field *field = points->fields.at; field < points->fields.at + points->fields.count; field++) {
        const size_t bytes = (size_t)field->count * field->type.size;
        for (size_t i = 0; i < (size_t)points->count; i++, by_field += bytes)
            memcpy(by_point + i * width, by_field, bytes);
        by_point += bytes;
    }
    return CW_OK;
}

/* PCL pads a binary file with zeros. */
static cw_status confirm_only_padding(cw_scanner *scanner) {
    for (; scanner->at < scanner->end; scanner->at++)
        if (*scanner->at && *scanner->at != '\n' && *scanner->at != '\r')
            return CW_REFUSE_AT(scanner->error, scanner->file, 0, "the file holds more than its header says");
    return CW_OK;
}

cw_status cw_read_pcd(cw_point_reader *reader) {
    pcd_header header = {.points = {.name = "points", .count = -1, .are_points = true}, .width = -1, .height = 1};
    CW_TRY(read_header(reader, &header));
    if (!cw_has_word("ascii binary binary_compressed", header.data))
        return CW_SCAN_REFUSE(&reader->text, "DATA must be ascii, binary or binary_compressed, not '%s'", header.data);
    if (header.points.count > 0 && header.points.fields.count == 0)
        return CW_SCAN_REFUSE(&reader->text, "the header lacks FIELDS");
    const bool is_text = strcmp(header.data, "ascii") == 0;
    const bool is_packed = strcmp(header.data, "binary_compressed") == 0;
    if (is_packed && header.points.count > 0)
        CW_TRY(unpack(reader, &header.points));
    CW_TRY(cw_read_records(reader, &header.points, is_text ? CW_AS_TEXT : CW_LITTLE_ENDIAN));
    return is_text ? cw_confirm_no_more_records(reader) : confirm_only_padding(&reader->text);
}
