/* The whole proof of one edge, or of one pass of states, by one work-group: first the spheres, and then the hull test
 * on what they leave undecided. A pass is a group of states that are checked together. A span is a link and a piece of
 * another shape that the spheres left undecided, with the range of samples in which they did. Every work-item of the
 * group calls these functions together, unless a comment says that one does. A body is a set of links that move as one.
 * A pair is a moving body and what it is checked against: the world, or a reference body. A leftover is a span that is
 * left for the host to decide. The pool is the buffer that holds the scenes' tables. A skip range cuts a joint's range
 * into cells, and marks those in which a pair may collide. The hull test is the exact test, in floats.
 *
 * ITEM is the work-item's index in its group, and FOR_EACH shares a loop among the group. A work-item checks LANES
 * samples, from its SAMPLE on, against its SHARE of the pairs. BETWEEN_BARRIERS, CALLED_ON_GPU and READ_AGAIN are
 * hints to the compiler, on which no result depends. */
#ifndef CW_KERNELS_PROOF_H
#define CW_KERNELS_PROOF_H

#include "hull_test.h"
#include "pass.h"

/* What a work-group shares. */
typedef struct prover {
    cw_tables tables;
    CW_GLOBAL const char *pool;
    CW_GLOBAL const cw_scene_row *scene;
    cw_proof_rules rules;
    span_table spans;
    hull_tests hull_tests;
    pass_memory memory;

    /* What to check. An edge's values are [2][bodies], its start and its change. States' values are [bodies][pitch]. */
    CW_GLOBAL const float *values;
    int pitch;        /* 0 for an edge. */
    cw_edge_row edge; /* For states, `samples` is their count. */

    CW_GLOBAL cw_leftover_list *leftovers; /* Where undecided spans go; or 0 if the caller counts them as blocked. */
    int item;                              /* The index in the batch of the edge or pass. */

    int pass, passes; /* The next pass of the spheres, and how many the edge has. The coarse check is pass -1. */
    int runs_pass, tests_spans;

    /* The answer. In the two masks, bit i is about state i, and an edge has only bit 0. An undecided one is free if
     * the exact tests left to the host pass. `overflowed` means that some of those found no room in the list, so the
     * host must check all that is not blocked. `samples` counts the states that were checked. */
    unsigned blocked, undecided, overflowed;
    int samples;
} prover;

/* Call this once, before the group's first proof. */
INLINE void open_prover(CW_LOCAL prover *g, CW_GLOBAL const char *pool) {
    FOR_EACH(slot, SPAN_SLOTS)
        empty_slot(&g->spans, slot);
    if (ITEM == 0) {
        g->pool = pool;
        g->leftovers = 0;
    }
}

/* One work-item calls this, before a barrier. */
INLINE void select_scene(CW_LOCAL prover *g, int offset) {
    CW_GLOBAL const cw_scene_row *scene = IN_POOL(cw_scene_row, g->pool, offset);
    g->scene = scene;
    g->spans.link_count = scene->arm.link_count;
    g->hull_tests.allowances = IN_POOL(float, g->pool, scene->arm.allowances);
    g->tables.count = scene->count;
    g->tables.bodies = IN_POOL(cw_body_row, g->pool, scene->offsets[0]);
    g->tables.clusters = IN_POOL(cw_cluster_row, g->pool, scene->offsets[1]);
    g->tables.spheres = IN_POOL(cw_sphere_row, g->pool, scene->offsets[2]);
    g->tables.terms = IN_POOL(cw_term_row, g->pool, scene->offsets[3]);
    g->tables.self_nodes = IN_POOL(cw_node_row, g->pool, scene->offsets[4]);
    g->tables.self_solids = IN_POOL(cw_solid_row, g->pool, scene->offsets[5]);
    g->tables.pairs = IN_POOL(cw_pair_row, g->pool, scene->offsets[6]);
    g->tables.world_nodes = IN_POOL(cw_node_row, g->pool, scene->offsets[7]);
    g->tables.world_solids = IN_POOL(cw_solid_row, g->pool, scene->offsets[8]);
    g->tables.checked = IN_POOL(unsigned char, g->pool, scene->offsets[9]);
    g->tables.bvh_nodes = IN_POOL(cw_bvh_row, g->pool, scene->offsets[10]);
}

