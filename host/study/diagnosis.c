/* Why a search failed. Each end's tree is grown a little further by plain RRT steps, with its metrics on. */
#include <clearway/explore.h>
#include <stdio.h>

#include "plan/setup.h"
#include "plan/tree/growth.h"
#include "study/divided_range.h"
#include "validity/validator.h"
#include "validity/validity.h"

enum { WARM_ATTEMPTS = 1500, WATCHED_ATTEMPTS = 500, REACH_SAMPLES = 256, MOST_DRAWS = 64 * REACH_SAMPLES };

typedef struct probe {
    cw_growing_tree grower;
    int new_bubbles; /* In the watched attempts. */
    int reached;
} probe;

/* Every node counts as a site here, so that the bubbles hold all the space that the tree has found. */
static cw_status cover_nodes(cw_growing_tree *g) {
    cw_sites *sites = &g->notes->sites;
    for (int node = sites->nodes.count; node <= cw_newest_node(g); node++)
        CW_TRY(cw_open_site(sites, g->tree->states.at, node, g->tree->parents.at[node]));
    return CW_OK;
}

static cw_status grow_further(cw_growing_tree *g, int attempts) {
    for (; attempts > 0; attempts--) {
        double q[CW_MAX_JOINTS];
        cw_growth result;
        CW_TRY(cover_nodes(g));
        const int node = cw_step_toward_sample(g, q);
        CW_TRY(cw_advance(g, node, q, &result));
    }
    return cover_nodes(g);
}

static cw_status probe_end(cw_search *search, cw_end end, const double *root, probe *p) {
    CW_TRY(cw_resume_tree(search, end, root, &p->grower));
    cw_keep_sites(&p->grower);
    CW_TRY(grow_further(&p->grower, WARM_ATTEMPTS));
    const int before = p->grower.notes->sites.bubbles.count;
    CW_TRY(grow_further(&p->grower, WATCHED_ATTEMPTS));
    p->new_bubbles = p->grower.notes->sites.bubbles.count - before;
    return CW_OK;
}

static bool sees(const cw_growing_tree *g, const double *q) {
    const double *nearest = cw_tree_state(g->tree, cw_tree_nearest(g->tree, q));
    double end[CW_MAX_JOINTS];
    cw_nearest_image(g->search->space, nearest, q, end);
    return cw_edge_free(&g->search->checker, nearest, end);
}

/* Returns how many free states were tried. A state that both trees see lies on a path. */
static int measure_reach(cw_search *search, probe probes[2], bool *would_join) {
    int tried = 0;
    for (int draw = 0; draw < MOST_DRAWS && tried < REACH_SAMPLES; draw++) {
        double q[CW_MAX_JOINTS];
        cw_sample_uniform(search->space, &search->random, q);
        if (!cw_state_free(&search->checker, q))
            continue;
        const bool seen[] = {sees(&probes[0].grower, q), sees(&probes[1].grower, q)};
        tried++;
        probes[0].reached += seen[0];
        probes[1].reached += seen[1];
        *would_join |= seen[0] && seen[1];
    }
    return tried;
}

static void find_worst_bubble(const cw_growing_tree *g, cw_diagnosis *d) {
    const cw_sites *sites = &g->notes->sites;
    const cw_bubble *worst = sites->bubbles.at;
    for (const cw_bubble *b = worst; b < sites->bubbles.at + sites->bubbles.count; b++)
        if (b->tally.attempts - b->tally.successes > worst->tally.attempts - worst->tally.successes)
            worst = b;
    cw_copy_state(g->search->space, d->around, cw_tree_state(g->tree, worst->centre));
    d->obstruction = cw_obstruction(worst->tally);
}

/* counts: [owners], for each link and obstacle. Looks where a step first stops being free; returns how many did. */
static int count_blockers(cw_growing_tree *g, int *counts) {
    const cw_space *space = g->search->space;
    int blocked = 0;
    for (int k = 0; k < WATCHED_ATTEMPTS; k++) {
        double q[CW_MAX_JOINTS], from[CW_MAX_JOINTS];
        const int node = cw_step_toward_sample(g, q);
        const int eighths = cw_last_free_eighth(g, node, q);
        if (eighths == 8)
            continue;
        cw_interpolate(space, cw_tree_state(g->tree, node), q, eighths / 8.0, from);
        cw_interpolate(space, cw_tree_state(g->tree, node), q, (eighths + 1) / 8.0, q);
        int link, other;
        if (cw_find_blocker(&g->search->checker, from, q, &link, &other)) {
            counts[link]++;
            counts[other]++;
        }
        blocked++;
    }
    return blocked;
}

/* Takes the greatest counts from `first` up to `end`, and returns how many. */
static int rank_blockers(const cw_scene *scene, int *counts, int first, int end, int total, cw_blocker *blockers) {
    int found = 0;
    for (; found < CW_MAX_BLOCKERS && first < end; found++) {
        int worst = first;
        for (int owner = first; owner < end; owner++)
            worst = counts[owner] > counts[worst] ? owner : worst;
        if (counts[worst] == 0)
            break;
        blockers[found] =
            (cw_blocker){cw_owner_name(scene->arm->robot, scene->world, worst), (double)counts[worst] / total};
        counts[worst] = 0;
    }
    return found;
}

