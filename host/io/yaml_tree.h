/* Builds a tree from libyaml's events. libyaml's own loader has no limit on depth or on aliases, and takes several
 * times the memory. */
#ifndef CW_IO_YAML_TREE_H
#define CW_IO_YAML_TREE_H

#include "io/file.h"
#include "io/yaml_tags.h"

typedef enum cw_yaml_kind { CW_YAML_NULL, CW_YAML_TEXT, CW_YAML_LIST, CW_YAML_MAP } cw_yaml_kind;

typedef struct cw_yaml_node {
    unsigned char kind, tag; /* A cw_yaml_kind and a cw_yaml_tag. They are small because a file may hold millions. */
    bool is_aliased;
    int line;
    int first, count; /* A range in the file's `texts` or `children`. A map's children alternate between keys and
                         values, with merge keys resolved. */
    int weight;       /* The number of values in it, with aliases expanded; 0 while it is being parsed. */
} cw_yaml_node;

typedef struct cw_yaml_file {
    const char *name;
    CW_LIST(cw_yaml_node) nodes; /* The first is the root, unless there is none. */
    cw_ints children;            /* Node indices. Each list or map has one run of them. */
    cw_bytes texts;              /* The scalars' texts, each ended by a zero byte. */
} cw_yaml_file;

/* The caller sets the file's name, and zeroes the rest of the struct. */
cw_status cw_parse_yaml(cw_arena *arena, const cw_bytes *content, cw_yaml_file *file, cw_error *error);

#endif
