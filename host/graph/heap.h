/* A binary min-heap, the priority queue of A*. */
#ifndef CW_GRAPH_HEAP_H
#define CW_GRAPH_HEAP_H

#include "base/arena.h"

typedef struct cw_entry {
    double priority;
    int item;
} cw_entry;

typedef CW_LIST(cw_entry) cw_heap;

static inline cw_status cw_heap_push(cw_arena *arena, cw_heap *heap, double priority, int item) {
    CW_RESERVE(arena, *heap, (size_t)heap->count + 1);
    int place = heap->count++;
    for (; place > 0 && heap->at[(place - 1) / 2].priority > priority; place = (place - 1) / 2)
        heap->at[place] = heap->at[(place - 1) / 2];
    heap->at[place] = (cw_entry){priority, item};
    return CW_OK;
}

/* Removes and returns the item with the lowest priority value. The heap must not be empty. */
static inline int cw_heap_pop(cw_heap *heap) {
    const int item = heap->at[0].item;
    const cw_entry last = heap->at[--heap->count];
    int place = 0;
    while (2 * place + 1 < heap->count) {
        int child = 2 * place + 1;
        /* Adding the comparison picks the smaller child without a branch. */
        child += child + 1 < heap->count && heap->at[child + 1].priority < heap->at[child].priority;
        if (heap->at[child].priority >= last.priority)
            break;
        heap->at[place] = heap->at[child];
        place = child;
    }
    heap->at[place] = last;
    return item;
}

#endif
