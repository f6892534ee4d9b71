/* The local and global exploration metrics of Morales, Pearce and Amato, "Analysis of the Evolution of C-Space Models
 * built through Incremental Exploration" (2007), sections III.C and III.D. In their terms a site is a node that a step
 * was tried from, a bubble is a group of nearby sites, obstruction is the share of attempts that failed, and a bin is a
 * run of consecutive new nodes. */
#include <clearway/explore.h>
#include <stdlib.h>

#include "plan/tree/growth.h"
#include "validity/validity.h"

#define MAX_RANGE 1e300 /* A larger range counts as infinite. */

typedef struct node {
    int parent, last_child, previous_sibling; /* previous_sibling links the children. Each is -1 if there is none. */
    cw_node_class kind;
    double expansion; /* See expansion_ratio. It is NaN if it was not measured. */
    int tried_in;     /* The last bin in which it was tried, and its attempts there. */
    cw_attempt_counts in_bin;
} node;

/* Running totals over one bin, or over the whole search. */
typedef struct sums {
    int nodes, sites, bubbles, successful_sites, successful_bubbles, tried_sites;
    cw_attempt_counts tally;
    double obstruction, expansion;
} sums;

struct cw_metrics {
    cw_arena arena;
    cw_metrics_options options;
    const cw_space *space;
    cw_workspace *workspace;
    cw_checker checker;
    cw_doubles states;
    CW_LIST(node) nodes;
    cw_sites sites;
    CW_LIST(cw_bin_metrics) full_bins;
    sums bin, total;
};

cw_metrics_options cw_default_metrics_options(void) {
    return (cw_metrics_options){.bin = 50, .expansion = true, .check = cw_default_check_options()};
}

static void reset(cw_metrics *metrics) {
    metrics->nodes.count = metrics->full_bins.count = 0;
    metrics->bin = metrics->total = (sums){0};
    cw_sites_reset(&metrics->sites, &metrics->arena, metrics->space,
                   cw_growth_range(metrics->space, metrics->options.range));
}

static cw_status set_up(cw_metrics *metrics, const cw_scene *scene, cw_error *error) {
    if (!scene)
        return CW_REFUSE(error, "metrics need a scene");
    if (metrics->options.bin < 1 || !(metrics->options.range >= 0 && metrics->options.range <= MAX_RANGE))
        return CW_REFUSE(error, "the bin size must be at least 1 node, and the range must be finite and not negative");
    metrics->space = &scene->space;
    reset(metrics);
    if (!metrics->options.expansion)
        return CW_OK;
    const cw_workspace_options one_thread = {.backend = CW_BACKEND_CPU, .device = -1, .threads = 1};
    CW_TRY(cw_workspace_create(&one_thread, &metrics->workspace, error));
    return cw_make_checker(metrics->workspace, scene, &metrics->options.check, CW_TO_SEARCH, &metrics->checker, error);
}

cw_status cw_metrics_create(const cw_scene *scene, const cw_metrics_options *options, cw_metrics **metrics,
                            cw_error *error) {
    *metrics = calloc(1, sizeof **metrics);
    if (*metrics)
        (*metrics)->options = options ? *options : cw_default_metrics_options();
    const cw_status status = *metrics ? set_up(*metrics, scene, error) : CW_OUT_OF_MEMORY;
    if (status != CW_OK) {
        cw_metrics_destroy(*metrics);
        *metrics = NULL;
    }
    return cw_finish(status, error);
}

void cw_metrics_destroy(cw_metrics *metrics) {
    if (!metrics)
        return;
    cw_workspace_destroy(metrics->workspace);
    cw_arena_free(&metrics->arena);
    free(metrics);
}

static double ratio(double part, double whole) { return whole > 0 ? part / whole : NAN; }

static cw_growth_metrics summarise(const cw_metrics *metrics, const sums *totals) {
    return (cw_growth_metrics){totals->nodes,
                               totals->sites,
                               totals->bubbles,
                               totals->tally.attempts,
                               totals->tally.successes,
                               .success_share = ratio((double)totals->tally.successes, (double)totals->tally.attempts),
                               .mean_obstruction = ratio(cw_max(totals->obstruction, 0), totals->tried_sites),
                               .bubbles_per_site = ratio(totals->bubbles, totals->sites),
                               .bubbles_per_successful_site =
                                   ratio(totals->successful_bubbles, totals->successful_sites),
                               .expansion = metrics->options.expansion ? totals->expansion : NAN};
}

/* Adds one attempt to the totals. `site` counts the earlier attempts from the same site within those totals. */
static void add_attempt(sums *totals, cw_attempt_counts site, bool succeeded, bool made_site, bool made_bubble) {
    totals->tally.attempts++;
    totals->tally.successes += succeeded;
    totals->sites += made_site;
    totals->successful_sites += made_site && succeeded;
    totals->bubbles += made_bubble;
    totals->successful_bubbles += made_bubble && succeeded;
    totals->tried_sites += site.attempts == 0;
    totals->obstruction += cw_obstruction((cw_attempt_counts){site.attempts + 1, site.successes + succeeded}) -
                           (site.attempts ? cw_obstruction(site) : 0);
}

