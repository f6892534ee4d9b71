/* Plans under sensing errors: finds a path, computes its certainty (the probability that its riskiest edge is free),
 * and asks for the uncertain regions to be sensed again. A clearance named z is in standard deviations of the
 * obstacles' position error. An edge's risk has a part from that error, and a part (`cells`) from the noisy grids,
 * which the risk model calls `views`. Its `level` indexes the clearance that was proved among the model's `levels`, and
 * is level_count if none was. */
#include "query/uncertain_query.h"

#include "path/finish.h"
#include "path/maximize_survival.h"
#include "plan/endpoints.h"
#include "plan/fingerprint.h"
#include "plan/goals.h"
#include "plan/roadmap/roadmap.h"
#include "sensing/survival.h"
#include "validity/validator.h"
#include "validity/validity.h"

enum {
    GOAL_ROUNDS = 6, /* More find a safer goal state, at the cost of more IK. */
    EDGE_PARTS = 8   /* An edge is cut into this many parts. More give a tighter box to sense again. */
};

#define CERTAINTY_TOLERANCE 1e-6 /* Risks are stored in single precision. */
#define SURE_SURVIVAL 0.999      /* A path that is free with this probability is not worth moving. */
#define MERGED_VOLUME 0.75       /* Two boxes merge if the result is under this share of their summed volumes. */

_Static_assert(sizeof(cw_box) == sizeof(cw_bounds), "bounds are handed out as boxes");

typedef struct uncertain_query {
    cw_search *search;
    cw_error *error;
    cw_arena scratch;
    cw_risk_model risk_model;
    cw_boxes sensed; /* The regions that were sensed again, where the data is exact. */
    const cw_goal *goals;
    int goal_count;
    cw_endpoints ends;
    cw_path *path;

    /* What evaluate_path last found: each edge's risk, the lowest clearance, and the path's certainty. */
    CW_LIST(cw_risk) risks;
    double min_z, certainty;
    double survival;
} uncertain_query;

/* A start or goal that the data blocks is refused only if no sensing error could explain that. */
static cw_status validate_noisy_endpoint(uncertain_query *query, const double *end, cw_status refusal,
                                         cw_contact *contact) {
    cw_risk risk = {0};
    CW_TRY(cw_evaluate_risk(&query->risk_model, end, end, &risk));
    if (cw_collision_probability(risk) <= CW_PROHIBITIVE_RISK)
        return CW_OK;
    cw_error cause = {"the data around it is more like an obstacle than like noise"};
    cw_validate_edge(&query->risk_model.given, end, end, contact, &cause);
    return CW_FAIL(query->error, refusal, "the %s is not free: %s", refusal == CW_INVALID_START ? "start" : "goal",
                   cause.message);
}

/* Chooses the goal state with the lowest collision probability, and among equals the nearest. */
static cw_status choose_goal(uncertain_query *query, const double *start, const double **goal, cw_contact *contact) {

    CW_TRY(cw_validate_endpoints(query->search, start, NULL, &query->ends, contact, query->error));
    cw_goal_finder finder = cw_open_goal_finder(query->search, query->ends.start, query->goals, query->goal_count);
    for (int round = 0; round < GOAL_ROUNDS; round++) {
        const cw_status status = cw_find_goal_states(&finder, contact, query->error);
        CW_TRY(status == CW_BAD_INPUT ? status : cw_explain_search(query->search, status, query->error));
    }
    double least = INFINITY;
    for (int i = 0; i < finder.found->count; i++) {
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(&query->risk_model, cw_waypoint(finder.found, i), cw_waypoint(finder.found, i), &risk));
        if (cw_collision_probability(risk) < least - CW_NEGLIGIBLE_RISK) {
            least = cw_collision_probability(risk);
            *goal = cw_waypoint(finder.found, i);
        }
    }
    return CW_OK;
}

