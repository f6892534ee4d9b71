/* Calls the user's validity callback. A batched test is given as many states at once as it takes, from several edges
 * if there are several. */
#include "validity/callback.h"

/* A larger batch suits a network on a GPU better, but wastes more states on an edge that is blocked. */
enum { DEFAULT_BATCH_SIZE = 32 };

bool cw_batched_validity(const double *state, void *test) {
    const cw_batched_test *batched = test;
    bool is_valid = false;
    batched->are_valid(state, 1, &is_valid, batched->user);
    return is_valid;
}

int cw_callback_batch_size(const cw_check_options *options) {
    if (options->is_valid != cw_batched_validity)
        return 1;
    const cw_batched_test *test = options->user;
    return test->batch_size > 0 ? test->batch_size : DEFAULT_BATCH_SIZE;
}

/* A state is counted here only in a scene with no robot, since otherwise the collision check has counted it. */
static bool is_accepted(const cw_checker *checker, const double *q) {
    checker->workspace->scratch->states_checked += !checker->scene->arm;
    return checker->options.is_valid(q, checker->options.user);
}

/* Lists an edge's states: its end first, and then from coarse to fine, so that a blocked edge fails early. */
typedef struct edge_cursor {
    const double *from, *to;
    int64_t steps, stride, next; /* The stride is 0 once all states are listed. */
    double rejected;             /* The fraction of the edge at which a state was rejected, or -1. */
} edge_cursor;

static edge_cursor open_cursor(const cw_checker *checker, const double *from, const double *to) {
    edge_cursor cursor = {.from = from, .to = to, .stride = 1, .rejected = -1};
    cursor.steps = cursor.next = cw_callback_steps(checker, from, to);
    while (cursor.stride < cursor.steps)
        cursor.stride *= 2;
    return cursor;
}

static bool has_more(const edge_cursor *cursor) { return cursor->stride > 0 && cursor->rejected < 0; }

/* Writes the next state to q, and returns its fraction of the edge. */
static double next_state(const cw_space *space, edge_cursor *cursor, double *q) {
    const bool is_end = cursor->next == cursor->steps;
    const double fraction = is_end ? 1 : (double)cursor->next / (double)cursor->steps;
    if (is_end)
        cw_copy_state(space, q, cursor->to);
    else
        cw_interpolate(space, cursor->from, cursor->to, fraction, q);
    cursor->next += 2 * cursor->stride;
    if (cursor->next >= cursor->steps) {
        cursor->stride /= 2;
        cursor->next = cursor->stride;
    }
    return fraction;
}

/* The states of one call of a batched test. Each array has `size` entries. */
typedef struct batch {
    cw_arena arena;
    int size, count;
    double *states, *fractions;
    int *owners; /* The index of the state or the edge that each entry comes from. */
    bool *is_valid;
    edge_cursor *cursors;
} batch;

static cw_status open_batch(const cw_checker *checker, batch *b) {
    *b = (batch){.size = cw_callback_batch_size(&checker->options)};
    CW_ALLOCATE(&b->arena, b->states, (size_t)b->size * checker->space->dimension);
    CW_ALLOCATE(&b->arena, b->fractions, b->size);
    CW_ALLOCATE(&b->arena, b->owners, b->size);
    CW_ALLOCATE(&b->arena, b->is_valid, b->size);
    CW_ALLOCATE(&b->arena, b->cursors, b->size);
    return CW_OK;
}

/* If the test leaves an answer unwritten, that counts as a rejection. */
static void run_batch(const cw_checker *checker, batch *b) {
    const cw_batched_test *test = checker->options.user;
    memset(b->is_valid, 0, (size_t)b->count * sizeof *b->is_valid);
    checker->workspace->scratch->states_checked += checker->scene->arm ? 0 : (uint64_t)b->count;
    if (b->count > 0)
        test->are_valid(b->states, b->count, b->is_valid, test->user);
}

