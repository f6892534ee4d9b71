/* `clearway explore` grows a tree with each planner, and prints the exploration metrics as a summary, CSV or JSON. A
 * growth site is a node that the planner has tried to extend, and a bubble is a group of nearby sites. Obstruction is
 * the fraction of attempts that failed. A node's expansion ratio is the fraction of its parent's earlier neighbours
 * that it cannot reach in a straight line. */
#include <math.h>

#include "../flags/requirements.h"
#include "commands.h"

static json_t *json_ratio(double value) { return isnan(value) ? json_null() : json_real(value); }
static json_t *json_index(int index) { return index < 0 ? json_null() : json_integer(index); }

static json_t *json_growth(const cw_growth_metrics *g) {
    return json_pack("{si sI sI si si so so so so so}", "nodes", g->nodes, "attempts", (json_int_t)g->attempts,
                     "successes", (json_int_t)g->successes, "growth_sites", g->sites, "bubbles", g->bubbles,
                     "success_share", json_ratio(g->success_share), "mean_obstruction", json_ratio(g->mean_obstruction),
                     "bubbles_per_site", json_ratio(g->bubbles_per_site), "bubbles_per_successful_site",
                     json_ratio(g->bubbles_per_successful_site), "expansion", json_ratio(g->expansion));
}

static json_t *json_node(cw_node_metrics n, int dimension) {
    static const char *const classes[] = {NULL, "create", "merge", "expand", "oversample"};
    return json_pack("{so so sI sI so so ss? so}", "q", json_state(n.state, dimension), "parent", json_index(n.parent),
                     "attempts", (json_int_t)n.attempts, "successes", (json_int_t)n.successes, "obstruction",
                     json_ratio(n.obstruction), "expansion", json_ratio(n.expansion), "class", classes[n.kind],
                     "bubble", json_index(n.bubble));
}

static void add_metrics(json_t *line, const cw_metrics *metrics, int dimension) {
    const cw_metrics_info info = cw_metrics_describe(metrics);
    json_t *nodes = json_array();
    json_t *bubbles = json_array();
    json_t *bins = json_array();
    for (int n = 0; n < info.total.nodes; n++)
        json_array_append_new(nodes, json_node(cw_metrics_node(metrics, n), dimension));
    for (int i = 0; i < info.total.bubbles; i++) {
        const cw_bubble_metrics b = cw_metrics_bubble(metrics, i);
        json_array_append_new(bubbles, json_pack("{so si si sI sI so}", "centre",
                                                 json_state(cw_metrics_node(metrics, b.centre).state, dimension),
                                                 "node", b.centre, "growth_sites", b.sites, "attempts",
                                                 (json_int_t)b.attempts, "successes", (json_int_t)b.successes,
                                                 "obstruction", json_ratio(b.obstruction)));
    }
    for (int i = 0; i < info.bin_count; i++) {
        const cw_bin_metrics bin = cw_metrics_bin(metrics, i);
        json_t *own = json_growth(&bin.own);
        json_object_set_new(own, "total", json_growth(&bin.total));
        json_array_append_new(bins, own);
    }
    json_object_update_new(line, json_pack("{so sf so so so}", "total", json_growth(&info.total), "bubble_radius",
                                           info.bubble_radius, "nodes", nodes, "bubbles", bubbles, "bins", bins));
}

/* Prints the values as CSV cells. If heading_prefix is not NULL, it prints their headings instead. */
static void print_cells(const cw_growth_metrics *g, const char *heading_prefix) {
    json_t *cells = json_growth(g);
    json_t *value;
    const char *key;
    json_object_foreach(cells, key, value) {
        if (heading_prefix)
            printf(",%s%s", heading_prefix, key);
        else if (json_is_null(value))
            printf(",");
        else
            printf(",%.12g", json_number_value(value));
    }
    json_decref(cells);
}

static void print_csv(const char *planner, const cw_metrics *metrics, bool is_first) {
    if (is_first) {
        const cw_growth_metrics any = {0};
        printf("planner,bin");
        print_cells(&any, "");
        print_cells(&any, "total_");
        printf("\n");
    }
    for (int i = 0; i < cw_metrics_describe(metrics).bin_count; i++) {
        const cw_bin_metrics bin = cw_metrics_bin(metrics, i);
        printf("%s,%d", planner, i);
        print_cells(&bin.own, NULL);
        print_cells(&bin.total, NULL);
        printf("\n");
    }
}

