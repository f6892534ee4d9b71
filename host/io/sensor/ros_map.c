/* Reads the 2-D occupancy map of ROS's map servers, which is a YAML file that names an image. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "io/other_keys.h"
#include "io/sensor/sensed_files.h"

/* Map savers write an unknown cell as grey 205. An occupancy runs from 0 to CERTAIN. */
enum { GREYS = 256, SAVED_AS_UNKNOWN = 205, CERTAIN = 100 };

typedef enum map_mode { TRINARY, SCALE, RAW } map_mode;

/* The rules that turn a grey level into a cell. The thresholds are floats, as in ROS 2's map server (nav2), so that a
 * grey exactly at a threshold is classified as it is there. */
typedef struct grey_rules {
    map_mode mode;
    bool negate;
    float occupied, free;
    unsigned char cells[GREYS];
} grey_rules;

static cw_status read_mode(cw_yaml value, map_mode *mode, cw_error *error) {
    static const char *const names[] = {"trinary", "scale", "raw"};
    const char *name = names[TRINARY];
    if (value.node)
        CW_TRY(cw_yaml_text(value, &name, error));
    for (int i = 0; i < CW_COUNT(names); i++) {
        *mode = (map_mode)i;
        if (strcasecmp(name, names[i]) == 0)
            return CW_OK;
    }
    return CW_YAML_REFUSE(error, value, "the mode must be trinary, scale or raw");
}

static cw_status read_negate(cw_yaml value, bool *negate, cw_error *error) {
    double number = 0;
    if (value.node && cw_yaml_number(value, &number, NULL) != CW_OK)
        return cw_yaml_bool(value, negate, error);
    *negate = number != 0;
    return CW_OK;
}

/* nav2 gives a scaled or raw cell an occupancy from 0 to 100. We have only three kinds of cell, so a cell between the
 * thresholds is unknown. Releases of nav2 differ on a cell that meets both thresholds, which we take as occupied. */
static unsigned char cell_of_grey(const grey_rules *rules, int grey) {
    if (rules->mode == RAW && grey == 0)
        return CW_CELL_FREE;
    if (rules->mode == RAW && grey >= CERTAIN)
        return grey == CERTAIN ? CW_CELL_OCCUPIED : CW_CELL_UNKNOWN;
    const float shade = (float)grey / 255;
    const float darkness = rules->negate ? shade : 1 - shade;
    const float occupancy = rules->mode == RAW ? (float)grey / CERTAIN : darkness;
    if (occupancy >= rules->occupied)
        return CW_CELL_OCCUPIED;
    if (occupancy <= rules->free)
        return CW_CELL_FREE;
    if (rules->mode != SCALE)
        return CW_CELL_UNKNOWN;
    const float scaled = roundf((occupancy - rules->free) / (rules->occupied - rules->free) * CERTAIN);
    if (scaled == CERTAIN)
        return CW_CELL_OCCUPIED;
    return scaled == 0 ? CW_CELL_FREE : CW_CELL_UNKNOWN;
}

static cw_status read_grey_rules(cw_yaml root, grey_rules *rules, cw_warnings *warnings, cw_error *error) {
    double occupied, free;
    CW_TRY(read_mode(cw_yaml_get(root, "mode"), &rules->mode, error));
    CW_TRY(read_negate(cw_yaml_get(root, "negate"), &rules->negate, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(root, "occupied_thresh"), &occupied, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(root, "free_thresh"), &free, error));
    if (free > 1 && rules->mode != RAW)
        return CW_YAML_REFUSE(error, cw_yaml_get(root, "free_thresh"),
                              "the thresholds must lie from 0 to 1; a free_thresh of %g makes every cell free", free);
    if (free > occupied || occupied > 1)
        cw_warn(warnings, "%s: occupied_thresh should lie from free_thresh to 1, but is %g", cw_yaml_file_name(root),
                occupied);
    /* A threshold far outside 0 to 1 might overflow a float, so it is clamped. */
    rules->occupied = (float)cw_clamp(occupied, -CERTAIN, CERTAIN);
    rules->free = (float)cw_clamp(free, -CERTAIN, CERTAIN);
    for (int grey = 0; grey < GREYS; grey++)
        rules->cells[grey] = cell_of_grey(rules, grey);
    return CW_OK;
}

/* Older map servers average a pixel's colours, and newer ones take its luma, a weighted mean. The more blocked reading
 * is used. */
static unsigned char cell_of_pixel(const grey_rules *rules, const cw_image *image, size_t pixel, bool *is_ambiguous) {
    if (rules->mode != RAW && image->is_transparent && image->is_transparent[pixel])
        return CW_CELL_UNKNOWN;
    const unsigned char by_mean = rules->cells[image->greys[pixel]];
    const unsigned char by_luma = image->lumas ? rules->cells[image->lumas[pixel]] : by_mean;
    if (by_mean == by_luma)
        return by_mean;
    *is_ambiguous = true;
    return by_mean == CW_CELL_OCCUPIED || by_luma == CW_CELL_OCCUPIED ? CW_CELL_OCCUPIED : CW_CELL_UNKNOWN;
}

static cw_status read_named_image(cw_yaml root, cw_arena *arena, cw_image *image, cw_error *error) {
    const char *name;
    const char *own = cw_yaml_file_name(root);
    const char *slash = strrchr(own, '/');
    CW_TRY(cw_yaml_text(cw_yaml_get(root, "image"), &name, error));
    char file[PATH_MAX];
    snprintf(file, sizeof file, "%.*s%s", slash && name[0] != '/' ? (int)(slash + 1 - own) : 0, own, name);
    return cw_read_image(arena, file, image, error);
}

static cw_status read_map(cw_yaml root, void *context, cw_error *error) {
    cw_ros_map *map = context;
    CW_TRY(cw_warn_of_other_keys(root, "image resolution origin negate occupied_thresh free_thresh mode", map->warnings,
                                 error));
    grey_rules rules;
    unsigned char *cells;
    double origin[3], resolution;
    cw_image image;
    CW_TRY(read_grey_rules(root, &rules, map->warnings, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(root, "resolution"), &resolution, error));
    CW_TRY(cw_yaml_numbers(cw_yaml_get(root, "origin"), origin, 3, error));
    CW_TRY(read_named_image(root, map->arena, &image, error));
    const size_t width = (size_t)image.width;
    const size_t pixels = width * image.height;
    CW_ALLOCATE(map->arena, cells, pixels);
    bool is_ambiguous = false;
    for (size_t i = 0; i < pixels; i++)
        cells[(image.height - 1 - i / width) * width + i % width] = cell_of_pixel(&rules, &image, i, &is_ambiguous);
    if (is_ambiguous)
        cw_warn(map->warnings, "%s: map servers differ on some of its colours; the more blocked reading is used",
                cw_yaml_file_name(root));
    if (rules.cells[SAVED_AS_UNKNOWN] == CW_CELL_FREE && rules.cells[255] == CW_CELL_FREE &&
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
