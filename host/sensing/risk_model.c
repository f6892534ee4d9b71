/* Splitting a scene into what is exact and what is in doubt. */
#include "sensing/risk.h"

cw_status cw_validate_errors(const cw_error_model *errors, cw_error *error) {
    const cw_cell_model *m = &errors->cells;
    if (!(m->error >= 0 && m->error < 0.5))
        return CW_REFUSE(error, "the cell error must be from 0 to below 0.5");
    if (!(errors->position_m >= 0 && errors->position_m <= 1000))
        return CW_REFUSE(error, "the position error must be from 0 to 1000 m");
    if (m->method > CW_CELLS_ANY ||
        !(m->free_rate >= 0 && m->free_rate <= 1 && m->blocked_rate >= 0 && m->blocked_rate <= 1 && m->prior >= 0 &&
          m->prior < 1 && (m->run == 0 || (m->run >= 1 && m->run <= 1e6))))
        return CW_REFUSE(error, "the cell model's rates and prior must be chances, and its run at least 1");
    if (errors->exact_count < 0 || (errors->exact_count > 0 && !errors->exact_names))
        return CW_REFUSE(error, "the exact obstacles' names are missing");
    return CW_OK;
}

static bool is_named_exact(const cw_risk_model *a, const cw_world *world, const cw_shape *shape) {
    for (int i = 0; i < a->errors.exact_count; i++)
        if (cw_find_obstacle(world, a->errors.exact_names[i]) == shape->owner)
            return true;
    return false;
}

typedef struct sighting {
    cw_convex box;
    const cw_pose *pose;
} sighting;

static bool is_in_box(const cw_convex *piece, void *user) {
    const sighting *s = user;
    cw_vec3 direction = cw_vec(0, 0, 1);
    return cw_find_gap(&(cw_placed){piece, s->pose, 1}, &(cw_placed){.piece = &s->box}, 0, &direction).lower <= 0;
}

/* An obstacle of known shape is placed by any part of it that is sensed. is_placed: [owners] */
static void find_placed(const cw_scene *scene, const cw_boxes *sensed, bool *is_placed) {
    for (int p = 0; p < scene->solids.rows.count && sensed->count > 0; p++) {
        const cw_shape *shape = &scene->world->shapes.at[scene->pieces[p].shape];
        for (int b = 0; b < sensed->count && shape->kind != CW_SENSED && !is_placed[shape->owner]; b++) {
            sighting s = {{.core = CW_CORE_BOX, .centre = cw_centre(&sensed->at[b]), .half = cw_half(&sensed->at[b])},
                          &shape->pose};
            const cw_vec3 centre = cw_unapply(&shape->pose, s.box.centre);
            const cw_bounds near = cw_inflate((cw_bounds){centre, centre}, cw_norm(s.box.half));
            is_placed[shape->owner] = cw_visit_pieces(&scene->pieces[p].convex, &near, is_in_box, &s);
        }
    }
}

/* What is left of the grid for the exact world is the part that has been sensed. */
static cw_status add_view(cw_risk_model *a, const cw_shape *shape, const cw_boxes *sensed, cw_world *exact,
                          cw_error *error) {
    const cw_scene *scene = a->given.scene;
    cw_grid_view view = {&a->arena, scene->arm, shape, sensed};
    CW_TRY(cw_open_grid_view(&view, a->errors.cells.error, a->given.options.margin_m,
                             scene->tables.checked + shape->owner, scene->tables.count.owners, error));
    CW_PUSH(&a->arena, a->views, view);
    if (!a->likelihoods)
        CW_ALLOCATE(&a->arena, a->likelihoods, 1);
    a->likelihoods->given = a->given;
    cw_set_cell_model(a->likelihoods, a->errors.cells, &view);
    cw_bvh *known;
    CW_ALLOCATE(&a->arena, known, 1);
    CW_TRY(cw_sensed_cells(&view, known));
    if (known->nodes.count > 0)
        CW_PUSH(&a->arena, exact->shapes,
                (cw_shape){CW_SENSED, .pose = shape->pose, .owner = shape->owner, .bvh = known});
    return CW_OK;
}

/* A part that is the whole needs no scene of its own. */
static cw_status check_part(cw_risk_model *a, const cw_world *part, bool is_whole, cw_scene **scene,
                            cw_checker *checker, cw_error *error) {
    *checker = a->given;
    if (is_whole)
        return CW_OK;
    CW_TRY(cw_scene_create(a->given.scene->arm, part, scene, error));
    checker->scene = *scene;
    return CW_OK;
}

