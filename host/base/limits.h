/* Size limits on input files. Each is well above real use, yet low enough that an input which exceeds it is refused
 * within seconds and a gigabyte of memory. docs/formats.md lists them. */
#ifndef CW_BASE_LIMITS_H
#define CW_BASE_LIMITS_H

enum {
    CW_MAX_FILE_MB = 400,
    CW_MAX_NESTING = 128,         /* The depth of YAML, XML, Collada and glTF nodes. */
    CW_MAX_YAML_VALUES = 8000000, /* Counted with aliases expanded. */
    CW_MAX_XML_ELEMENTS = 1000000,
    CW_MAX_XML_ENTITIES = 100,
    CW_MAX_LINKS = 1000, /* This limits the joints too. */
    CW_MAX_ROBOT_SHAPES = 10000,
    CW_MAX_GROUPS = 256,
    CW_MAX_OBJECTS = 10000,     /* Per world. It also limits the fixed frames. */
    CW_MAX_TRIANGLES = 4000000, /* Per mesh. It also limits the vertices. */
    CW_MAX_POINTS = 30000000,
    CW_MAX_OCTREE_BOXES = 8000000,
    CW_MAX_PIXELS = 100000000
};

#endif
