/* Numbers for texts, from 0 in the order of first sight. All zero at first. */
#ifndef CW_BASE_NAMES_H
#define CW_BASE_NAMES_H

#include "base/arena.h"

typedef struct cw_names {
    CW_LIST(const char *) texts;
    cw_ints slots; /* A hash table of their numbers plus 1. */
} cw_names;

/* A new text is copied. */
cw_status cw_number_name(cw_arena *arena, cw_names *names, const char *text, int *number);

#endif
