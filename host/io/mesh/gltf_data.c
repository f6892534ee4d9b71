/* Splits a GLB file into its JSON and its buffer, loads buffers, and checks accessors against them. */
#include "io/mesh/gltf_data.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "io/mesh/data_uri.h"
#include "io/mesh/mesh.h"

enum { GLB_HEADER_BYTES = 12, CHUNK_HEADER_BYTES = 8, GL_FLOAT = 5126 };

/* Parsed JSON takes up to about 60 times the memory of its text, so its values are limited as XML's elements are. */
enum { MAX_JSON_VALUES = 4 * CW_MAX_XML_ELEMENTS };

typedef struct cw_component_type {
    int code, bytes;
    double most; /* The largest value of an integer type. */
    bool is_signed;
} cw_component_type;

/* The codes are OpenGL's: BYTE, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, UNSIGNED_INT and FLOAT. */
static const cw_component_type component_types[] = {{5120, 1, INT8_MAX, true},    {5121, 1, UINT8_MAX, false},
                                                    {5122, 2, INT16_MAX, true},   {5123, 2, UINT16_MAX, false},
                                                    {5125, 4, UINT32_MAX, false}, {GL_FLOAT, 4, 1, true}};

/* Finds the chunks of a GLB file. Those of other types are skipped, as the format requires. */
static cw_status split_chunks(cw_gltf *gltf, const cw_bytes *content, cw_bytes *text) {
    if (content->count < GLB_HEADER_BYTES || cw_word_at(content->at + 8) > (uint32_t)content->count)
        return CW_GLTF_REFUSE(gltf, "the file is cut short");
    if (cw_word_at(content->at + 4) != 2)
        return CW_GLTF_REFUSE(gltf, "only version 2 of glTF is supported");
    const int end = (int)cw_word_at(content->at + 8);
    for (int at = GLB_HEADER_BYTES; at + CHUNK_HEADER_BYTES <= end;) {
        const uint32_t length = cw_word_at(content->at + at);
        const char *type = content->at + at + 4;
        at += CHUNK_HEADER_BYTES;
        if (length > (uint32_t)(end - at))
            return CW_GLTF_REFUSE(gltf, "the file is cut short");
        if (memcmp(type, "JSON", 4) == 0 && !text->at)
            *text = (cw_bytes){content->at + at, (int)length};
        if (memcmp(type, "BIN", 4) == 0 && !gltf->binary.at)
            gltf->binary = (cw_bytes){content->at + at, (int)length};
        at += (int)length;
    }
    /* Some writers pad the JSON with zeros rather than spaces. */
    while (text->count > 0 && text->at[text->count - 1] == '\0')
        text->count--;
    return text->at ? CW_OK : CW_GLTF_REFUSE(gltf, "the file has no JSON chunk");
}

static cw_status parse_json(cw_gltf *gltf, const cw_bytes *text) {
    int values = 0;
    for (int i = 0; i < text->count; i++)
        values += text->at[i] == ',' || text->at[i] == '{' || text->at[i] == '[';
    if (values > MAX_JSON_VALUES)
        return CW_GLTF_REFUSE(gltf, "the file passes the limit of %d values", MAX_JSON_VALUES);
    json_error_t syntax;
    gltf->root = json_loadb(text->at, (size_t)text->count, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &syntax);
    if (gltf->root)
        return CW_OK;
    return CW_REFUSE_AT(gltf->list->error, gltf->list->file, syntax.line, "bad JSON: %s", syntax.text);
}

/* An extension that the file requires may change its geometry, unless it is one for materials, textures or lights. */
static cw_status confirm_extensions(const cw_gltf *gltf) {
    const json_t *required = json_object_get(gltf->root, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *name = json_string_value(json_array_get(required, i));
        if (name && !strstr(name, "_materials_") && !strstr(name, "_texture_") && !strstr(name, "_lights_") &&
            strcmp(name, "KHR_mesh_quantization") != 0)
            return CW_GLTF_REFUSE(gltf, "the extension %s is not supported; export the mesh without compression", name);
    }
    return CW_OK;
}

cw_status cw_open_gltf(cw_gltf *gltf, cw_bytes *content) {
    cw_bytes text = {0};
    if (strncmp(content->at, "glTF", strlen("glTF")) == 0) {
        CW_TRY(split_chunks(gltf, content, &text));
    } else {
        CW_TRY(cw_decode_text(gltf->list->arena, gltf->list->file, content, gltf->list->error));
        text = *content;
    }
    CW_TRY(parse_json(gltf, &text));
    const char *version = json_string_value(json_object_get(json_object_get(gltf->root, "asset"), "version"));
    if (!version || strncmp(version, "2.", 2) != 0)
        return CW_GLTF_REFUSE(gltf, "only version 2 of glTF is supported");
    CW_ALLOCATE(gltf->list->arena, gltf->buffers, json_array_size(json_object_get(gltf->root, "buffers")));
    return confirm_extensions(gltf);
}

static bool is_count(const json_t *value) {
    const double number = json_number_value(value);
    return json_is_number(value) && number >= 0 && number <= INT_MAX && number == floor(number);
}

