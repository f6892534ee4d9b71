/* The candidates of one edge: each link and piece whose spheres overlapped, with the span of samples in which they did.
 * It is a hash table that a whole work-group fills. Which keys it holds, and whether it overflows, do not depend on the
 * order in which the work-items come. A piece is the true shape, or the part of one, that a link is tested against. */
#ifndef CW_KERNELS_SPANS_H
#define CW_KERNELS_SPANS_H

#include "group.h"

/* A larger table sends fewer edges back to the host whole, and takes more of a GPU's local memory. */
#define SPAN_BITS (GROUP > 1 ? 7 : 9)
#define SPAN_SLOTS (1 << SPAN_BITS)
#define NO_KEY (-1)

typedef struct span_table {
    int keys[SPAN_SLOTS];
    int first[SPAN_SLOTS], last[SPAN_SLOTS];
    unsigned short pairs[SPAN_SLOTS]; /* The index of each slot's pair of bodies (rigid groups of links). */
    unsigned short used[SPAN_SLOTS];  /* The slots that are taken. */
    int count;
    int link_count; /* The host makes sure that every key fits in an int. */
    unsigned has_overflowed;
} span_table;

INLINE void empty_slot(CW_LOCAL span_table *table, int slot) {
    table->keys[slot] = NO_KEY;
    table->first[slot] = 1 << 30;
    table->last[slot] = 0;
}

/* A link and a piece each belong to one body, so the key identifies the pair of bodies too. is_self: whether the piece
 * is the robot's own. */
INLINE void add_span(CW_LOCAL span_table *table, int pair, bool is_self, int link, int piece, int first, int last) {
    const int key = (2 * piece + is_self) * table->link_count + link;
    /* Knuth's multiplicative hash. */
    unsigned slot = (unsigned)key * 2654435761U >> (32 - SPAN_BITS);
    NOT_UNROLLED
    for (int tries = 0; tries < SPAN_SLOTS; tries++) {
        const int old = group_exchange_if(&table->keys[slot], NO_KEY, key);
        if (old == NO_KEY) {
            table->pairs[slot] = (unsigned short)pair;
            table->used[group_increment(&table->count)] = (unsigned short)slot;
        }
        if (old == NO_KEY || old == key) {
            group_min(&table->first[slot], first);
            group_max(&table->last[slot], last);
            return;
        }
        slot = (slot + 1) % SPAN_SLOTS;
    }
    group_or(&table->has_overflowed, 1);
}

INLINE int span_link(CW_LOCAL const span_table *table, int slot) { return table->keys[slot] % table->link_count; }
INLINE int span_piece(CW_LOCAL const span_table *table, int slot) { return table->keys[slot] / table->link_count / 2; }

#endif
