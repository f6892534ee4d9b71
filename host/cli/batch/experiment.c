/* Lists the problems and the planner configurations of a batch. A configuration is a planner with one value of each
 * swept flag, which is a flag that the experiment gives a list of values to try. */
#include "experiment.h"

#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "../flags/json_values.h"
#include "../flags/requirements.h"
#include "../sensors.h"

enum { MAX_CONFIGS = 10000 };
#define MAX_RUNS 4e9

static bool is_request(const char *name) {
    if (strncmp(name, "request", 7) != 0)
        return false;
    const size_t digits = strspn(name + 7, "0123456789");
    return digits > 0 && strcmp(name + 7 + digits, ".yaml") == 0;
}

static int by_name(const FTSENT **a, const FTSENT **b) { return strcmp((*a)->fts_name, (*b)->fts_name); }

static cw_status find_requests(const char *folder, json_t *requests, cw_error *error) {
    FTS *walk = fts_open((char *[]){(char *)folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (!walk)
        return REFUSE(error, "%s: %s", folder, strerror(errno));
    cw_status status = CW_OK;
    for (const FTSENT *entry; status == CW_OK && (entry = fts_read(walk));) {
        if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR ||
            (entry->fts_info == FTS_NS && entry->fts_level == 0))
            status = REFUSE(error, "%s: cannot read: %s", entry->fts_path, strerror(entry->fts_errno));
        else if (entry->fts_info != FTS_D && entry->fts_info != FTS_DP && is_request(entry->fts_name))
            json_array_append_new(requests, json_string_nocheck(entry->fts_path));
    }
    fts_close(walk);
    return status == CW_OK && !json_array_size(requests)
               ? REFUSE(error, "%s: there is no requestNNNN.yaml under it", folder)
               : status;
}

/* Makes configuration `index` of `count`. The planner changes slowest, and the last swept flag fastest. */
static cw_status make_config(const settings *given, int index, int count, planner_config *made, cw_error *error) {
    settings own = *given;
    const char *name;
    json_t *values;
    made->swept_values = json_object();
    int stride = count / given->planners.count;
    own.plan.planner = given->planners.at[index / stride];
    json_object_foreach(given->sweep, name, values) {
        stride /= (int)json_array_size(values);
        json_t *value = json_array_get(values, (size_t)(index / stride) % json_array_size(values));
        if (strcmp(name, "planner") == 0 || strcmp(name, "seed") == 0 || strcmp(name, "exact") == 0)
            return REFUSE(error, "'%s' cannot be swept; put it among the flags", name);
        if (was_given(given, find_flag(ANY_TOPIC, name).flag))
            return REFUSE(error, "'%s' is swept, so --%s cannot be given too", name, name);
        TRY(apply_flag(FOR_PLANNER | FOR_CHECK | FOR_UNCERTAINTY, name, value, NULL, &own, error));
        json_object_set(made->swept_values, name, value);
    }
    made->options = own.plan;
    made->options.simplify = !own.no_simplify;
    return cw_validate_plan_options(&made->options, error);
}

static cw_status count_configs(const settings *given, int *count, cw_error *error) {
    const char *name;
    json_t *values;
    *count = given->planners.count;
    json_object_foreach(given->sweep, name, values) {
        const size_t size = json_array_size(values);
        if (size == 0 || size > (size_t)(MAX_CONFIGS / *count))
            return REFUSE(error,
                          "the sweep of '%.64s' must be a list of values, and all sweeps may make at most %d settings",
                          name, MAX_CONFIGS);
        for (size_t i = 0; i < size; i++)
            for (size_t k = i + 1; k < size; k++)
                if (json_equal(json_array_get(values, i), json_array_get(values, k)))
                    return REFUSE(error, "the sweep of '%.64s' has a value twice", name);
        *count *= (int)size;
    }
    return CW_OK;
}

cw_status open_experiment(const settings *given, experiment *batch, cw_error *error) {
    *batch = (experiment){given, json_array()};
    int count;
    TRY(count_configs(given, &count, error));
    batch->configs = calloc((size_t)count, sizeof *batch->configs);
    if (!batch->configs)
        return REFUSE(error, "out of memory");
    batch->config_count = count;
    for (int i = 0; i < count; i++)
        TRY(make_config(given, i, count, &batch->configs[i], error));
    TRY(find_requests(given->operand, batch->requests, error));
    batch->runs_per_problem = (long long)count * given->seeds;
    if ((double)batch->runs_per_problem * (double)json_array_size(batch->requests) > MAX_RUNS)
        return REFUSE(error, "a batch may have at most %.0f runs", MAX_RUNS);
    batch->runs = batch->runs_per_problem * (long long)json_array_size(batch->requests);
    return CW_OK;
}

void name_scene(const char *request_file, char scene_file[PATH_MAX]) {
    const char *slash = strrchr(request_file, '/');
    const char *name = slash ? slash + 1 : request_file;
    snprintf(scene_file, PATH_MAX, "%.*sscene%s", (int)(name - request_file), request_file, name + strlen("request"));
}

/* A scene that cannot be read is skipped here. Its runs report the error. */
static bool has_any_octomap(const experiment *batch, const cw_robot *robot) {
    bool is_found = false;
    for (size_t i = 0; i < json_array_size(batch->requests) && !is_found; i++) {
        char file[PATH_MAX];
        cw_world *world = NULL;
        name_scene(json_string_value(json_array_get(batch->requests, i)), file);
        is_found = cw_world_load(robot, file, &world, NULL) == CW_OK && has_octomap(world);
        cw_world_destroy(world);
    }
    return is_found;
}

/* Some flags need a condition (a fact) to hold, such as HAS_CELLS: that there is an occupancy map. The
 * PER_PROBLEM_FACTS are assumed here, and checked as each problem is opened. */
cw_status check_experiment_requirements(const experiment *batch, const cw_robot *robot, cw_error *error) {
    int facts = HAS_SCENE | PER_PROBLEM_FACTS;
    for (int i = 0; i < batch->config_count; i++)
        facts |= facts_of_flags(batch->settings, &batch->configs[i].options);
    if (!(facts & HAS_CELLS) && is_needed(batch->settings, HAS_CELLS) && has_any_octomap(batch, robot))
        facts |= HAS_CELLS;
    return check_requirements(batch->settings, facts, error);
}

void close_experiment(experiment *batch) {
    for (int i = 0; i < batch->config_count; i++)
        json_decref(batch->configs[i].swept_values);
    free(batch->configs);
    json_decref(batch->requests);
}
