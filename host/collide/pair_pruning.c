/* Links with few joints between them are close in nearly every state, and would take most of the exact tests. So each
 * such pair is tested once, over a grid of those joints. A pair that is free everywhere is always skipped. Otherwise it
 * gets skip ranges: the cells of a joint's range in which it is free, whatever the other joints do. A body is a set of
 * links that move as one. */
#include "collide/pair_pruning.h"
#include "base/threads.h"
#include "collide/exact_test.h"
#include "collide/geometry_cache.h"

/* The most tests of two convex hulls: for one pair of bodies, and for two shapes in one box of the grid. More lets more
 * checks be skipped, but makes an arm slower to build. What is not proved within these limits is checked edge by
 * edge. */
enum { PAIR_BUDGET = 150000, BOX_BUDGET = 2000 };

/* The smallest side of a box, in cells. Splitting further proves a little more, at the cost of more tests. */
#define FINEST_CELL 0.06

/* A joint's range has one cell for each bit of a mask. The grid grows too fast to prune pairs with more joints. */
enum { CELLS = 32, MAX_JOINTS = 3 };

/* A pair's best joint is the one with the fewest cells in which the pair may collide. Any other joint gets a skip range
 * only if it has fewer such cells than this, since testing a joint that seldom allows a skip costs more than it
 * saves. */
enum { MAX_NEAR_CELLS = 3 * CELLS / 4 };

enum { POSITIVE_OFFSET = 4 * CELLS }; /* Whole circles, added so that a conversion to int rounds down. */
#define END_INSET_CELLS 0.01          /* Keeps a box that ends on a cell's boundary out of the next cell. */
#define ROUNDING_CELLS 1e-6           /* Widens a motion's range of cells, to cover rounding. */
#define MIN_RANGE 1e-9                /* Gives a cell some size even if the joint's limits are equal. */

/* Each cache entry is a file, so the cells of one pair, or those of all an arm's pairs, are stored only if they took
 * longer than this to find. */
#define PAIR_WORTH_CACHING_S 0.005
#define ARM_WORTH_CACHING_S 0.0005

/* For each joint between a pair's bodies, the cells in which the pair may come near. */
typedef struct near_cells {
    uint32_t of_joint[MAX_JOINTS];
} near_cells;

typedef struct pair_pruner {
    const cw_arm *arm;
    const cw_pair_row *pair;
    int joints; /* The number of joints between the two bodies. */
    near_cells near;
    long budget;
    cw_motion motion;
} pair_pruner;

/* A box of joint values, measured in cells. */
typedef struct box {
    double low[MAX_JOINTS], size[MAX_JOINTS];
} box;

static bool covers_full_circle(const cw_body *body) {
    return !body->is_prismatic && body->most - body->least >= 2 * CW_PI;
}
static double first_value(const cw_body *body) { return covers_full_circle(body) ? -CW_PI : body->least; }

static double cell_size(const cw_body *body) {
    return cw_max(covers_full_circle(body) ? 2 * CW_PI : body->most - body->least, MIN_RANGE) / CELLS;
}

/* Returns a bit for each cell from `first` to `last`, wrapping around at the end of the range. */
static uint32_t cells_between(double first, double last) {
    if (last - first >= CELLS - 1)
        return UINT32_MAX;
    const unsigned from = (unsigned)(int)(first + POSITIVE_OFFSET);
    const unsigned to = (unsigned)(int)(last + POSITIVE_OFFSET);
    const uint64_t bits = ((UINT64_C(2) << (to - from)) - 1) << from % CELLS;
    return (uint32_t)(bits | bits >> CELLS);
}

/* A term describes one joint between the pair's bodies. Its `reach` is the moving body's greatest distance from the
 * joint's axis, or 1 for a prismatic joint. */