static cw_status find_blockers(cw_growing_tree *g, cw_diagnosis *d) {
    const cw_scene *scene = g->search->checker.scene;
    if (!scene->arm)
        return CW_OK;
    const int links = scene->arm->robot->links.count;
    const int owners = scene->tables.count.owners;
    cw_arena scratch = {0};
    int *counts;
    CW_ALLOCATE(&scratch, counts, owners);
    const int total = count_blockers(g, counts);
    d->link_count = rank_blockers(scene, counts, 0, links, total, d->links);
    d->obstacle_count = rank_blockers(scene, counts, links, owners, total, d->obstacles);
    cw_arena_free(&scratch);
    return CW_OK;
}

static void append_blockers(cw_diagnosis *d, const char *heading, const cw_blocker *blockers, int count) {
    for (int i = 0; i < count; i++)
        CW_APPEND(d->summary, "%s '%.64s' (%.0f%%)%s", i ? "," : heading, blockers[i].name, 100 * blockers[i].share,
                  i + 1 < count ? "" : ".");
}

static void put_in_words(cw_search *search, const cw_endpoints *ends, cw_diagnosis *d) {
    const bool is_divided = cw_explain_divided_range(search, ends, d);
    const char *end = d->is_goal ? "goal" : "start";
    CW_APPEND(d->summary,
              d->is_confined ? "The %s's tree was confined" : "Neither tree was confined. The %s's reached less", end);
    CW_APPEND(d->summary,
              ": its %d nodes see %.0f%% of the free space, and the other end's %.0f%%. It was %s finding new space.",
              d->nodes, 100 * d->reach, 100 * d->other_reach, d->is_finding_new_space ? "still" : "no longer");
    append_blockers(d, " Its steps were blocked by", d->obstacles, d->obstacle_count);
    append_blockers(d, " The links that touched were", d->links, d->link_count < 3 ? d->link_count : 3);

    const cw_check_options *check = &search->options.check;
    const bool is_single = !search->planner->is_bidirectional;
    cw_advise_nearer_turns(search, ends, d);
    if (is_divided)
        CW_APPEND(d->advice, "Choose a goal on the start's side of that divide, or remove what causes it. ");
    else if (!d->is_confined || d->is_finding_new_space)
        CW_APPEND(d->advice, "Allow a longer time-out or more iterations. ");
    if (d->is_confined && !is_divided) {
        CW_APPEND(d->advice, "Check that the %s is not shut in", end);
        if (d->obstacle_count > 0)
            CW_APPEND(d->advice, ", and move it or '%.64s'. ", d->obstacles[0].name);
        else if (d->link_count > 0)
            CW_APPEND(d->advice, " by the robot's own links. ");
        else
            CW_APPEND(d->advice, check->is_valid ? " by the validity callback. " : " by the upright bounds. ");
    }
    if (d->is_confined || is_divided) {
        if (check->margin_m > 0 || check->self_margin_m > 0)
            CW_APPEND(d->advice, "Lower the margin. ");
        CW_APPEND(d->advice, "If there is a narrow way out, try a shorter range. ");
    }
    if (is_single)
        CW_APPEND(d->advice, "Try the planner rrt-connect or adaptive. ");
    d->advice[strlen(d->advice) - 1] = '\0';
}

static cw_status diagnose(cw_search *search, const double *start, const double *goal, cw_diagnosis *d,
                          cw_error *error) {
    if (!goal)
        return CW_REFUSE(error, "a diagnosis needs a goal");
    cw_endpoints ends;
    cw_contact contact = {0};
    CW_TRY(cw_validate_endpoints(search, start, goal, &ends, &contact, error));
    probe probes[2] = {0};
    CW_TRY(probe_end(search, CW_FROM_START, ends.start, &probes[CW_FROM_START]));
    CW_TRY(probe_end(search, CW_FROM_GOAL, ends.goal, &probes[CW_FROM_GOAL]));
    bool would_join = false;
    const double samples = cw_max(measure_reach(search, probes, &would_join), 1);

    const int bubbles[] = {probes[0].grower.notes->sites.bubbles.count, probes[1].grower.notes->sites.bubbles.count};
    d->is_goal =
        probes[0].reached != probes[1].reached ? probes[1].reached < probes[0].reached : bubbles[1] <= bubbles[0];
    probe *p = &probes[d->is_goal];
    d->is_finding_new_space = 100 * p->new_bubbles > WATCHED_ATTEMPTS;
    d->nodes = p->grower.tree->parents.count;
    d->bubbles = bubbles[d->is_goal];
    d->reach = p->reached / samples;
    d->other_reach = probes[!d->is_goal].reached / samples;
    d->is_confined = !would_join && (d->reach < 0.1 || !d->is_finding_new_space);
    find_worst_bubble(&p->grower, d);
    CW_TRY(find_blockers(&p->grower, d));
    put_in_words(search, &ends, d);
    return CW_OK;
}

cw_status cw_diagnose(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                      const cw_plan_options *options, cw_diagnosis *diagnosis, cw_error *error) {
    *diagnosis = (cw_diagnosis){0};
    cw_search search;
    CW_TRY(cw_finish(cw_begin_search(workspace, scene, options, &search, error), error));
    search.options.observer = NULL;
    search.random.state = ~search.random.state; /* The search's own samples would only find its nodes again. */
    return cw_finish(diagnose(&search, start, goal, diagnosis, error), error);
}