/* Builds the risk model (of collision probabilities) for a scene, and validates the endpoints in it. A planner that
 * minimises risk avoids only the exact obstacles outright. Other planners take the data as it is. goal is NULL if it
 * must be chosen. */
static cw_status adopt_scene(uncertain_query *query, const cw_checker *given, const double *start, const double *goal,
                             cw_contact *contact) {
    cw_search *search = query->search;
    cw_risk_model *model = &query->risk_model;
    cw_close_risk_model(model);
    CW_TRY(cw_open_risk_model(given, &search->options.errors, search->options.certainty, &query->sensed, model,
                              query->error));
    search->risk_model = model;
    search->checker = search->planner->minimises_risk ? model->exact : *given;
    if (!goal)
        CW_TRY(choose_goal(query, start, &goal, contact));
    CW_TRY(cw_validate_endpoints(search, start, goal, &query->ends, contact, query->error));
    /* `exact` checks the obstacles that have no error, and `misplaced` those with a position error. */
    model->exact.rules = model->misplaced.rules = search->checker.rules;
    if (!search->planner->minimises_risk)
        return CW_OK;
    CW_TRY(validate_noisy_endpoint(query, query->ends.start, CW_INVALID_START, contact));
    return validate_noisy_endpoint(query, query->ends.goal, CW_INVALID_GOAL, contact);
}

/* Computes the risk of each edge. It ignores the roadmap's cache, so that the exact obstacles are proved against the
 * very waypoints that are returned. */
static cw_status evaluate_path(uncertain_query *query) {
    cw_risk_model *model = &query->risk_model;
    query->risks.count = 0;
    query->min_z = model->top_z; /* The greatest clearance that is reported. */
    query->certainty = 1;
    for (int i = 1; i < query->path->count; i++) {
        const double *from = cw_waypoint(query->path, i - 1);
        const double *to = cw_waypoint(query->path, i);
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(model, from, to, &risk));
        CW_PUSH(&query->scratch, query->risks, risk);
        const double z = cw_clearance_z(model, from, to, risk, model->views.count ? model->top_z : query->min_z);
        query->min_z = cw_min(query->min_z, z);
        query->certainty = cw_min(query->certainty, cw_certainty(model, risk, z));
    }
    return CW_OK;
}

/* Finds a box around the uncertain parts of the edge, or around all of it if no part is uncertain by itself. */
static cw_status box_edge(uncertain_query *query, const double *from, const double *to, cw_bounds *box) {

    *box = cw_empty_bounds();
    for (int part = 0; part < EDGE_PARTS; part++) {
        double begin[CW_MAX_JOINTS], end[CW_MAX_JOINTS];
        cw_interpolate(query->search->space, from, to, (double)part / EDGE_PARTS, begin);
        cw_interpolate(query->search->space, from, to, (part + 1.0) / EDGE_PARTS, end);
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(&query->risk_model, begin, end, &risk));
        if (1 - cw_collision_probability(risk) < query->search->options.certainty - CERTAINTY_TOLERANCE)
            cw_include_bounds(box, cw_risk_bounds(&query->risk_model, begin, end));
    }
    if (box->low.x > box->high.x)
        *box = cw_risk_bounds(&query->risk_model, from, to);
    return CW_OK;
}

/* Lists the regions to sense again, and counts the uncertain edges. Boxes of consecutive edges merge if they overlap
 * well. */
static cw_status find_boxes(uncertain_query *query, cw_boxes *boxes, int *uncertain_edges) {
    boxes->count = *uncertain_edges = 0;
    for (int i = 1; i < query->path->count; i++) {
        const double *from = cw_waypoint(query->path, i - 1);
        const double *to = cw_waypoint(query->path, i);
        const cw_risk risk = query->risks.at[i - 1];
        const double z = cw_clearance_z(&query->risk_model, from, to, risk, query->risk_model.top_z);
        if (cw_certainty(&query->risk_model, risk, z) >= query->search->options.certainty)
            continue;
        cw_bounds box;
        cw_bounds *last = boxes->count ? &boxes->at[boxes->count - 1] : NULL;
        CW_TRY(box_edge(query, from, to, &box));
        ++*uncertain_edges;
        cw_bounds both = box;
        if (last)
            cw_include_bounds(&both, *last);
        if (last && cw_volume(&both) < MERGED_VOLUME * (cw_volume(last) + cw_volume(&box)))
            *last = both;
        else
            CW_PUSH(query->search->arena, *boxes, box);
    }
    return CW_OK;
}

