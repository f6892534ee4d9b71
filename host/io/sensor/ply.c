/* Reads the vertices of a PLY file as a point cloud. Other elements are parsed only to check that the file is whole. */
#include <string.h>

#include "io/sensor/sensed_files.h"

typedef struct ply_header {
    int coding; /* A cw_coding, or -1 until the format line is read. */
    CW_LIST(cw_records) elements;
} ply_header;

static cw_status read_type(cw_scanner *scanner, const char *word, cw_scalar *type) {
    static const struct {
        const char *names;
        cw_scalar type;
    } types[] = {{"char int8", {'I', 1}},     {"uchar uint8", {'U', 1}},   {"short int16", {'I', 2}},
                 {"ushort uint16", {'U', 2}}, {"int int32", {'I', 4}},     {"uint uint32", {'U', 4}},
                 {"float float32", {'F', 4}}, {"double float64", {'F', 8}}};
    for (int i = 0; i < CW_COUNT(types); i++)
        if (cw_has_word(types[i].names, word)) {
            *type = types[i].type;
            return CW_OK;
        }
    return CW_SCAN_REFUSE(scanner, "'%s' is not a type of PLY", word);
}

static cw_status read_property(cw_point_reader *reader, ply_header *header) {
    cw_scanner *scanner = &reader->text;
    if (header->elements.count == 0)
        return CW_SCAN_REFUSE(scanner, "a property comes before any element");
    cw_field field = {.count = 1};
    char word[CW_WORD_SIZE];
    cw_scan_word(scanner, word);
    if (strcmp(word, "list") == 0) {
        cw_scan_word(scanner, word);
        CW_TRY(read_type(scanner, word, &field.count_type));
        cw_scan_word(scanner, word);
    }
    CW_TRY(read_type(scanner, word, &field.type));
    cw_scan_word(scanner, word);
    field.column = cw_column_of_field(word);
    CW_PUSH(reader->arena, header->elements.at[header->elements.count - 1].fields, field);
    return CW_OK;
}

static cw_status read_element(cw_point_reader *reader, ply_header *header) {
    char name[CW_WORD_SIZE];
    cw_scan_word(&reader->text, name);
    cw_records element = {.are_points = strcmp(name, "vertex") == 0};
    element.name = element.are_points ? "points" : "further elements";
    for (int e = 0; e < header->elements.count && element.are_points; e++)
        if (header->elements.at[e].are_points)
            return CW_SCAN_REFUSE(&reader->text, "there is a second vertex element");
    CW_TRY(cw_scan_count(&reader->text, "the element's count", CW_MAX_POINTS, &element.count));
    CW_PUSH(reader->arena, header->elements, element);
    return CW_OK;
}

static cw_status read_format(cw_scanner *scanner, ply_header *header) {
    static const char *const codings[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    char word[CW_WORD_SIZE];
    cw_scan_word(scanner, word);
    for (header->coding = 0; header->coding < CW_COUNT(codings); header->coding++)
        if (strcmp(word, codings[header->coding]) == 0)
            return CW_OK;
    return CW_SCAN_REFUSE(scanner, "'%s' is not a format of PLY", word);
}

static cw_status read_header(cw_point_reader *reader, ply_header *header) {
    cw_scanner *scanner = &reader->text;
    for (char key[CW_WORD_SIZE] = ""; strcmp(key, "end_header") != 0; cw_skip_line(scanner)) {
        if (!cw_skip_blanks(scanner))
            return CW_SCAN_REFUSE(scanner, "the file is cut short: its header has no end_header");
        cw_scan_word(scanner, key);
        if (strcmp(key, "format") == 0)
            CW_TRY(read_format(scanner, header));
        else if (strcmp(key, "element") == 0)
            CW_TRY(read_element(reader, header));
        else if (strcmp(key, "property") == 0)
            CW_TRY(read_property(reader, header));
        else if (!cw_has_word("ply comment obj_info end_header", key))
            return CW_SCAN_REFUSE(scanner, "'%.32s' is not a line of a PLY header", key);
    }
    return header->coding < 0 ? CW_SCAN_REFUSE(scanner, "the header lacks its format") : CW_OK;
}

cw_status cw_read_ply(cw_point_reader *reader) {
    ply_header header = {.coding = -1};
    CW_TRY(read_header(reader, &header));
    bool has_points = false;
    for (int e = 0; e < header.elements.count; e++) {
        has_points |= header.elements.at[e].are_points;
        CW_TRY(cw_read_records(reader, &header.elements.at[e], (cw_coding)header.coding));
    }
    if (!has_points)
        return CW_REFUSE_AT(reader->text.error, reader->text.file, 0, "there is no vertex element");
    return cw_confirm_no_more_records(reader);
}
