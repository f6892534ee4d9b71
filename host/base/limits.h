/* The most that an input may hold. Each is well above real use, and low enough that to pass it is refused within
 * seconds and a gigabyte. docs/formats.md lists them. */
#ifndef CW_BASE_LIMITS_H
#define CW_BASE_LIMITS_H

enum {
    CW_MAX_FILE_MB = 400,
    CW_MAX_NESTING = 128,         /* Of YAML, XML and Collada's nodes. */
    CW_MAX_YAML_VALUES = 8000000, /* With its aliases written out. */
    CW_MAX_XML_ELEMENTS = 1000000,
    CW_MAX_XML_ENTITIES = 100,
    CW_MAX_LINKS = 1000, /* And so joints. */
    CW_MAX_ROBOT_SHAPES = 10000,
    CW_MAX_GROUPS = 256,
    CW_MAX_OBJECTS = 10000,     /* In a world; and its fixed frames. */
    CW_MAX_TRIANGLES = 4000000, /* In a mesh; and its vertices. */
    CW_MAX_POINTS = 30000000,
    CW_MAX_OCTREE_BOXES = 8000000,
    CW_MAX_PIXELS = 100000000
};

#endif