static const cw_term_row *term_of(const pair_pruner *pruner, int joint) {
    return &pruner->arm->terms.at[pruner->pair->first_term + joint];
}
static const cw_body *body_of(const pair_pruner *pruner, int joint) {
    return &pruner->arm->bodies.at[term_of(pruner, joint)->body];
}
static uint32_t cells_of(const box *b, int joint) {
    return cells_between(b->low[joint], b->low[joint] + b->size[joint] - END_INSET_CELLS);
}

/* Returns the pair's relative pose at a point of the box. part: [joints], each from 0 to 1 across the box. */
static cw_pose pose_in(pair_pruner *pruner, const box *b, const double *part) {
    for (int j = 0; j < pruner->joints; j++)
        pruner->motion.from[term_of(pruner, j)->body] =
            first_value(body_of(pruner, j)) + cell_size(body_of(pruner, j)) * (b->low[j] + part[j] * b->size[j]);
    return cw_pair_pose(pruner->arm, pruner->pair, &pruner->motion, 0);
}

static bool shapes_clear(pair_pruner *pruner, int shape, int other, const cw_pose *body_poses, int count,
                         double distance_m) {
    const cw_arm *arm = pruner->arm;
    cw_pair_test test = {
        .arm = arm, .shape = shape, .piece = &arm->robot->geometries[other].piece, .budget = BOX_BUDGET};
    cw_pose poses[1 << MAX_JOINTS];
    for (int i = 0; i < count; i++) {
        const cw_pose pose = cw_compose(&body_poses[i], &arm->body_from_shape[shape]);
        poses[i] = cw_relative(&arm->body_from_shape[other], &pose);
    }
    const bool is_clear = cw_poses_are_clear(&test, poses, count, distance_m);
    pruner->budget -= BOX_BUDGET - test.budget;
    return is_clear;
}

static bool bodies_clear(pair_pruner *pruner, const cw_pose *poses, int count, double sag) {
    const cw_arm *arm = pruner->arm;
    const cw_robot *robot = arm->robot;
    for (int a = 0; a < robot->shapes.count; a++) {
        const int link = robot->shapes.at[a].owner;
        if (arm->body_of_link[link] != pruner->pair->moving_body)
            continue;
        for (int b = 0; b < robot->shapes.count; b++) {
            const int other = robot->shapes.at[b].owner;
            if (arm->body_of_link[other] != pruner->pair->reference_body ||
                !arm->checked[link * robot->links.count + other])
                continue;
            /* The middle term bounds what the exact test adds for rounding, which grows with the largest mesh. */
            if (!shapes_clear(pruner, a, b, poses, count,
                              arm->self_margin_m + CW_ABOVE_EXACT_ALLOWANCE_M * arm->exact_scale + sag))
                return false;
        }
    }
    return true;
}

/* Applies the hull rule of docs/proof.md to a whole box: the pair is free if it is apart at the corners by more than
 * the sag, which bounds how far a point leaves the hull of its corner positions. Interpolating one joint at a time
 * leaves no cross terms in the sag. */
static bool box_is_clear(pair_pruner *pruner, const box *b) {
    cw_pose poses[1 << MAX_JOINTS];
    double sag = 0;
    for (int j = 0; j < pruner->joints; j++)
        sag += pow(b->size[j] * cell_size(body_of(pruner, j)), 2) * term_of(pruner, j)->reach *
               term_of(pruner, j)->is_revolute / 8;
    if (sag > pruner->arm->body_rows.at[pruner->pair->moving_body].radius)
        return false; /* With this much sag the tests would almost surely fail. */
    for (int corner = 0; corner < 1 << pruner->joints; corner++)
        poses[corner] = pose_in(pruner, b, (double[]){corner & 1, corner >> 1 & 1, corner >> 2 & 1});
    return bodies_clear(pruner, poses, 1 << pruner->joints, sag);
}

static bool middle_is_clear(pair_pruner *pruner, const box *b) {
    const cw_pose pose = pose_in(pruner, b, (double[]){0.5, 0.5, 0.5});
    return bodies_clear(pruner, &pose, 1, 0);
}

