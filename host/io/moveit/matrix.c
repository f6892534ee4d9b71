/* Reads and applies a scene's allowed collision matrix. It is stored by name, because a request may later attach an
 * object that it names. An `owner` is the index of a link or an object: the objects are numbered after the links. */
#include "io/moveit/moveit.h"

typedef enum pair_rule { UNSPECIFIED, CHECKED, ALLOWED } pair_rule;

static cw_status read_name(cw_world *world, cw_yaml value, int *number, cw_error *error) {
    const char *name;
    CW_TRY(cw_yaml_text(value, &name, error));
    return cw_number_name(&world->arena, &world->matrix.names, name, number);
}

static cw_status read_rule(cw_yaml value, unsigned char *rule, cw_error *error) {
    bool allowed;
    CW_TRY(cw_yaml_bool(value, &allowed, error));
    *rule = allowed ? ALLOWED : CHECKED;
    return CW_OK;
}

static cw_status read_row(cw_yaml rows, int index, int count, cw_yaml *row, cw_error *error) {
    int given;
    *row = cw_yaml_item(rows, index);
    if (cw_yaml_is_map(*row)) {
        CW_TRY(cw_yaml_expect_keys(*row, "enabled", error));
        *row = cw_yaml_get(*row, "enabled");
    }
    CW_TRY(cw_yaml_count(*row, &given, error));
    if (given == count)
        return CW_OK;
    return CW_YAML_REFUSE(error, *row, "the matrix has %d names but this row has %d entries", count, given);
}

static cw_status read_entries(cw_world *world, cw_yaml names, cw_yaml rows, cw_error *error) {
    cw_collision_matrix *matrix = &world->matrix;
    int count, given, *numbers;
    cw_yaml row;
    CW_TRY(cw_yaml_count(names, &count, error));
    CW_TRY(cw_yaml_count(rows, &given, error));
    if (given != count)
        return CW_YAML_REFUSE(error, rows, "the matrix has %d names but %d rows", count, given);
    /* The rows' lengths are checked first, so that a small file cannot make us allocate a huge table. */
    for (int i = 0; i < count; i++)
        CW_TRY(read_row(rows, i, count, &row, error));
    CW_ALLOCATE(&world->arena, numbers, count);
    for (int i = 0; i < count; i++)
        CW_TRY(read_name(world, cw_yaml_item(names, i), &numbers[i], error));
    CW_ALLOCATE(&world->arena, matrix->entries, (size_t)count * count);
    matrix->entry_count = count;
    for (int i = 0; i < count; i++) {
        CW_TRY(read_row(rows, i, count, &row, error));
        for (int j = i + 1; j < count; j++) { /* MoveIt reads the upper triangle only. */
            unsigned char *entry = &matrix->entries[numbers[i] * count + numbers[j]];
            CW_TRY(read_rule(cw_yaml_item(row, j), entry, error));
            matrix->entries[numbers[j] * count + numbers[i]] = *entry;
        }
    }
    return CW_OK;
}

static cw_status read_defaults(cw_world *world, cw_yaml names, cw_yaml values, cw_error *error) {
    cw_collision_matrix *matrix = &world->matrix;
    int count, given;
    CW_TRY(cw_yaml_count(names, &count, error));
    CW_TRY(cw_yaml_count(values, &given, error));
    if (given != count) { /* Robowflex writes the wrong names. Ignoring defaults errs toward checking. */
        if (given > 0)
            cw_warn(&world->warnings, "the matrix has %d default names but %d values; they are ignored", count, given);
        return CW_OK;
    }
    CW_ALLOCATE(&world->arena, matrix->defaults, matrix->entry_count + count);
    matrix->default_count = matrix->entry_count + count;
    for (int i = 0; i < count; i++) {
        int number;
        CW_TRY(read_name(world, cw_yaml_item(names, i), &number, error));
        CW_TRY(read_rule(cw_yaml_item(values, i), &matrix->defaults[number], error));
    }
    return CW_OK;
}

