/* Repeats the experiments of Burns and Brock (2006) on sensing errors, for one world and one size of error. It
 * prints a JSON line for each run. */
#include <string.h>

#include "base/random.h"
#include "bench.h"
#include "collide/scene.h"

#define CELL_M 0.05
#define END_CLEARANCE_M 0.05
enum { EDGES = 1000, MAX_SCENES = 4096 };

/* As a fraction of the space's diagonal. */
#define MAX_EDGE_LENGTH 0.1

/* The certainty that the planner is asked for when it may sense again. */
#define SENSING_CERTAINTY 0.95

/* An error of 0 would switch the noise model off. */
#define MIN_CELL_ERROR 1e-6

/* The floor of the office, in cells. */
enum { MAP_COLUMNS = 320 };
enum { MAP_ROWS = 200 };

typedef struct test {
    bench_problem truth;
    const cw_scene *true_scene;
    cw_workspace *workspace;
    cw_random random;
    int dimension;
    bool has_cells;
    double error;
    double end_clearance_m; /* That a start or goal has in the true world. */
    cw_bounds bounds;
    cw_grid grid;
    unsigned char *true_cells, *cells;
    cw_shape shapes[64]; /* The obstacles where they are sensed to be. */
    cw_world *worlds[MAX_SCENES];
    cw_scene *scenes[MAX_SCENES];
    int scene_count;
} test;

static size_t cell_count(const test *t) { return (size_t)t->grid.size[0] * t->grid.size[1] * t->grid.size[2]; }

static cw_vec3 cell_centre(const test *t, size_t i) {
    const size_t x = i % t->grid.size[0];
    const size_t y = i / t->grid.size[0] % t->grid.size[1];
    const size_t z = i / t->grid.size[0] / t->grid.size[1];
    return cw_add_scaled(t->bounds.low,
                         cw_vec((double)x + 0.5, (double)y + 0.5, t->grid.has_columns ? 7 : (double)z + 0.5), CELL_M);
}

/* The worlds hold upright boxes only. */
static cw_bounds bounds_of(const cw_shape *box) {
    return (cw_bounds){cw_sub(box->pose.origin, box->half_m), cw_add(box->pose.origin, box->half_m)};
}

/* A cell is occupied if its centre is. */
static void make_true_grid(test *t) {
    const cw_world *world = t->truth.world;
    t->bounds = cw_empty_bounds();
    for (int s = 0; s < world->shapes.count; s++)
        cw_include_bounds(&t->bounds, bounds_of(&world->shapes.at[s]));
    t->grid = (cw_grid){.cell_m = CELL_M, .has_columns = t->dimension == 2};
    for (int k = 0; k < 3; k++)
        t->grid.size[k] = k == 2 && t->grid.has_columns ? 1 : (int)lround(2 * cw_half(&t->bounds).at[k] / CELL_M);
    t->true_cells = calloc(2, cell_count(t));
    must(t->true_cells ? CW_OK : CW_OUT_OF_MEMORY);
    t->cells = t->true_cells + cell_count(t);
    t->grid.cells = t->cells;
    for (int s = 0; s < world->shapes.count; s++) {
        const cw_bounds box = bounds_of(&world->shapes.at[s]);
        for (size_t i = 0; i < cell_count(t); i++)
            t->true_cells[i] |= cw_holds(&box, cell_centre(t, i));
    }
}

static const cw_scene *make_scene(test *t) {
    if (t->scene_count == MAX_SCENES)
        return NULL;
    cw_world **world = &t->worlds[t->scene_count];
    must(cw_world_create(t->truth.robot, world, &bench_error));
    cw_sensed_options options = cw_default_sensed_options();
    memcpy(options.placement.position_m, t->bounds.low.at, sizeof t->bounds.low.at);
    if (t->has_cells)
        must(cw_world_add_grid(*world, "grid", &t->grid, &options, &bench_error));
    for (int s = 0; s < t->truth.world->shapes.count && !t->has_cells; s++)
        must(cw_world_add_shape(*world, cw_owner_name(t->truth.robot, t->truth.world, t->shapes[s].owner), t->shapes[s],
                                &bench_error));
    must(cw_scene_create(t->truth.arm, *world, &t->scenes[t->scene_count], &bench_error));
    return t->scenes[t->scene_count++];
}

