/* Builds a tree of elements from Expat's events, within limits on its size, and reads attributes and numbers from it.
 */
#include "io/xml.h"

#include <expat.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "io/file.h"

static const char blanks[] = " \t\r\n";

typedef struct tree_builder {
    cw_arena *arena;
    XML_Parser parser;
    const char *file;
    long skipped_lines; /* Blank lines at the start, which Expat does not see. */
    int depth, elements, entities;
    bool is_robot;   /* In a URDF or SRDF, text is dropped and unexpanded xacro is refused. */
    bool *has_xacro; /* Set when unexpanded xacro is found. */
    cw_element document, *open;
    char *spare, *unread; /* Expat is done with the bytes between these, so they can hold the elements' text. */
    cw_status status;
    cw_error *error;
} tree_builder;

static long current_line(const tree_builder *builder) {
    return builder->skipped_lines + (long)XML_GetCurrentLineNumber(builder->parser);
}

/* Copies the text to *room, and moves that past the copy. */
static const char *copy_trimmed(const char *text, char **room) {
    char *copy = *room;
    *room = stpcpy(copy, text + strspn(text, blanks)) + 1;
    for (size_t end = strlen(copy); end > 0 && strchr(blanks, copy[end - 1]); end--)
        copy[end - 1] = '\0';
    return copy;
}

/* An element shares one block with its name and its `count` attribute strings, since most are smaller than the
 * overhead of a block. Returns NULL if memory runs out. */
static cw_element *new_element(cw_arena *arena, const char *name, const char **attributes, int count) {
    size_t size = sizeof(cw_element) + (size_t)(count + 1) * sizeof *attributes + strlen(name) + 1;
    for (int i = 0; i < count; i++)
        size += strlen(attributes[i]) + 1;
    cw_element *element = cw_arena_allocate(arena, size, 1);
    if (!element)
        return NULL;
    element->attributes = (const char **)(element + 1);
    char *room = (char *)(element->attributes + count + 1);
    element->name = copy_trimmed(name, &room);
    for (int i = 0; i < count; i++)
        element->attributes[i] = copy_trimmed(attributes[i], &room);
    return element;
}

/* Simulators and controllers fill in their own parts of a URDF later, so a ${...} there is no sign of xacro. */
static bool is_for_other_programs(const cw_element *element) {
    for (; element->name; element = element->parent)
        if (cw_has_word("gazebo ros2_control transmission", element->name))
            return true;
    return false;
}

static cw_status open_element(tree_builder *builder, const char *name, const char **attributes) {
    if (++builder->depth > CW_MAX_NESTING)
        return CW_REFUSE_AT(builder->error, builder->file, current_line(builder),
                            "the nesting passes the limit of %d levels", CW_MAX_NESTING);
    if (++builder->elements > CW_MAX_XML_ELEMENTS)
        return CW_REFUSE_AT(builder->error, builder->file, current_line(builder),
                            "the file passes the limit of %d elements", CW_MAX_XML_ELEMENTS);
    int count = 0;
    while (attributes[count])
        count++;
    cw_element *element = new_element(builder->arena, name, attributes, count);
    CW_NEED(element);
    element->file = builder->file;
    element->line = current_line(builder);
    element->parent = builder->open;
    bool needs_xacro = strncmp(name, "xacro:", 6) == 0;
    for (int i = 1; i < count; i += 2)
        needs_xacro |= (strstr(attributes[i], "${") || strstr(attributes[i], "$(")) && !is_for_other_programs(element);
    *builder->has_xacro = needs_xacro && builder->is_robot;
    if (*builder->has_xacro)
        return CW_XML_REFUSE(builder->error, element,
                             "<%s> is unexpanded xacro; `pip install xacrodoc`, and run: xacrodoc \"%s\" -o robot.urdf",
                             name, builder->file);
    if (builder->open->last_child)
        builder->open->last_child->next = element;
    else
        builder->open->first_child = element;
    builder->open->last_child = element;
    builder->open = element;
    return CW_OK;
}

static void on_start(void *user, const char *name, const char **attributes) {
    tree_builder *builder = user;
    if (builder->status == CW_OK)
        builder->status = open_element(builder, name, attributes);
    if (builder->status != CW_OK)
        XML_StopParser(builder->parser, XML_FALSE);
}

