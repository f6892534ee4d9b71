/* Opens a glTF or GLB file, and reads the numbers in its buffers. */
#ifndef CW_IO_MESH_GLTF_DATA_H
#define CW_IO_MESH_GLTF_DATA_H

#include <jansson.h>

#include "io/mesh/triangle_list.h"

typedef struct cw_gltf {
    cw_triangle_list *list; /* The triangles read so far, with the file's name and the error to set. */
    json_t *root;
    cw_bytes binary;   /* A GLB file's own buffer. */
    cw_bytes *buffers; /* One for each of the file's buffers. Each is read when it is first needed. */
} cw_gltf;

#define CW_GLTF_REFUSE(gltf, ...) CW_REFUSE_AT((gltf)->list->error, (gltf)->list->file, 0, __VA_ARGS__)

/* An array of scalars or vectors in a buffer. */
typedef struct cw_accessor {
    const char *first;
    int count;
    size_t stride;
    const struct cw_component_type *type;
    bool is_normalised; /* Integers stand for fractions of their type's range. */
} cw_accessor;

/* The caller releases gltf->root, even after a failure. */
cw_status cw_open_gltf(cw_gltf *gltf, cw_bytes *content);

/* Finds the object at `index` in one of the file's arrays, such as "nodes". */
cw_status cw_gltf_item(const cw_gltf *gltf, const char *array, const json_t *index, const json_t **item);

/* `width` is 1 for scalars or 3 for vectors. It makes sure that every element lies inside the buffer. */
cw_status cw_open_accessor(cw_gltf *gltf, const json_t *index, int width, cw_accessor *accessor);
double cw_accessor_value(const cw_accessor *accessor, int element, int component);

#endif
