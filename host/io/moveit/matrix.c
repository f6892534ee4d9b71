/* A scene's allowed collision matrix. It is kept by name, because a request may attach an object that it names. */
#include "io/moveit/moveit.h"

typedef enum verdict { UNSAID, CHECKED, ALLOWED } verdict;

static cw_status read_name(cw_world *world, cw_yaml value, int *number, cw_error *error) {
    const char *name;
    CW_TRY(cw_yaml_text(value, &name, error));
    return cw_number_name(&world->arena, &world->matrix.names, name, number);
}

static cw_status read_verdict(cw_yaml value, unsigned char *said, cw_error *error) {
    bool allowed;
    CW_TRY(cw_yaml_bool(value, &allowed, error));
    *said = allowed ? ALLOWED : CHECKED;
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
    cw_collision_matrix *m = &world->matrix;
    int count, given, *numbers;
    cw_yaml row;
    CW_TRY(cw_yaml_count(names, &count, error));
    CW_TRY(cw_yaml_count(rows, &given, error));
    if (given != count)
        return CW_YAML_REFUSE(error, rows, "the matrix has %d names but %d rows", count, given);
    /* The rows are measured first, so that the file's own size bounds the table's. */
    for (int i = 0; i < count; i++)
        CW_TRY(read_row(rows, i, count, &row, error));
    CW_ALLOCATE(&world->arena, numbers, count);
    for (int i = 0; i < count; i++)
        CW_TRY(read_name(world, cw_yaml_item(names, i), &numbers[i], error));
    CW_ALLOCATE(&world->arena, m->entries, (size_t)count * count);
    m->entry_count = count;
    for (int i = 0; i < count; i++) {
        CW_TRY(read_row(rows, i, count, &row, error));
        for (int j = i + 1; j < count; j++) { /* MoveIt reads the upper triangle only. */
            unsigned char *entry = &m->entries[numbers[i] * count + numbers[j]];
            CW_TRY(read_verdict(cw_yaml_item(row, j), entry, error));
            m->entries[numbers[j] * count + numbers[i]] = *entry;
        }
    }
    return CW_OK;
}

static cw_status read_defaults(cw_world *world, cw_yaml names, cw_yaml values, cw_error *error) {
    cw_collision_matrix *m = &world->matrix;
    int count, given;
    CW_TRY(cw_yaml_count(names, &count, error));
    CW_TRY(cw_yaml_count(values, &given, error));
    if (given != count) { /* Robowflex writes the wrong list of names. To ignore defaults only checks more. */
        if (given > 0)
            cw_warn(&world->warnings, "the matrix has %d default names but %d values; they are ignored", count, given);
        return CW_OK;
    }
    CW_ALLOCATE(&world->arena, m->defaults, m->entry_count + count);
    m->default_count = m->entry_count + count;
    for (int i = 0; i < count; i++) {
        int number;
        CW_TRY(read_name(world, cw_yaml_item(names, i), &number, error));
        CW_TRY(read_verdict(cw_yaml_item(values, i), &m->defaults[number], error));
    }
    return CW_OK;
}

cw_status cw_read_matrix(cw_yaml value, bool is_diff, cw_world *world, cw_error *error) {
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

/* These take the numbers of names, or -1 for none. */
static verdict entry_of(const cw_collision_matrix *m, int a, int b) {
    return a >= 0 && b >= 0 && a < m->entry_count && b < m->entry_count ? m->entries[a * m->entry_count + b] : UNSAID;
}

static verdict default_of(const cw_collision_matrix *m, int name) {
    return name >= 0 && name < m->default_count ? m->defaults[name] : UNSAID;
}

/* A pair's entry beats the defaults; a lone default decides, and two must both allow. */
static bool allows(const cw_collision_matrix *m, int first, int second) {
    const verdict said = entry_of(m, first, second);
    const verdict a = default_of(m, first);
    const verdict b = default_of(m, second);
    return said != UNSAID ? said == ALLOWED : (a == ALLOWED || b == ALLOWED) && a != CHECKED && b != CHECKED;
}

/* An object that shares a link's name does not share the link's allowances. */
static cw_status number_owner(cw_world *world, int owner, int *number) {
    const char *name = cw_owner_name(world->robot, world, owner);
    *number = -1;
    if (owner >= world->robot->links.count && cw_find_link(world->robot, name) >= 0)
        return CW_OK;
    return cw_number_name(&world->arena, &world->matrix.names, name, number);
}

/* Pairs the owner with the links before it and with the objects that the matrix already covers. */
static cw_status apply_to_owner(cw_world *world, int owner, bool *has_warned) {
    cw_collision_matrix *m = &world->matrix;
    const cw_robot *robot = world->robot;
    const int links = robot->links.count;
    int own;
    CW_TRY(number_owner(world, owner, &own));
    for (int other = 0; other < (owner < links ? owner : links + world->obstacles.count); other++) {
        if (other >= links && !cw_object_of(world, other)->is_in_matrix)
            continue;
        const int number = m->owner_names.at[other];
        const bool by_robot = owner < links && robot->allowed[other * links + owner];
        if (!by_robot && allows(m, own, number))
            CW_PUSH(&world->arena, world->allowances, (cw_allowance){other, owner});
        if (*has_warned || !by_robot || entry_of(m, own, number) != CHECKED)
            continue;
        cw_warn(&world->warnings,
                "the scene's matrix would check '%s' against '%s', but the robot allows that pair, so it is skipped",
                robot->links.at[other].name, robot->links.at[owner].name);
        *has_warned = true;
    }
    while (m->owner_names.count <= owner)
        CW_PUSH(&world->arena, m->owner_names, -1);
    m->owner_names.at[owner] = own;
    if (owner >= links)
        cw_object_of(world, owner)->is_in_matrix = true;
    return CW_OK;
}

cw_status cw_apply_matrix(cw_world *world, int owner) {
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
