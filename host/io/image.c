/* The pictures that hold maps. */
#include <png.h>
#include <string.h>

#include "io/sensed_files.h"

static cw_status make_room(cw_arena *arena, cw_scanner *s, double most_pixels, cw_image *image) {
    const double pixels = (double)image->width * image->height;
    if (pixels < 1 || pixels > CW_MAX_PIXELS)
        return CW_REFUSE_AT(s->error, s->file, 0, "a map must have from 1 to the limit of %d pixels", CW_MAX_PIXELS);
    if (pixels > most_pixels)
        return CW_REFUSE_AT(s->error, s->file, 0, "the file is cut short: its header promises %d by %d pixels",
                            image->width, image->height);
    CW_ALLOCATE(arena, image->greys, pixels);
    return CW_OK;
}

static cw_status read_pgm_number(cw_scanner *s, const char *what, int most, int *number) {
    if (!cw_skip_blanks(s)) return CW_SCAN_REFUSE(s, "the file is cut short: %s is missing", what);
    return cw_scan_count(s, what, most, number);
}

static cw_status read_pgm(cw_arena *arena, cw_scanner *s, cw_image *image) {
    const bool is_text = s->at[1] == '2';
    int white;
    s->at += 2;
    CW_TRY(read_pgm_number(s, "the width", CW_MAX_PIXELS, &image->width));
    CW_TRY(read_pgm_number(s, "the height", CW_MAX_PIXELS, &image->height));
    CW_TRY(read_pgm_number(s, "the greatest value", 65535, &white));
    if (white == 0) return CW_SCAN_REFUSE(s, "the greatest value is 0");
    const size_t width = white > 255 ? 2 : 1, pixels = (size_t)image->width * image->height;
    s->at += s->at < s->end;
    if (!is_text && s->at[-1] == '\r' && *s->at == '\n' && cw_bytes_left(s) > pixels * width) s->at++;
    CW_TRY(make_room(arena, s, (double)cw_bytes_left(s) / (double)width, image));
    for (size_t i = 0; i < pixels; i++) {
        int value = 0;
        if (is_text) CW_TRY(read_pgm_number(s, "a pixel", white, &value));
        for (size_t k = 0; k < width && !is_text; k++) value = value << 8 | (unsigned char)*s->at++;
        image->greys[i] = (unsigned char)(value >= white ? 255 : (value * 255 + white / 2) / white);
    }
    return cw_skip_blanks(s) ? CW_REFUSE_AT(s->error, s->file, 0, "the file holds more pixels than its header says")
                             : CW_OK;
}

static void feed_png(png_structp png, png_bytep bytes, size_t count) {
    cw_scanner *s = png_get_io_ptr(png);
    if (cw_bytes_left(s) < count) png_error(png, "the file is cut short");
    memcpy(bytes, s->at, count);
    s->at += count;
}

static void fail_png(png_structp png, png_const_charp cause) {
    const cw_scanner *s = png_get_error_ptr(png);
    cw_describe_at(s->error, s->file, 0, "cannot read the PNG: %s", cause);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp warning) { (void)png, (void)warning; }

/* Not by libpng's simpler interface, which would apply a gamma that map servers do not. */
static cw_status decode_png(cw_arena *arena, cw_scanner *s, png_structp png, png_infop info, cw_image *image) {
    png_read_info(png, info);
    image->width = (int)png_get_image_width(png, info), image->height = (int)png_get_image_height(png, info);
    CW_TRY(make_room(arena, s, 8300 * (double)cw_bytes_left(s), image)); /* The most that zlib and one bit can pack. */
    png_set_expand(png), png_set_scale_16(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    const size_t channels = png_get_channels(png, info), pixels = (size_t)image->width * image->height;
    unsigned char *all;
    CW_ALLOCATE(arena, all, pixels * channels);
    if (channels % 2 == 0) CW_ALLOCATE(arena, image->is_clear, pixels);
    for (int row = 0; row < passes * image->height; row++)
        png_read_row(png, all + channels * image->width * (row % image->height), NULL);
    png_read_end(png, NULL);
    for (size_t i = 0; i < pixels; i++, all += channels) {
        image->greys[i] = channels < 3 ? all[0] : (unsigned char)((all[0] + all[1] + all[2]) / 3);
        if (image->is_clear) image->is_clear[i] = all[channels - 1] < 255;
    }
    return CW_OK;
}

static cw_status catch_png_errors(cw_arena *arena, cw_scanner *s, png_structp png, png_infop info, cw_image *image) {
    if (setjmp(png_jmpbuf(png))) return CW_BAD_INPUT;
    png_set_read_fn(png, s, feed_png);
    return decode_png(arena, s, png, info, image);
}

static cw_status read_png(cw_arena *arena, cw_scanner *s, cw_image *image) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, s, fail_png, ignore_warning);
    png_infop info = png_create_info_struct(png);
    const cw_status status = info ? catch_png_errors(arena, s, png, info, image) : CW_OUT_OF_MEMORY;
    png_destroy_read_struct(&png, &info, NULL);
    return status;
}

cw_status cw_read_image(cw_arena *arena, const char *file, cw_image *image, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(arena, file, &content, error));
    CW_TRY(cw_decode_text(arena, file, &content, error));
    cw_scanner s = cw_scan(file, &content, error);
    *image = (cw_image){0};
    if (strncmp(s.at, "P2", 2) == 0 || strncmp(s.at, "P5", 2) == 0) return read_pgm(arena, &s, image);
    if (strncmp(s.at, "\x89PNG", 4) == 0) return read_png(arena, &s, image);
    return CW_REFUSE_AT(error, file, 0, "a map's image must be PGM or PNG");
}