cw_status cw_gltf_item(const cw_gltf *gltf, const char *array, const json_t *index, const json_t **item) {
    const json_t *all = json_object_get(gltf->root, array);
    *item = is_count(index) ? json_array_get(all, (size_t)json_number_value(index)) : NULL;
    return json_is_object(*item) ? CW_OK : CW_GLTF_REFUSE(gltf, "an index into \"%s\" is missing or wrong", array);
}

/* An absent count leaves the value as it is. */
static cw_status read_count(const cw_gltf *gltf, const json_t *object, const char *key, size_t *count) {
    const json_t *value = json_object_get(object, key);
    if (value && !is_count(value))
        return CW_GLTF_REFUSE(gltf, "\"%s\" must be a whole number, and not negative", key);
    if (value)
        *count = (size_t)json_number_value(value);
    return CW_OK;
}

static cw_status read_buffer(const cw_gltf *gltf, const char *address, cw_bytes *content) {
    const cw_triangle_list *list = gltf->list;
    if (!address) {
        *content = gltf->binary;
        return content->at ? CW_OK : CW_GLTF_REFUSE(gltf, "a buffer has no \"uri\"");
    }
    if (cw_is_data_uri(address))
        return cw_locate(cw_decode_data_uri(list->arena, address, content, list->error), list->error, list->file, 0);
    char file[PATH_MAX];
    if (!cw_find_beside(list->file, address, file))
        return CW_GLTF_REFUSE(gltf, "its buffer '%s' is not found beside it", address);
    return cw_read_file(list->arena, file, content, list->error);
}

/* Finds the bytes of a buffer view, and its stride if it has one. */
static cw_status open_view(cw_gltf *gltf, const json_t *index, cw_bytes *bytes, size_t *stride) {
    const json_t *view, *buffer;
    size_t offset = 0;
    size_t length = 0;
    CW_TRY(cw_gltf_item(gltf, "bufferViews", index, &view));
    CW_TRY(cw_gltf_item(gltf, "buffers", json_object_get(view, "buffer"), &buffer));
    CW_TRY(read_count(gltf, view, "byteOffset", &offset));
    CW_TRY(read_count(gltf, view, "byteLength", &length));
    CW_TRY(read_count(gltf, view, "byteStride", stride));
    cw_bytes *content = &gltf->buffers[(size_t)json_number_value(json_object_get(view, "buffer"))];
    if (!content->at)
        CW_TRY(read_buffer(gltf, json_string_value(json_object_get(buffer, "uri")), content));
    if (offset + length > (size_t)content->count)
        return CW_GLTF_REFUSE(gltf, "a buffer is cut short: it has %d bytes, and needs %zu", content->count,
                              offset + length);
    *bytes = (cw_bytes){content->at + offset, (int)length};
    return CW_OK;
}

static cw_status read_type(const cw_gltf *gltf, const json_t *object, int width, cw_accessor *accessor) {
    const char *wanted = width == 1 ? "SCALAR" : "VEC3";
    const char *type = json_string_value(json_object_get(object, "type"));
    for (int i = 0; i < CW_COUNT(component_types); i++)
        if (component_types[i].code == json_number_value(json_object_get(object, "componentType")))
            accessor->type = &component_types[i];
    if (!accessor->type || !type || strcmp(type, wanted) != 0)
        return CW_GLTF_REFUSE(gltf, "an accessor must be a %s of a known \"componentType\"", wanted);
    if (json_object_get(object, "sparse"))
        return CW_GLTF_REFUSE(gltf, "sparse accessors are not supported");
    accessor->is_normalised = json_is_true(json_object_get(object, "normalized"));
    return CW_OK;
}

cw_status cw_open_accessor(cw_gltf *gltf, const json_t *index, int width, cw_accessor *accessor) {
    const json_t *object;
    cw_bytes bytes;
    size_t offset = 0;
    size_t count = 0;
    *accessor = (cw_accessor){0};
    CW_TRY(cw_gltf_item(gltf, "accessors", index, &object));
    CW_TRY(read_type(gltf, object, width, accessor));
    const size_t size = (size_t)width * (size_t)accessor->type->bytes;
    accessor->stride = size;
    CW_TRY(open_view(gltf, json_object_get(object, "bufferView"), &bytes, &accessor->stride));
    CW_TRY(read_count(gltf, object, "byteOffset", &offset));
    CW_TRY(read_count(gltf, object, "count", &count));
    if (count == 0 || accessor->stride < size || offset + (count - 1) * accessor->stride + size > (size_t)bytes.count)
        return CW_GLTF_REFUSE(gltf, "an accessor is empty, or does not fit its buffer view");
    accessor->first = bytes.at + offset;
    accessor->count = (int)count;
    return CW_OK;
}

double cw_accessor_value(const cw_accessor *accessor, int element, int component) {
    const cw_component_type *type = accessor->type;
    const char *bytes = accessor->first + (size_t)element * accessor->stride + (size_t)component * type->bytes;
    if (type->code == GL_FLOAT)
        return cw_float_at(bytes);
    double value = 0;
    for (int i = type->bytes - 1; i >= 0; i--)
        value = value * (UINT8_MAX + 1) + (unsigned char)bytes[i];
    if (type->is_signed && value > type->most)
        value -= 2 * (type->most + 1);
    return accessor->is_normalised ? cw_max(value / type->most, -1) : value;
}
