/* Parses an XML file into a tree of elements. Each knows its file and line, for error messages. */
#ifndef CW_IO_XML_H
#define CW_IO_XML_H

#include "base/arena.h"

#include "io/file.h"

typedef struct cw_element {
    const char *name, *file;
    long line;
    const char **attributes; /* Names and values in turn, then NULL. Values are trimmed. */
    cw_bytes text;           /* The text before its first child. It is not kept for a URDF or SRDF. */
    struct cw_element *parent, *first_child, *last_child, *next;
} cw_element;

/* Parses the text, and refuses it unless its root is `root_name`. The text is overwritten, and must outlive the
 * elements. */
cw_status cw_parse_xml(cw_arena *arena, const char *file, cw_bytes *text, const char *root_name,
                       const cw_element **root, cw_error *error);

/* Appends the numbers in the element's text to the list. */
cw_status cw_xml_list(cw_arena *arena, const cw_element *element, cw_doubles *numbers, cw_error *error);

/* Returns whether the text is a URDF or SRDF with unexpanded xacro in it. The text is overwritten. */
bool cw_needs_xacro(cw_arena *arena, const char *file, cw_bytes *text);

/* Reads a URDF or SRDF, from `text` unless that is NULL. Refuses a file whose root is not <robot>, and one that still
 * needs xacro. */
cw_status cw_read_robot_xml(cw_arena *arena, const char *file, const char *text, const cw_element **root,
                            cw_error *error);

/* Returns the first element with that name among `from` and its later siblings, or NULL. */
const cw_element *cw_xml_find(const cw_element *from, const char *name);

#define CW_EACH_CHILD(child, element, name)                                                                            \
    for (const cw_element *child = cw_xml_find((element)->first_child, name); child;                                   \
         child = cw_xml_find(child->next, name))

#define CW_XML_REFUSE(error, element, ...) CW_REFUSE_AT(error, (element)->file, (element)->line, __VA_ARGS__)

/* These warn of each attribute or child that is not in the space-separated list `known`. */
void cw_xml_warn_of_attributes(const cw_element *element, const char *known, cw_warnings *warnings);
void cw_xml_warn_of_children(const cw_element *element, const char *known, cw_warnings *warnings);

/* Returns the first child with that name, or NULL. Warns of a second one, which ROS drops, and of anything in the first
 * other than the listed attributes. */
const cw_element *cw_xml_first_child(const cw_element *element, const char *name, const char *attributes,
                                     cw_warnings *warnings);

/* Returns the attribute's value, or NULL if it is absent or the element is NULL. */
const char *cw_xml_attribute(const cw_element *element, const char *name);
/* Refuses an attribute that is absent or empty. */
cw_status cw_xml_required(const cw_element *element, const char *name, const char **value, cw_error *error);

/* Reads exactly `count` numbers. An absent attribute, or a NULL element, leaves the values as they are. */
cw_status cw_xml_numbers(const cw_element *element, const char *name, double *values, int count, cw_error *error);
cw_status cw_xml_required_numbers(const cw_element *element, const char *name, double *values, int count,
                                  cw_error *error);

#endif