/* Asks the caller to sense the uncertain regions, and adopts the new scene. *has_sensed is false if the callback
 * returns none. */
static cw_status sense_again(uncertain_query *query, cw_result *result, bool *has_sensed) {
    cw_search *search = query->search;
    cw_boxes *boxes = &search->memory->boxes;
    int uncertain_edges;
    CW_TRY(find_boxes(query, boxes, &uncertain_edges));
    const cw_scene *scene = search->options.sense((const cw_box *)boxes->at, boxes->count, search->options.sense_user);
    *has_sensed = scene != NULL;
    if (!scene)
        return CW_OK;
    if (!scene->arm || scene->arm->without_attachments != query->risk_model.given.scene->arm->without_attachments)
        return CW_REFUSE(query->error, "the sensing callback returned a scene of another arm");
    result->edges_sensed += uncertain_edges;
    for (int b = 0; b < boxes->count; b++)
        CW_PUSH(&query->scratch, query->sensed, boxes->at[b]);
    cw_forget_risks(search->options.roadmap, &query->risk_model, boxes->at, boxes->count);
    cw_checker given;
    CW_TRY(
        cw_make_checker(search->checker.workspace, scene, &search->options.check, CW_TO_SEARCH, &given, query->error));
    return adopt_scene(query, &given, query->ends.start, query->ends.goal, &result->contact);
}

/* Replaces the roadmap's cached risks for the path's edges, which turned out to be wrong. */
static void correct_cache(uncertain_query *query) {
    cw_roadmap *map = query->search->options.roadmap;
    for (int i = 1; i < map->finder.path_nodes.count; i++) {
        const int edge = cw_find_edge(&map->graph, map->finder.path_nodes.at[i - 1], map->finder.path_nodes.at[i]);
        map->risks.at[edge] = query->risks.at[i - 1];
        if (cw_collision_probability(query->risks.at[i - 1]) > CW_PROHIBITIVE_RISK)
            cw_mark_edge(&map->graph, edge, CW_EDGE_BLOCKED);
    }
}

static bool has_blocked_edge(const uncertain_query *query) {
    for (int i = 0; i < query->risks.count; i++)
        if (cw_collision_probability(query->risks.at[i]) > CW_PROHIBITIVE_RISK)
            return true;
    return false;
}

/* The refinement of Burns and Brock (2006): sense again where the path is uncertain, and search again only if it is
 * still too uncertain. */
static cw_status find_path(uncertain_query *query, cw_result *result) {
    cw_search *search = query->search;
    for (;;) {
        cw_path_reset(query->path, search->arena, search->space);
        CW_TRY(cw_explain_search(
            search, search->planner->plan(search, query->ends.start, query->ends.goal, query->path), query->error));
        CW_TRY(evaluate_path(query));
        result->edges_weighed += query->path->count - 1;
        if (!search->planner->minimises_risk)
            return CW_OK;
        if (!search->options.roadmap)
            search->options.roadmap = search->memory->roadmap;
        bool has_sensed = false;
        if (query->certainty < search->options.certainty && search->options.sense && !has_blocked_edge(query) &&
            cw_next_iterations(search, 1) == CW_OK)
            CW_TRY(sense_again(query, result, &has_sensed));
        if (has_sensed)
            CW_TRY(evaluate_path(query));
        if (!has_blocked_edge(query) && (!has_sensed || query->certainty >= search->options.certainty))
            return CW_OK;
        CW_TRY(cw_explain_search(search, cw_next_iterations(search, 1), query->error));
        correct_cache(query);
    }
}