/* Of the joints along which the box is wider than `finest`, returns the one that moves the body most; -1 if there is
 * none. */
static int joint_to_split(const pair_pruner *pruner, const box *b, double finest) {
    int widest = -1;
    double most = -1;
    for (int j = 0; j < pruner->joints; j++) {
        const double travel = b->size[j] * cell_size(body_of(pruner, j)) * term_of(pruner, j)->reach;
        if (b->size[j] > finest && travel > most) {
            most = travel;
            widest = j;
        }
    }
    return widest;
}

/* Marks the cells of the box in which the pair cannot be proved free, splitting it as far as the budget allows. */
static void mark_near_cells(pair_pruner *pruner, box b) {
    bool has_unmarked_cells = false;
    for (int j = 0; j < pruner->joints; j++)
        has_unmarked_cells |= (cells_of(&b, j) & ~pruner->near.of_joint[j]) != 0;
    if (!has_unmarked_cells)
        return;
    const bool may_be_clear = pruner->budget > 0 && middle_is_clear(pruner, &b);
    if (may_be_clear && box_is_clear(pruner, &b))
        return;
    const int split = pruner->budget > 0 ? joint_to_split(pruner, &b, may_be_clear ? FINEST_CELL : 1) : -1;
    if (split < 0) {
        for (int j = 0; j < pruner->joints; j++)
            pruner->near.of_joint[j] |= cells_of(&b, j);
        return;
    }
    b.size[split] /= 2;
    mark_near_cells(pruner, b);
    b.low[split] += b.size[split];
    mark_near_cells(pruner, b);
}

/* Hashes only what the pair's cells depend on, so that an arm with other values of its unplanned joints shares the
 * cache entry if it can. */
static cw_cache_key key_of(const pair_pruner *pruner) {
    const cw_arm *arm = pruner->arm;
    const cw_robot *robot = arm->robot;
    cw_cache_key key = {0};
    const double settings[] = {PAIR_BUDGET, arm->self_margin_m, arm->exact_scale, pruner->pair->moving_body,
                               pruner->pair->reference_body};
    cw_add_to_key(&key, settings, sizeof settings);
    for (int j = 0; j < pruner->joints; j++) {
        const cw_body *body = body_of(pruner, j);
        const double joint[] = {term_of(pruner, j)->body, body->parent, body->is_prismatic, body->least, body->most};
        cw_add_to_key(&key, joint, sizeof joint);
        cw_add_to_key(&key, &body->origin, sizeof body->origin);
    }
    for (int a = 0; a < robot->shapes.count; a++) {
        const int link = robot->shapes.at[a].owner;
        const int body = arm->body_of_link[link];
        if (body != pruner->pair->moving_body && body != pruner->pair->reference_body)
            continue;
        cw_add_to_key(&key, (int[]){link, body}, 2 * sizeof(int));
        cw_add_to_key(&key, robot->geometries[a].key, sizeof robot->geometries[a].key);
        cw_add_to_key(&key, &arm->body_from_shape[a], sizeof(cw_pose));
        cw_add_to_key(&key, arm->checked + (size_t)link * robot->links.count, (size_t)robot->links.count);
    }
    return key;
}

static pair_pruner pruner_of(const cw_arm *arm, int index) {
    const cw_pair_row *pair = &arm->pairs.at[index];
    return (pair_pruner){.arm = arm, .pair = pair, .joints = pair->end_term - pair->first_term, .budget = PAIR_BUDGET};
}

static bool fetch_cells(const char *kind, cw_cache_key key, near_cells *cells, int count) {
    cw_arena scratch = {0};
    cw_bytes entry;
    const bool is_known = cw_fetch_cached(&scratch, kind, key, &entry) && entry.count == count * (int)sizeof *cells;
    if (is_known)
        memcpy(cells, entry.at, (size_t)entry.count);
    cw_arena_free(&scratch);
    return is_known;
}