static cw_status split(cw_risk_model *a, const cw_boxes *sensed, cw_error *error) {
    const cw_scene *scene = a->given.scene;
    cw_world *parts, *exact, *misplaced;
    bool *is_placed;
    CW_ALLOCATE(&a->arena, parts, 2);
    CW_ALLOCATE(&a->arena, is_placed, scene->tables.count.owners);
    for (int i = 0; i < 2; i++) {
        parts[i].robot = scene->world->robot;
        parts[i].obstacles = scene->world->obstacles;

        parts[i].allowances = scene->world->allowances;
    }
    exact = &parts[0];
    misplaced = &parts[1];
    find_placed(scene, sensed, is_placed);
    for (int s = 0; s < scene->shape_count; s++) {
        const cw_shape *shape = &scene->world->shapes.at[s];
        const bool is_grid = shape->kind == CW_SENSED && shape->bvh->cell_m > 0;
        const bool is_known = is_named_exact(a, scene->world, shape);
        if (is_grid && !is_known && a->errors.cells.error > 0)
            CW_TRY(add_view(a, shape, sensed, exact, error));
        else if (shape->kind != CW_SENSED && !is_known && !is_placed[shape->owner] && a->errors.position_m > 0)
            CW_PUSH(&a->arena, misplaced->shapes, *shape);
        else
            CW_PUSH(&a->arena, exact->shapes, *shape);
    }
    a->has_exact_shapes = exact->shapes.count > 0;
    CW_TRY(
        check_part(a, exact, a->views.count == 0 && misplaced->shapes.count == 0, &a->own_scenes[0], &a->exact, error));
    if (misplaced->shapes.count == 0)
        return CW_OK;
    return check_part(a, misplaced, misplaced->shapes.count == scene->shape_count, &a->own_scenes[1], &a->misplaced,
                      error);
}

/* The clearance that gives the wanted certainty is a rung too, so that no edge is rounded to below it. */
static void set_rungs(cw_risk_model *a, double wanted) {
    double low = 0;
    double wanted_z = 8;
    for (int round = 0; round < 20; round++)
        *(cw_phi((low + wanted_z) / 2) >= wanted ? &wanted_z : &low) = (low + wanted_z) / 2;
    a->top_z = cw_max(3.1, wanted_z);
    a->levels[a->level_count++] = cw_max(2.4, wanted_z);
    for (int k = 3; k >= 0; k--) {
        if (wanted > 0.5 && wanted_z > 0.6 * k && wanted_z < a->levels[a->level_count - 1])
            a->levels[a->level_count++] = wanted_z;
        a->levels[a->level_count++] = 0.6 * k;
    }
}

cw_status cw_open_risk_model(const cw_checker *given, const cw_error_model *errors, double wanted,
                             const cw_boxes *sensed, cw_risk_model *a, cw_error *error) {
    *a = (cw_risk_model){.errors = *errors, .given = *given, .exact = *given};
    CW_TRY(cw_validate_errors(errors, error));
    set_rungs(a, wanted);
    const cw_world *world = given->scene->world;
    for (int i = 0; i < errors->exact_count; i++)
        if (!world || !errors->exact_names[i] || cw_find_obstacle(world, errors->exact_names[i]) < 0)
            return CW_REFUSE(error, "there is no obstacle '%s' to take as exact",
                             errors->exact_names[i] ? errors->exact_names[i] : "");
    return world ? split(a, sensed, error) : CW_OK;
}

void cw_close_risk_model(cw_risk_model *a) {
    for (int i = 0; i < 2; i++)
        cw_scene_destroy(a->own_scenes[i]);
    cw_arena_free(&a->arena);
    *a = (cw_risk_model){0};
}

cw_status cw_begin_risk_call(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                             int count, const cw_check_options *options, const cw_error_model *errors,
                             cw_risk_model *risk_model, cw_error *error) {
    static const cw_boxes none = {0};
    *risk_model = (cw_risk_model){0};
    cw_checker given;
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_SEARCH, &given, error));
    cw_begin_call(workspace);
    CW_TRY(cw_validate_states(given.space, from, count, error));
    CW_TRY(cw_validate_states(given.space, to, count, error));
    return cw_open_risk_model(&given, errors ? errors : &(cw_error_model){0}, 0.5, &none, risk_model, error);
}