static cw_status record_attempt(cw_metrics *metrics, int index, bool succeeded) {
    node *site = &metrics->nodes.at[index];
    const cw_attempt_counts before = cw_site_of(&metrics->sites, index).tally;
    const int bubbles = metrics->sites.bubbles.count;
    CW_TRY(cw_open_site(&metrics->sites, metrics->states.at, index, site->parent));
    cw_count_attempt(&metrics->sites, index, succeeded);
    if (site->tried_in != metrics->full_bins.count) {
        site->tried_in = metrics->full_bins.count;
        site->in_bin = (cw_attempt_counts){0};
    }
    add_attempt(&metrics->total, before, succeeded, before.attempts == 0, metrics->sites.bubbles.count > bubbles);
    add_attempt(&metrics->bin, site->in_bin, succeeded, before.attempts == 0, metrics->sites.bubbles.count > bubbles);
    site->in_bin.attempts++;
    site->in_bin.successes += succeeded;
    return CW_OK;
}

static double *state_of(const cw_metrics *metrics, int index) {
    return metrics->states.at + (size_t)index * metrics->space->dimension;
}

static bool connects(const cw_metrics *metrics, const double *q, int neighbour) {
    double end[CW_MAX_JOINTS];
    cw_nearest_image(metrics->space, q, state_of(metrics, neighbour), end);
    return cw_edge_free(&metrics->checker, q, end);
}

/* The share of the parent's neighbours in the tree that q cannot reach by a straight edge. */
static double expansion_ratio(const cw_metrics *metrics, const double *q, const node *parent) {
    int neighbours = parent->parent >= 0;
    int missed = neighbours && !connects(metrics, q, parent->parent);
    for (int child = parent->last_child; child >= 0; child = metrics->nodes.at[child].previous_sibling) {
        neighbours++;
        missed += !connects(metrics, q, child);
    }
    return ratio(missed, neighbours);
}

static cw_status record_node(cw_metrics *metrics, const cw_growth_event *event) {
    CW_RESERVE(&metrics->arena, metrics->states, ((size_t)event->node + 1) * metrics->space->dimension);
    cw_copy_state(metrics->space, state_of(metrics, event->node), event->state);
    node added = {
        .parent = event->parent, .last_child = -1, .previous_sibling = -1, .kind = CW_NODE_CREATE, .expansion = NAN};
    if (event->parent >= 0) {
        node *parent = &metrics->nodes.at[event->parent];
        if (metrics->options.expansion)
            added.expansion = expansion_ratio(metrics, event->state, parent);
        if (event->joins)
            added.kind = CW_NODE_MERGE;
        else if (!metrics->options.expansion)
            added.kind = CW_NODE_UNCLASSED;
        else
            added.kind = added.expansion == 0 ? CW_NODE_OVERSAMPLE : CW_NODE_EXPAND;
        added.previous_sibling = parent->last_child;
        parent->last_child = event->node;
    }
    CW_PUSH(&metrics->arena, metrics->nodes, added);
    metrics->bin.nodes++;
    metrics->total.nodes++;
    if (added.expansion > 0) {
        metrics->bin.expansion += added.expansion;
        metrics->total.expansion += added.expansion;
    }
    if (metrics->bin.nodes < metrics->options.bin)
        return CW_OK;
    const cw_bin_metrics full = cw_metrics_bin(metrics, metrics->full_bins.count);
    CW_PUSH(&metrics->arena, metrics->full_bins, full);
    metrics->bin = (sums){0};
    return CW_OK;
}

cw_status cw_metrics_observe(const cw_growth_event *event, void *user) {
    cw_metrics *metrics = user;
    if (event->state && event->node == 0 && event->parent < 0)
        reset(metrics);
    if (event->parent >= metrics->nodes.count ||
        (event->state ? event->node != metrics->nodes.count : event->parent < 0))
        return CW_BAD_INPUT;
    if (event->state)
        CW_TRY(cw_validate_states(metrics->space, event->state, 1, NULL));
    if (event->parent >= 0)
        CW_TRY(record_attempt(metrics, event->parent, event->state));
    return event->state ? record_node(metrics, event) : CW_OK;
}

cw_metrics_info cw_metrics_describe(const cw_metrics *metrics) {
    const bool has_open_bin = metrics->bin.nodes > 0 || metrics->bin.tally.attempts > 0;
    return (cw_metrics_info){summarise(metrics, &metrics->total), metrics->full_bins.count + has_open_bin,
                             metrics->sites.radius};
}

cw_node_metrics cw_metrics_node(const cw_metrics *metrics, int index) {
    if (index < 0 || index >= metrics->nodes.count)
        return (cw_node_metrics){0};
    const node *n = &metrics->nodes.at[index];
    const cw_site site = cw_site_of(&metrics->sites, index);
    return (cw_node_metrics){.state = state_of(metrics, index),
                             .parent = n->parent,
                             .bubble = site.bubble,
                             .attempts = site.tally.attempts,
                             .successes = site.tally.successes,
                             .obstruction = cw_obstruction(site.tally),
                             .expansion = n->expansion,
                             .kind = n->kind};
}

cw_bubble_metrics cw_metrics_bubble(const cw_metrics *metrics, int bubble) {
    if (bubble < 0 || bubble >= metrics->sites.bubbles.count)
        return (cw_bubble_metrics){0};
    const cw_bubble *b = &metrics->sites.bubbles.at[bubble];
    return (cw_bubble_metrics){b->centre, b->sites, b->tally.attempts, b->tally.successes, cw_obstruction(b->tally)};
}

cw_bin_metrics cw_metrics_bin(const cw_metrics *metrics, int bin) {
    if (bin < 0 || bin >= cw_metrics_describe(metrics).bin_count)
        return (cw_bin_metrics){0};
    if (bin < metrics->full_bins.count)
        return metrics->full_bins.at[bin];
    return (cw_bin_metrics){summarise(metrics, &metrics->bin), summarise(metrics, &metrics->total)};
}
