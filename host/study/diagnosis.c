/* Explains why a search failed. The trees of the start and the goal are grown further by plain RRT steps, to see which
 * is confined and by what. New space is counted in bubbles, which are spheres in joint space that group nearby nodes.
 * An owner is the index of the link or obstacle that a shape belongs to, with the links numbered first. A growth site
 * is a node that the planner has tried to extend. */
#include <clearway/explore.h>
#include <stdio.h>

#include "plan/setup.h"
#include "plan/tree/growth.h"
#include "study/divided_range.h"
#include "validity/validator.h"
#include "validity/validity.h"

/* Larger counts give a steadier diagnosis, but take longer. */
enum {
    WARM_UP_ATTEMPTS = 1500, /* Steps before any are measured. */
    MEASURED_ATTEMPTS = 500, /* Steps that are measured. */
    REACH_SAMPLES = 256,     /* Free states that each tree is asked to connect to by one straight edge. */
    MAX_DRAWS = 64 * REACH_SAMPLES
};

enum { ATTEMPTS_PER_NEW_BUBBLE = 100 }; /* A tree that needs more is no longer finding new space. */
#define CONFINED_REACH 0.1              /* A tree that connects to a smaller share of free states is confined. */

/* The measurements of one tree. */
typedef struct probe {
    cw_growing_tree growing;
    int new_bubbles; /* Bubbles made during the measured steps. */
    int reached;     /* Free samples that the tree connects to. */
} probe;

/* Puts every node in a bubble, even if no step was tried from it, so that the bubbles cover the whole tree. */
static cw_status cover_nodes(cw_growing_tree *growing) {
    cw_sites *sites = &growing->records->sites;
    for (int node = sites->nodes.count; node <= cw_newest_node(growing); node++)
        CW_TRY(cw_open_site(sites, growing->tree->states.at, node, growing->tree->parents.at[node]));
    return CW_OK;
}

static cw_status grow_further(cw_growing_tree *growing, int attempts) {
    for (; attempts > 0; attempts--) {
        double q[CW_MAX_JOINTS];
        cw_growth result;
        CW_TRY(cover_nodes(growing));
        const int node = cw_step_toward_sample(growing, q);
        CW_TRY(cw_advance(growing, node, q, &result));
    }
    return cover_nodes(growing);
}

static cw_status probe_end(cw_search *search, cw_end end, const double *root, probe *measured) {
    CW_TRY(cw_resume_tree(search, end, root, &measured->growing));
    cw_keep_sites(&measured->growing);
    CW_TRY(grow_further(&measured->growing, WARM_UP_ATTEMPTS));
    const int before = measured->growing.records->sites.bubbles.count;
    CW_TRY(grow_further(&measured->growing, MEASURED_ATTEMPTS));
    measured->new_bubbles = measured->growing.records->sites.bubbles.count - before;
    return CW_OK;
}

/* Whether the edge to q from the tree's nearest node is free. */
static bool sees(const cw_growing_tree *growing, const double *q) {
    const double *nearest = cw_tree_state(growing->tree, cw_tree_nearest(growing->tree, q));
    double end[CW_MAX_JOINTS];
    cw_nearest_image(growing->search->space, nearest, q, end);
    return cw_edge_free(&growing->search->checker, nearest, end);
}

/* Counts the random free states to which each tree has a free edge, and returns how many were tried. Sets *would_join
 * if both trees connect to the same state, since a path then exists. */
static int measure_reach(cw_search *search, probe probes[2], bool *would_join) {
    int tried = 0;
    for (int draw = 0; draw < MAX_DRAWS && tried < REACH_SAMPLES; draw++) {
        double q[CW_MAX_JOINTS];
        cw_sample_uniform(search->space, &search->random, q);
        if (!cw_state_free(&search->checker, q))
            continue;
        const bool seen[] = {sees(&probes[0].growing, q), sees(&probes[1].growing, q)};
        tried++;
        probes[0].reached += seen[0];
        probes[1].reached += seen[1];
        *would_join |= seen[0] && seen[1];
    }
    return tried;
}

static void find_worst_bubble(const cw_growing_tree *growing, cw_diagnosis *diagnosis) {
    const cw_sites *sites = &growing->records->sites;
    const cw_bubble *worst = sites->bubbles.at;
    for (const cw_bubble *b = worst; b < sites->bubbles.at + sites->bubbles.count; b++)
        if (b->tally.attempts - b->tally.successes > worst->tally.attempts - worst->tally.successes)
            worst = b;
    cw_copy_state(growing->search->space, diagnosis->around, cw_tree_state(growing->tree, worst->centre));
    diagnosis->obstruction = cw_obstruction(worst->tally);
}

/* Samples steps, and counts the link and obstacle at which each first stops being free. Returns how many were blocked.
 * counts: [links + obstacles]. */
static int count_blockers(cw_growing_tree *growing, int *counts) {
    const cw_space *space = growing->search->space;
    int blocked = 0;
    for (int k = 0; k < MEASURED_ATTEMPTS; k++) {
        double q[CW_MAX_JOINTS], from[CW_MAX_JOINTS];
        const int node = cw_step_toward_sample(growing, q);
        const int free_parts = cw_count_free_parts(growing, node, q);
        if (free_parts == CW_STEP_PARTS)
            continue;
        cw_interpolate(space, cw_tree_state(growing->tree, node), q, (double)free_parts / CW_STEP_PARTS, from);
        cw_interpolate(space, cw_tree_state(growing->tree, node), q, (double)(free_parts + 1) / CW_STEP_PARTS, q);
        int link, other;
        if (cw_find_blocker(&growing->search->checker, from, q, &link, &other)) {
            counts[link]++;
            counts[other]++;
        }
        blocked++;
    }
    return blocked;
}

