/* Links with few joints between them are near in nearly every pose, and would take most of the exact tests. Each such
 * pair is settled once, over a grid of those joints: it is dropped if it never comes near, or else gets a gate. */
#include "collide/pair_pruning.h"
#include "collide/exact_test.h"
#include "collide/geometry_cache.h"

/* In hull tests. What is not proved within them is left to be checked edge by edge. */
enum { PAIR_BUDGET = 150000, BOX_BUDGET = 2000 };

#define FINEST_CELL 0.06

enum { CELLS = 32, MAX_JOINTS = 3 };

typedef struct settling {
    const cw_arm *arm;
    const cw_pair_row *pair;
    int joints;
    uint32_t near[MAX_JOINTS]; /* The cells of each joint in which the pair may come near. */
    long budget;
    cw_motion motion;
} settling;

/* In cells. */
typedef struct box {
    double low[MAX_JOINTS], size[MAX_JOINTS];
} box;

static bool turns_fully(const cw_body *body) { return !body->is_prismatic && body->most - body->least >= 2 * CW_PI; }
static double first_value(const cw_body *body) { return turns_fully(body) ? -CW_PI : body->least; }

static double cell_size(const cw_body *body) {
    return cw_max(turns_fully(body) ? 2 * CW_PI : body->most - body->least, 1e-9) / CELLS;
}

/* The cells from `first` to `last`, around the circle if they pass its end. */
static uint32_t cells_between(double first, double last) {
    if (last - first >= CELLS - 1)
        return UINT32_MAX;
    const unsigned from = (unsigned)(int)(first + 4 * CELLS);
    const unsigned to = (unsigned)(int)(last + 4 * CELLS);
    const uint64_t run = ((UINT64_C(2) << (to - from)) - 1) << from % CELLS;
    return (uint32_t)(run | run >> CELLS);
}

static const cw_term_row *term_of(const settling *s, int joint) {
    return &s->arm->terms.at[s->pair->first_term + joint];
}
static const cw_body *body_of(const settling *s, int joint) { return &s->arm->bodies.at[term_of(s, joint)->body]; }
static uint32_t cells_of(const box *b, int joint) {
    return cells_between(b->low[joint], b->low[joint] + b->size[joint] - 0.01);
}

/* part: [joints], from 0 to 1 across the box. */
static cw_pose pose_in(settling *s, const box *b, const double *part) {
    for (int j = 0; j < s->joints; j++)
        s->motion.from[term_of(s, j)->body] =
            first_value(body_of(s, j)) + cell_size(body_of(s, j)) * (b->low[j] + part[j] * b->size[j]);
    return cw_pair_pose(s->arm, s->pair, &s->motion, 0);
}

static bool shapes_clear(settling *s, int shape, int other, const cw_pose *body_poses, int count, double distance_m) {
    const cw_arm *arm = s->arm;
    cw_pair_test test = {
        .arm = arm, .shape = shape, .piece = &arm->robot->geometries[other].piece, .budget = BOX_BUDGET};
    cw_pose poses[1 << MAX_JOINTS];
    for (int i = 0; i < count; i++) {
        const cw_pose pose = cw_compose(&body_poses[i], &arm->body_from_shape[shape]);
        poses[i] = cw_relative(&arm->body_from_shape[other], &pose);
    }
    const bool is_clear = cw_poses_are_clear(&test, poses, count, distance_m);
    s->budget -= BOX_BUDGET - test.budget;
    return is_clear;
}

static bool bodies_clear(settling *s, const cw_pose *poses, int count, double sag) {
    const cw_arm *arm = s->arm;
    const cw_robot *robot = arm->robot;
    for (int a = 0; a < robot->shapes.count; a++) {
        const int link = robot->shapes.at[a].owner;
        for (int b = 0; b < robot->shapes.count && arm->body_of_link[link] == s->pair->moving_body; b++) {
            const int other = robot->shapes.at[b].owner;
            if (arm->body_of_link[other] != s->pair->reference_body || !arm->checked[link * robot->links.count + other])
                continue;
            if (!shapes_clear(s, a, b, poses, count, arm->self_margin_m + 2e-5 * arm->exact_scale + sag))
                return false;
        }
    }
    return true;
}