/* Whether a joint that moves from one value by `change` keeps out of the cells in which its pair may come near. */
INLINE bool keeps_out(CW_LOCAL const prover *g, CW_GLOBAL const cw_skip_row *range, float value, float change) {
    const float rounding_cells = 1e-3F;
    float off_middle = value - range->middle;
    if (!g->tables.bodies[range->body].is_prismatic)
        off_middle -= whole_turns(off_middle);
    const float from = off_middle * range->cells_per_value + 0.5F * CW_RANGE_CELLS;
    const float to = from + change * range->cells_per_value;
    /* A float holds the joint's value to 4e-6, or for a long prismatic joint to that fraction of it. */
    const float more = rounding_cells + (g->rules.deviation + 4e-6F * (1 + scalar_abs(value))) * range->cells_per_value;
    /* Four whole ranges are added, so that a conversion to int rounds down. */
    const float first = least(from, to) - more + 4 * CW_RANGE_CELLS;
    const float last = greatest(from, to) + more + 4 * CW_RANGE_CELLS;
    if (!(last - first < CW_RANGE_CELLS - 1 && first > 0 && last < 8 * CW_RANGE_CELLS))
        return false;
    /* A bit for each cell from first to last. Those past the end of the range wrap round to its start. */
    const bits64 swept = (((bits64)2 << ((int)last - (int)first)) - 1) << (int)first % CW_RANGE_CELLS;
    return !((unsigned)(swept | swept >> CW_RANGE_CELLS) & range->cells);
}

INLINE bool is_skipped(CW_LOCAL const prover *g, const hull_test *t, hull_pair root) {
    CW_GLOBAL const cw_skip_row *ranges = IN_POOL(cw_skip_row, t->pool, g->scene->arm.skip_ranges);
    const int bit = t->pair - g->tables.count.world_pairs;
    const int count = g->rules.uses_skip_ranges && bit >= 0 ? g->scene->arm.skip_range_count : 0;
    NOT_UNROLLED
    for (int i = 0; i < count && ranges[i].bit <= bit; i++) {
        const int at = ranges[i].body * t->all->pitch + t->column;
        if (ranges[i].bit == bit && keeps_out(g, &ranges[i], t->all->from[at] + root.from * t->all->change[at],
                                              (root.to - root.from) * t->all->change[at]))
            return true;
    }
    return false;
}

/* Sets the test's pair, margin, sweep and the frame of its piece. Returns the hull row of the piece. */
INLINE int open_hull_test(CW_LOCAL prover *g, int slot, hull_test *t) {
    const int piece = span_piece(&g->spans, slot);
    t->pair = g->spans.pairs[slot];
    const bool is_self = t->pair >= g->tables.count.world_pairs;
    t->margin = g->rules.margins[is_self] + g->tables.pairs[t->pair].padding;
    /* The strides are the joints' changes in one step. The sag, which is how far a point leaves its chord, grows with
     * the square of a step's length. */
    const sweep step = pair_sweep(&g->tables, &g->memory, &g->tables.pairs[t->pair]);
    const float steps = (float)(g->edge.samples - 1);
    t->travel = step.travel * steps;
    t->sag = step.sag * steps * steps;
    CW_GLOBAL const cw_shape_row *shapes = IN_POOL(cw_shape_row, t->pool, g->scene->arm.shapes);
    const int hull = is_self ? shapes[piece].hull : g->scene->world_hulls + piece;
    CW_GLOBAL const float *pose =
        is_self ? shapes[piece].shape_from_body : g->tables.world_solids[hull_at(t, hull)->solid].from_reference;
    t->piece_from_reference = (int)((CW_GLOBAL const char *)pose - g->pool);
    return hull;
}

INLINE void leave_to_host(CW_LOCAL prover *g, int slot, int first, int last) {
    const int place = g->leftovers ? global_add(&g->leftovers->count, 1) : CW_MAX_LEFTOVERS;
    if (place >= CW_MAX_LEFTOVERS) {
        group_or(&g->overflowed, 1);
        return;
    }
    const cw_leftover_row row = {
        g->item, g->spans.pairs[slot], span_link(&g->spans, slot), span_piece(&g->spans, slot), first,
        last,    g->edge.samples};
    g->leftovers->rows[place] = row;
}

INLINE bool is_swept(CW_LOCAL const prover *g) { return !g->pitch && g->rules.spheres.swept != 0; }

/* Spare lanes may have reported samples past the last. */
INLINE int within_edge(CW_LOCAL const prover *g, int sample) {
    return sample < g->edge.samples ? sample : g->edge.samples - 1;
}