/* Lists the links or obstacles from `first` up to `end` that have the greatest counts, and returns how many it listed.
 */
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

static cw_status find_blockers(cw_growing_tree *growing, cw_diagnosis *diagnosis) {
    const cw_scene *scene = growing->search->checker.scene;
    if (!scene->arm)
        return CW_OK;
    const int links = scene->arm->robot->links.count;
    const int owners = scene->tables.count.owners;
    cw_arena scratch = {0};
    int *counts;
    CW_ALLOCATE(&scratch, counts, owners);
    const int total = count_blockers(growing, counts);
    diagnosis->link_count = rank_blockers(scene, counts, 0, links, total, diagnosis->links);
    diagnosis->obstacle_count = rank_blockers(scene, counts, links, owners, total, diagnosis->obstacles);
    cw_arena_free(&scratch);
    return CW_OK;
}

static void append_blockers(cw_diagnosis *diagnosis, const char *heading, const cw_blocker *blockers, int count) {
    for (int i = 0; i < count; i++)
        CW_APPEND(diagnosis->summary, "%s '%.64s' (%.0f%%)%s", i ? "," : heading, blockers[i].name,
                  100 * blockers[i].share, i + 1 < count ? "" : ".");
}

static void write_summary_and_advice(cw_search *search, const cw_endpoints *ends, cw_diagnosis *diagnosis) {
    /* A divide is a value that a joint must pass on the way to the goal, and at which it collides whatever the other
     * joints do. */
    const bool is_divided = cw_explain_divided_range(search, ends, diagnosis);
    const char *end = diagnosis->is_goal ? "goal" : "start";
    CW_APPEND(diagnosis->summary,
              diagnosis->is_confined ? "The %s's tree was confined"
                                     : "Neither tree was confined. The %s's reached less",
              end);
    CW_APPEND(diagnosis->summary,
              ": its %d nodes see %.0f%% of the free space, and the other end's %.0f%%. It was %s finding new space.",
              diagnosis->nodes, 100 * diagnosis->reach, 100 * diagnosis->other_reach,
              diagnosis->is_finding_new_space ? "still" : "no longer");
    append_blockers(diagnosis, " Its steps were blocked by", diagnosis->obstacles, diagnosis->obstacle_count);
    append_blockers(diagnosis, " The links that touched were", diagnosis->links,
                    diagnosis->link_count < 3 ? diagnosis->link_count : 3);

    const cw_check_options *check = &search->options.check;
    const bool is_single = !search->planner->is_bidirectional;
    cw_advise_nearer_revolutions(search, ends, diagnosis);
    if (is_divided)
        CW_APPEND(diagnosis->advice, "Choose a goal on the start's side of that divide, or remove what causes it. ");
    else if (!diagnosis->is_confined || diagnosis->is_finding_new_space)
        CW_APPEND(diagnosis->advice, "Allow a longer time-out or more iterations. ");
    if (diagnosis->is_confined && !is_divided) {
        CW_APPEND(diagnosis->advice, "Check that the %s is not shut in", end);
        if (diagnosis->obstacle_count > 0)
            CW_APPEND(diagnosis->advice, ", and move it or '%.64s'. ", diagnosis->obstacles[0].name);
        else if (diagnosis->link_count > 0)
            CW_APPEND(diagnosis->advice, " by the robot's own links. ");
        else
            CW_APPEND(diagnosis->advice,
                      check->is_valid ? " by the validity callback. " : " by the path constraints. ");
    }
    if (diagnosis->is_confined || is_divided) {
        if (check->margin_m > 0 || check->self_margin_m > 0)
            CW_APPEND(diagnosis->advice, "Lower the margin. ");
        CW_APPEND(diagnosis->advice, "If there is a narrow passage out, try a shorter range. ");
    }
    if (is_single)
        CW_APPEND(diagnosis->advice, "Try the planner rrt-connect or adaptive. ");
    diagnosis->advice[strlen(diagnosis->advice) - 1] = '\0';
}

static cw_status diagnose(cw_search *search, const double *start, const double *goal, cw_diagnosis *diagnosis,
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

    const int bubbles[] = {probes[0].growing.records->sites.bubbles.count,
                           probes[1].growing.records->sites.bubbles.count};
    diagnosis->is_goal =
        probes[0].reached != probes[1].reached ? probes[1].reached < probes[0].reached : bubbles[1] <= bubbles[0];
    const cw_end worse = diagnosis->is_goal ? CW_FROM_GOAL : CW_FROM_START;
    const cw_end better = diagnosis->is_goal ? CW_FROM_START : CW_FROM_GOAL;
    probe *measured = &probes[worse];
    diagnosis->is_finding_new_space = ATTEMPTS_PER_NEW_BUBBLE * measured->new_bubbles > MEASURED_ATTEMPTS;
    diagnosis->nodes = measured->growing.tree->parents.count;
    diagnosis->bubbles = bubbles[worse];
    diagnosis->reach = measured->reached / samples;
    diagnosis->other_reach = probes[better].reached / samples;
    diagnosis->is_confined = !would_join && (diagnosis->reach < CONFINED_REACH || !diagnosis->is_finding_new_space);
    find_worst_bubble(&measured->growing, diagnosis);
    CW_TRY(find_blockers(&measured->growing, diagnosis));
    write_summary_and_advice(search, &ends, diagnosis);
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
