/* The files that sensors and mappers write. */
#ifndef CW_IO_SENSOR_SENSED_FILES_H
#define CW_IO_SENSOR_SENSED_FILES_H

#include "base/limits.h"
#include "geometry/bvh.h"
#include "io/scanner.h"
#include "io/yaml.h"

enum { CW_MAX_FIELDS = 256 };

/* A scalar type: 'F', 'I' or 'U', and its bytes. */
typedef struct cw_scalar {
    char kind;
    int size;
} cw_scalar;

/* A value of each record, or several. */
typedef struct cw_field {
    int column; /* 0 to 3 for x, y, z and the radius; -1 for one that is not used. */
    bool is_padding;
    cw_scalar type;
    int count;
    cw_scalar count_type; /* For a list whose count comes first in each record; else all zero. */
} cw_field;

typedef enum cw_coding { CW_AS_TEXT, CW_LITTLE_ENDIAN, CW_BIG_ENDIAN } cw_coding;

typedef struct cw_records {
    const char *name;
    int count;
    bool are_points;
    CW_LIST(cw_field) fields;
} cw_records;

typedef struct cw_point_reader {
    cw_arena *arena;
    cw_scanner text;
    cw_floats xyz, radii; /* No radii unless the file has them. */
    double rounding_m;    /* The most that a point moved in becoming floats. */
} cw_point_reader;

int cw_column_of_field(const char *name);

/* From where the scanner is. */
cw_status cw_read_records(cw_point_reader *reader, const cw_records *records, cw_coding coding);

/* A text with more records than its header says would lose obstacles. */
cw_status cw_confirm_no_more_records(cw_point_reader *reader);

cw_status cw_read_pcd(cw_point_reader *reader);
cw_status cw_read_ply(cw_point_reader *reader);

/* The swarm lies in `arena`. */
cw_status cw_read_octree_file(cw_arena *scratch, cw_arena *arena, const char *file, cw_unknown_space unknown,
                              cw_bvh *bvh, cw_error *error);

/* An octomap_msgs/Octomap. */
cw_status cw_read_octree_message(cw_arena *scratch, cw_arena *arena, cw_yaml message, cw_unknown_space unknown,
                                 cw_bvh *bvh, cw_error *error);

/* Rows from the top. */
typedef struct cw_image {
    int width, height;
    unsigned char *greys; /* [height][width], the mean of each pixel's colours. */
    unsigned char *lumas; /* Likewise, with the colours weighted by their brightness; NULL for a grey image. */
    bool *is_clear;       /* Likewise, for pixels that are not opaque; or NULL. */
} cw_image;

/* PGM, PPM, PNG or BMP. */
cw_status cw_read_image(cw_arena *arena, const char *file, cw_image *image, cw_error *error);

typedef struct cw_ros_map {
    cw_arena *arena;
    cw_warnings *warnings;
    cw_grid grid;
    cw_pose origin;
} cw_ros_map;

cw_status cw_read_ros_map(const char *file, cw_ros_map *map, cw_error *error);

#endif
