/* Decodes the images that hold occupancy maps: PGM, PPM, BMP and PNG. */
#include <png.h>
#include <string.h>

#include "io/sensor/sensed_files.h"

#define MAX_PNG_PIXELS_PER_BYTE 8300 /* The most that zlib can pack into a byte, at one bit a pixel. */

/* Allocates the image, unless its header declares more pixels than the rest of the file could hold. */
static cw_status allocate_image(cw_arena *arena, cw_scanner *scanner, double max_pixels, bool has_colour,
                                cw_image *image) {
    const double pixels = (double)image->width * image->height;
    if (pixels < 1 || pixels > CW_MAX_PIXELS)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0, "a map must have from 1 to the limit of %d pixels",
                            CW_MAX_PIXELS);
    if (pixels > max_pixels)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0,
                            "the file is cut short: its header promises %d by %d pixels", image->width, image->height);
    CW_ALLOCATE(arena, image->greys, pixels);
    if (has_colour)
        CW_ALLOCATE(arena, image->lumas, pixels);
    return CW_OK;
}

/* The luma (brightness) has the weights of ITU-R BT.601, which ROS 2's map server (nav2) gets from GraphicsMagick. */
static void set_pixel(cw_image *image, size_t pixel, int red, int green, int blue) {
    image->greys[pixel] = (unsigned char)((red + green + blue) / 3);
    if (image->lumas)
        image->lumas[pixel] = (unsigned char)((299 * red + 587 * green + 114 * blue + 500) / 1000);
}

static cw_status read_pgm_number(cw_scanner *scanner, const char *what, int limit, int *number) {
    if (!cw_skip_blanks(scanner))
        return CW_SCAN_REFUSE(scanner, "the file is cut short: %s is missing", what);
    return cw_scan_count(scanner, what, limit, number);
}

/* Reads one channel of a pixel, scaled so that white is 255. */
static cw_status read_sample(cw_scanner *scanner, bool is_text, int white, int *sample) {
    int value = 0;
    if (is_text) {
        CW_TRY(read_pgm_number(scanner, "a pixel", white, &value));
    } else {
        value = (unsigned char)*scanner->at++;
        if (white > 255)
            value = value << 8 | (unsigned char)*scanner->at++;
    }
    *sample = value >= white ? 255 : (value * 255 + white / 2) / white;
    return CW_OK;
}

/* PGM is P2 as text and P5 as bytes. PPM, the colour format, is P3 as text and P6 as bytes. */
static cw_status read_netpbm(cw_arena *arena, cw_scanner *scanner, cw_image *image) {
    const bool is_text = scanner->at[1] == '2' || scanner->at[1] == '3';
    const int channels = scanner->at[1] == '3' || scanner->at[1] == '6' ? 3 : 1;
    int white;
    scanner->at += 2;
    CW_TRY(read_pgm_number(scanner, "the width", CW_MAX_PIXELS, &image->width));
    CW_TRY(read_pgm_number(scanner, "the height", CW_MAX_PIXELS, &image->height));
    CW_TRY(read_pgm_number(scanner, "the greatest value", 65535, &white));
    if (white == 0)
        return CW_SCAN_REFUSE(scanner, "the greatest value is 0");
    const size_t width = (size_t)channels * (white > 255 ? 2 : 1);
    const size_t pixels = (size_t)image->width * image->height;
    if (scanner->at < scanner->end)
        scanner->at++; /* One blank ends the header. CR LF counts as one if the pixels still fit after it. */
    if (!is_text && scanner->at[-1] == '\r' && *scanner->at == '\n' && cw_bytes_left(scanner) > pixels * width)
        scanner->at++;
    CW_TRY(allocate_image(arena, scanner, (double)cw_bytes_left(scanner) / (double)width, channels > 1, image));
    for (size_t i = 0; i < pixels; i++) {
        int samples[3];
        for (int k = 0; k < channels; k++)
            CW_TRY(read_sample(scanner, is_text, white, &samples[k]));
        set_pixel(image, i, samples[0], samples[channels / 2], samples[channels - 1]);
    }
    return cw_skip_blanks(scanner)
               ? CW_REFUSE_AT(scanner->error, scanner->file, 0, "the file holds more pixels than its header says")
               : CW_OK;
}

/* These are the offsets of BMP's fields, in bytes from the start of the file. */
enum {
    BMP_DATA = 10,
    BMP_HEADER_SIZE = 14,
    BMP_WIDTH = 18,
    BMP_HEIGHT = 22,
    BMP_BITS = 28,
    BMP_COMPRESSION = 30,
    BMP_END = 54,
    BMP_LEAST_HEADER = BMP_END - BMP_HEADER_SIZE
};