static bool are_similar(cw_risk first, cw_risk second) {
    return first.level == second.level && (first.cells > CW_NEGLIGIBLE_RISK) == (second.cells > CW_NEGLIGIBLE_RISK);
}

/* Shortens each run of edges of similar risk by itself, so that one narrow place does not lower the clearance of the
 * whole path. kept_z and kept_cell_risk are the clearance that a shortcut must keep, and the most risk from cells that
 * it may have. */
static cw_status shorten_runs(uncertain_query *query, cw_path *run) {
    cw_search *search = query->search;
    for (int last = query->risks.count, first; last > 0; last = first) {
        const cw_risk risk = query->risks.at[last - 1];
        search->kept_cell_risk = 0;
        for (first = last; first > 0 && are_similar(query->risks.at[first - 1], risk); first--)
            search->kept_cell_risk = cw_max(search->kept_cell_risk, query->risks.at[first - 1].cells);
        if (risk.level == query->risk_model.level_count)
            continue;
        search->kept_z = cw_max(query->risk_model.levels[risk.level], query->min_z);
        CW_TRY(cw_path_splice(run, 0, run->count, cw_waypoint(query->path, first), last + 1 - first));
        CW_TRY(cw_finish_path(search, run, false));
        for (int k = 0; k < search->space->dimension; k++) /* The run may have dropped a revolution. */
            if (search->space->axes[k].wraps)
                for (int i = query->path->count - 1; i >= last; i--)
                    cw_waypoint(query->path, i)[k] +=
                        cw_waypoint(run, run->count - 1)[k] - cw_waypoint(query->path, last)[k];
        CW_TRY(cw_path_splice(query->path, first, last + 1, cw_waypoint(run, 0), run->count));
    }
    return CW_OK;
}

/* Shortens the path, but restores it if that lowered its certainty. */
static cw_status shorten(uncertain_query *query) {
    cw_path raw = {&query->scratch, query->path->space};
    cw_path run = raw;
    const double certainty = query->certainty;
    const double z = query->min_z;
    CW_TRY(cw_path_splice(&raw, 0, 0, cw_waypoint(query->path, 0), query->path->count));
    CW_TRY(shorten_runs(query, &run));
    CW_TRY(evaluate_path(query));
    /* Each new edge was proved at the old clearance, which evaluate_path's bisection may fall just short of. */
    if (query->risk_model.views.count == 0 && !has_blocked_edge(query) && query->min_z < z)
        query->certainty = certainty;
    if (query->certainty >= certainty)
        return CW_OK;
    CW_TRY(cw_path_splice(query->path, 0, query->path->count, cw_waypoint(&raw, 0), raw.count));
    return evaluate_path(query);
}

/* Moves the waypoints to raise the path's survival, which is the share of sampled worlds in which all of it is free. A
 * path that has the wanted certainty keeps it, and one that is free in the given data stays free. The old path is
 * restored unless the survival rises. */
static cw_status raise_survival(uncertain_query *query) {
    cw_search *search = query->search;
    cw_risk_model *model = &query->risk_model;
    const double needed_certainty = query->certainty >= search->options.certainty ? search->options.certainty : 0;
    const bool is_free_as_given = query->min_z >= 0 || !search->planner->minimises_risk;
    /* A negative z asks for no clearance. */
    search->kept_z = !is_free_as_given ? -1 : query->min_z >= model->wanted_z ? model->wanted_z : 0;
    search->kept_cell_risk = 0;
    for (int i = 0; i < query->risks.count; i++)
        search->kept_cell_risk = cw_max(search->kept_cell_risk, query->risks.at[i].cells);
    cw_path old = {&query->scratch, query->path->space};
    double survival;
    CW_TRY(cw_path_splice(&old, 0, 0, cw_waypoint(query->path, 0), query->path->count));
    CW_TRY(cw_maximize_survival(search, query->path));
    CW_TRY(evaluate_path(query));
    CW_TRY(cw_estimate_survival(model, query->path, search->options.seed, &survival));
    if (survival > query->survival && query->certainty >= needed_certainty && !has_blocked_edge(query)) {
        query->survival = survival;
        return CW_OK;
    }
    CW_TRY(cw_path_splice(query->path, 0, query->path->count, cw_waypoint(&old, 0), old.count));
    return evaluate_path(query);
}

