/* The local and global metrics of Morales, Pearce and Amato, sections III.C and III.D. */
#include <clearway/explore.h>
#include <stdlib.h>

#include "plan/tree/growth.h"
#include "validity/validity.h"

typedef struct node {
    int parent, last_child, elder; /* Its elder is its parent's child before it. Each is -1 if there is none. */
    cw_node_class kind;
    double expansion;
    int tried_in; /* The last bin in which it was tried, and its attempts there. */
    cw_attempt_counts in_bin;
} node;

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

static void start_afresh(cw_metrics *m) {
    m->nodes.count = m->full_bins.count = 0;
    m->bin = m->total = (sums){0};
    cw_sites_reset(&m->sites, &m->arena, m->space, cw_growth_range(m->space, m->options.range));
}

static cw_status set_up(cw_metrics *m, const cw_scene *scene, cw_error *error) {
    if (!scene)
        return CW_REFUSE(error, "metrics need a scene");
    if (m->options.bin < 1 || !(m->options.range >= 0 && m->options.range <= 1e300))
        return CW_REFUSE(error, "a bin needs a node, and the range must be finite and not negative");
    m->space = &scene->space;
    start_afresh(m);
    if (!m->options.expansion)
        return CW_OK;
    const cw_workspace_options alone = {.backend = CW_BACKEND_CPU, .device = -1, .threads = 1};
    CW_TRY(cw_workspace_create(&alone, &m->workspace, error));
    return cw_make_checker(m->workspace, scene, &m->options.check, CW_TO_SEARCH, &m->checker, error);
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

static cw_growth_metrics summarise(const cw_metrics *m, const sums *s) {
    return (cw_growth_metrics){s->nodes,
                               s->sites,
                               s->bubbles,
                               s->tally.attempts,
                               s->tally.successes,
                               .success_share = ratio((double)s->tally.successes, (double)s->tally.attempts),
                               .mean_obstruction = ratio(cw_max(s->obstruction, 0), s->tried_sites),
                               .bubbles_per_site = ratio(s->bubbles, s->sites),
                               .bubbles_per_successful_site = ratio(s->successful_bubbles, s->successful_sites),
                               .expansion = m->options.expansion ? s->expansion : NAN};
}

/* site: its attempts in this span, before this one. */
static void add_attempt(sums *s, cw_attempt_counts site, bool succeeded, bool made_site, bool made_bubble) {
    s->tally.attempts++;
    s->tally.successes += succeeded;
    s->sites += made_site;
    s->successful_sites += made_site && succeeded;
    s->bubbles += made_bubble;
    s->successful_bubbles += made_bubble && succeeded;
    s->tried_sites += site.attempts == 0;
    s->obstruction += cw_obstruction((cw_attempt_counts){site.attempts + 1, site.successes + succeeded}) -
                      (site.attempts ? cw_obstruction(site) : 0);
}

static cw_status note_attempt(cw_metrics *m, int index, bool succeeded) {
    node *site = &m->nodes.at[index];
    const cw_attempt_counts before = cw_site_of(&m->sites, index).tally;
    const int bubbles = m->sites.bubbles.count;
    CW_TRY(cw_open_site(&m->sites, m->states.at, index, site->parent));
    cw_count_attempt(&m->sites, index, succeeded);
    if (site->tried_in != m->full_bins.count) {
        site->tried_in = m->full_bins.count;
        site->in_bin = (cw_attempt_counts){0};
    }
    add_attempt(&m->total, before, succeeded, before.attempts == 0, m->sites.bubbles.count > bubbles);
    add_attempt(&m->bin, site->in_bin, succeeded, before.attempts == 0, m->sites.bubbles.count > bubbles);
    site->in_bin.attempts++;
    site->in_bin.successes += succeeded;
    return CW_OK;
}

static double *state_of(const cw_metrics *m, int index) { return m->states.at + (size_t)index * m->space->dimension; }

static bool connects(const cw_metrics *m, const double *q, int neighbour) {
    double end[CW_MAX_JOINTS];
    cw_nearest_image(m->space, q, state_of(m, neighbour), end);
    return cw_edge_free(&m->checker, q, end);
}

static double expansion_ratio(const cw_metrics *m, const double *q, const node *parent) {
    int neighbours = parent->parent >= 0;
    int missed = neighbours && !connects(m, q, parent->parent);
    for (int child = parent->last_child; child >= 0; child = m->nodes.at[child].elder) {
        neighbours++;
        missed += !connects(m, q, child);
    }
    return ratio(missed, neighbours);
}

static cw_status note_node(cw_metrics *m, const cw_growth_event *event) {
    CW_RESERVE(&m->arena, m->states, ((size_t)event->node + 1) * m->space->dimension);
    cw_copy_state(m->space, state_of(m, event->node), event->state);
    node made = {event->parent, -1, -1, CW_NODE_CREATE, NAN};
    if (event->parent >= 0) {
        node *parent = &m->nodes.at[event->parent];
        if (m->options.expansion)
            made.expansion = expansion_ratio(m, event->state, parent);
        made.kind = event->joins            ? CW_NODE_MERGE
                    : !m->options.expansion ? CW_NODE_UNCLASSED
                    : made.expansion == 0   ? CW_NODE_OVERSAMPLE
                                            : CW_NODE_EXPAND;
        made.elder = parent->last_child;
        parent->last_child = event->node;
    }
    CW_PUSH(&m->arena, m->nodes, made);
    m->bin.nodes++;
    m->total.nodes++;
    if (made.expansion > 0) {
        m->bin.expansion += made.expansion;
        m->total.expansion += made.expansion;
    }
    if (m->bin.nodes < m->options.bin)
        return CW_OK;
    const cw_bin_metrics full = cw_metrics_bin(m, m->full_bins.count);
    CW_PUSH(&m->arena, m->full_bins, full);
    m->bin = (sums){0};
    return CW_OK;
}

cw_status cw_metrics_observe(const cw_growth_event *event, void *metrics) {
    cw_metrics *m = metrics;
    if (event->state && event->node == 0 && event->parent < 0)
        start_afresh(m);
    if (event->parent >= m->nodes.count || (event->state ? event->node != m->nodes.count : event->parent < 0))
        return CW_BAD_INPUT;
    if (event->state)
        CW_TRY(cw_validate_states(m->space, event->state, 1, NULL));
    if (event->parent >= 0)
        CW_TRY(note_attempt(m, event->parent, event->state));
    return event->state ? note_node(m, event) : CW_OK;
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
    return (cw_node_metrics){
        state_of(metrics, index),   n->parent,    site.bubble, site.tally.attempts, site.tally.successes,
        cw_obstruction(site.tally), n->expansion, n->kind};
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