static near_cells find_near_cells(const cw_arm *arm, int index, cw_cache_key key) {
    pair_pruner pruner = pruner_of(arm, index);
    if (fetch_cells("pair", key, &pruner.near, 1))
        return pruner.near;
    const double began_s = cw_now_s();
    mark_near_cells(&pruner, (box){.size = {CELLS, CELLS, CELLS}});
    if (cw_now_s() - began_s > PAIR_WORTH_CACHING_S)
        cw_store_cached("pair", key, &pruner.near, sizeof pruner.near);
    return pruner.near;
}

/* indices, cells: [count] */
static void find_all_near_cells(const cw_arm *arm, const int *indices, int count, near_cells *cells) {
    cw_cache_key keys[CW_MAX_PRUNED_PAIRS];
    cw_cache_key whole = {0};
    for (int i = 0; i < count; i++) {
        const pair_pruner pruner = pruner_of(arm, indices[i]);
        keys[i] = key_of(&pruner);
        cw_add_to_key(&whole, &keys[i], sizeof keys[i]);
    }
    if (count == 0 || fetch_cells("arm", whole, cells, count))
        return;
    const double began_s = cw_now_s();
#pragma omp parallel for schedule(dynamic) num_threads(cw_thread_count(arm->robot->threads))
    for (int i = 0; i < count; i++)
        cells[i] = find_near_cells(arm, indices[i], keys[i]);
    if (cw_now_s() - began_s > ARM_WORTH_CACHING_S)
        cw_store_cached("arm", whole, cells, (size_t)count * sizeof *cells);
}

static void add_skip_range(cw_arm *arm, const cw_pair_row *pair, int joint, uint32_t cells, int bit) {
    const int index = arm->terms.at[pair->first_term + joint].body;
    const cw_body *body = &arm->bodies.at[index];
    if (cells == 0)
        arm->always_skipped |= 1U << bit;
    else
        arm->skip_ranges[arm->skip_range_count++] =
            (cw_skip_range){.body = index,
                            .bit = bit,
                            .is_prismatic = body->is_prismatic,
                            .cells = cells,
                            .middle = first_value(body) + cell_size(body) * CELLS / 2,
                            .cells_per_value = 1 / cell_size(body)};
}

/* Moves a pair to the end of the pruned pairs. Its place among them is its bit in a mask of skipped pairs. */
static void move_to_pruned(cw_arm *arm, int index) {
    const cw_pair_row pair = arm->pairs.at[index];
    const int place = arm->world_pair_count + arm->pruned_count++;
    memmove(&arm->pairs.at[place + 1], &arm->pairs.at[place], (size_t)(index - place) * sizeof pair);
    arm->pairs.at[place] = pair;
}

static void prune_pair(cw_arm *arm, int index, const uint32_t *near) {
    const cw_pair_row *pair = &arm->pairs.at[index];
    const int joints = pair->end_term - pair->first_term;
    int best = 0;
    for (int j = 1; j < joints; j++)
        best = __builtin_popcount(near[j]) < __builtin_popcount(near[best]) ? j : best;
    if (near[best] == UINT32_MAX)
        return;
    for (int j = 0; j < joints; j++)
        if (j == best || (near[best] && __builtin_popcount(near[j]) < MAX_NEAR_CELLS))
            add_skip_range(arm, pair, j, near[j], arm->pruned_count);
    move_to_pruned(arm, index);
}

void cw_prune_pairs(cw_arm *arm) {
    int indices[CW_MAX_PRUNED_PAIRS];
    near_cells cells[CW_MAX_PRUNED_PAIRS];
    int count = 0;
    for (int index = arm->world_pair_count; index < arm->pairs.count && count < CW_MAX_PRUNED_PAIRS; index++)
        if (arm->pairs.at[index].end_term - arm->pairs.at[index].first_term <= MAX_JOINTS)
            indices[count++] = index;
    find_all_near_cells(arm, indices, count, cells);
    for (int i = 0; i < count; i++) /* Pruning a pair moves none of those after it. */
        prune_pair(arm, indices[i], cells[i].of_joint);
}

