/* A PlanningScene: the robot's state, the obstacles, and what may touch. */
#include <string.h>

#include "io/file.h"
#include "io/moveit.h"

typedef enum verdict { UNSAID, CHECKED, ALLOWED } verdict;

/* A matrix's word on each pair of a link and an owner, and its default for each owner. */
typedef struct matrix {
    cw_world *world;
    cw_arena scratch;
    int owner_count;
    unsigned char *pairs;    /* [owner_count][owner_count] of verdict. */
    unsigned char *defaults; /* [owner_count] */
} matrix;

/* -1 for a name that is neither: matrices outlive the objects that they name. */
static cw_status read_owner(const cw_world *world, cw_yaml value, int *owner, cw_error *error) {
    const char *name;
    CW_TRY(cw_yaml_text(value, &name, error));
    *owner = cw_find_link(world->robot, name);
    if (*owner < 0) *owner = cw_find_obstacle(world, name);
    return CW_OK;
}

static cw_status read_verdict(cw_yaml value, unsigned char *said, cw_error *error) {
    bool allowed;
    CW_TRY(cw_yaml_bool(value, &allowed, error));
    *said = allowed ? ALLOWED : CHECKED;
    return CW_OK;
}

static cw_status read_entries(matrix *m, cw_yaml names, cw_yaml rows, cw_error *error) {
    int count, given, *owners;
    CW_TRY(cw_yaml_count(names, &count, error));
    CW_TRY(cw_yaml_count(rows, &given, error));
    if (given != count) return CW_YAML_REFUSE(error, rows, "the matrix has %d names but %d rows", count, given);
    CW_ALLOCATE(&m->scratch, owners, count);
    for (int i = 0; i < count; i++) CW_TRY(read_owner(m->world, cw_yaml_item(names, i), &owners[i], error));
    for (int i = 0; i < count; i++) {
        cw_yaml row = cw_yaml_item(rows, i);
        if (cw_yaml_is_map(row)) row = cw_yaml_get(row, "enabled");
        CW_TRY(cw_yaml_count(row, &given, error));
        if (given != count)
            return CW_YAML_REFUSE(error, row, "the matrix has %d names but this row has %d entries", count, given);
        for (int j = i + 1; j < count; j++) { /* MoveIt reads the upper triangle only. */
            const int link = owners[i] < owners[j] ? owners[i] : owners[j], other = owners[i] + owners[j] - link;
            if (link >= 0) CW_TRY(read_verdict(cw_yaml_item(row, j), &m->pairs[link * m->owner_count + other], error));
        }
    }
    return CW_OK;
}

static cw_status read_defaults(matrix *m, cw_yaml names, cw_yaml values, cw_error *error) {
    int count, given;
    CW_TRY(cw_yaml_count(names, &count, error));
    CW_TRY(cw_yaml_count(values, &given, error));
    if (given != count) { /* Robowflex writes the wrong list of names. To ignore defaults only checks more. */
        if (given > 0)
            cw_warn(&m->world->warnings, "the matrix has %d default names but %d values; they are ignored", count,
                    given);
        return CW_OK;
    }
    for (int i = 0; i < count; i++) {
        int owner;
        CW_TRY(read_owner(m->world, cw_yaml_item(names, i), &owner, error));
        if (owner >= 0) CW_TRY(read_verdict(cw_yaml_item(values, i), &m->defaults[owner], error));
    }
    return CW_OK;
}

/* A pair's entry beats the defaults; a lone default decides, and two must both allow. */
static bool allows(const matrix *m, int link, int owner) {
    const int said = m->pairs[link * m->owner_count + owner], a = m->defaults[link], b = m->defaults[owner];
    return said != UNSAID ? said == ALLOWED : (a == ALLOWED || b == ALLOWED) && a != CHECKED && b != CHECKED;
}

