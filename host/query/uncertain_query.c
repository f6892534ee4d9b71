#include "query/uncertain_query.h"

#include "path/finish.h"
#include "plan/endpoints.h"
#include "plan/fingerprint.h"
#include "plan/goals.h"
#include "plan/roadmap/roadmap.h"
#include "validity/validator.h"
#include "validity/validity.h"

_Static_assert(sizeof(cw_box) == sizeof(cw_bounds), "bounds are handed out as boxes");

typedef struct query {
    cw_search *search;
    cw_error *error;
    cw_arena scratch;
    cw_risk_model risk_model;
    cw_boxes sensed;
    const cw_goal *goals;
    int goal_count;
    cw_endpoints ends;
    cw_path *path;

    /* Of the path, as it was last weighed. */
    CW_LIST(cw_risk) risks;
    double least_z, certainty;
} query;

/* An end that the data blocks is refused only if no error could explain that. */
static cw_status admit_noisy_end(query *q, const double *end, cw_status refusal, cw_contact *contact) {
    cw_risk risk = {0};
    CW_TRY(cw_evaluate_risk(&q->risk_model, end, end, &risk));
    if (cw_collision_probability(risk) <= CW_PROHIBITIVE_RISK)
        return CW_OK;
    cw_error cause = {"the data around it is more like an obstacle than like noise"};
    cw_validate_edge(&q->risk_model.given, end, end, contact, &cause);
    return CW_FAIL(q->error, refusal, "the %s is not free: %s", refusal == CW_INVALID_START ? "start" : "goal",
                   cause.message);
}

/* Of the states that meet the goals, the one that runs the least risk, and then the nearest. */
static cw_status choose_goal(query *q, const double *start, const double **goal, cw_contact *contact) {
    enum { SPELLS = 6 };
    CW_TRY(cw_validate_endpoints(q->search, start, NULL, &q->ends, contact, q->error));
    cw_goal_finder finder = cw_open_goal_finder(q->search, q->ends.start, q->goals, q->goal_count);
    for (int spell = 0; spell < SPELLS; spell++) {
        const cw_status status = cw_find_goal_states(&finder, contact, q->error);
        CW_TRY(status == CW_BAD_INPUT ? status : cw_explain_search(q->search, status, q->error));
    }
    double least = INFINITY;
    for (int i = 0; i < finder.found->count; i++) {
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(&q->risk_model, cw_waypoint(finder.found, i), cw_waypoint(finder.found, i), &risk));
        if (cw_collision_probability(risk) < least - CW_NEGLIGIBLE_RISK) {
            least = cw_collision_probability(risk);
            *goal = cw_waypoint(finder.found, i);
        }
    }
    return CW_OK;
}

/* Other planners go by the data as it is. */
static cw_status take_scene(query *q, const cw_checker *given, const double *start, const double *goal,
                            cw_contact *contact) {
    cw_search *s = q->search;
    cw_risk_model *a = &q->risk_model;
    cw_close_risk_model(a);
    CW_TRY(cw_open_risk_model(given, &s->options.errors, s->options.certainty, &q->sensed, a, q->error));
    s->risk_model = a;
    s->checker = s->planner->weighs_risk ? a->exact : *given;
    if (!goal)
        CW_TRY(choose_goal(q, start, &goal, contact));
    CW_TRY(cw_validate_endpoints(s, start, goal, &q->ends, contact, q->error));
    a->exact.rules = a->misplaced.rules = s->checker.rules;
    if (!s->planner->weighs_risk)
        return CW_OK;
    CW_TRY(admit_noisy_end(q, q->ends.start, CW_INVALID_START, contact));
    return admit_noisy_end(q, q->ends.goal, CW_INVALID_GOAL, contact);
}

/* Nothing is taken from the roadmap's cache: here the exact obstacles are proved on the very waypoints. */
static cw_status weigh_path(query *q) {
    cw_risk_model *a = &q->risk_model;
    q->risks.count = 0;
    q->least_z = a->top_z;
    q->certainty = 1;
    for (int i = 1; i < q->path->count; i++) {
        const double *from = cw_waypoint(q->path, i - 1);
        const double *to = cw_waypoint(q->path, i);
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(a, from, to, &risk));
        CW_PUSH(&q->scratch, q->risks, risk);
        const double z = cw_clearance_z(a, from, to, risk, a->views.count ? a->top_z : q->least_z);
        q->least_z = cw_min(q->least_z, z);
        q->certainty = cw_min(q->certainty, cw_certainty(a, risk, z));
    }
    return CW_OK;
}