/* The hull rule over a box. Interpolating between its corners joint by joint leaves no cross terms in the sag. */
static bool box_is_clear(settling *s, const box *b) {
    cw_pose poses[1 << MAX_JOINTS];
    double sag = 0;
    for (int j = 0; j < s->joints; j++)
        sag += pow(b->size[j] * cell_size(body_of(s, j)), 2) * term_of(s, j)->reach * term_of(s, j)->is_revolute / 8;
    if (sag > s->arm->body_rows.at[s->pair->moving_body].radius)
        return false; /* Hopeless, so not worth the tests. */
    for (int corner = 0; corner < 1 << s->joints; corner++)
        poses[corner] = pose_in(s, b, (double[]){corner & 1, corner >> 1 & 1, corner >> 2 & 1});
    return bodies_clear(s, poses, 1 << s->joints, sag);
}

static bool middle_is_clear(settling *s, const box *b) {
    const cw_pose pose = pose_in(s, b, (double[]){0.5, 0.5, 0.5});
    return bodies_clear(s, &pose, 1, 0);
}

/* The joint that moves the mover most within the box, of those wider than `finest`; -1 if none is. */
static int joint_to_split(const settling *s, const box *b, double finest) {
    int widest = -1;
    double most = -1;
    for (int j = 0; j < s->joints; j++) {
        const double travel = b->size[j] * cell_size(body_of(s, j)) * term_of(s, j)->reach;
        if (b->size[j] > finest && travel > most) {
            most = travel;
            widest = j;
        }
    }
    return widest;
}

static void settle_box(settling *s, box b) {
    bool is_news = false;
    for (int j = 0; j < s->joints; j++)
        is_news |= (cells_of(&b, j) & ~s->near[j]) != 0;
    if (!is_news)
        return;
    const bool may_be_clear = s->budget > 0 && middle_is_clear(s, &b);
    if (may_be_clear && box_is_clear(s, &b))
        return;
    const int split = s->budget > 0 ? joint_to_split(s, &b, may_be_clear ? FINEST_CELL : 1) : -1;
    if (split < 0) {
        for (int j = 0; j < s->joints; j++)
            s->near[j] |= cells_of(&b, j);
        return;
    }
    b.size[split] /= 2;
    settle_box(s, b);
    b.low[split] += b.size[split];
    settle_box(s, b);
}

/* Of all that the pair's cells follow from, so that an arm with other held joints shares the entry if it can. */
static cw_cache_key key_of(const settling *s) {
    const cw_arm *arm = s->arm;
    const cw_robot *robot = arm->robot;
    cw_cache_key key = {0};
    cw_add_to_key(
        &key,
        (double[]){PAIR_BUDGET, arm->self_margin_m, arm->exact_scale, s->pair->moving_body, s->pair->reference_body},
        5 * sizeof(double));
    for (int j = 0; j < s->joints; j++) {
        const cw_body *body = body_of(s, j);
        cw_add_to_key(&key, (double[]){term_of(s, j)->body, body->parent, body->is_prismatic, body->least, body->most},
                      5 * sizeof(double));
        cw_add_to_key(&key, &body->origin, sizeof body->origin);
    }
    for (int a = 0; a < robot->shapes.count; a++) {
        const int link = robot->shapes.at[a].owner;
        const int body = arm->body_of_link[link];
        if (body != s->pair->moving_body && body != s->pair->reference_body)
            continue;
        cw_add_to_key(&key, (int[]){link, body}, 2 * sizeof(int));
        cw_add_to_key(&key, robot->geometries[a].key, sizeof robot->geometries[a].key);
        cw_add_to_key(&key, &arm->body_from_shape[a], sizeof(cw_pose));
        cw_add_to_key(&key, arm->checked + (size_t)link * robot->links.count, (size_t)robot->links.count);
    }
    return key;
}

static void settle_pair(settling *s) {
    const cw_cache_key key = key_of(s);
    cw_arena scratch = {0};
    cw_bytes entry;
    const bool is_known = cw_fetch_cached(&scratch, "pair", key, &entry) && entry.count == sizeof s->near;
    if (is_known)
        memcpy(s->near, entry.at, sizeof s->near);
    cw_arena_free(&scratch);
    if (is_known)
        return;
    const double began_s = cw_now_s();
    settle_box(s, (box){.size = {CELLS, CELLS, CELLS}});
    if (cw_now_s() - began_s > CW_WORTH_CACHING_S)
        cw_store_cached("pair", key, s->near, sizeof s->near);
}

