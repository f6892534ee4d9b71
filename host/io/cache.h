/* What is dear to make, kept on disk under $CLEARWAY_CACHE, or else $XDG_CACHE_HOME/clearway or ~/.cache/clearway. An
 * empty $CLEARWAY_CACHE turns it off. It can only save time, so nothing here fails: an entry that is missing, cut or
 * damaged is simply not found. */
#ifndef CW_IO_CACHE_H
#define CW_IO_CACHE_H

#include "io/file.h"

/* Of all that an entry was made from. All zero at first. */
typedef struct cw_cache_key {
    uint64_t words[2];
} cw_cache_key;

void cw_add_to_key(cw_cache_key *key, const void *bytes, size_t size);

/* kind: a word for the file's name. */
bool cw_fetch_cached(cw_arena *arena, const char *kind, cw_cache_key key, cw_bytes *content);
void cw_store_cached(const char *kind, cw_cache_key key, const void *bytes, size_t size);

bool cw_has_cache(void);

#endif
