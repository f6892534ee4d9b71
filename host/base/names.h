/* String interning: gives each distinct text a number, from 0 in order of first use. All zero is an empty table. */
#ifndef CW_BASE_NAMES_H
#define CW_BASE_NAMES_H

#include "base/arena.h"

typedef struct cw_names {
    CW_LIST(const char *) texts;
    cw_ints slots; /* The hash table. A slot holds a text's number plus 1, or 0 if it is empty. */
} cw_names;

/* Sets *number to the text's number. A new text is copied into the arena. */
cw_status cw_number_name(cw_arena *arena, cw_names *names, const char *text, int *number);

#endif