/* On a proved edge an undecided sample leaves the steps on both its sides unproved. */
INLINE hull_pair root_for(CW_LOCAL const prover *g, int slot, int sample) {
    const int end = g->edge.samples - 1;
    const int first = within_edge(g, g->spans.first[slot]);
    const float step = g->pitch ? 0 : scalar_divide(1, (float)end);
    hull_pair root = {0, 0, (float)sample * step, (float)sample * step, false};
    if (is_swept(g)) {
        root.from = first > 1 ? (float)(first - 1) * step : 0;
        root.to = sample + 1 < end ? (float)(sample + 1) * step : 1;
    }
    return root;
}

/* Tests one shape of the span's link at a sample, or on a proved edge up to that sample. */
INLINE int test_shape(CW_LOCAL prover *g, hull_test *t, int slot, int sample, int shape) {
    hull_pair root = root_for(g, slot, sample);
    root.b = open_hull_test(g, slot, t);
    t->column = g->pitch ? sample : 0;
    t->shape = g->scene->arm.shapes + shape * (int)sizeof(cw_shape_row);
    root.a = IN_POOL(cw_shape_row, t->pool, t->shape)->hull;
    return is_skipped(g, t, root) ? CW_FREE : run_hull_test(t, root, g->rules.budget, g->leftovers != 0);
}

INLINE CW_GLOBAL const cw_link_row *link_of(CW_LOCAL const prover *g, int slot) {
    return IN_POOL(cw_link_row, g->pool, g->scene->arm.links) + span_link(&g->spans, slot);
}

/* On a proved edge the whole span is tested as one step. Otherwise each of its samples is tested by itself. */
BETWEEN_BARRIERS void test_span(CW_LOCAL prover *g, CW_GLOBAL const char *pool, int slot, int item) {
    hull_test t;
    t.pool = pool;
    t.tables = &g->tables;
    t.all = &g->hull_tests;
    t.poses = hull_test_memory(&g->memory, item);
    int sample = within_edge(g, is_swept(g) ? g->spans.last[slot] : g->spans.first[slot]);
    NOT_UNROLLED
    for (; sample <= within_edge(g, g->spans.last[slot]); sample++) {
        int worst = CW_FREE;
        NOT_UNROLLED
        for (int shape = link_of(g, slot)->first_shape; shape < link_of(g, slot)->end_shape && worst != CW_BLOCKED;
             shape++) {
            READ_AGAIN();
            const int verdict = test_shape(g, &t, slot, sample, shape);
            worst = verdict > worst ? verdict : worst;
            READ_AGAIN();
        }
        if (worst != CW_FREE)
            group_or(worst == CW_BLOCKED ? &g->blocked : &g->undecided, g->pitch ? 1U << sample : 1);
        if (worst == CW_UNDECIDED)
            leave_to_host(g, slot, is_swept(g) ? within_edge(g, g->spans.first[slot]) : sample, sample);
    }
}

/* The coarse check's samples are spread along the whole edge, and find most blocked edges. A pass costs time for
 * everything that is near any of its samples, so each later pass takes samples that lie together. They go from both
 * ends inward, since the ends are often tight. */
INLINE int sample_spacing(CW_LOCAL const prover *g) { return g->pass < 0 && !g->pitch ? g->passes : 1; }

INLINE int first_sample(CW_LOCAL const prover *g) {
    const int place = g->pass % 2 ? g->pass / 2 : g->passes - 1 - g->pass / 2;
    return g->pass < 0 ? (sample_spacing(g) - 1) / 2 : PASS_SAMPLES * place;
}

/* The work-items are divided into shares, each of which checks some of the pairs. Only the first share calls this. */
CALLED_ON_GPU void place_samples(CW_LOCAL prover *g) {
    const int bodies = g->tables.count.bodies;
    const float step = g->pitch ? 0 : scalar_divide(1, (float)(g->edge.samples - 1));
    const lanes samples = (lane_numbers() + (float)SAMPLE) * (float)sample_spacing(g) + (float)first_sample(g);
    const lanes u = lanes_min(samples * step, splat(1));
    NOT_UNROLLED
    for (int body = 1; body < bodies; body++)
        set_joint(&g->tables, &g->memory, body,
                  g->pitch ? lanes_load(g->values + body * g->pitch + SAMPLE)
                           : g->values[body] + u * g->values[bodies + body]);
    place_bodies(&g->tables, &g->memory);
}

/* The share of the edge that lies between two samples; or 0 for states and for the coarse check, which prove no motion.
 `swept` is 1, or 0 for a sampled check, which proves no motion either. */