static void add_gate(cw_arm *arm, const cw_pair_row *pair, int joint, uint32_t cells, int bit) {
    const int index = arm->terms.at[pair->first_term + joint].body;
    const cw_body *body = &arm->bodies.at[index];
    if (cells == 0)
        arm->always_skipped |= 1U << bit;
    else
        arm->skip_ranges[arm->skip_range_count++] = (cw_skip_range){index,
                                                                    bit,
                                                                    body->is_prismatic,
                                                                    cells,
                                                                    first_value(body) + cell_size(body) * CELLS / 2,
                                                                    1 / cell_size(body)};
}

/* A pair's bit is its place after the world's pairs. */
static void move_to_settled(cw_arm *arm, int index) {
    const cw_pair_row pair = arm->pairs.at[index];
    const int place = arm->world_pair_count + arm->pruned_count++;
    memmove(&arm->pairs.at[place + 1], &arm->pairs.at[place], (size_t)(index - place) * sizeof pair);
    arm->pairs.at[place] = pair;
}

void cw_prune_pairs(cw_arm *arm) {
    cw_pair_row *pairs = arm->pairs.at;
    for (int index = arm->world_pair_count, tried = 0; index < arm->pairs.count && tried < CW_MAX_PRUNED_PAIRS;
         index++) {
        const cw_pair_row pair = pairs[index];
        settling s = {.arm = arm, .pair = &pair, .joints = pair.end_term - pair.first_term, .budget = PAIR_BUDGET};
        if (s.joints > MAX_JOINTS)
            continue;
        tried++;
        settle_pair(&s);
        int best = 0;
        for (int j = 1; j < s.joints; j++)
            best = __builtin_popcount(s.near[j]) < __builtin_popcount(s.near[best]) ? j : best;
        if (s.near[best] == UINT32_MAX)
            continue;
        for (int j = 0; j < s.joints;
             j++) /* Asking a joint that seldom settles the pair would cost more than it saves. */
            if (j == best || (s.near[best] && __builtin_popcount(s.near[j]) < 3 * CELLS / 4))
                add_gate(arm, &pair, j, s.near[j], arm->pruned_count);
        move_to_settled(arm, index);
    }
}

void cw_inherit_skip_ranges(cw_arm *arm, const cw_arm *plain) {
    for (const cw_pair_row *old = plain->pairs.at + plain->world_pair_count; arm->pruned_count < plain->pruned_count;
         old++) {
        int index = arm->world_pair_count;
        while (arm->pairs.at[index].moving_body != old->moving_body ||
               arm->pairs.at[index].reference_body != old->reference_body)
            index++;
        move_to_settled(arm, index);
    }
    memcpy(arm->skip_ranges, plain->skip_ranges, sizeof arm->skip_ranges);
    arm->skip_range_count = plain->skip_range_count;
    arm->always_skipped = plain->always_skipped;
}

/* The cells that a joint passes through. Its value comes wrapped, and is brought back into its range first. */
static uint32_t cells_swept(const cw_skip_range *skip_range, double value, double change, double deviation) {
    const double off_middle = value - skip_range->middle;
    const double from =
        (skip_range->is_prismatic ? off_middle : cw_wrap_angle(off_middle)) * skip_range->cells_per_value + 0.5 * CELLS;
    const double to = from + change * skip_range->cells_per_value;
    const double more = 1e-6 + deviation * skip_range->cells_per_value;
    return cells_between(cw_min(from, to) - more, cw_max(from, to) + more);
}

uint32_t cw_skipped_pairs(const cw_arm *arm, const cw_motion *motion, double deviation) {
    uint32_t skipped = arm->always_skipped;
    for (const cw_skip_range *skip_range = arm->skip_ranges; skip_range < arm->skip_ranges + arm->skip_range_count;
         skip_range++)
        skipped |= (uint32_t)((cells_swept(skip_range, motion->from[skip_range->body], motion->change[skip_range->body],
                                           deviation) &
                               skip_range->cells) == 0)
                   << skip_range->bit;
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