static void print_summary(const char *planner, const cw_metrics *metrics) {
    const cw_metrics_info info = cw_metrics_describe(metrics);
    const cw_growth_metrics *t = &info.total;
    int classes[CW_NODE_OVERSAMPLE + 1] = {0};
    for (int n = 0; n < t->nodes; n++)
        classes[cw_metrics_node(metrics, n).kind]++;
    printf("%s: %d nodes from %lld attempts\n", planner, t->nodes, (long long)t->attempts);
    if (t->attempts == 0)
        return;
    printf("  %.0f%% of the attempts succeeded; the mean obstruction is %.2f\n", 100 * t->success_share,
           t->mean_obstruction);
    printf("  %d growth sites in %d bubbles of radius %.3g: %.2f bubbles per site\n", t->sites, t->bubbles,
           info.bubble_radius, t->bubbles_per_site);
    printf("  %d create, %d merge", classes[CW_NODE_CREATE], classes[CW_NODE_MERGE]);
    if (!isnan(t->expansion))
        printf(", %d expand, %d oversample; the expansion ratios add up to %.1f", classes[CW_NODE_EXPAND],
               classes[CW_NODE_OVERSAMPLE], t->expansion);
    printf("\n");
}

typedef struct exploration {
    cw_metrics *metrics;
    json_t *line;
} exploration;

/* A tree that did not reach its size is still reported, with a message. */
static cw_status explore(worker *self, const problem *task, const char *planner, exploration *run, cw_error *error) {
    const settings *given = self->settings;
    const double *start, *goal;
    TRY(find_query(self, task, &start, &goal, error));
    const cw_metrics_options asked = {given->plan.range, given->bin, !given->no_expansion, given->plan.check};
    TRY(cw_metrics_create(task->scene, &asked, &run->metrics, error));
    cw_plan_options options = given->plan;
    options.planner = planner;
    options.observer = cw_metrics_observe;
    options.observer_user = run->metrics;
    const cw_status status = cw_explore(self->workspace, task->scene, start, goal, &options, error);
    /* An answer is an outcome of the query, such as solved or timeout, rather than an error. */
    if (!is_answer(status))
        return status;

    const char *status_name = status == CW_OK ? "grown" : cw_status_name(status);
    if (status == CW_TIMEOUT || status == CW_NO_PATH)
        status_name = "unfinished";
    run->line =
        json_pack("{so ss sI ss so}", "scene", json_text(task->scene_file), "planner", planner, "seed",
                  (json_int_t)options.seed, "status", status_name, "joint_names", json_joint_names(task->scene));
    add_unchecked_links(run->line, self->robot);
    add_usage(run->line, cw_workspace_usage(self->workspace));
    warn(cw_workspace_usage(self->workspace).warnings);
    if (status != CW_OK)
        json_object_set_new(run->line, "message", json_text(error->message));
    return CW_OK;
}

static cw_status explore_all(worker *self, problem *task, exploration *runs, cw_error *error) {
    const texts *planners = &self->settings->planners;
    const cw_metrics *metrics[MAX_TEXTS];
    TRY(open_problem(self, task, error));
    TRY(check_problem_requirements(self, task, NULL, error));
    for (int i = 0; i < planners->count; i++) {
        TRY(explore(self, task, planners->at[i], &runs[i], error));
        metrics[i] = runs[i].metrics;
    }
    return self->settings->svg ? cw_metrics_plot(metrics, planners->at, planners->count, self->settings->svg, error)
                               : CW_OK;
}

static int print_run(const settings *given, const problem *task, int index, exploration *run) {
    const char *planner = given->planners.at[index];
    const char *message = json_string_value(json_object_get(run->line, "message"));
    if (given->json) {
        add_metrics(run->line, run->metrics, cw_scene_joint_count(task->scene));
        print_json_line(stdout, run->line);
    } else if (given->csv)
        print_csv(planner, run->metrics, index == 0);
    else
        print_summary(planner, run->metrics);
    if (message && !given->json)
        print_error("%s: %s", planner, message);
    return message ? EXIT_NOT_FOUND : EXIT_DONE;
}

static int work(worker *self) {
    problem task = {
        .scene_file = self->settings->scene, .request_file = self->settings->request, .needs_no_goal = true};
    exploration runs[MAX_TEXTS] = {0};
    cw_error error;
    const cw_status status = explore_all(self, &task, runs, &error);
    int exit_status = status == CW_OK ? EXIT_DONE : print_error("%s", error.message);
    for (int i = 0; i < self->settings->planners.count; i++) {
        if (status == CW_OK)
            exit_status |= print_run(self->settings, &task, i, &runs[i]);
        json_decref(runs[i].line);
        cw_metrics_destroy(runs[i].metrics);
    }
    close_problem(&task);
    return exit_status;
}

static int run(const settings *given) {
    return given->csv && given->json ? print_error("give --csv or --json, but not both") : with_worker(given, work);
}

const command explore_command = {
    .name = "explore",
    .summary = "Grows trees, and measures how well they explore.",
    .example = "clearway explore --robot arm.urdf --scene scene.yaml --request request.yaml --planner rrt,est --svg "
               "curves.svg",
    .topics = FOR_ROBOT | FOR_SENSORS | FOR_SCENE | FOR_QUERY | FOR_EXPLORE | FOR_PLANNER | FOR_CHECK | FOR_BACKEND,
    .run = run,
    .compares_planners = true,
};