/* A box around the doubtful part of the edge, or around all of it if no part is so by itself. */
static cw_status box_edge(query *q, const double *from, const double *to, cw_bounds *box) {
    enum { PARTS = 8 };
    *box = cw_empty_bounds();
    for (int part = 0; part < PARTS; part++) {
        double a[CW_MAX_JOINTS], b[CW_MAX_JOINTS];
        cw_interpolate(q->search->space, from, to, (double)part / PARTS, a);
        cw_interpolate(q->search->space, from, to, (part + 1.0) / PARTS, b);
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(&q->risk_model, a, b, &risk));
        if (1 - cw_collision_probability(risk) < q->search->options.certainty - 1e-6)
            cw_include_bounds(box, cw_risk_bounds(&q->risk_model, a, b));
    }
    if (box->low.x > box->high.x)
        *box = cw_risk_bounds(&q->risk_model, from, to);
    return CW_OK;
}

/* The boxes of edges in a row are joined while that adds little. */
static cw_status find_boxes(query *q, cw_boxes *boxes, int *doubtful) {
    boxes->count = *doubtful = 0;
    for (int i = 1; i < q->path->count; i++) {
        const double *from = cw_waypoint(q->path, i - 1);
        const double *to = cw_waypoint(q->path, i);
        const cw_risk risk = q->risks.at[i - 1];
        const double z = cw_clearance_z(&q->risk_model, from, to, risk, q->risk_model.top_z);
        if (cw_certainty(&q->risk_model, risk, z) >= q->search->options.certainty)
            continue;
        cw_bounds box;
        cw_bounds *last = boxes->count ? &boxes->at[boxes->count - 1] : NULL;
        CW_TRY(box_edge(q, from, to, &box));
        ++*doubtful;
        cw_bounds both = box;
        if (last)
            cw_include_bounds(&both, *last);
        if (last && cw_volume(&both) < 0.75 * (cw_volume(last) + cw_volume(&box)))
            *last = both;
        else
            CW_PUSH(q->search->arena, *boxes, box);
    }
    return CW_OK;
}

/* Leaves *has_sensed false if the callback cannot. */
static cw_status sense_again(query *q, cw_result *result, bool *has_sensed) {
    cw_search *s = q->search;
    cw_boxes *boxes = &s->memory->boxes;
    int doubtful;
    CW_TRY(find_boxes(q, boxes, &doubtful));
    const cw_scene *scene = s->options.sense((const cw_box *)boxes->at, boxes->count, s->options.sense_user);
    if (!(*has_sensed = scene))
        return CW_OK;
    if (!scene->arm || scene->arm->plain != q->risk_model.given.scene->arm->plain)
        return CW_REFUSE(q->error, "the sensing callback returned a scene of another arm");
    result->edges_sensed += doubtful;
    for (int b = 0; b < boxes->count; b++)
        CW_PUSH(&q->scratch, q->sensed, boxes->at[b]);
    cw_forget_risks(s->options.roadmap, &q->risk_model, boxes->at, boxes->count);
    cw_checker given;
    CW_TRY(cw_make_checker(s->checker.workspace, scene, &s->options.check, CW_TO_SEARCH, &given, q->error));
    return take_scene(q, &given, q->ends.start, q->ends.goal, &result->contact);
}

/* What the cache held for these edges did not bear out. */
static void correct_cache(query *q) {
    cw_roadmap *map = q->search->options.roadmap;
    for (int i = 1; i < map->finder.path_nodes.count; i++) {
        const int edge = cw_find_edge(&map->graph, map->finder.path_nodes.at[i - 1], map->finder.path_nodes.at[i]);
        map->risks.at[edge] = q->risks.at[i - 1];
        if (cw_collision_probability(q->risks.at[i - 1]) > CW_PROHIBITIVE_RISK)
            cw_mark_edge(&map->graph, edge, CW_EDGE_BLOCKED);
    }
}

static bool is_hopeless(const query *q) {
    for (int i = 0; i < q->risks.count; i++)
        if (cw_collision_probability(q->risks.at[i]) > CW_PROHIBITIVE_RISK)
            return true;
    return false;
}

/* The paper's refinement: sense where the path is doubtful, and search again only if that does not settle it. */
static cw_status find_path(query *q, cw_result *result) {
    cw_search *s = q->search;
    for (;;) {
        cw_path_reset(q->path, s->arena, s->space);
        CW_TRY(cw_explain_search(s, s->planner->plan(s, q->ends.start, q->ends.goal, q->path), q->error));
        CW_TRY(weigh_path(q));
        result->edges_weighed += q->path->count - 1;
        if (!s->planner->weighs_risk)
            return CW_OK;
        if (!s->options.roadmap)
            s->options.roadmap = s->memory->roadmap;
        bool has_sensed = false;
        if (q->certainty < s->options.certainty && s->options.sense && !is_hopeless(q) &&
            cw_next_iterations(s, 1) == CW_OK)
            CW_TRY(sense_again(q, result, &has_sensed));
        if (has_sensed)
            CW_TRY(weigh_path(q));
        if (!is_hopeless(q) && (!has_sensed || q->certainty >= s->options.certainty))
            return CW_OK;
        CW_TRY(cw_explain_search(s, cw_next_iterations(s, 1), q->error));
        correct_cache(q);
    }
}

