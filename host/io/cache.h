/* A disk cache for results that are expensive to compute. It is in $CLEARWAY_CACHE, or else $XDG_CACHE_HOME/clearway or
 * ~/.cache/clearway. An empty $CLEARWAY_CACHE turns it off. The cache only saves time, so nothing here fails: an entry
 * that is missing, truncated or damaged is simply not found. */
#ifndef CW_IO_CACHE_H
#define CW_IO_CACHE_H

#include "io/file.h"

/* A hash of all the inputs that an entry was computed from. Start from zero, and add each input. */
typedef struct cw_cache_key {
    uint64_t words[2];
} cw_cache_key;

void cw_add_to_key(cw_cache_key *key, const void *bytes, size_t size);

/* Adds a file's content as cw_add_to_key would, without holding it in memory. Returns false unless it is a regular
 * file within the size limit that can be read. */
bool cw_add_file_to_key(cw_cache_key *key, const char *file);

/* Returns whether the entry was found. `kind` is a word that begins the name of the entry's file. */
bool cw_fetch_cached(cw_arena *arena, const char *kind, cw_cache_key key, cw_bytes *content);
void cw_store_cached(const char *kind, cw_cache_key key, const void *bytes, size_t size);

/* The same for an entry of several arrays. Fetched ones lie in the arena, aligned for doubles. */
typedef struct cw_cache_part {
    void *bytes;
    size_t size;
} cw_cache_part;

bool cw_fetch_cached_parts(cw_arena *arena, const char *kind, cw_cache_key key, cw_cache_part *parts, int count);
void cw_store_cached_parts(const char *kind, cw_cache_key key, const cw_cache_part *parts, int count);

/* Returns false if the cache is turned off, or if the environment names no folder for it. */
bool cw_has_cache(void);

#endif