INLINE float swept_share(CW_LOCAL const prover *g) {
    return g->pass < 0 || g->pitch ? 0 : scalar_divide(g->rules.spheres.swept, (float)(g->edge.samples - 1));
}

INLINE void set_strides(CW_LOCAL prover *g) {
    const int bodies = g->tables.count.bodies;
    const float share = swept_share(g);
    FOR_EACH(body, bodies)
        g->memory.strides[body] = share > 0 ? g->values[bodies + body] * share : 0;
}

INLINE void set_sweeps(CW_LOCAL prover *g) {
    const bool moves = swept_share(g) > 0;
    const sweep none = {0, 0};
    FOR_EACH(i, g->tables.count.world_pairs) {
        CW_GLOBAL const cw_pair_row *pair = &g->tables.pairs[i];
        g->memory.sweeps[pair->moving_body] = moves ? pair_sweep(&g->tables, &g->memory, pair) : none;
    }
}

BETWEEN_BARRIERS void check_spheres(CW_LOCAL prover *g, int item) {
    pass p;
    p.tables = &g->tables;
    p.memory = &g->memory;
    p.spans = &g->spans;
    p.item = item;
    p.hit = p.near = 0;
    p.rules = g->rules.spheres;
    p.rules.effort = g->pass < 0 ? CW_COARSE_CHECK : CW_FULL_CHECK;
    p.skipped = g->edge.skipped;
    p.stop_lanes = g->pitch ? 0 : ALL_LANES;
    p.offset = first_sample(g) + SAMPLE_OF(item);
    check_pairs(&p);
    if (p.hit)
        group_or(&g->blocked, g->pitch ? p.hit << SAMPLE_OF(item) : 1);
    if (p.near && g->pass < 0 && g->pitch)
        group_or(&g->undecided, p.near << SAMPLE_OF(item));
}

/* Chooses enough samples that the outermost bodies travel about 1 / steps_per_m metres from one to the next. A term is
 * one joint of a pair, and its reach bounds the body's travel per unit of that joint's motion. */
INLINE int choose_samples(CW_LOCAL const prover *g) {
    CW_GLOBAL const float *changes = g->values + g->tables.count.bodies;
    float most = 0;
    for (int index = 0; index < g->scene->arm.outermost_pairs; index++) {
        float travel = 0;
        NOT_UNROLLED
        for (int t = g->tables.pairs[index].first_term; t < g->tables.pairs[index].end_term; t++)
            travel += scalar_abs(changes[g->tables.terms[t].body]) * g->tables.terms[t].reach;
        most = greatest(most, travel);
    }
    const int steps = (int)least(most * g->scene->arm.steps_per_m + 1, CW_MAX_PROVED_SAMPLES - 1);
    return CW_SAMPLE_MULTIPLE * (1 + steps / CW_SAMPLE_MULTIPLE);
}

/* Marks the pairs of links that are known to be free along the whole edge. */
CALLED_ON_GPU void find_skipped_pairs(CW_LOCAL prover *g) {
    CW_GLOBAL const cw_skip_row *ranges = IN_POOL(cw_skip_row, g->pool, g->scene->arm.skip_ranges);
    CW_GLOBAL const float *changes = g->values + g->tables.count.bodies;
    FOR_EACH(i, g->rules.uses_skip_ranges ? g->scene->arm.skip_range_count : 0)
        if (keeps_out(g, &ranges[i], g->values[ranges[i].body], changes[ranges[i].body]))
            group_or(&g->edge.skipped, 1U << ranges[i].bit);
}

/* One work-item calls this. */
CALLED_ON_GPU void begin_proof(CW_LOCAL prover *g) {
    const int effort = g->rules.spheres.effort;
    g->spans.count = 0;
    g->spans.has_overflowed = 0;
    g->blocked = g->undecided = g->overflowed = 0;
    g->samples = 0;
    if (g->edge.samples == CW_CHOOSE_SAMPLES)
        g->edge.samples = choose_samples(g);
    g->passes = (g->edge.samples + PASS_SAMPLES - 1) / PASS_SAMPLES;
    g->pass = effort == CW_COARSE_CHECK || (effort == CW_COARSE_THEN_FULL_CHECK && g->passes > 1) ? -1 : 0;
    g->runs_pass = g->passes > 0;
    g->hull_tests.from = g->values;
    g->hull_tests.change = g->pitch ? g->values : g->values + g->tables.count.bodies;
    g->hull_tests.pitch = g->pitch ? g->pitch : 1;
    g->hull_tests.world_allowance = g->rules.allowance;
}

