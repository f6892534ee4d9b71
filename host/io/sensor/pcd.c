/* The Point Cloud Library's PCD. As there, VIEWPOINT is not applied to the points. */
#include <lzf.h>
#include <string.h>

#include "io/sensor/sensed_files.h"

typedef struct header {
    cw_records points;
    int width, height;
    char data[CW_WORD_SIZE];
} header;

static cw_status read_fields(cw_point_reader *r, header *h) {
    h->points.fields.count = 0;
    for (char word[CW_WORD_SIZE]; cw_scan_word(&r->text, word);) {
        if (h->points.fields.count == CW_MAX_FIELDS)
            return CW_SCAN_REFUSE(&r->text, "there are more than %d fields", CW_MAX_FIELDS);
        CW_PUSH(r->arena, h->points.fields, (cw_field){cw_column_of_field(word), strcmp(word, "_") == 0, {'F', 4}, 1});
    }
    return CW_OK;
}

static cw_status read_field_facts(cw_scanner *s, const char *key, header *h) {
    for (cw_field *f = h->points.fields.at; f < h->points.fields.at + h->points.fields.count; f++) {
        char word[CW_WORD_SIZE];
        if (key[0] == 'S')
            CW_TRY(cw_scan_count(s, "a field's SIZE", 8, &f->type.size));
        else if (key[0] == 'C')
            CW_TRY(cw_scan_count(s, "a field's COUNT", 100000, &f->count));
        else if (cw_scan_word(s, word) && !word[1] && strchr("FIU", word[0]))
            f->type.kind = word[0];
        else
            return CW_SCAN_REFUSE(s, "each field's TYPE must be F, I or U");
    }
    return CW_OK;
}

static cw_status read_header_line(cw_point_reader *r, header *h) {
    cw_scanner *s = &r->text;
    char key[CW_WORD_SIZE];
    cw_scan_word(s, key);
    if (cw_has_word("FIELDS COLUMNS", key))
        return read_fields(r, h);
    if (cw_has_word("SIZE TYPE COUNT", key))
        return read_field_facts(s, key, h);
    if (cw_has_word("WIDTH HEIGHT POINTS", key))
        return cw_scan_count(s, key, CW_MAX_POINTS,
                             key[0] == 'W'   ? &h->width
                             : key[0] == 'H' ? &h->height
                                             : &h->points.count);
    if (strcmp(key, "DATA") == 0 && cw_scan_word(s, h->data))
        return CW_OK;
    return cw_has_word("VERSION VIEWPOINT", key) ? CW_OK
                                                 : CW_SCAN_REFUSE(s, "'%.32s' is not a line of a PCD header", key);
}

static cw_status read_header(cw_point_reader *r, header *h) {
    cw_scanner *s = &r->text;
    for (; !h->data[0]; cw_skip_line(s)) {
        if (!cw_skip_blanks(s))
            return CW_SCAN_REFUSE(s, "the file is cut short: its header has no DATA line");
        CW_TRY(read_header_line(r, h));
    }
    const double area = (double)h->width * h->height;
    if (area > CW_MAX_POINTS)
        return CW_SCAN_REFUSE(s, "WIDTH times HEIGHT passes the limit of %d points", CW_MAX_POINTS);
    if (h->points.count < 0 && area < 0)
        return CW_SCAN_REFUSE(s, "the header lacks POINTS");
    if (h->points.count < 0)
        h->points.count = (int)area;
    if (h->width >= 0 && area != h->points.count)
        return CW_SCAN_REFUSE(s, "WIDTH times HEIGHT is %.0f, but POINTS is %d", area, h->points.count);
    for (const cw_field *f = h->points.fields.at; f < h->points.fields.at + h->points.fields.count; f++)
        if (__builtin_popcount((unsigned)f->type.size) != 1 || (f->type.kind == 'F' && f->type.size < 4))
            return CW_SCAN_REFUSE(s, "there is no TYPE %c of SIZE %d", f->type.kind, f->type.size);
    return CW_OK;
}

/* The packed data runs field after field, with no padding. It is put point after point, for the scanner to go on with.
 */
static cw_status unpack(cw_point_reader *r, cw_records *points) {
    cw_scanner *s = &r->text;
    size_t width = 0;
    for (cw_field *f = points->fields.at; f < points->fields.at + points->fields.count; f++) {
        if (f->is_padding)
            f->count = 0;
        width += (size_t)f->count * f->type.size;
    }
    const size_t packed = cw_bytes_left(s) < 8 ? 0 : cw_word_at(s->at);
    const size_t size = width * points->count;
    if (cw_bytes_left(s) < 8 + packed)
        return CW_REFUSE_AT(s->error, s->file, 0, "the file is cut short within its compressed data");
    if (size > CW_MAX_FILE_MB * 1000000UL)
        return CW_REFUSE_AT(s->error, s->file, 0, "unpacked, the file passes the limit of %d MB", CW_MAX_FILE_MB);
    if (cw_word_at(s->at + 4) != size || size > 100 * packed) /* LZF shrinks nothing by more than 88 times. */
        return CW_REFUSE_AT(s->error, s->file, 0,
                            "the header promises %d points, but the compressed data has another size", points->count);
    char *by_field, *by_point;
    CW_ALLOCATE(r->arena, by_field, size);
    CW_ALLOCATE(r->arena, by_point, size);
    if (size == 0 || lzf_decompress(s->at + 8, (unsigned)packed, by_field, (unsigned)size) != size)
        return CW_REFUSE_AT(s->error, s->file, 0, "the compressed data is damaged");
    s->at = by_point;
    s->end = by_point + size;
    for (const cw_field *f = points->fields.at; f < points->fields.at + points->fields.count; f++) {
        const size_t bytes = (size_t)f->count * f->type.size;
        for (size_t i = 0; i < (size_t)points->count; i++, by_field += bytes)
            memcpy(by_point + i * width, by_field, bytes);
        by_point += bytes;
    }
    return CW_OK;
}

/* PCL pads a binary file with zeros. */
static cw_status confirm_only_padding(cw_scanner *s) {
    for (; s->at < s->end; s->at++)
        if (*s->at && *s->at != '\n' && *s->at != '\r')
            return CW_REFUSE_AT(s->error, s->file, 0, "the file holds more than its header says");
    return CW_OK;
}

cw_status cw_read_pcd(cw_point_reader *reader) {
    header h = {.points = {"points", -1, true}, .width = -1, .height = 1};
    CW_TRY(read_header(reader, &h));
    if (!cw_has_word("ascii binary binary_compressed", h.data))
        return CW_SCAN_REFUSE(&reader->text, "DATA must be ascii, binary or binary_compressed, not '%s'", h.data);
    if (h.points.count > 0 && h.points.fields.count == 0)
        return CW_SCAN_REFUSE(&reader->text, "the header lacks FIELDS");
    const bool is_text = h.data[0] == 'a';
    const bool is_packed = strcmp(h.data, "binary_compressed") == 0;
    if (is_packed && h.points.count > 0)
        CW_TRY(unpack(reader, &h.points));
    CW_TRY(cw_read_records(reader, &h.points, is_text ? CW_AS_TEXT : CW_LITTLE_ENDIAN));
    return is_text ? cw_confirm_no_more_records(reader) : confirm_only_padding(&reader->text);
}
