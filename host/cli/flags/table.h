/* The one table of flags. The parser, the help and the recorded settings are all made from it. */
#ifndef CW_CLI_TABLE_H
#define CW_CLI_TABLE_H

#include "settings.h"

/* The type of a flag's field in the settings. */
typedef enum kind {
    SWITCH,      /* A bool; the flag takes no value. */
    TEXT,        /* A const char *. */
    TEXTS,       /* A list of texts, one for each use of the flag. */
    AMOUNT,      /* A double that is not negative. */
    COUNT,       /* An int from 1. */
    INDEX,       /* An int from 0. */
    LARGE_COUNT, /* A uint64_t. */
    NUMBERS,     /* A list of numbers, typed with commas between them. */
    STATE,       /* A list of numbers, or the name of a state. */
    CHOICE,      /* An enum. */
    PLANNER,     /* A list of planner names, typed with commas between them. */
    SHARD        /* A shard, typed as I/N. */
} kind;

typedef struct flag {
    const char *name, *value; /* `value` is the placeholder in the help, or NULL for a switch. For a choice it lists the
                                 options in the order of their enum. */
    int topic;                /* FOR_ bits, which say what commands take the flag. */
    kind kind;
    size_t offset; /* The offset of the flag's field in the settings. */
    const char *help;
} flag;

extern const flag flag_table[];
extern const int flag_count;

/* Whether the flag's value names a file or a folder. */
bool is_path(const flag *f);

typedef struct flag_facts {
    const struct flag *flag; /* NULL if there is no such flag. */
    bool is_switch, is_path, repeats;
} flag_facts;

/* Finds a flag by name. Flags of different topics may share a name. */
flag_facts find_flag(int topics, const char *name);

/* Both accept a NULL flag, which counts as not given. */
flag_source source_of(const settings *parsed, const struct flag *f);
static inline bool was_given(const settings *parsed, const struct flag *f) {
    return source_of(parsed, f) == ON_COMMAND_LINE;
}

/* Notes that the flag's value came from an experiment file or a result line. */
void note_from_file(settings *parsed, const struct flag *f);
settings default_settings(void);

#endif