/* Estimates the path's survival, and raises it if asked. Like the simplifier's, these checks are not counted in
 * states_checked. */
static cw_status weigh_whole_path(uncertain_query *query) {
    cw_search *search = query->search;
    cw_workspace *workspace = search->checker.workspace;
    const uint64_t before = cw_workspace_usage(workspace).states_checked;
    CW_TRY(cw_estimate_survival(&query->risk_model, query->path, search->options.seed, &query->survival));
    if (search->options.maximize_survival && cw_has_position_errors(&query->risk_model) &&
        query->survival < SURE_SURVIVAL)
        CW_TRY(raise_survival(query));
    workspace->scratch->states_checked -= cw_workspace_usage(workspace).states_checked - before;
    return CW_OK;
}

static cw_status report(uncertain_query *query, cw_result *result) {
    cw_search *search = query->search;
    cw_align_path(query->path);
    cw_report_path(search, query->path, result);
    for (int i = 1; i < query->path->count && result->proved; i++)
        if (search->planner->minimises_risk &&
            (query->risk_model.views.count > 0 || query->risks.at[i - 1].level == query->risk_model.level_count))
            result->proved =
                cw_edge_free(&query->risk_model.given, cw_waypoint(query->path, i - 1), cw_waypoint(query->path, i));
    result->certainty = query->certainty;
    result->survival = query->survival;
    if (query->certainty >= search->options.certainty)
        return CW_OK;
    int uncertain_edges;
    CW_TRY(find_boxes(query, &search->memory->boxes, &uncertain_edges));
    result->refine = (const cw_box *)search->memory->boxes.at;
    result->refine_count = search->memory->boxes.count;
    return CW_FAIL(query->error, CW_UNCERTAIN, "the best path has a certainty of %.3g, below the %g that is wanted",
                   query->certainty, search->options.certainty);
}

static cw_status answer_query(uncertain_query *query, const double *start, const double *goal, cw_result *result) {
    cw_search *search = query->search;
    const cw_checker given = search->checker;
    if (search->options.sense && !search->planner->minimises_risk)
        return CW_REFUSE(query->error, "only uncertain-prm can sense again");
    /* The setting is the hash by which a roadmap knows what its edges were checked against. */
    if (search->planner->minimises_risk)
        search->setting = cw_uncertainty_fingerprint(&given, &search->options);
    CW_TRY(adopt_scene(query, &given, start, goal, &result->contact));
    CW_TRY(find_path(query, result));
    cw_enter_phase(search, CW_PHASE_OTHER);
    const double began_s = cw_clock_s(search->checker.workspace);
    if (search->options.simplify)
        CW_TRY(shorten(query));
    CW_TRY(weigh_whole_path(query));
    const cw_status status = report(query, result);
    result->simplify_s = cw_clock_s(search->checker.workspace) - began_s;
    return status;
}

cw_status cw_plan_under_uncertainty(cw_search *search, const double *start, const cw_goal *goals, int goal_count,
                                    cw_result *result, cw_error *error) {
    uncertain_query query = {
        .search = search, .error = error, .goals = goals, .goal_count = goal_count, .path = &search->memory->path};
    const cw_status status =
        answer_query(&query, start, cw_is_one_state(goals, goal_count) ? goals->state : NULL, result);
    if (query.sensed.count > 0)
        search->options.roadmap->setting = 0; /* A later call does not know what was sensed. */
    search->risk_model = NULL;
    cw_close_risk_model(&query.risk_model);
    cw_arena_free(&query.scratch);
    return status;
}
