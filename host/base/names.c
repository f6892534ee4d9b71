/* String interning, with an open-addressing hash table that is kept at most half full. */
#include "base/names.h"

#include <string.h>

/* Returns the slot that holds the text, or the empty slot where it belongs. The hash is FNV-1a. */
static int *find_slot(const cw_names *names, const char *text) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (const char *c = text; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3U;
    for (hash ^= hash >> 32;; hash++) {
        int *slot = &names->slots.at[hash & (unsigned)(names->slots.count - 1)];
        if (*slot == 0 || strcmp(names->texts.at[*slot - 1], text) == 0)
            return slot;
    }
}

cw_status cw_number_name(cw_arena *arena, cw_names *names, const char *text, int *number) {
    if (2 * names->texts.count >= names->slots.count) {
        const size_t count = names->slots.count ? 2 * (size_t)names->slots.count : 16;
        CW_RESERVE(arena, names->slots, count);
        memset(names->slots.at, 0, count * sizeof(int));
        names->slots.count = (int)count;
        for (int i = 0; i < names->texts.count; i++)
            *find_slot(names, names->texts.at[i]) = i + 1;
    }
    int *slot = find_slot(names, text);
    if (*slot == 0) {
        const char *copy = cw_arena_copy_text(arena, text);
        CW_NEED(copy);
        CW_PUSH(arena, names->texts, copy);
        *slot = names->texts.count;
    }
    *number = *slot - 1;
    return CW_OK;
}
