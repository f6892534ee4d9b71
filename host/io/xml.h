/* An XML file as a tree of elements that know their place, for errors. */
#ifndef CW_IO_XML_H
#define CW_IO_XML_H

#include "base/arena.h"

#include "io/file.h"

typedef struct cw_element {
    const char *name, *file;
    long line;
    const char **attributes; /* Names and values in turn, then NULL. Values are trimmed. */
    cw_bytes text;           /* Before its first child. A robot's files keep none. */
    struct cw_element *parent, *first_child, *last_child, *next;
} cw_element;

/* The text is overwritten, and must outlive the elements. */
cw_status cw_parse_xml(cw_arena *arena, const char *file, cw_bytes *text, const char *root_name,
                       const cw_element **root, cw_error *error);

/* Appends the numbers of its text. */
cw_status cw_xml_list(cw_arena *arena, const cw_element *element, cw_doubles *numbers, cw_error *error);

/* Refuses a file whose root is not <robot>, and one that still needs xacro. */
cw_status cw_read_robot_xml(cw_arena *arena, const char *file, const cw_element **root, cw_error *error);

/* The first of `from` and its later siblings with that name; NULL if there is none. */
const cw_element *cw_xml_find(const cw_element *from, const char *name);

#define CW_EACH_CHILD(child, element, name)                                                                            \
    for (const cw_element *child = cw_xml_find((element)->first_child, name); child;                                   \
         child = cw_xml_find(child->next, name))

#define CW_XML_REFUSE(error, element, ...) CW_REFUSE_AT(error, (element)->file, (element)->line, __VA_ARGS__)

/* Each names what is not among the `known` words, which are set apart by spaces. */
void cw_xml_warn_of_attributes(const cw_element *element, const char *known, cw_warnings *warnings);
void cw_xml_warn_of_children(const cw_element *element, const char *known, cw_warnings *warnings);

/* NULL if there is none. It warns of a second, which ROS drops, and of all in the first but those attributes. */
const cw_element *cw_xml_first_child(const cw_element *element, const char *name, const char *attributes,
                                     cw_warnings *warnings);

/* NULL if it is absent, or if element is NULL. */
const char *cw_xml_attribute(const cw_element *element, const char *name);
cw_status cw_xml_required(const cw_element *element, const char *name, const char **value, cw_error *error);

/* Exactly `count` numbers. An absent attribute, or a NULL element, leaves the values as they are. */
cw_status cw_xml_numbers(const cw_element *element, const char *name, double *values, int count, cw_error *error);
cw_status cw_xml_required_numbers(const cw_element *element, const char *name, double *values, int count,
                                  cw_error *error);

#endif