static double gaussian(cw_random *random) {
    const double u = 1 - cw_random_between(random, 0, 1);
    return sqrt(-2 * log(u)) * cos(cw_random_between(random, 0, 2 * CW_PI));
}

static const cw_scene *sense_with_errors(test *t) {
    for (; t->scene_count > 0; t->scene_count--) {
        cw_scene_destroy(t->scenes[t->scene_count - 1]);
        cw_world_destroy(t->worlds[t->scene_count - 1]);
    }
    for (size_t i = 0; i < cell_count(t) && t->has_cells; i++)
        t->cells[i] = t->true_cells[i] ^ (cw_random_between(&t->random, 0, 1) < t->error);
    for (int s = 0; s < t->truth.world->shapes.count; s++) {
        t->shapes[s] = t->truth.world->shapes.at[s];
        for (int k = 0; k < 3; k++)
            t->shapes[s].pose.origin.at[k] += t->error * gaussian(&t->random);
    }
    return make_scene(t);
}

/* The planner's sensing callback. It corrects the data within the boxes. */
static const cw_scene *sense_truly(const cw_box *boxes, int count, void *user) {
    test *t = user;
    for (const cw_box *b = boxes; b < boxes + count; b++) {
        const cw_bounds box = {cw_vec(b->min_m[0], b->min_m[1], b->min_m[2]),
                               cw_vec(b->max_m[0], b->max_m[1], b->max_m[2])};
        for (size_t i = 0; i < cell_count(t) && t->has_cells; i++)
            if (t->cells[i] != t->true_cells[i] && cw_holds(&box, cell_centre(t, i)))
                t->cells[i] = t->true_cells[i];
        for (int s = 0; s < t->truth.world->shapes.count; s++) {
            const cw_bounds seen = bounds_of(&t->shapes[s]);
            const cw_bounds real = bounds_of(&t->truth.world->shapes.at[s]);
            if (cw_overlap_bounds(&box, &seen) || cw_overlap_bounds(&box, &real))
                t->shapes[s] = t->truth.world->shapes.at[s];
        }
    }
    return make_scene(t);
}

static bool is_truly_free(const test *t, const double *waypoints, int count, double margin_m) {
    cw_check_options check = cw_default_check_options();
    check.margin_m = margin_m;
    bool is_free = true;
    for (size_t i = 0; i < (size_t)count && is_free; i++)
        must(cw_check_edges(t->workspace, t->true_scene, waypoints + (i ? i - 1 : 0) * t->dimension,
                            waypoints + i * t->dimension, 1, &check, &is_free, &bench_error));
    return is_free;
}

/* Draws a state that is truly free. A mobile robot is placed with its x between low_x and high_x. */
static void draw_state(test *t, double low_x, double high_x, double *q) {
    do {
        cw_sample_uniform(&t->truth.scene->space, &t->random, q);
        if (t->truth.arm->bodies.at[1].is_prismatic)
            q[0] = cw_random_between(&t->random, low_x, high_x);
    } while (!is_truly_free(t, q, 1, t->end_clearance_m));
}

/* planner: "prm", which is not told of the errors; "weighed-prm", which is; or "uncertain-prm", alone, "sensing" again
 * or "surviving" as much as it can. */
