/* The disk cache. Each entry is one file, named by its kind and its key. */
#include "io/cache.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/random.h"

enum {
    KEY_DIGITS = 32,              /* The hexadecimal digits of a key in a file's name. */
    MAX_CACHE_BYTES = 1000000000, /* A larger cache saves more work and takes more disk space. */
    SMALL_ENTRY_BYTES = 100000    /* After storing an entry this small, the cache's size is not checked. */
};

/* The hash guards against accidents, not attacks: whoever can write the cache can also change the robot's files. */
void cw_add_to_key(cw_cache_key *key, const void *bytes, size_t size) {
    uint64_t a = key->words[0] + size;
    uint64_t b = key->words[1];
    for (size_t done = 0; done <= size; done += sizeof a) {
        uint64_t word = 0;
        if (done < size)
            memcpy(&word, (const char *)bytes + done, size - done < sizeof word ? size - done : sizeof word);
        a = cw_random_bits(&(cw_random){a ^ word});
        b = (b << 23 | b >> 41) * 0x9fb21c651e98df25U + a;
    }
    *key = (cw_cache_key){{a, b}};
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
    cw_replace_file(file, entry, size + sizeof key, NULL);
    free(entry);
    if (size <= SMALL_ENTRY_BYTES)
        return;
    while (drop_oldest())
        continue;
}