static cw_status read_matrix(matrix *m, cw_yaml value, cw_error *error) {
    cw_world *world = m->world;
    const int links = world->robot->links.count;
    CW_TRY(cw_yaml_expect_keys(value, "entry_names entry_values default_entry_names default_entry_values", error));
    if (cw_yaml_is_empty(value)) return CW_OK;
    CW_ALLOCATE(&m->scratch, m->pairs, (size_t)m->owner_count * (size_t)m->owner_count);
    CW_ALLOCATE(&m->scratch, m->defaults, m->owner_count);
    CW_TRY(read_entries(m, cw_yaml_get(value, "entry_names"), cw_yaml_get(value, "entry_values"), error));
    CW_TRY(
        read_defaults(m, cw_yaml_get(value, "default_entry_names"), cw_yaml_get(value, "default_entry_values"), error));
    bool warned = false;
    for (int link = 0; link < m->owner_count; link++)
        for (int owner = link + 1; owner < m->owner_count; owner++) {
            const bool by_robot = owner < links && world->robot->allowed[link * links + owner];
            if (!by_robot && allows(m, link, owner))
                CW_PUSH(&world->arena, world->allowances, (cw_allowance){link, owner});
            if (warned || !by_robot || m->pairs[link * m->owner_count + owner] != CHECKED) continue;
            cw_warn(
                &world->warnings,
                "the scene's matrix would check '%s' against '%s', but the robot allows that pair, so it is skipped",
                world->robot->links.at[link].name, world->robot->links.at[owner].name);
            warned = true;
        }
    return CW_OK;
}

static cw_status read_sizes(cw_world *world, cw_yaml list, const char *key, cw_error *error) {
    int count;
    CW_TRY(cw_yaml_count(list, &count, error));
    for (int i = 0; i < count; i++) {
        const cw_yaml entry = cw_yaml_item(list, i);
        const char *name;
        double value;
        CW_TRY(cw_yaml_text(cw_yaml_get(entry, "link_name"), &name, error));
        CW_TRY(cw_yaml_number(cw_yaml_get(entry, key), &value, error));
        const int link = cw_find_link(world->robot, name);
        const bool is_scale = strcmp(key, "scale") == 0;
        if (value == is_scale) continue; /* ROS lists every link, mostly with the value that changes nothing. */
        const cw_link_size old = link < 0 ? (cw_link_size){1, 0} : world->sizes[link];
        CW_TRY(cw_locate(
            cw_world_resize_link(world, name, is_scale ? value : old.scale, is_scale ? old.padding_m : value, error),
            error, cw_yaml_file_name(entry), entry.line));
    }
    return CW_OK;
}

typedef struct scene_reader {
    cw_world *world;
    cw_world_options options;
} scene_reader;

static cw_status read_scene(cw_yaml scene, void *target, cw_error *error) {
    const scene_reader *r = target;
    cw_world *world = r->world;
    CW_TRY(cw_yaml_expect_keys(scene,
                               "name world robot_state robot_model_name fixed_frame_transforms "
                               "allowed_collision_matrix link_padding link_scale object_colors is_diff",
                               error));
    CW_TRY(read_sizes(world, cw_yaml_get(scene, "link_padding"), "padding", error));
    CW_TRY(read_sizes(world, cw_yaml_get(scene, "link_scale"), "scale", error));
    CW_TRY(cw_read_robot_state(cw_yaml_get(scene, "robot_state"), world->robot, world->posture, world->is_stated,
                               &world->warnings, error));
    CW_TRY(cw_read_obstacles(scene, world, r->options.unknown, error));
    CW_TRY(cw_read_held_objects(cw_yaml_get(scene, "robot_state"), world, world->posture, error));
    matrix m = {.world = world, .owner_count = world->robot->links.count + world->obstacles.count};
    const cw_status status = read_matrix(&m, cw_yaml_get(scene, "allowed_collision_matrix"), error);
    cw_arena_free(&m.scratch);
    return status;
}

cw_world_options cw_default_world_options(void) { return (cw_world_options){CW_UNKNOWN_AUTO}; }

cw_status cw_world_load_with(const cw_robot *robot, const char *scene_file, const cw_world_options *options,
                             cw_world **world, cw_error *error) {
    *world = NULL;
    scene_reader r = {.options = options ? *options : cw_default_world_options()};
    if (r.options.unknown > CW_UNKNOWN_BLOCKED) return CW_REFUSE(error, "there is no such rule for unknown space");
    CW_TRY(cw_world_create(robot, &r.world, error));
    cw_arena scratch = {0};
    const cw_status status = scene_file && cw_has_extension(scene_file, ".scene")
                                 ? cw_read_text_scene(&scratch, scene_file, r.world, error)
                                 : cw_read_yaml(scene_file, read_scene, &r, error);
    cw_arena_free(&scratch);
    if (status == CW_OK) *world = r.world;
    else cw_world_destroy(r.world);
    return cw_finish(status, error);
}

cw_status cw_world_load(const cw_robot *robot, const char *scene_file, cw_world **world, cw_error *error) {
    return cw_world_load_with(robot, scene_file, NULL, world, error);
}