static void on_end(void *user, const char *name) {
    (void)name;
    tree_builder *builder = user;
    if (builder->status == CW_OK) {
        builder->open = builder->open->parent;
        builder->depth--;
    }
}

/* To save memory, an element's text overwrites the part of the file that Expat has already read, as long as it fits.
 * Its capacity is 0 until it moves to the arena. */
static bool make_room_for_text(tree_builder *builder, cw_bytes *text, int length) {
    const size_t size = (size_t)text->count + length + 1;
    if (text->capacity > 0)
        return CW_HAS_ROOM(builder->arena, *text, size);
    char *start = text->at ? text->at : builder->spare;
    if (size <= (size_t)(builder->unread - start)) {
        text->at = start;
        builder->spare = start + size;
        return true;
    }
    text->at = NULL;
    if (!cw_arena_grow(builder->arena, (void *)&text->at, &text->capacity, size, 1))
        return false;
    memcpy(text->at, start, (size_t)text->count);
    return true;
}

static void on_text(void *user, const char *text, int length) {
    tree_builder *builder = user;
    cw_bytes *own = &builder->open->text;
    if (builder->status != CW_OK || builder->open->first_child)
        return;
    if (!make_room_for_text(builder, own, length)) {
        builder->status = CW_OUT_OF_MEMORY;
        XML_StopParser(builder->parser, XML_FALSE);
        return;
    }
    memcpy(own->at + own->count, text, (size_t)length);
    own->count += length;
    own->at[own->count] = '\0';
}

static void on_entity(void *user, const char *name, int is_parameter, const char *value, int length, const char *base,
                      const char *system, const char *public, const char *notation) {
    (void)name;
    (void)is_parameter;
    (void)value;
    (void)length;
    (void)base;
    (void)system;
    (void)public;
    (void)notation;
    tree_builder *builder = user;
    if (++builder->entities <= CW_MAX_XML_ENTITIES)
        return;
    builder->status = CW_REFUSE_AT(builder->error, builder->file, current_line(builder),
                                   "the file passes the limit of %d entities", CW_MAX_XML_ENTITIES);
    XML_StopParser(builder->parser, XML_FALSE);
}

/* Expat knows UTF and Latin-1; iconv supplies the other single-byte code pages that a file may declare. */
static int on_unknown_encoding(void *user, const char *name, XML_Encoding *encoding) {
    (void)user;
    iconv_t converter = iconv_open("WCHAR_T", name);
    if ((intptr_t)converter == -1)
        return XML_STATUS_ERROR;
    for (int byte = 0; byte < 256; byte++) {
        wchar_t wide = 0;
        char narrow = (char)byte;
        char *from = &narrow;
        char *to = (char *)&wide;
        size_t left = 1;
        size_t room = sizeof wide;
        encoding->map[byte] = iconv(converter, &from, &left, &to, &room) == (size_t)-1 ? -1 : (int)wide;
    }
    iconv_close(converter);
    return XML_STATUS_OK;
}

/* Refuses an external entity. Expat would otherwise skip it silently, along with any robot links in it. */
static int on_external_entity(XML_Parser parser, const char *context, const char *base, const char *system,
                              const char *public) {
    (void)parser;
    (void)context;
    (void)base;
    (void)system;
    (void)public;
    return XML_STATUS_ERROR;
}

static cw_status describe_syntax(const tree_builder *builder) {
    const enum XML_Error code = XML_GetErrorCode(builder->parser);
    CW_NEED(code != XML_ERROR_NO_MEMORY);
    if (code == XML_ERROR_AMPLIFICATION_LIMIT_BREACH)
        return CW_REFUSE_AT(builder->error, builder->file, current_line(builder),
                            "its entities pass the limit of 8 MB and 100 times the file");
    return CW_REFUSE_AT(builder->error, builder->file, current_line(builder), "bad XML: %s", XML_ErrorString(code));
}

/* Overwrites comments with spaces, keeping their line breaks. ROS's parser lets a comment hold anything, such as "--"
 * or bytes of another encoding, which Expat would refuse. */
