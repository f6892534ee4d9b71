/* Tests the walk through a visibility diagram against a flood fill, on random grids. */
#include "plan/deformation/diagram_walk.h"
#include "support.h"

enum { MAX_SIDE = 40 };

typedef struct grid {
    cw_cell last;
    bool is_free[MAX_SIDE][MAX_SIDE], was_asked[MAX_SIDE][MAX_SIDE], is_flooded[MAX_SIDE][MAX_SIDE];
    int asked;
} grid;

static bool is_inside(const grid *g, int row, int column) {
    return row >= 0 && column >= 0 && row <= g->last.row && column <= g->last.column;
}

static bool ask(cw_cell cell, void *user) {
    grid *g = user;
    REQUIRE(is_inside(g, cell.row, cell.column), "it asks about (%d, %d)", cell.row, cell.column);
    g->asked += !g->was_asked[cell.row][cell.column];
    g->was_asked[cell.row][cell.column] = true;
    return g->is_free[cell.row][cell.column];
}

static void flood(grid *g, int row, int column) {
    if (!is_inside(g, row, column) || !g->is_free[row][column] || g->is_flooded[row][column])
        return;
    g->is_flooded[row][column] = true;
    for (int k = 0; k < 9; k++)
        flood(g, row + k / 3 - 1, column + k % 3 - 1);
}

static void assert_is_route(const grid *g, const cw_cells *route) {
    const cw_cell end = route->at[route->count - 1];
    assert_true(route->at->row == 0 && route->at->column == 0 && end.row == g->last.row &&
                end.column == g->last.column);
    for (const cw_cell *cell = route->at + 1; cell < route->at + route->count; cell++)
        assert_true(g->is_free[cell->row][cell->column] && abs(cell->row - cell[-1].row) <= 1 &&
                    abs(cell->column - cell[-1].column) <= 1);
}

/* At these densities the free cells are close to percolating, so the routes wind the most. */
TEST(a_walk_finds_a_route_if_and_only_if_a_flood_does) {
    enum { GRIDS = 20000 };
    cw_arena arena = {0};
    cw_cells route = {0};
    uint64_t seed = 1;
    int found = 0;
    for (int n = 0; n < GRIDS; n++) {
        const int side = n % 10 ? 12 : MAX_SIDE;
        grid g = {{(int)draw(&seed, 0, side), (int)draw(&seed, 0, side)}};
        const double density = draw(&seed, 0.35, 0.75);
        for (int row = 0; row <= g.last.row; row++)
            for (int column = 0; column <= g.last.column; column++)
                g.is_free[row][column] = draw(&seed, 0, 1) < density;
        g.is_free[0][0] = g.is_free[g.last.row][g.last.column] = true;
        flood(&g, 0, 0);
        OK(cw_walk_grid(&arena, g.last, ask, &g, &route));
        REQUIRE((route.count > 0) == g.is_flooded[g.last.row][g.last.column], "grid %d", n);
        if (route.count > 0)
            assert_is_route(&g, &route);
        found += route.count > 0;
    }
    assert_true(found > GRIDS / 4 && found < 3 * GRIDS / 4);
    cw_arena_free(&arena);
}

TEST(a_wall_costs_its_length_and_not_the_area_before_it) {
    cw_arena arena = {0};
    cw_cells route = {0};
    grid g = {{MAX_SIDE - 1, MAX_SIDE - 1}};
    for (int row = 0; row < MAX_SIDE; row++)
        for (int column = 0; column < MAX_SIDE; column++)
            g.is_free[row][column] = row != 30;
    OK(cw_walk_grid(&arena, g.last, ask, &g, &route));
    assert_true(route.count == 0 && g.asked <= 30 + 2 * MAX_SIDE);
    cw_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_walk_finds_a_route_if_and_only_if_a_flood_does),
        cmocka_unit_test(a_wall_costs_its_length_and_not_the_area_before_it),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
