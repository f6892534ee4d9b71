/* Reads and replaces whole files, decodes their text, and has small helpers that the format readers share. */
#include "io/file.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/spatial.h"

enum { READ_CHUNK_BYTES = 1 << 26 }; /* Bounds how far an endless stream is read past the size limit. */

/* A page fault for each page of a large file takes longer than reading it, so one call asks for all the pages. A kernel
 * before Linux 5.14 refuses that, which costs only time. */
static void populate_pages(char *start, size_t size) {
#ifdef MADV_POPULATE_WRITE
    enum { MIN_PAGES = 16 };
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t skipped = -(uintptr_t)start % page;
    if (size >= MIN_PAGES * page)
        madvise(start + skipped, (size - skipped) / page * page, MADV_POPULATE_WRITE);
#else
    (void)start, (void)size;
#endif
}

/* Reads until the stream ends. The file's size is only a first guess, because a pipe or a device has none. */
static cw_status read_stream(cw_arena *arena, FILE *stream, const char *file, cw_bytes *content, cw_error *error) {
    struct stat info = {0};
    fstat(fileno(stream), &info);
    size_t size = (size_t)info.st_size;
    size_t got;
    do {
        if (size > CW_MAX_FILE_MB * 1000000UL)
            return CW_REFUSE_AT(error, file, 0, "the file passes the limit of %d MB", CW_MAX_FILE_MB);
        CW_RESERVE(arena, *content, size + 2);
        populate_pages(content->at + content->count, size - (size_t)content->count);
        got = fread(content->at + content->count, 1,
                    (size_t)cw_min(content->capacity - content->count - 1, READ_CHUNK_BYTES), stream);
        content->count += (int)got;
        size = (size_t)content->count;
    } while (got > 0);
    content->at[content->count] = '\0';
    return CW_OK;
}

cw_status cw_read_file(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error) {
    *content = (cw_bytes){0};
    if (!file)
        return CW_REFUSE(error, "no file was named");
    FILE *stream = fopen(file, "rb");
    if (!stream)
        return CW_REFUSE_AT(error, file, 0, "cannot open: %s", strerror(errno));
    cw_status status = read_stream(arena, stream, file, content, error);
    if (ferror(stream))
        status = CW_REFUSE_AT(error, file, 0, "cannot read: %s", strerror(errno));
    fclose(stream);
    return status;
}

cw_status cw_read_source(cw_arena *arena, const char *file, const char *text, cw_bytes *content, cw_error *error) {
    if (!text || !file)
        return cw_read_file(arena, file, content, error);
    const size_t size = strlen(text);
    if (size > CW_MAX_FILE_MB * 1000000UL)
        return CW_REFUSE_AT(error, file, 0, "the text passes the limit of %d MB", CW_MAX_FILE_MB);
    *content = (cw_bytes){.count = (int)size};
    CW_NEED(content->at = cw_arena_copy_text(arena, text));
    return CW_OK;
}

bool cw_is_utf16(const cw_bytes *content) {
    return strncmp(content->at, "\xff\xfe", 2) == 0 || strncmp(content->at, "\xfe\xff", 2) == 0;
}

cw_status cw_decode_text(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error) {
    if (strncmp(content->at, "\xef\xbb\xbf", 3) == 0) {
        content->count -= 3;
        memmove(content->at, content->at + 3, (size_t)content->count + 1);
    }
    if (!cw_is_utf16(content))
        return CW_OK;
    cw_bytes text = {0};
    size_t left = (size_t)content->count;
    size_t room = 2 * left;
    CW_RESERVE(arena, text, room + 1);
    char *from = content->at;
    char *to = text.at;
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    CW_NEED((intptr_t)converter != -1);
    const size_t converted = iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    if (converted == (size_t)-1)
        return CW_REFUSE_AT(error, file, 0, "begins as UTF-16 but is not; save it as UTF-8");
    *to = '\0';
    text.count = (int)(to - text.at);
    *content = text;
    return CW_OK;
}

/* Closes the descriptor, and leaves the cause of a failure in errno. */
static bool write_all(int descriptor, const char *bytes, size_t size, bool to_disk) {
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (!stream && descriptor >= 0)
        close(descriptor);
    if (!stream)
        return false;
    const bool is_written =
        fwrite(bytes, 1, size, stream) == size && fflush(stream) == 0 && (!to_disk || fsync(descriptor) == 0);
    return fclose(stream) == 0 && is_written;
}

static cw_status replace(const char *file, const char *bytes, size_t size, bool to_disk, cw_error *error) {
    struct stat old;
    const bool exists = stat(file, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) /* A device or a pipe is written to, never replaced. */
        return write_all(open(file, O_WRONLY | O_CLOEXEC), bytes, size, false)
                   ? CW_OK
                   : CW_REFUSE_AT(error, file, 0, "cannot write: %s", strerror(errno));
    char resolved[PATH_MAX], temporary[PATH_MAX + 64];
    const char *destination = realpath(file, resolved) ? resolved : file;
    snprintf(temporary, sizeof temporary, "%s.%ld-%.0f.part", destination, (long)getpid(), 1e9 * cw_now_s());
    const int descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? old.st_mode & 0777 : 0666);
    if (write_all(descriptor, bytes, size, to_disk) && rename(temporary, destination) == 0)
        return CW_OK;
    cw_describe_at(error, file, 0, "cannot write: %s", strerror(errno));
    if (descriptor >= 0)
        unlink(temporary);
    return CW_BAD_INPUT;
}

cw_status cw_replace_file(const char *file, const char *bytes, size_t size, cw_error *error) {
    return replace(file, bytes, size, true, error);
}

cw_status cw_replace_file_without_sync(const char *file, const char *bytes, size_t size) {
    return replace(file, bytes, size, false, NULL);
}

bool cw_has_extension(const char *file, const char *extension) {
    const char *dot = strrchr(file, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool cw_has_word(const char *words, const char *word) {
    const size_t length = strlen(word);
    for (const char *at = words; length && (at = strstr(at, word)); at++)
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

uint32_t cw_word_at(const char *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return le32toh(word);
}

double cw_float_at(const char *bytes) {
    const union {
        uint32_t word;
        float value;
    } bits = {cw_word_at(bytes)};
    return bits.value;
}