static void blank_comments(char *text) {
    for (char *at = strstr(text, "<!"); at; at = strstr(at + 1, "<!")) {
        const bool is_comment = strncmp(at, "<!--", strlen("<!--")) == 0;
        if (!is_comment && strncmp(at, "<![CDATA[", strlen("<![CDATA[")) != 0)
            continue;
        char *end = strstr(at + strlen("<!--"), is_comment ? "-->" : "]]>");
        if (!end)
            return;
        for (end += 2; is_comment && at <= end; at++)
            if (*at != '\n' && *at != '\r')
                *at = ' ';
        at = end;
    }
}

/* Expat copies its input, so a large file is given to it in parts to save memory. */
static bool parse_in_parts(tree_builder *builder, const char *end) {
    enum { PART_BYTES = 1 << 22 };
    do {
        const int size = end - builder->unread > PART_BYTES ? PART_BYTES : (int)(end - builder->unread);
        void *copy = XML_GetBuffer(builder->parser, size + 1);
        if (!copy)
            return false;
        memcpy(copy, builder->unread, (size_t)size);
        builder->unread += size;
        if (XML_ParseBuffer(builder->parser, size, builder->unread == end) != XML_STATUS_OK)
            return false;
    } while (builder->unread < end);
    return true;
}

static cw_status parse(cw_arena *arena, const char *file, cw_bytes *text, const char *root_name, bool *has_xacro,
                       const cw_element **root, cw_error *error) {
    /* An editor that saves as UTF-16 or adds a byte-order mark leaves the declared encoding as it was, so the mark
     * decides. */
    const bool is_marked = cw_is_utf16(text) || strncmp(text->at, "\xef\xbb\xbf", 3) == 0;
    CW_TRY(cw_decode_text(arena, file, text, error));
    const cw_bytes content = *text;
    tree_builder *builder;
    CW_ALLOCATE(arena, builder, 1);
    *builder = (tree_builder){.arena = arena,
                              .parser = XML_ParserCreate(is_marked ? "UTF-8" : NULL),
                              .file = file,
                              .open = &builder->document,
                              .error = error};
    builder->has_xacro = has_xacro;
    CW_NEED(builder->parser);
    XML_SetUserData(builder->parser, builder);
    XML_SetElementHandler(builder->parser, on_start, on_end);
    builder->is_robot = strcmp(root_name, "robot") == 0;
    XML_SetCharacterDataHandler(builder->parser, builder->is_robot ? NULL : on_text);
    XML_SetEntityDeclHandler(builder->parser, on_entity);
    XML_SetUnknownEncodingHandler(builder->parser, on_unknown_encoding, NULL);
    XML_SetExternalEntityRefHandler(builder->parser, on_external_entity);
    if (builder->is_robot)
        blank_comments(content.at);
    /* ROS's parser lets blank lines stand before the declaration. */
    const int skipped = (int)strspn(content.at, blanks);
    for (int i = 0; i < skipped; i++)
        builder->skipped_lines += content.at[i] == '\n';
    builder->spare = builder->unread = content.at + skipped;
    if (!parse_in_parts(builder, content.at + content.count) && builder->status == CW_OK)
        builder->status = describe_syntax(builder);
    XML_ParserFree(builder->parser);
    CW_TRY(builder->status);
    *root = builder->document.first_child;
    if (builder->is_robot && strcmp((*root)->name, "mujoco") == 0)
        return CW_XML_REFUSE(
            error, *root,
            "this is MJCF; with clearway's pip package, run: clearway-convert --robot \"%s\" --out converted", file);
    if (strcmp((*root)->name, root_name) != 0)
        return CW_XML_REFUSE(error, *root, "the root element is <%s>, not <%s>", (*root)->name, root_name);
    return CW_OK;
}

cw_status cw_parse_xml(cw_arena *arena, const char *file, cw_bytes *text, const char *root_name,
                       const cw_element **root, cw_error *error) {
    return parse(arena, file, text, root_name, &(bool){false}, root, error);
}

bool cw_needs_xacro(cw_arena *arena, const char *file, cw_bytes *text) {
    const cw_element *root;
    bool has_xacro = false;
    return parse(arena, file, text, "robot", &has_xacro, &root, NULL) != CW_OK && has_xacro;
}

