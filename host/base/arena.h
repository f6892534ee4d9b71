/* An arena owns blocks of memory and frees them together, so that error paths need not free each one. All zero is an
 * empty arena. */
#ifndef CW_BASE_ARENA_H
#define CW_BASE_ARENA_H

#include "base/status.h"

typedef struct cw_arena {
    struct cw_block *newest;
} cw_arena;

/* Returns zeroed memory for `count` items of `size` bytes, or NULL if memory runs out. */
void *cw_arena_allocate(cw_arena *arena, size_t count, size_t size);

/* Likewise for `size` bytes, but not zeroed, so that the pages that are never written take no memory. */
void *cw_arena_reserve(cw_arena *arena, size_t size);

/* Grows the array whose pointer is stored at `array` to hold at least `count` items. New items are not zeroed. */
bool cw_arena_grow(cw_arena *arena, void *array, int *capacity, size_t count, size_t size);
void cw_arena_free(cw_arena *arena);
char *cw_arena_copy_text(cw_arena *arena, const char *text);

/* A growable array whose memory belongs to an arena. All zero is an empty list. */
#define CW_LIST(type)                                                                                                  \
    struct {                                                                                                           \
        type *at;                                                                                                      \
        int count, capacity;                                                                                           \
    }

typedef CW_LIST(int) cw_ints;
typedef CW_LIST(float) cw_floats;
typedef CW_LIST(double) cw_doubles;

/* Grows the list's capacity to at least `items`. It is false if memory runs out. */
#define CW_HAS_ROOM(arena, list, items)                                                                                \
    ((size_t)(items) <= (size_t)(list).capacity ||                                                                     \
     cw_arena_grow(arena, &(list).at, &(list).capacity, (size_t)(items), sizeof *(list).at))

/* These return CW_OUT_OF_MEMORY from the function that uses them. */
#define CW_NEED(success) CW_TRY((success) ? CW_OK : CW_OUT_OF_MEMORY)
#define CW_ALLOCATE(arena, pointer, items)                                                                             \
    CW_NEED((pointer) = cw_arena_allocate(arena, (size_t)(items), sizeof *(pointer)))
#define CW_RESERVE(arena, list, items) CW_NEED(CW_HAS_ROOM(arena, list, items))
#define CW_PUSH(arena, list, ...)                                                                                      \
    do {                                                                                                               \
        CW_RESERVE(arena, list, (size_t)(list).count + 1);                                                             \
        (list).at[(list).count] = (__VA_ARGS__);                                                                       \
        (list).count++;                                                                                                \
    } while (0)

#define CW_COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#endif
