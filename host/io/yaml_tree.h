/* libyaml's events as a tree. Its own loader has no limit on depth or on aliases, and takes several times the memory.
 */
#ifndef CW_IO_YAML_TREE_H
#define CW_IO_YAML_TREE_H

#include "io/file.h"
#include "io/yaml_tags.h"

typedef enum cw_yaml_kind { CW_YAML_NULL, CW_YAML_TEXT, CW_YAML_LIST, CW_YAML_MAP } cw_yaml_kind;

typedef struct cw_yaml_node {
    unsigned char kind, tag; /* A cw_yaml_kind and a cw_yaml_tag. They are small because a file may hold millions. */
    bool is_aliased;
    int line;
    int first, count; /* Its text, or its children; a map's are keys and values in turn, with merge keys resolved. */
    int weight;       /* The values in it, with aliases written out; 0 while it is open. */
} cw_yaml_node;

typedef struct cw_yaml_file {
    const char *name;
    CW_LIST(cw_yaml_node) nodes; /* The first is the root, unless there is none. */
    cw_ints children;
    cw_bytes texts;
} cw_yaml_file;

/* The file's name is set, and the rest is zero. */
cw_status cw_parse_yaml(cw_arena *arena, const cw_bytes *content, cw_yaml_file *file, cw_error *error);

#endif
