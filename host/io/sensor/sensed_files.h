/* Readers for the files that sensors and mappers write: point clouds, octrees and occupancy maps. */
#ifndef CW_IO_SENSOR_SENSED_FILES_H
#define CW_IO_SENSOR_SENSED_FILES_H

#include "base/limits.h"
#include "geometry/bvh.h"
#include "io/scanner.h"
#include "io/yaml.h"

enum { CW_MAX_FIELDS = 256 };

/* A scalar type. Its kind is 'F' (float), 'I' (signed) or 'U' (unsigned), and its size is in bytes. */
typedef struct cw_scalar {
    char kind;
    int size;
} cw_scalar;

/* One field of a PCD or PLY record, which holds `count` scalars. */
typedef struct cw_field {
    int column; /* Which value of a point it holds: 0 to 3 for x, y, z and the radius; -1 if it is not used. */
    bool is_padding;
    cw_scalar type;
    int count;
    cw_scalar count_type; /* For a PLY list, the type of the count that precedes its values; else all zero. */
} cw_field;

typedef enum cw_coding { CW_AS_TEXT, CW_LITTLE_ENDIAN, CW_BIG_ENDIAN } cw_coding;

/* Describes a run of records with the same fields: a PCD's points, or one element of a PLY. */
typedef struct cw_records {
    const char *name; /* What error messages call the records. */
    int count;
    bool are_points;
    CW_LIST(cw_field) fields;
} cw_records;

typedef struct cw_point_reader {
    cw_arena *arena;
    cw_scanner text;
    cw_floats xyz, radii; /* [points][3] and [points]. There are no radii unless the file has them. */
    double rounding_m;    /* The farthest that rounding to floats moved any point. */
} cw_point_reader;

/* Returns the cw_field.column for a field of that name. */
int cw_column_of_field(const char *name);

/* Reads the records from the scanner's position on, and keeps them if they are points. */
cw_status cw_read_records(cw_point_reader *reader, const cw_records *records, cw_coding coding);

/* Refuses a file with more records than its header declares, since obstacles would be lost. */
cw_status cw_confirm_no_more_records(cw_point_reader *reader);

cw_status cw_read_pcd(cw_point_reader *reader);
cw_status cw_read_ply(cw_point_reader *reader);

/* Builds a bounding volume hierarchy of the octree's blocked boxes, allocated in `arena`. */
cw_status cw_read_octree_file(cw_arena *scratch, cw_arena *arena, const char *file, cw_unknown_space unknown,
                              cw_bvh *bvh, cw_error *error);

/* Does the same for an octomap_msgs/Octomap message. */
cw_status cw_read_octree_message(cw_arena *scratch, cw_arena *arena, cw_yaml message, cw_unknown_space unknown,
                                 cw_bvh *bvh, cw_error *error);

/* An image, with its rows from the top down. */
typedef struct cw_image {
    int width, height;
    unsigned char *greys; /* [height][width], the mean of each pixel's colours. */
    unsigned char *lumas; /* [height][width], the colours weighted by brightness; NULL for a grey image. */
    bool *is_transparent; /* [height][width], true where alpha is below its maximum; NULL with no alpha channel. */
} cw_image;

/* Reads a PGM, PPM, PNG or BMP file. */
cw_status cw_read_image(cw_arena *arena, const char *file, cw_image *image, cw_error *error);

/* A map server's occupancy map. The caller sets `arena` and `warnings`, and the reader fills in the rest. */
typedef struct cw_ros_map {
    cw_arena *arena;
    cw_warnings *warnings;
    cw_grid grid;
    cw_pose origin;
} cw_ros_map;

cw_status cw_read_ros_map(const char *file, cw_ros_map *map, cw_error *error);

#endif
