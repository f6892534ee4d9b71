/* Compares the variance kernel on one core with a plain double-precision version, and prints a JSON line for each
 * variant. */
#include <math.h>

#include "base/random.h"
#include "bench.h"
#include "plain_variance.h"

enum { JOINTS = 12, CANDIDATES = 4096, REFERENCES = 1024, SAMPLES = 2000, REPEATS = 7 };

static double samples[SAMPLES * JOINTS], labels[SAMPLES], references[REFERENCES * JOINTS],
    candidates[CANDIDATES * JOINTS];
static double expected[CANDIDATES], scores[CANDIDATES];
static bool is_free[SAMPLES];
static cw_prediction predictions[CANDIDATES];
static plain_fit fits[REFERENCES];

static void fill(cw_random *random, double *values, int count) {
    for (int i = 0; i < count; i++)
        values[i] = cw_random_between(random, 0, 1);
}

/* Like the kernel, the plain version is given its fits at the reference points, so that they are not timed. */
static double time_plain_s(const plain_data *data) {
    const double began_s = cw_now_s();
    for (size_t c = 0; c < CANDIDATES; c++) {
        expected[c] = 0;
        for (int r = 0; r < REFERENCES; r++)
            expected[c] += plain_expected_variance(data, &fits[r], candidates + c * JOINTS, predictions[c].value,
                                                   predictions[c].conditional_variance);
    }
    return cw_now_s() - began_s;
}

static void compare(const char *variant, cw_workspace *workspace, cw_model *model, const plain_data *data) {
    double plain_s = INFINITY;
    double kernel_s = INFINITY;
    double error = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        plain_s = fmin(plain_s, time_plain_s(data));
        const double began_s = cw_now_s();
        must(cw_model_score(workspace, model, candidates, predictions, CANDIDATES, scores, &bench_error));
        kernel_s = fmin(kernel_s, cw_now_s() - began_s);
    }
    for (int c = 0; c < CANDIDATES; c++)
        error = fmax(error, fabs(scores[c] * REFERENCES / expected[c] - 1));
    printf("{\"variant\": \"%s\", \"plain_s\": %g, \"kernel_s\": %g, \"error\": %g}\n", variant, plain_s, kernel_s,
           error);
}

int main(void) {
    const double lower[JOINTS] = {0};
    const double upper[JOINTS] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    const plain_data data = {JOINTS, SAMPLES, (bool[JOINTS]){false}, samples, labels, 6};
    cw_random random = {1};
    fill(&random, samples, SAMPLES * JOINTS);
    fill(&random, references, REFERENCES * JOINTS);

    fill(&random, candidates, CANDIDATES * JOINTS);
    for (size_t n = 0; n < SAMPLES; n++) {
        is_free[n] = samples[n * JOINTS] > samples[n * JOINTS + 1];
        labels[n] = is_free[n] ? 1 : -1;
    }
    cw_model_options options = cw_default_model_options();
    options.smoothing = data.k;
    options.reference_count = REFERENCES;
    options.references = references;
    cw_scene *scene;
    cw_model *model;
    must(cw_scene_create_bare(JOINTS, lower, upper, NULL, &scene, &bench_error));
    must(cw_model_create(scene, &options, &model, &bench_error));
    must(cw_model_add(model, samples, is_free, SAMPLES, &bench_error));
    for (size_t r = 0; r < REFERENCES; r++)
        fits[r] = plain_regression(&data, references + r * JOINTS);
    for (size_t c = 0; c < CANDIDATES; c++)
        predictions[c] = cw_model_predict(model, candidates + c * JOINTS);
    cw_variant_info variants[MAX_VARIANTS];
    const int count = cw_list_variants(variants, MAX_VARIANTS);
    for (int v = 0; v < count; v++) {
        cw_workspace *workspace = open_variant(variants[v].name, 1);
        if (workspace)
            compare(variants[v].name, workspace, model, &data);
        cw_workspace_destroy(workspace);
    }
    return 0;
}
