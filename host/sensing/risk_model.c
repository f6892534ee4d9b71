/* Builds a risk model: validates the sensing errors, splits the scene into its exact and its uncertain parts, and
 * chooses the clearances at which edges are tested. An owner is the index of the link or obstacle that a shape belongs
 * to, with the links numbered first. A view is one noisy grid, prepared for the robot to observe. The sensed boxes are
 * where the data is known to be true, whereas a CW_SENSED shape is a point cloud or a grid. */
#include "sensing/risk.h"

/* A larger position error, or a longer run (mean consecutive steps in an obstacle), is taken to be a mistake. */
enum { MAX_POSITION_ERROR_M = 1000 };
#define MAX_RUN 1e6

/* The clearance levels, in standard deviations: first one whose risk is just below CW_NEGLIGIBLE_RISK, then even
 * steps down to 0. Finer steps rank edges better, and cost more proofs. */
#define FIRST_LEVEL_Z 2.4
#define LEVEL_STEP_Z 0.6
enum { EVEN_LEVELS = 4 };

/* Clearances are reported up to this many standard deviations, at which an edge is free with probability 0.999. More
 * would need proofs at wider margins. */
#define TOP_Z 3.1

/* The normal distribution is inverted by this many bisections between 0 and MAX_WANTED_Z. */
enum { MAX_WANTED_Z = 8 };
enum { BISECTIONS = 20 };

cw_status cw_validate_errors(const cw_error_model *errors, cw_error *error) {
    const cw_cell_model *cells = &errors->cells;
    if (!(cells->error >= 0 && cells->error < 0.5))
        return CW_REFUSE(error, "the cell error must be from 0 to below 0.5");
    if (!(errors->position_m >= 0 && errors->position_m <= MAX_POSITION_ERROR_M))
        return CW_REFUSE(error, "the position error must be from 0 to 1000 m");
    if (cells->method > CW_CELLS_ANY ||
        !(cells->free_rate >= 0 && cells->free_rate <= 1 && cells->blocked_rate >= 0 && cells->blocked_rate <= 1 &&
          cells->prior >= 0 && cells->prior < 1 && (cells->run == 0 || (cells->run >= 1 && cells->run <= MAX_RUN))))
        return CW_REFUSE(error, "the cell model's rates and prior must be chances, and its run at least 1");
    if (errors->exact_count < 0 || (errors->exact_count > 0 && !errors->exact_names))
        return CW_REFUSE(error, "the exact obstacles' names are missing");
    return CW_OK;
}

static bool is_named_exact(const cw_risk_model *risk_model, const cw_world *world, const cw_shape *shape) {
    for (int i = 0; i < risk_model->errors.exact_count; i++)
        if (cw_find_obstacle(world, risk_model->errors.exact_names[i]) == shape->owner)
            return true;
    return false;
}

typedef struct box_query {
    cw_convex box;
    const cw_pose *pose;
} box_query;

static bool is_in_box(const cw_convex *piece, void *user) {
    const box_query *s = user;
    cw_vec3 direction = cw_vec(0, 0, 1);
    return cw_find_gap(&(cw_placed){piece, s->pose, 1}, &(cw_placed){.piece = &s->box}, 0, &direction).lower <= 0;
}

/* Fills is_located, [owners]. An obstacle's shape is known, so its position is exact once any part of it lies in a
 * sensed box. */
static void find_located_obstacles(const cw_scene *scene, const cw_boxes *sensed, bool *is_located) {
    for (int p = 0; p < scene->solids.rows.count && sensed->count > 0; p++) {
        const cw_shape *shape = &scene->world->shapes.at[scene->pieces[p].shape];
        if (shape->kind == CW_SENSED)
            continue;
        for (int b = 0; b < sensed->count && !is_located[shape->owner]; b++) {
            box_query s = {{.core = CW_CORE_BOX, .centre = cw_centre(&sensed->at[b]), .half = cw_half(&sensed->at[b])},
                           &shape->pose};
            const cw_vec3 centre = cw_unapply(&shape->pose, s.box.centre);
            const cw_bounds near = cw_inflate((cw_bounds){centre, centre}, cw_norm(s.box.half));
            is_located[shape->owner] = cw_visit_pieces(&scene->pieces[p].convex, &near, is_in_box, &s);
        }
    }
}

/* Adds a noisy grid. Its cells within the sensed boxes are known to be true, so they go into the exact world. */
static cw_status add_view(cw_risk_model *risk_model, const cw_shape *shape, const cw_boxes *sensed, cw_world *exact,
                          cw_error *error) {
    const cw_scene *scene = risk_model->given.scene;
    cw_grid_view view = {.arena = &risk_model->arena, .arm = scene->arm, .shape = shape, .sensed = sensed};
    CW_TRY(cw_open_grid_view(&view, risk_model->errors.cells.error, risk_model->given.options.margin_m,
                             scene->tables.checked + shape->owner, scene->tables.count.owners, error));
    CW_PUSH(&risk_model->arena, risk_model->views, view);
    if (!risk_model->likelihoods)
        CW_ALLOCATE(&risk_model->arena, risk_model->likelihoods, 1);
    risk_model->likelihoods->given = risk_model->given;
    cw_set_cell_model(risk_model->likelihoods, risk_model->errors.cells, &view);
    cw_bvh *known;
    CW_ALLOCATE(&risk_model->arena, known, 1);
    CW_TRY(cw_sensed_cells(&view, known));
    if (known->nodes.count > 0)
        CW_PUSH(&risk_model->arena, exact->shapes,
                (cw_shape){CW_SENSED, .pose = shape->pose, .owner = shape->owner, .bvh = known});
    return CW_OK;
}