static void ask_about_state_batches(const cw_checker *checker, batch *b, const double *states, int count,
                                    bool *is_free) {
    const size_t dimension = (size_t)checker->space->dimension;
    for (int next = 0; next < count;) {
        for (b->count = 0; next < count && b->count < b->size; next++) {
            if (!is_free[next])
                continue;
            cw_copy_state(checker->space, b->states + b->count * dimension, states + next * dimension);
            b->owners[b->count++] = next;
        }
        run_batch(checker, b);
        for (int i = 0; i < b->count; i++)
            is_free[b->owners[i]] = b->is_valid[i];
    }
}

void cw_ask_about_states(const cw_checker *checker, const double *states, int count, bool *is_free) {
    if (!checker->options.is_valid)
        return;
    if (count == 1 || cw_callback_batch_size(&checker->options) == 1) {
        for (size_t i = 0; i < (size_t)count; i++)
            is_free[i] = is_free[i] && is_accepted(checker, states + i * checker->space->dimension);
        return;
    }
    batch b;
    if (open_batch(checker, &b) == CW_OK)
        ask_about_state_batches(checker, &b, states, count, is_free);
    else
        memset(is_free, 0, (size_t)count * sizeof *is_free);
    cw_arena_free(&b.arena);
}

/* Decides the edges of the batch's first `edges` cursors. The undecided ones take turns to fill each call. */
static void run_cursors(const cw_checker *checker, batch *b, int edges) {
    const size_t dimension = (size_t)checker->space->dimension;
    do {
        b->count = 0;
        for (int e = 0, idle = 0; b->count < b->size && idle < edges; e = (e + 1) % edges) {
            idle = has_more(&b->cursors[e]) ? 0 : idle + 1;
            if (idle > 0)
                continue;
            b->fractions[b->count] = next_state(checker->space, &b->cursors[e], b->states + b->count * dimension);
            b->owners[b->count++] = e;
        }
        run_batch(checker, b);
        for (int i = b->count - 1; i >= 0; i--)
            if (!b->is_valid[i])
                b->cursors[b->owners[i]].rejected = b->fractions[i];
    } while (b->count > 0);
}

/* Returns the fraction of the edge at which the callback rejects a state, or -1 if it rejects none. */
double cw_first_rejected(const cw_checker *checker, const double *from, const double *to) {
    if (!checker->options.is_valid)
        return -1;
    edge_cursor cursor = open_cursor(checker, from, to);
    if (cw_callback_batch_size(&checker->options) == 1) {
        while (has_more(&cursor)) {
            double q[CW_MAX_JOINTS];
            const double fraction = next_state(checker->space, &cursor, q);
            if (!is_accepted(checker, q))
                return fraction;
        }
        return -1;
    }
    batch b;
    double rejected = 1;
    if (open_batch(checker, &b) == CW_OK) {
        b.cursors[0] = cursor;
        run_cursors(checker, &b, 1);
        rejected = b.cursors[0].rejected;
    }
    cw_arena_free(&b.arena);
    return rejected;
}

static void ask_about_edge_batches(const cw_checker *checker, batch *b, const double *from, const double *to, int count,
                                   bool *is_free) {
    const size_t dimension = (size_t)checker->space->dimension;
    for (int first = 0, end = 0; first < count; first = end) {
        int edges = 0;
        for (; end < count && edges < b->size; end++)
            if (is_free[end])
                b->cursors[edges++] = open_cursor(checker, from + end * dimension, to + end * dimension);
        run_cursors(checker, b, edges);
        for (int i = first, e = 0; i < end; i++)
            if (is_free[i])
                is_free[i] = b->cursors[e++].rejected < 0;
    }
}

void cw_ask_about_edges(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free) {
    const size_t dimension = (size_t)checker->space->dimension;
    if (!checker->options.is_valid)
        return;
    if (cw_callback_batch_size(&checker->options) == 1) {
        for (int i = 0; i < count; i++)
            is_free[i] = is_free[i] && cw_first_rejected(checker, from + i * dimension, to + i * dimension) < 0;
        return;
    }
    batch b;
    if (open_batch(checker, &b) == CW_OK)
        ask_about_edge_batches(checker, &b, from, to, count, is_free);
    else
        memset(is_free, 0, (size_t)count * sizeof *is_free);
    cw_arena_free(&b.arena);
}