/* Returns the pair of the same two bodies among those that are not yet pruned, or -1. */
static int find_same_pair(const cw_arm *arm, const cw_pair_row *old) {
    for (int index = arm->world_pair_count + arm->pruned_count; index < arm->pairs.count; index++) {
        const cw_pair_row *pair = &arm->pairs.at[index];
        if ((pair->moving_body == old->moving_body && pair->reference_body == old->reference_body) ||
            (pair->moving_body == old->reference_body && pair->reference_body == old->moving_body))
            return index;
    }
    return -1;
}

/* In an arm with attached objects, links may have moved from a body to an extra one, but no body has gained any. So
 * what was proved for a pair still holds. An extra body is one that the original arm lacks. */
void cw_inherit_skip_ranges(cw_arm *arm, const cw_arm *original) {
    for (int old_bit = 0; old_bit < original->pruned_count; old_bit++) {
        const int index = find_same_pair(arm, &original->pairs.at[original->world_pair_count + old_bit]);
        if (index < 0)
            continue;
        arm->always_skipped |= (original->always_skipped >> old_bit & 1) << arm->pruned_count;
        for (int i = 0; i < original->skip_range_count; i++) {
            if (original->skip_ranges[i].bit != old_bit)
                continue;
            arm->skip_ranges[arm->skip_range_count] = original->skip_ranges[i];
            arm->skip_ranges[arm->skip_range_count++].bit = arm->pruned_count;
        }
        move_to_pruned(arm, index);
    }
}

/* Returns the cells that a joint passes through. An angle arrives wrapped, so it is first brought back into the joint's
 * range. The joint may be off the motion by up to `deviation`. */
static uint32_t cells_swept(const cw_skip_range *skip_range, double value, double change, double deviation) {
    const double off_middle = value - skip_range->middle;
    const double from =
        (skip_range->is_prismatic ? off_middle : cw_wrap_angle(off_middle)) * skip_range->cells_per_value + 0.5 * CELLS;
    const double to = from + change * skip_range->cells_per_value;
    const double more = ROUNDING_CELLS + deviation * skip_range->cells_per_value;
    return cells_between(cw_min(from, to) - more, cw_max(from, to) + more);
}

uint32_t cw_skipped_pairs(const cw_arm *arm, const cw_motion *motion, double deviation) {
    uint32_t skipped = arm->always_skipped;
    uint32_t swept[CW_MAX_BODIES]; /* All the skip ranges of a joint have the same cells. 0 stands for unknown. */
    memset(swept, 0, (size_t)arm->bodies.count * sizeof *swept);
    for (const cw_skip_range *skip_range = arm->skip_ranges; skip_range < arm->skip_ranges + arm->skip_range_count;
         skip_range++) {
        const int body = skip_range->body;
        if (!swept[body])
            swept[body] = cells_swept(skip_range, motion->from[body], motion->change[body], deviation);
        skipped |= (uint32_t)((swept[body] & skip_range->cells) == 0) << skip_range->bit;
    }
    return skipped;
}

bool cw_is_skipped_between(const cw_arm *arm, int pair, const cw_motion *motion, double from_u, double to_u,
                           double deviation) {
    for (const cw_skip_range *skip_range = arm->skip_ranges; skip_range < arm->skip_ranges + arm->skip_range_count;
         skip_range++) {
        const double change = motion->change[skip_range->body];
        if (skip_range->bit == pair - arm->world_pair_count &&
            !(cells_swept(skip_range, motion->from[skip_range->body] + from_u * change, (to_u - from_u) * change,
                          deviation) &
              skip_range->cells))
            return true;
    }
    return false;
}