static bool are_alike(cw_risk a, cw_risk b) {
    return a.level == b.level && (a.cells > CW_NEGLIGIBLE_RISK) == (b.cells > CW_NEGLIGIBLE_RISK);
}

/* Each run of edges with a like risk is shortened by itself, so that one tight spot does not make all the path tight.
 */
static cw_status shorten_runs(query *q, cw_path *run) {
    cw_search *s = q->search;
    for (int last = q->risks.count, first; last > 0; last = first) {
        const cw_risk risk = q->risks.at[last - 1];
        s->kept_cell_risk = 0;
        for (first = last; first > 0 && are_alike(q->risks.at[first - 1], risk); first--)
            s->kept_cell_risk = cw_max(s->kept_cell_risk, q->risks.at[first - 1].cells);
        if (risk.level == q->risk_model.level_count)
            continue;
        s->kept_z = cw_max(q->risk_model.levels[risk.level], q->least_z);
        CW_TRY(cw_path_splice(run, 0, run->count, cw_waypoint(q->path, first), last + 1 - first));
        CW_TRY(cw_finish_path(s, run, false));
        for (int k = 0; k < s->space->dimension; k++) /* It may have lost a whole turn. */
            for (int i = q->path->count - 1; i >= last && s->space->axes[k].wraps; i--)
                cw_waypoint(q->path, i)[k] += cw_waypoint(run, run->count - 1)[k] - cw_waypoint(q->path, last)[k];
        CW_TRY(cw_path_splice(q->path, first, last + 1, cw_waypoint(run, 0), run->count));
    }
    return CW_OK;
}

static cw_status shorten(query *q) {
    cw_path raw = {&q->scratch, q->path->space};
    cw_path run = raw;
    const double certainty = q->certainty;
    const double z = q->least_z;
    CW_TRY(cw_path_splice(&raw, 0, 0, cw_waypoint(q->path, 0), q->path->count));
    CW_TRY(shorten_runs(q, &run));
    CW_TRY(weigh_path(q));
    /* Each new edge was proved at that clearance, which the halving above may fall just short of. */
    if (q->risk_model.views.count == 0 && !is_hopeless(q) && q->least_z < z)
        q->certainty = certainty;
    if (q->certainty >= certainty)
        return CW_OK;
    CW_TRY(cw_path_splice(q->path, 0, q->path->count, cw_waypoint(&raw, 0), raw.count));
    return weigh_path(q);
}

static cw_status report(query *q, cw_result *result) {
    cw_search *s = q->search;
    cw_align_path(q->path);
    cw_report_path(s, q->path, result);
    for (int i = 1; i < q->path->count && result->proved; i++)
        if (s->planner->weighs_risk &&
            (q->risk_model.views.count > 0 || q->risks.at[i - 1].level == q->risk_model.level_count))
            result->proved = cw_edge_free(&q->risk_model.given, cw_waypoint(q->path, i - 1), cw_waypoint(q->path, i));
    result->certainty = q->certainty;
    if (q->certainty >= s->options.certainty)
        return CW_OK;
    int doubtful;
    CW_TRY(find_boxes(q, &s->memory->boxes, &doubtful));
    result->refine = (const cw_box *)s->memory->boxes.at;
    result->refine_count = s->memory->boxes.count;
    return CW_FAIL(q->error, CW_UNCERTAIN, "the best path has a certainty of %.3g, below the %g that is wanted",
                   q->certainty, s->options.certainty);
}

static cw_status answer(query *q, const double *start, const double *goal, cw_result *result) {
    cw_search *s = q->search;
    const cw_checker given = s->checker;
    if (s->options.sense && !s->planner->weighs_risk)
        return CW_REFUSE(q->error, "only uncertain-prm can sense again");
    if (s->planner->weighs_risk)
        s->setting = cw_uncertainty_fingerprint(&given, &s->options);
    CW_TRY(take_scene(q, &given, start, goal, &result->contact));
    CW_TRY(find_path(q, result));
    cw_enter_phase(s, CW_PHASE_OTHER);
    const double began_s = cw_clock_s(s->checker.workspace);
    if (s->options.simplify)
        CW_TRY(shorten(q));
    const cw_status status = report(q, result);
    result->simplify_s = cw_clock_s(s->checker.workspace) - began_s;
    return status;
}

cw_status cw_plan_under_uncertainty(cw_search *search, const double *start, const cw_goal *goals, int goal_count,
                                    cw_result *result, cw_error *error) {
    query q = {search, error, .goals = goals, .goal_count = goal_count, .path = &search->memory->path};
    const cw_status status = answer(&q, start, cw_is_one_state(goals, goal_count) ? goals->state : NULL, result);
    if (q.sensed.count > 0)
        search->options.roadmap->setting = 0; /* A later call does not know what was sensed. */
    search->risk_model = NULL;
    cw_close_risk_model(&q.risk_model);
    cw_arena_free(&q.scratch);
    return status;
}