/* Makes a checker for one part of the world. If that part is the whole world, the given scene serves. */
static cw_status make_part_checker(cw_risk_model *risk_model, const cw_world *part, bool is_whole, cw_scene **scene,
                                   cw_checker *checker, cw_error *error) {
    *checker = risk_model->given;
    if (is_whole)
        return CW_OK;
    CW_TRY(cw_scene_create(risk_model->given.scene->arm, part, scene, error));
    checker->scene = *scene;
    return CW_OK;
}

cw_world cw_world_without_shapes(const cw_world *world) {
    return (cw_world){.robot = world->robot, .obstacles = world->obstacles, .allowances = world->allowances};
}

static cw_status split_scene(cw_risk_model *risk_model, const cw_boxes *sensed, cw_error *error) {
    const cw_scene *scene = risk_model->given.scene;
    cw_world *parts, *exact, *misplaced;
    bool *is_located;
    CW_ALLOCATE(&risk_model->arena, parts, 2);
    CW_ALLOCATE(&risk_model->arena, is_located, scene->tables.count.owners);
    parts[0] = parts[1] = cw_world_without_shapes(scene->world);
    exact = &parts[0];
    misplaced = &parts[1];
    find_located_obstacles(scene, sensed, is_located);
    for (int s = 0; s < scene->shape_count; s++) {
        const cw_shape *shape = &scene->world->shapes.at[s];
        const bool is_grid = shape->kind == CW_SENSED && shape->bvh->cell_m > 0;
        const bool is_known = is_named_exact(risk_model, scene->world, shape);
        if (is_grid && !is_known && risk_model->errors.cells.error > 0)
            CW_TRY(add_view(risk_model, shape, sensed, exact, error));
        else if (shape->kind != CW_SENSED && !is_known && !is_located[shape->owner] &&
                 risk_model->errors.position_m > 0)
            CW_PUSH(&risk_model->arena, misplaced->shapes, *shape);
        else
            CW_PUSH(&risk_model->arena, exact->shapes, *shape);
    }
    risk_model->has_exact_shapes = exact->shapes.count > 0;
    CW_TRY(make_part_checker(risk_model, exact, risk_model->views.count == 0 && misplaced->shapes.count == 0,
                             &risk_model->exact_scene, &risk_model->exact, error));
    if (misplaced->shapes.count == 0)
        return CW_OK;
    return make_part_checker(risk_model, misplaced, misplaced->shapes.count == scene->shape_count,
                             &risk_model->misplaced_scene, &risk_model->misplaced, error);
}

/* `wanted` is the probability with which paths should be free. The clearance that gives it becomes one of the levels,
 * so that an edge with that clearance is not rounded down to a lower level. */
static void choose_clearance_levels(cw_risk_model *risk_model, double wanted) {
    double low = 0;
    double wanted_z = MAX_WANTED_Z;
    for (int round = 0; round < BISECTIONS; round++) {
        const double middle = (low + wanted_z) / 2;
        if (cw_phi(middle) >= wanted)
            wanted_z = middle;
        else
            low = middle;
    }
    risk_model->wanted_z = wanted_z;
    risk_model->top_z = cw_max(TOP_Z, wanted_z);
    risk_model->levels[risk_model->level_count++] = cw_max(FIRST_LEVEL_Z, wanted_z);
    for (int k = EVEN_LEVELS - 1; k >= 0; k--) {
        if (wanted > 0.5 && wanted_z > LEVEL_STEP_Z * k && wanted_z < risk_model->levels[risk_model->level_count - 1])
            risk_model->levels[risk_model->level_count++] = wanted_z;
        risk_model->levels[risk_model->level_count++] = LEVEL_STEP_Z * k;
    }
}

cw_status cw_open_risk_model(const cw_checker *given, const cw_error_model *errors, double wanted,
                             const cw_boxes *sensed, cw_risk_model *risk_model, cw_error *error) {
    *risk_model = (cw_risk_model){.errors = *errors, .given = *given, .exact = *given};
    CW_TRY(cw_validate_errors(errors, error));
    choose_clearance_levels(risk_model, wanted);
    const cw_world *world = given->scene->world;
    for (int i = 0; i < errors->exact_count; i++)
        if (!world || !errors->exact_names[i] || cw_find_obstacle(world, errors->exact_names[i]) < 0)
            return CW_REFUSE(error, "there is no obstacle '%s' to take as exact",
                             errors->exact_names[i] ? errors->exact_names[i] : "");
    return world ? split_scene(risk_model, sensed, error) : CW_OK;
}

void cw_close_risk_model(cw_risk_model *risk_model) {
    cw_scene_destroy(risk_model->exact_scene);
    cw_scene_destroy(risk_model->misplaced_scene);
    cw_arena_free(&risk_model->arena);
    *risk_model = (cw_risk_model){0};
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
