/* The disk cache. Each entry is one file, named by its kind and its key. An entry is read whole and checked, never
 * mapped, so nothing that happens to the file afterwards can reach a running process. */
#include "io/cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_INLINE_ALL /* This spares every process the loading of one more shared library. */
#include <xxhash.h>

#include "base/limits.h"

enum {
    CHUNK_BYTES = 1 << 15,        /* A file is hashed this much at a time. */
    KEY_DIGITS = 32,              /* The hexadecimal digits of a key in a file's name. */
    MAX_CACHE_BYTES = 1000000000, /* A larger cache saves more work and takes more disk space. */
    SMALL_ENTRY_BYTES = 100000    /* After storing an entry this small, the cache's size is not checked. */
};

/* The hash guards against accidents, not attacks: whoever can write the cache can also change the robot's files. */
static void add_digest(cw_cache_key *key, XXH128_hash_t digest) {
    const uint64_t words[] = {key->words[0], key->words[1], digest.low64, digest.high64};
    const XXH128_hash_t mixed = XXH3_128bits(words, sizeof words);
    *key = (cw_cache_key){{mixed.low64, mixed.high64}};
}

void cw_add_to_key(cw_cache_key *key, const void *bytes, size_t size) { add_digest(key, XXH3_128bits(bytes, size)); }

bool cw_add_file_to_key(cw_cache_key *key, const char *file) {
    struct stat info;
    if (stat(file, &info) != 0 || !S_ISREG(info.st_mode) || info.st_size > CW_MAX_FILE_MB * 1000000L)
        return false;
    const int descriptor = open(file, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    XXH3_state_t state;
    XXH3_INITSTATE(&state);
    XXH3_128bits_reset(&state);
    char chunk[CHUNK_BYTES];
    ssize_t got;
    while ((got = read(descriptor, chunk, sizeof chunk)) > 0)
        XXH3_128bits_update(&state, chunk, (size_t)got);
    close(descriptor);
    add_digest(key, XXH3_128bits_digest(&state));
    return got == 0;
}

static bool find_folder(char folder[PATH_MAX]) {
    const char *own = getenv("CLEARWAY_CACHE");
    const char *shared = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (own)
        return *own && snprintf(folder, PATH_MAX, "%s", own) < PATH_MAX;
    if (shared && *shared)
        return snprintf(folder, PATH_MAX, "%s/clearway", shared) < PATH_MAX;
    return home && *home && snprintf(folder, PATH_MAX, "%s/.cache/clearway", home) < PATH_MAX;
}

bool cw_has_cache(void) {
    char folder[PATH_MAX];
    return find_folder(folder);
}

static bool name_entry(const char *kind, cw_cache_key key, char file[PATH_MAX]) {
    char folder[PATH_MAX];
    return find_folder(folder) &&
           snprintf(file, PATH_MAX, "%s/%s-%016llx%016llx", folder, kind, (unsigned long long)key.words[0],
                    (unsigned long long)key.words[1]) < PATH_MAX;
}

/* An entry ends in a hash of its key and its content. */
bool cw_fetch_cached(cw_arena *arena, const char *kind, cw_cache_key key, cw_bytes *content) {
    char file[PATH_MAX];
    if (!name_entry(kind, key, file) || cw_read_file(arena, file, content, NULL) != CW_OK ||
        content->count < (int)sizeof key)
        return false;
    content->count -= (int)sizeof key;
    cw_add_to_key(&key, content->at, (size_t)content->count);
    return memcmp(&key, content->at + content->count, sizeof key) == 0;
}

/* Deletes the oldest entry if the cache is too large, and returns whether it did. A file whose name does not end in a
 * key is not ours, and is left alone. */
static bool drop_oldest(void) {
    char folder[PATH_MAX];
    char oldest[NAME_MAX + 1] = "";
    DIR *listing = find_folder(folder) ? opendir(folder) : NULL;
    if (!listing)
        return false;
    off_t total = 0;
    time_t oldest_time = 0;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        const char *key = strrchr(entry->d_name, '-');
        struct stat info;
        if (!key || strlen(key) != 1 + KEY_DIGITS || strspn(key + 1, "0123456789abcdef") != KEY_DIGITS ||
            fstatat(dirfd(listing), entry->d_name, &info, 0) != 0)
            continue;
        total += info.st_size;
        if (!*oldest || info.st_mtime < oldest_time) {
            oldest_time = info.st_mtime;
            snprintf(oldest, sizeof oldest, "%s", entry->d_name);
        }
    }
    const bool has_dropped = total > MAX_CACHE_BYTES && unlinkat(dirfd(listing), oldest, 0) == 0;
    closedir(listing);
    return has_dropped;
}

static void make_parent_folders(char *file) {
    for (char *slash = strchr(file + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(file, 0700);
        *slash = '/';
    }
}

void cw_store_cached(const char *kind, cw_cache_key key, const void *bytes, size_t size) {
    char file[PATH_MAX];
    char *entry = name_entry(kind, key, file) ? malloc(size + sizeof key) : NULL;
    if (!entry)
        return;
    make_parent_folders(file);
    cw_add_to_key(&key, bytes, size);
    memcpy(entry, bytes, size);
    memcpy(entry + size, &key, sizeof key);
    cw_replace_file_without_sync(file, entry, size + sizeof key); /* The hash shows what a power cut has damaged. */
    free(entry);
    if (size <= SMALL_ENTRY_BYTES)
        return;
    while (drop_oldest())
        continue;
}

/* In an entry of parts, each has its size as one word, and then its bytes padded to whole words. */
static size_t words_of_part(size_t size) { return 1 + (size + sizeof(uint64_t) - 1) / sizeof(uint64_t); }

bool cw_fetch_cached_parts(cw_arena *arena, const char *kind, cw_cache_key key, cw_cache_part *parts, int count) {
    cw_bytes content;
    if (!cw_fetch_cached(arena, kind, key, &content))
        return false;
    uint64_t *words = (void *)content.at;
    size_t left = (size_t)content.count / sizeof *words;
    for (int i = 0; i < count; i++) {
        if (left == 0 || words[0] > (left - 1) * sizeof *words)
            return false;
        parts[i] = (cw_cache_part){words + 1, words[0]};
        words += words_of_part(parts[i].size);
        left -= words_of_part(parts[i].size);
    }
    return left == 0;
}

void cw_store_cached_parts(const char *kind, cw_cache_key key, const cw_cache_part *parts, int count) {
    size_t total = 0;
    for (int i = 0; i < count; i++)
        total += words_of_part(parts[i].size);
    uint64_t *words = total > 0 && cw_has_cache() ? calloc(total, sizeof *words) : NULL;
    if (!words)
        return;
    uint64_t *next = words;
    for (int i = 0; i < count; i++) {
        next[0] = parts[i].size;
        if (parts[i].size > 0)
            memcpy(next + 1, parts[i].bytes, parts[i].size);
        next += words_of_part(parts[i].size);
    }
    cw_store_cached(kind, key, words, total * sizeof *words);
    free(words);
}