static void plan_once(test *t, const cw_scene *scene, const char *planner, const double *start, const double *goal,
                      int seed) {
    cw_plan_options options = cw_default_plan_options();
    const bool is_plain = strcmp(planner, "prm") == 0;
    const bool senses = strcmp(planner, "sensing") == 0;
    options.planner = is_plain || strcmp(planner, "weighed-prm") == 0 ? "prm" : "uncertain-prm";
    options.seed = (uint64_t)seed;
    if (!is_plain && t->has_cells)
        options.errors.cells.error = t->error;
    else if (!is_plain)
        options.errors.position_m = t->error;
    options.maximize_survival = strcmp(planner, "surviving") == 0;
    if (senses) {
        options.sense = sense_truly;
        options.sense_user = t;
        options.certainty = SENSING_CERTAINTY;
    }
    cw_result r;
    const cw_status status = cw_plan(t->workspace, scene, start, goal, &options, &r, &bench_error);
    if (status == CW_BAD_INPUT)
        must(status);
    printf("{\"planner\": \"%s\", \"solved\": %d, \"has_path\": %d, \"free\": %d, \"s\": %g, \"certainty\": %g, "
           "\"length\": %g, \"sensed\": %d, \"edges\": %d, \"status\": %d, \"survival\": %g}\n",
           planner, status == CW_OK, r.waypoint_count > 0,
           r.waypoint_count > 0 && is_truly_free(t, r.waypoints, r.waypoint_count, 0), r.plan_s + r.simplify_s,
           r.certainty, r.length, r.edges_sensed, r.edges_weighed, status, r.survival);
}

/* Plans from the middle of the office, either to the far side of its partition or through the store's door. */
static void run_queries(test *t, bool to_store, int count, int planner_count, char **planners) {
    for (int query = 1; query <= count; query++) {
        double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
        draw_state(t, -3, 1, start);
        draw_state(t, to_store ? -8 : 3, to_store ? -5 : 8, goal);
        const cw_scene *scene = sense_with_errors(t);
        for (int p = 0; p < planner_count; p++)
            plan_once(t, scene, planners[p], start, goal, query);
    }
}

/* Takes the scene file as the data, and draws the true world from the error model, as survival assumes. The world is
 * drawn again with the ends until they are free. */
static void run_modelled_queries(test *t, int count, int planner_count, char **planners) {
    for (int query = 1; query <= count; query++) {
        double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
        do {
            t->true_scene = sense_with_errors(t);
            cw_sample_uniform(&t->truth.scene->space, &t->random, start);
            cw_sample_uniform(&t->truth.scene->space, &t->random, goal);
        } while (!is_truly_free(t, start, 1, 0) || !is_truly_free(t, goal, 1, 0));
        for (int p = 0; p < planner_count; p++)
            plan_once(t, t->truth.scene, planners[p], start, goal, query);
    }
}

/* Draws edges that are alternately free and blocked by an obstacle. None has a self-collision. */
static void draw_edges(test *t, double *from, double *to, bool *is_free) {
    const cw_space *space = &t->truth.scene->space;
    cw_scene *empty;
    must(cw_scene_create(t->truth.arm, NULL, &empty, &bench_error));
    for (size_t i = 0; i < EDGES;) {
        double *a = from + i * t->dimension;
        double *b = to + i * t->dimension;
        draw_state(t, -8, 8, a);
        cw_copy_state(space, b, a);
        cw_sample_near(space, &t->random, cw_random_between(&t->random, 0, MAX_EDGE_LENGTH) * cw_space_extent(space),
                       b);
        bool is_possible;
        must(cw_check_edges(t->workspace, empty, a, b, 1, NULL, &is_possible, &bench_error));
        must(cw_check_edges(t->workspace, t->truth.scene, a, b, 1, NULL, &is_free[i], &bench_error));
        if (is_possible && is_free[i] == (i % 2 == 1))
            i++;
    }
    cw_scene_destroy(empty);
}

static void print_accuracy(const char *model, const double *certainties, const bool *is_free) {
    int right = 0;
    for (int i = 0; i < EDGES; i++)
        right += (certainties[i] >= 0.5) == is_free[i];
    printf("{\"model\": \"%s\", \"right\": %g}\n", model, (double)right / EDGES);
}

