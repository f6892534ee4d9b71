/* The 2-D map of ROS's map servers: YAML that names an image. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "io/sensed_files.h"

enum { SAVED_AS_UNKNOWN = 205 };

/* cells: [256], for each grey. A scaled map's in-between values count as unknown. */
static cw_status read_legend(cw_yaml root, unsigned char *cells, cw_error *error) {
    const cw_yaml mode_value = cw_yaml_get(root, "mode");
    const char *mode = "trinary";
    bool negate = false;
    double occupied, free;
    if (mode_value.node) CW_TRY(cw_yaml_text(mode_value, &mode, error));
    if (!cw_has_word("trinary scale raw", mode))
        return CW_YAML_REFUSE(error, mode_value, "the mode must be trinary, scale or raw");
    if (cw_yaml_get(root, "negate").node) CW_TRY(cw_yaml_bool(cw_yaml_get(root, "negate"), &negate, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(root, "occupied_thresh"), &occupied, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(root, "free_thresh"), &free, error));
    if (free < 0 || free > occupied || occupied > 1)
        return CW_YAML_REFUSE(error, cw_yaml_get(root, "occupied_thresh"),
                              "the thresholds must lie from 0 to 1, with free_thresh the lower");
    for (int grey = 0; grey < 256; grey++) {
        const double p = mode[0] == 'r' ? grey / 100.0 : negate ? grey / 255.0 : 1 - grey / 255.0;
        cells[grey] = p > occupied && p <= 1 ? CW_CELL_OCCUPIED : p < free ? CW_CELL_FREE : CW_CELL_UNKNOWN;
    }
    return CW_OK;
}

static cw_status read_named_image(cw_yaml root, cw_arena *arena, cw_image *image, cw_error *error) {
    const char *name, *own = cw_yaml_file_name(root), *slash = strrchr(own, '/');
    CW_TRY(cw_yaml_text(cw_yaml_get(root, "image"), &name, error));
    char file[PATH_MAX];
    snprintf(file, sizeof file, "%.*s%s", slash && name[0] != '/' ? (int)(slash + 1 - own) : 0, own, name);
    return cw_read_image(arena, file, image, error);
}

static cw_status read_map(cw_yaml root, void *target, cw_error *error) {
    cw_ros_map *map = target;
    CW_TRY(cw_yaml_expect_keys(root, "image resolution origin negate occupied_thresh free_thresh mode", error));
    unsigned char legend[256], *cells;
    double origin[3], resolution;
    cw_image image;
    CW_TRY(read_legend(root, legend, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(root, "resolution"), &resolution, error));
    CW_TRY(cw_yaml_numbers(cw_yaml_get(root, "origin"), origin, 3, error));
    CW_TRY(read_named_image(root, map->arena, &image, error));
    const size_t width = (size_t)image.width, pixels = width * image.height;
    CW_ALLOCATE(map->arena, cells, pixels);
    for (size_t i = 0; i < pixels; i++) {
        const unsigned char cell = legend[image.greys[i]];
        cells[(image.height - 1 - i / width) * width + i % width] =
            cell == CW_CELL_FREE && image.is_clear && image.is_clear[i] ? CW_CELL_UNKNOWN : cell;
    }
    if (legend[SAVED_AS_UNKNOWN] == CW_CELL_FREE && legend[255] == CW_CELL_FREE &&
        memchr(image.greys, SAVED_AS_UNKNOWN, pixels))
        cw_warn(map->warnings, "%s: its free_thresh reads grey 205, which stands for unknown, as free",
                cw_yaml_file_name(root));
    map->grid = (cw_grid){cells, {image.width, image.height, 1}, resolution, true};
    map->origin = cw_pose_from_rpy(cw_vec(origin[0], origin[1], 0), cw_vec(0, 0, origin[2]));
    return CW_OK;
}

cw_status cw_read_ros_map(const char *file, cw_ros_map *map, cw_error *error) {
    return cw_read_yaml(file, read_map, map, error);
}
