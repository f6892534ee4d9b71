/* Finds a route of free cells across a grid, from (0, 0) to the far corner, `last`. It walks straight toward that
 * corner. Where a cell is blocked, it follows the boundary of that blocked region in both directions, until it gets
 * further than it has been; a cell's progress is its row plus its column.
 *
 * If the region is an island, or touches only one of the two borders that run between the corners, then its boundary
 * passes a cell beyond its furthest one. So if both followers reach a border first, the region is a wall across the
 * grid. Refuting a route thus costs the length of one wall, where a search would fill all the area before it. */
#include "plan/deformation/diagram_walk.h"

enum { DIRECTIONS = 8 };

/* The neighbours of a cell, in order around it. */
static const cw_cell ring[DIRECTIONS] = {{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}};

typedef struct walk {
    cw_arena *arena;
    cw_cell last;
    cw_cell_test *is_free;
    void *user;
    cw_cells *route;
} walk;

/* Traces a boundary by Moore's method. */
typedef struct follower {
    cw_cell at, wall; /* A free cell, and a blocked neighbour of it. */
    int turn;         /* 1 or DIRECTIONS - 1: the direction in which it looks around the ring. */
    bool is_at_border;
} follower;

static int progress(cw_cell cell) { return cell.row + cell.column; }

static bool is_same_cell(cw_cell a, cw_cell b) { return a.row == b.row && a.column == b.column; }

static int direction_to(cw_cell from, cw_cell neighbour) {
    static const int directions[3][3] = {{5, 4, 3}, {6, -1, 2}, {7, 0, 1}};
    return directions[1 + neighbour.row - from.row][1 + neighbour.column - from.column];
}

/* Moves to the next free cell along the boundary, unless the border comes first. */
static void follow(const walk *self, follower *one) {
    for (int direction = direction_to(one->at, one->wall);;) {
        direction = (direction + one->turn) % DIRECTIONS;
        const cw_cell next = {one->at.row + ring[direction].row, one->at.column + ring[direction].column};
        one->is_at_border =
            next.row < 0 || next.column < 0 || next.row > self->last.row || next.column > self->last.column;
        if (one->is_at_border)
            return;
        if (self->is_free(next, self->user)) {
            one->at = next;
            return;
        }
        one->wall = next;
    }
}

/* Extends the route around the region of the blocked cell, or empties it if that region is a wall. The followers take
 * turns, so the one that fails costs no more than the one that succeeds. */
static cw_status go_around(const walk *self, cw_cell blocked) {
    const cw_cell from = self->route->at[self->route->count - 1];
    const follower starts[] = {{from, blocked, 1}, {from, blocked, DIRECTIONS - 1}};
    follower followers[] = {starts[0], starts[1]};
    int side = 0;
    while (progress(followers[side].at) <= progress(from)) {
        if (!followers[1 - side].is_at_border)
            side = 1 - side;
        if (followers[side].is_at_border) {
            self->route->count = 0;
            return CW_OK;
        }
        follow(self, &followers[side]);
    }
    for (follower again = starts[side]; progress(again.at) <= progress(from);) {
        follow(self, &again);
        CW_PUSH(self->arena, *self->route, again.at);
    }
    return CW_OK;
}

/* Extends the route along the straight line to the far corner, and around the first region that blocks it. */
static cw_status go_straight(const walk *self) {
    const cw_cell from = self->route->at[self->route->count - 1];
    const int64_t rows = self->last.row - from.row;
    const int64_t columns = self->last.column - from.column;
    const int64_t steps = rows > columns ? rows : columns;
    for (int64_t step = 1; step <= steps; step++) {
        const cw_cell next = {from.row + (int)((rows * step + steps / 2) / steps),
                              from.column + (int)((columns * step + steps / 2) / steps)};
        if (!self->is_free(next, self->user))
            return go_around(self, next);
        CW_PUSH(self->arena, *self->route, next);
    }
    return CW_OK;
}

cw_status cw_walk_grid(cw_arena *arena, cw_cell last, cw_cell_test *is_free, void *user, cw_cells *route) {
    const walk self = {arena, last, is_free, user, route};
    route->count = 0;
    CW_PUSH(arena, *route, (cw_cell){0, 0});
    while (route->count > 0 && !is_same_cell(route->at[route->count - 1], last))
        CW_TRY(go_straight(&self));
    return CW_OK;
}
