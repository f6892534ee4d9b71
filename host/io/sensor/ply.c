/* The vertices of a PLY file. Its other elements are only passed over, to see that the file is whole. */
#include <string.h>

#include "io/sensor/sensed_files.h"

typedef struct header {
    int coding; /* -1 until it is given. */
    CW_LIST(cw_records) elements;
} header;

static cw_status read_type(cw_scanner *s, const char *word, cw_scalar *type) {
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
    return CW_SCAN_REFUSE(s, "'%s' is not a type of PLY", word);
}

static cw_status read_property(cw_point_reader *r, header *h) {
    cw_scanner *s = &r->text;
    if (h->elements.count == 0)
        return CW_SCAN_REFUSE(s, "a property comes before any element");
    cw_field field = {.count = 1};
    char word[CW_WORD_SIZE];
    cw_scan_word(s, word);
    if (strcmp(word, "list") == 0) {
        cw_scan_word(s, word);
        CW_TRY(read_type(s, word, &field.count_type));
        cw_scan_word(s, word);
    }
    CW_TRY(read_type(s, word, &field.type));
    cw_scan_word(s, word);
    field.column = cw_column_of_field(word);
    CW_PUSH(r->arena, h->elements.at[h->elements.count - 1].fields, field);
    return CW_OK;
}

static cw_status read_element(cw_point_reader *r, header *h) {
    char name[CW_WORD_SIZE];
    cw_scan_word(&r->text, name);
    cw_records element = {.are_points = strcmp(name, "vertex") == 0};
    element.name = element.are_points ? "points" : "further elements";
    for (int e = 0; e < h->elements.count && element.are_points; e++)
        if (h->elements.at[e].are_points)
            return CW_SCAN_REFUSE(&r->text, "there is a second vertex element");
    CW_TRY(cw_scan_count(&r->text, "the element's count", CW_MAX_POINTS, &element.count));
    CW_PUSH(r->arena, h->elements, element);
    return CW_OK;
}

static cw_status read_format(cw_scanner *s, header *h) {
    static const char *const codings[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    char word[CW_WORD_SIZE];
    cw_scan_word(s, word);
    for (h->coding = 0; h->coding < CW_COUNT(codings); h->coding++)
        if (strcmp(word, codings[h->coding]) == 0)
            return CW_OK;
    return CW_SCAN_REFUSE(s, "'%s' is not a format of PLY", word);
}

static cw_status read_header(cw_point_reader *r, header *h) {
    cw_scanner *s = &r->text;
    for (char key[CW_WORD_SIZE] = ""; strcmp(key, "end_header") != 0; cw_skip_line(s)) {
        if (!cw_skip_blanks(s))
            return CW_SCAN_REFUSE(s, "the file is cut short: its header has no end_header");
        cw_scan_word(s, key);
        if (strcmp(key, "format") == 0)
            CW_TRY(read_format(s, h));
        else if (strcmp(key, "element") == 0)
            CW_TRY(read_element(r, h));
        else if (strcmp(key, "property") == 0)
            CW_TRY(read_property(r, h));
        else if (!cw_has_word("ply comment obj_info end_header", key))
            return CW_SCAN_REFUSE(s, "'%.32s' is not a line of a PLY header", key);
    }
    return h->coding < 0 ? CW_SCAN_REFUSE(s, "the header lacks its format") : CW_OK;
}

cw_status cw_read_ply(cw_point_reader *reader) {
    header h = {.coding = -1};
    CW_TRY(read_header(reader, &h));
    bool has_points = false;
    for (int e = 0; e < h.elements.count; e++) {
        has_points |= h.elements.at[e].are_points;
        CW_TRY(cw_read_records(reader, &h.elements.at[e], (cw_coding)h.coding));
    }
    if (!has_points)
        return CW_REFUSE_AT(reader->text.error, reader->text.file, 0, "there is no vertex element");
    return cw_confirm_no_more_records(reader);
}