/* A BMP's rows run from the bottom unless the height is negative, and are padded to four bytes. Blue comes first. */
static cw_status read_bmp(cw_arena *arena, cw_scanner *scanner, cw_image *image) {
    const size_t size = cw_bytes_left(scanner);
    if (size < BMP_END)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0, "the file is cut short within its header");
    const size_t data = cw_word_at(scanner->at + BMP_DATA);
    const size_t header = cw_word_at(scanner->at + BMP_HEADER_SIZE);
    const size_t bits = cw_word_at(scanner->at + BMP_BITS) & UINT16_MAX;
    const size_t palette = BMP_HEADER_SIZE + header;
    if (header < BMP_LEAST_HEADER || cw_word_at(scanner->at + BMP_COMPRESSION) != 0 ||
        (bits != 1 && bits != 4 && bits != 8 && bits != 24))
        return CW_REFUSE_AT(scanner->error, scanner->file, 0,
                            "a BMP must have 1, 4, 8 or 24 bits a pixel, with no compression");
    if (data > size || palette > data)
        return CW_REFUSE_AT(scanner->error, scanner->file, 0, "the file is cut short, or damaged");
    const double height = (int32_t)cw_word_at(scanner->at + BMP_HEIGHT);
    image->width = (int)cw_min(cw_word_at(scanner->at + BMP_WIDTH), INT32_MAX);
    image->height = (int)cw_min(fabs(height), INT32_MAX);
    const size_t width = (size_t)image->width;
    const size_t stride = (width * bits + 31) / 32 * 4;
    const size_t rows = stride > 0 ? (size - data) / stride : 0;
    CW_TRY(allocate_image(arena, scanner, (double)rows * image->width, true, image));
    const unsigned char *bytes = (const unsigned char *)scanner->at;
    for (size_t i = 0; i < width * image->height; i++) {
        const size_t row = height < 0 ? i / width : image->height - 1 - i / width;
        const size_t bit = i % width * bits;
        size_t colour = data + row * stride + bit / 8;
        if (bits <= 8)
            colour = palette + 4 * (size_t)(bytes[colour] >> (8 - bits - bit % 8) & ((1U << bits) - 1));
        if (bits <= 8 && colour + 4 > data)
            return CW_REFUSE_AT(scanner->error, scanner->file, 0, "a pixel is not in the palette");
        set_pixel(image, i, bytes[colour + 2], bytes[colour + 1], bytes[colour]);
    }
    return CW_OK;
}

static void feed_png(png_structp png, png_bytep bytes, size_t count) {
    cw_scanner *scanner = png_get_io_ptr(png);
    if (cw_bytes_left(scanner) < count)
        png_error(png, "the file is cut short");
    memcpy(bytes, scanner->at, count);
    scanner->at += count;
}

static void fail_png(png_structp png, png_const_charp cause) {
    const cw_scanner *scanner = png_get_error_ptr(png);
    cw_describe_at(scanner->error, scanner->file, 0, "cannot read the PNG: %s", cause);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp warning) {
    (void)png;
    (void)warning;
}

/* This avoids libpng's simplified interface, which would apply a gamma correction that map servers do not. */
static cw_status decode_png(cw_arena *arena, cw_scanner *scanner, png_structp png, png_infop info, cw_image *image) {
    png_read_info(png, info);
    image->width = (int)png_get_image_width(png, info);
    image->height = (int)png_get_image_height(png, info);
    const double max_pixels = MAX_PNG_PIXELS_PER_BYTE * (double)cw_bytes_left(scanner);
    CW_TRY(allocate_image(arena, scanner, max_pixels, png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR, image));
    png_set_expand(png);
    png_set_scale_16(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    const size_t channels = png_get_channels(png, info);
    const size_t pixels = (size_t)image->width * image->height;
    unsigned char *all;
    CW_ALLOCATE(arena, all, pixels * channels);
    if (channels % 2 == 0)
        CW_ALLOCATE(arena, image->is_transparent, pixels);
    for (int row = 0; row < passes * image->height; row++)
        png_read_row(png, all + channels * image->width * (row % image->height), NULL);
    png_read_end(png, NULL);
    for (size_t i = 0; i < pixels; i++, all += channels) {
        set_pixel(image, i, all[0], all[channels < 3 ? 0 : 1], all[channels < 3 ? 0 : 2]);
        if (image->is_transparent)
            image->is_transparent[i] = all[channels - 1] < 255;
    }
    return CW_OK;
}

static cw_status catch_png_errors(cw_arena *arena, cw_scanner *scanner, png_structp png, png_infop info,
                                  cw_image *image) {
    if (setjmp(png_jmpbuf(png)))
        return CW_BAD_INPUT;
    png_set_read_fn(png, scanner, feed_png);
    return decode_png(arena, scanner, png, info, image);
}

static cw_status read_png(cw_arena *arena, cw_scanner *scanner, cw_image *image) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, scanner, fail_png, ignore_warning);
    png_infop info = png_create_info_struct(png);
    const cw_status status = info ? catch_png_errors(arena, scanner, png, info, image) : CW_OUT_OF_MEMORY;
    png_destroy_read_struct(&png, &info, NULL);
    return status;
}

cw_status cw_read_image(cw_arena *arena, const char *file, cw_image *image, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(arena, file, &content, error));
    CW_TRY(cw_decode_text(arena, file, &content, error));
    cw_scanner scanner = cw_scan(file, &content, error);
    *image = (cw_image){0};
    if (scanner.at[0] == 'P' && scanner.at[1] && strchr("2356", scanner.at[1]))
        return read_netpbm(arena, &scanner, image);
    if (strncmp(scanner.at, "BM", 2) == 0)
        return read_bmp(arena, &scanner, image);
    if (strncmp(scanner.at, "\x89PNG", 4) == 0)
        return read_png(arena, &scanner, image);
    return CW_REFUSE_AT(error, file, 0, "a map's image must be PGM, PPM, PNG or BMP");
}