/* One work-item calls this. */
INLINE void end_pass(CW_LOCAL prover *g) {
    const int left = g->edge.samples - (g->pass < 0 ? 0 : first_sample(g));
    if (g->runs_pass)
        g->samples += left < PASS_SAMPLES ? left : PASS_SAMPLES;
    g->pass++;
    g->runs_pass = g->pass < g->passes && g->rules.spheres.effort != CW_COARSE_CHECK && !g->blocked;
    g->tests_spans = !g->spans.has_overflowed && (g->pitch || !g->blocked);
    g->overflowed = g->spans.has_overflowed;
    g->undecided |= g->overflowed ? ALL_SAMPLES : 0;
}

/* Runs the hull test on this item's share of the spans, and empties their slots for the next proof. */
INLINE void test_spans(CW_LOCAL prover *g, CW_GLOBAL const char *pool) {
    FOR_EACH(i, g->spans.count) {
        /* A lone item can stop once the edge is decided. Others could not look at the answer without a race. */
#if GROUP == 1
        if (!g->pitch && (g->blocked || (g->undecided && !g->leftovers)))
            g->tests_spans = false;
#endif
        if (g->tests_spans)
            test_span(g, pool, g->spans.used[i], ITEM);
        empty_slot(&g->spans, g->spans.used[i]);
    }
}

/* Runs the check that g describes. One item may have set it up since the last barrier, but not its values. The answer
 * holds after the call.
 *
 * pool is the same as g's. As a kernel's argument it takes none of a work-item's registers.
 *
 * No barrier is under a condition, every loop around one runs at least once, and what steers it is in local memory.
 * PoCL 3 miscompiles other control flow. */
INLINE void prove(CW_LOCAL prover *g, CW_GLOBAL const char *pool) {
    if (ITEM == 0)
        begin_proof(g);
    BARRIER();
    do {
        if (g->runs_pass && g->pass <= 0)
            set_strides(g);
        if (g->runs_pass && g->pass == 0 && !g->pitch)
            find_skipped_pairs(g);
        BARRIER();
        if (g->runs_pass && g->pass <= 0)
            set_sweeps(g);
        if (g->runs_pass && SHARE == 0)
            place_samples(g);
        BARRIER();
        if (g->runs_pass)
            check_spheres(g, ITEM);
        BARRIER();
        if (ITEM == 0)
            end_pass(g);
        BARRIER();
    } while (g->runs_pass);
    BARRIER();
    test_spans(g, pool);
    BARRIER();
}

/* The buffers of a launch over edges or states. */
typedef struct batch_buffers {
    CW_GLOBAL const char *pool;
    CW_GLOBAL const int *samples; /* For each edge; 0 skips it. */
    CW_GLOBAL const float *values;
    CW_GLOBAL cw_answer_row *answers;
    CW_GLOBAL cw_leftover_list *leftovers;
} batch_buffers;

/* One work-item calls this. Sets up the check of an edge of the batch, or of a pass of its states. */
INLINE void set_up_item(CW_LOCAL prover *g, const cw_batch_row *batch, const batch_buffers *buffers) {
    const int left = batch->count - g->item * PASS_SAMPLES;
    g->edge.samples = batch->pitch ? (left < PASS_SAMPLES ? left : PASS_SAMPLES) : buffers->samples[g->item];
    g->edge.skipped = batch->rules.spheres.skipped;
    g->values = buffers->values + (size_t)g->item * (batch->pitch ? PASS_SAMPLES : 2 * g->tables.count.bodies);
}

/* Answers the items from `first` up to `end`, of which there is at least one. */
INLINE void prove_batch(CW_LOCAL prover *g, const cw_batch_row *batch, const batch_buffers *buffers, int first,
                        int end) {
    open_prover(g, buffers->pool);
    if (ITEM == 0) {
        select_scene(g, batch->scene);
        g->rules = batch->rules;
        g->pitch = batch->pitch;
        g->leftovers = buffers->leftovers;
        g->item = first;
    }
    BARRIER();
    do {
        if (ITEM == 0)
            set_up_item(g, batch, buffers);
        prove(g, buffers->pool);
        if (ITEM == 0) {
            const cw_answer_row answer = {(unsigned short)g->blocked, (unsigned short)g->undecided,
                                          (unsigned short)g->samples, (unsigned short)g->overflowed};
            buffers->answers[g->item++] = answer;
        }
        BARRIER();
    } while (g->item < end);
}

#endif