cw_status cw_read_robot_xml(cw_arena *arena, const char *file, const char *text, const cw_element **root,
                            cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_source(arena, file, text, &content, error));
    return cw_parse_xml(arena, file, &content, "robot", root, error);
}

const cw_element *cw_xml_find(const cw_element *from, const char *name) {
    while (from && strcmp(from->name, name) != 0)
        from = from->next;
    return from;
}

/* A name with a prefix, such as drake:acceleration, is another program's. */
static bool is_unknown(const char *name, const char *known) {
    return !cw_has_word(known, name) && !strchr(name, ':') && strcmp(name, "xmlns") != 0;
}

void cw_xml_warn_of_attributes(const cw_element *element, const char *known, cw_warnings *warnings) {
    for (const char **name = element->attributes; *name; name += 2)
        if (is_unknown(*name, known) && strcmp(*name, "name") != 0)
            cw_warn(warnings, "%s: '%s' in <%s> is ignored, as in ROS; it takes: %s", element->file, *name,
                    element->name, known);
}

void cw_xml_warn_of_children(const cw_element *element, const char *known, cw_warnings *warnings) {
    for (const cw_element *child = element->first_child; child; child = child->next)
        if (is_unknown(child->name, known))
            cw_warn(warnings, "%s: <%s> in <%s> is ignored, as in ROS", element->file, child->name, element->name);
}

const cw_element *cw_xml_first_child(const cw_element *element, const char *name, const char *attributes,
                                     cw_warnings *warnings) {
    const cw_element *first = cw_xml_find(element->first_child, name);
    if (!first)
        return NULL;
    const cw_element *second = cw_xml_find(first->next, name);
    if (second)
        cw_warn(warnings, "%s:%ld: the second <%s> in <%s> is ignored, as in ROS", second->file, second->line, name,
                element->name);
    cw_xml_warn_of_attributes(first, attributes, warnings);
    cw_xml_warn_of_children(first, "", warnings);
    return first;
}

const char *cw_xml_attribute(const cw_element *element, const char *name) {
    for (int i = 0; element && element->attributes[i]; i += 2)
        if (strcmp(element->attributes[i], name) == 0)
            return element->attributes[i + 1];
    return NULL;
}

cw_status cw_xml_required(const cw_element *element, const char *name, const char **value, cw_error *error) {
    *value = cw_xml_attribute(element, name);
    return *value && **value ? CW_OK : CW_XML_REFUSE(error, element, "<%s> needs '%s'", element->name, name);
}

cw_status cw_xml_numbers(const cw_element *element, const char *name, double *values, int count, cw_error *error) {
    const char *text = cw_xml_attribute(element, name);
    const char *rest = text;
    if (!text)
        return CW_OK;
    int read = 0;
    for (; read < count; read++) {
        char word[128];
        const int length = (int)strcspn(rest, blanks);
        if (snprintf(word, sizeof word, "%.*s", length, rest) >= (int)sizeof word)
            break;
        if (!cw_parse_number(word, &values[read]))
            break;
        rest += length;
        rest += strspn(rest, blanks);
    }
    if (read == count && !*rest)
        return CW_OK;
    return CW_XML_REFUSE(error, element, "<%s %s=\"%s\"> must be %d finite number%s with a decimal point",
                         element->name, name, text, count, count == 1 ? "" : "s");
}

cw_status cw_xml_required_numbers(const cw_element *element, const char *name, double *values, int count,
                                  cw_error *error) {
    const char *text;
    CW_TRY(cw_xml_required(element, name, &text, error));
    return cw_xml_numbers(element, name, values, count, error);
}

cw_status cw_xml_list(cw_arena *arena, const cw_element *element, cw_doubles *numbers, cw_error *error) {
    const char *rest = element->text.at;
    if (!rest)
        return CW_OK;
    for (rest += strspn(rest, blanks); *rest; rest += strspn(rest, blanks)) {
        char word[128] = "";
        double value;
        const size_t length = strcspn(rest, blanks);
        memcpy(word, rest, length < sizeof word ? length : 0);
        if (!cw_parse_number(word, &value))
            return CW_XML_REFUSE(error, element, "'%s' in <%s> is not a finite number with a decimal point", word,
                                 element->name);
        CW_PUSH(arena, *numbers, value);
        rest += length;
    }
    return CW_OK;
}