/* Prints how often each noise model classifies an edge correctly. A fitted model is trained on other edges and other
 * noise. */
static void compare_models(test *t) {
    static const char *const names[][2] = {{"hmm", "hmm, fitted"}, {"bayes", "bayes, fitted"}, {"any", "any, fitted"}};
    static double from[EDGES * 16], to[EDGES * 16], certainties[EDGES];
    bool is_free[EDGES];
    cw_cell_model fitted[3];
    draw_edges(t, from, to, is_free);
    const cw_scene *scene = sense_with_errors(t);
    for (cw_cell_method m = CW_CELLS_HMM; m <= CW_CELLS_ANY; m++) {
        fitted[m] = (cw_cell_model){cw_max(t->error, MIN_CELL_ERROR), m};
        must(cw_fit_cell_model(t->workspace, scene, from, to, is_free, EDGES / 2, &fitted[m], &bench_error));
    }
    draw_edges(t, from, to, is_free);
    scene = sense_with_errors(t);
    must(cw_edge_certainties(t->workspace, scene, from, to, EDGES, NULL, &(cw_error_model){0}, certainties,
                             &bench_error));
    print_accuracy("plain check", certainties, is_free);
    for (cw_cell_method m = CW_CELLS_HMM; m <= CW_CELLS_ANY; m++) {
        const cw_error_model errors[] = {{.cells = {cw_max(t->error, MIN_CELL_ERROR), m}}, {.cells = fitted[m]}};
        for (int i = 0; i < CW_COUNT(errors); i++) {
            must(
                cw_edge_certainties(t->workspace, scene, from, to, EDGES, NULL, &errors[i], certainties, &bench_error));
            print_accuracy(names[m][i], certainties, is_free);
        }
    }
}

static void map_certainty(test *t) {
    for (int y = 0; y < MAP_ROWS; y++) {
        double states[MAP_COLUMNS][2], certainties[MAP_COLUMNS];
        for (int x = 0; x < MAP_COLUMNS; x++) {
            states[x][0] = -8 + (x + 0.5) * CELL_M;
            states[x][1] = -5 + (y + 0.5) * CELL_M;
        }
        must(cw_edge_certainties(t->workspace, t->truth.scene, *states, *states, MAP_COLUMNS, NULL,
                                 &(cw_error_model){.position_m = t->error}, certainties, &bench_error));
        for (int x = 0; x < MAP_COLUMNS; x++)
            printf("%s%.3f", x ? ", " : "{\"row\": [", certainties[x]);
        printf("]}\n");
    }
}

int main(int argc, char **argv) {
    if (argc < 7) {
        fprintf(stderr, "Usage: bench_uncertainty URDF SCENE REQUEST cells|position ERROR (models | map | "
                        "open|store|anywhere|modelled "
                        "COUNT PLANNER...)\n");
        return 2;
    }
    static test t;
    t.truth = load_problem((char *[]){argv[1], NULL, argv[2], argv[3]});
    t.true_scene = t.truth.scene;
    t.workspace = open_variant(NULL, 1);
    t.random.state = 1;
    t.dimension = cw_scene_joint_count(t.truth.scene);
    t.has_cells = strcmp(argv[4], "cells") == 0;
    t.error = strtod(argv[5], NULL);
    t.end_clearance_m = strcmp(argv[6], "anywhere") == 0 ? 0 : END_CLEARANCE_M;
    make_true_grid(&t);
    if (strcmp(argv[6], "models") == 0)
        compare_models(&t);
    else if (strcmp(argv[6], "map") == 0)
        map_certainty(&t);
    else if (argc > 8 && strcmp(argv[6], "modelled") == 0)
        run_modelled_queries(&t, (int)strtol(argv[7], NULL, 10), argc - 8, argv + 8);
    else if (argc > 8)
        run_queries(&t, strcmp(argv[6], "store") == 0, (int)strtol(argv[7], NULL, 10), argc - 8, argv + 8);
    return 0;
}