cw_status cw_read_allowed_collision_matrix(cw_yaml value, bool is_diff, cw_world *world, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(value, "entry_names entry_values default_entry_names default_entry_values", error));
    CW_TRY(read_entries(world, cw_yaml_get(value, "entry_names"), cw_yaml_get(value, "entry_values"), error));
    const cw_yaml defaults = cw_yaml_get(value, "default_entry_values");
    if (!is_diff || world->matrix.entry_count > 0)
        return read_defaults(world, cw_yaml_get(value, "default_entry_names"), defaults, error);
    if (!cw_yaml_is_empty(defaults))
        CW_YAML_WARN(&world->warnings, defaults,
                     "'default_entry_values' is ignored, as in MoveIt: a diff's matrix needs 'entry_names'");
    return CW_OK;
}

/* This and the next two functions take indices into the matrix's names, or -1 for no name. */
static pair_rule entry_of(const cw_collision_matrix *matrix, int a, int b) {
    return a >= 0 && b >= 0 && a < matrix->entry_count && b < matrix->entry_count
               ? matrix->entries[a * matrix->entry_count + b]
               : UNSPECIFIED;
}

static pair_rule default_of(const cw_collision_matrix *matrix, int name) {
    return name >= 0 && name < matrix->default_count ? matrix->defaults[name] : UNSPECIFIED;
}

/* A pair's own entry overrides the defaults. Without one, at least one default must allow and neither may forbid. */
static bool allows(const cw_collision_matrix *matrix, int first, int second) {
    const pair_rule rule = entry_of(matrix, first, second);
    const pair_rule a = default_of(matrix, first);
    const pair_rule b = default_of(matrix, second);
    return rule != UNSPECIFIED ? rule == ALLOWED : (a == ALLOWED || b == ALLOWED) && a != CHECKED && b != CHECKED;
}

/* An object that shares a link's name does not share the link's allowances. */
static cw_status find_name_index(cw_world *world, int owner, int *number) {
    const char *name = cw_owner_name(world->robot, world, owner);
    *number = -1;
    if (owner >= world->robot->links.count && cw_find_link(world->robot, name) >= 0)
        return CW_OK;
    return cw_number_name(&world->arena, &world->matrix.names, name, number);
}

/* Adds the owner's allowed collisions with the links before it, and with the objects that the matrix already covers. */
static cw_status apply_to_owner(cw_world *world, int owner, bool *has_warned) {
    cw_collision_matrix *matrix = &world->matrix;
    const cw_robot *robot = world->robot;
    const int links = robot->links.count;
    int own;
    CW_TRY(find_name_index(world, owner, &own));
    for (int other = 0; other < (owner < links ? owner : links + world->obstacles.count); other++) {
        if (other >= links && !cw_object_of(world, other)->is_in_matrix)
            continue;
        const int number = matrix->owner_names.at[other];
        const bool by_robot = owner < links && robot->allowed[other * links + owner];
        if (!by_robot && allows(matrix, own, number))
            CW_PUSH(&world->arena, world->allowances, (cw_allowance){other, owner});
        if (*has_warned || !by_robot || entry_of(matrix, own, number) != CHECKED)
            continue;
        cw_warn(&world->warnings,
                "the scene's matrix would check '%s' against '%s', but the robot allows that pair, so it is skipped",
                robot->links.at[other].name, robot->links.at[owner].name);
        *has_warned = true;
    }
    while (matrix->owner_names.count <= owner)
        CW_PUSH(&world->arena, matrix->owner_names, -1);
    matrix->owner_names.at[owner] = own;
    if (owner >= links)
        cw_object_of(world, owner)->is_in_matrix = true;
    return CW_OK;
}

/* An owner of -1 stands for all of them. */
cw_status cw_apply_allowed_collision_matrix(cw_world *world, int owner) {
    if (world->matrix.entry_count + world->matrix.default_count == 0)
        return CW_OK;
    bool has_warned = false;
    if (owner >= 0)
        return apply_to_owner(world, owner, &has_warned);
    for (owner = 0; owner < world->robot->links.count + world->obstacles.count; owner++)
        if (*cw_owner_name(world->robot, world, owner))
            CW_TRY(apply_to_owner(world, owner, &has_warned));
    return CW_OK;
}
