/* Collects benchmark runs, and summarises them for each contender (a planner, or a variant of one) and for pairs of
 * contenders. */
#include "study/report.h"

#include <math.h>
#include <stdlib.h>

#include "study/statistics.h"

enum { MAX_FOR_ALL_PAIRS = 8 }; /* With more contenders, each is compared only with the first. */

cw_status cw_report_create(cw_report **report, cw_error *error) {
    *report = calloc(1, sizeof **report);
    return cw_finish(*report ? CW_OK : CW_OUT_OF_MEMORY, error);
}

void cw_report_destroy(cw_report *report) {
    if (report)
        cw_arena_free(&report->arena);
    free(report);
}

static cw_status add(cw_report *report, const cw_run_record *run) {
    cw_stored_run stored = {.order = report->runs.count,
                            .status = run->status,
                            .seed = run->seed,
                            .states_checked = run->states_checked,
                            .time_s = run->time_s,
                            .length = run->length};
    CW_TRY(cw_number_name(&report->arena, &report->problems, run->problem, &stored.problem));
    CW_TRY(cw_number_name(&report->arena, &report->messages, run->message ? run->message : "", &stored.message));
    CW_TRY(cw_number_name(&report->arena, &report->contenders, run->contender, &stored.contender));
    CW_PUSH(&report->arena, report->runs, stored);
    return CW_OK;
}

cw_status cw_report_add(cw_report *report, const cw_run_record *run, cw_error *error) {
    if (!report || !run || !run->contender || !run->problem)
        return CW_REFUSE(error, "a run needs a report, a contender and a problem");
    if (!(run->time_s >= 0 && run->time_s <= 1e12 && run->length >= 0 && run->length <= 1e12))
        return CW_REFUSE(error, "a run's time and length must be from 0 to 1e12");
    return cw_finish(add(report, run), error);
}

static int compare_problem_and_seed(const cw_stored_run *a, const cw_stored_run *b) {
    return a->problem != b->problem ? a->problem - b->problem : (a->seed > b->seed) - (a->seed < b->seed);
}

static int compare_runs(const void *first, const void *second) {
    const cw_stored_run *a = first;
    const cw_stored_run *b = second;
    if (a->contender != b->contender)
        return a->contender - b->contender;
    const int order = compare_problem_and_seed(a, b);
    return order != 0 ? order : a->order - b->order;
}

static double time_to_solve(const cw_stored_run *run) { return run->status == CW_OK ? run->time_s : INFINITY; }

/* report->starts has the index of each contender's first run, and report->values is scratch. An attempt is a run that
 * had a valid problem to solve. */
static cw_standing summarise_contender(const cw_report *report, int contender) {
    cw_standing standing = {report->contenders.texts.at[contender],
                            report->starts.at[contender + 1] - report->starts.at[contender]};
    double *times = report->values[0].at;
    double *lengths = report->values[1].at;
    double spent_s = 0;
    int attempts = 0;
    for (const cw_stored_run *run = report->runs.at + report->starts.at[contender];
         run < report->runs.at + report->starts.at[contender + 1]; run++) {
        if (cw_is_attempt(run->status)) {
            times[attempts++] = time_to_solve(run);
            spent_s += run->time_s;
        }
        if (run->status == CW_OK)
            lengths[standing.solved++] = run->length;
        standing.timed_out += run->status == CW_TIMEOUT;
        standing.invalid += run->status == CW_INVALID_START || run->status == CW_INVALID_GOAL;
    }
    standing.unsolved = attempts - standing.solved - standing.timed_out;
    standing.errors = standing.runs - attempts - standing.invalid;
    standing.success = cw_estimate_share(standing.solved, attempts);
    standing.median_time_s = cw_estimate_median(times, attempts);
    standing.mean_time_s = attempts ? spent_s / attempts : NAN;
    standing.median_length = cw_estimate_median(lengths, standing.solved);
    return standing;
}

static double ratio(double second, double first) { return second == first ? 1 : second / first; }

/* Compares two contenders on each problem and seed that both ran, by merging their sorted runs. A repeated run counts
 * once. */
static cw_pairing compare_contenders(const cw_report *report, int first, int second) {
    cw_pairing pairing = {report->contenders.texts.at[first], report->contenders.texts.at[second]};
    const cw_stored_run *a = report->runs.at + report->starts.at[first];
    const cw_stored_run *a_end = report->runs.at + report->starts.at[first + 1];
    const cw_stored_run *b = report->runs.at + report->starts.at[second];
    const cw_stored_run *b_end = report->runs.at + report->starts.at[second + 1];
    int timed = 0;
    int both = 0;
    const cw_stored_run *last = NULL;
    while (a < a_end && b < b_end) {
        const int order = compare_problem_and_seed(a, b);
        if (order == 0 && (!last || compare_problem_and_seed(last, a) != 0) && cw_is_attempt(a->status) &&
            cw_is_attempt(b->status)) {
            const double a_s = time_to_solve(a);
            const double b_s = time_to_solve(b);
            pairing.pairs++;
            pairing.first_faster += a_s < b_s;
            pairing.second_faster += b_s < a_s;
            pairing.only_first_solved += a->status == CW_OK && b->status != CW_OK;

            pairing.only_second_solved += a->status != CW_OK && b->status == CW_OK;
            if (a->status == CW_OK || b->status == CW_OK)
                report->values[0].at[timed++] = ratio(b_s, a_s);
            if (a->status == CW_OK && b->status == CW_OK)
                report->values[1].at[both++] = ratio(b->length, a->length);
            last = a;
        }
        if (order <= 0)
            a++;
        if (order >= 0)
            b++;
    }
    pairing.p_value = cw_sign_test(pairing.first_faster, pairing.second_faster);
    pairing.time_ratio = cw_estimate_median(report->values[0].at, timed);

    pairing.length_ratio = cw_estimate_median(report->values[1].at, both);
    return pairing;
}

static cw_status summarise(cw_report *report, cw_summary *summary) {
    const int count = report->contenders.texts.count;
    if (report->runs.count > 1)
        qsort(report->runs.at, (size_t)report->runs.count, sizeof *report->runs.at, compare_runs);
    for (int i = 0; i < 2; i++)
        CW_RESERVE(&report->arena, report->values[i], report->runs.count);
    report->starts.count = report->standings.count = report->pairings.count = 0;
    for (int i = 0; i <= report->runs.count; i++) {
        const int contender = i < report->runs.count ? report->runs.at[i].contender : count;
        if (report->starts.count > contender && i < report->runs.count)
            summary->repeats += compare_problem_and_seed(&report->runs.at[i - 1], &report->runs.at[i]) == 0;
        while (report->starts.count <= contender)
            CW_PUSH(&report->arena, report->starts, i);
    }
    for (int c = 0; c < count; c++)
        CW_PUSH(&report->arena, report->standings, summarise_contender(report, c));
    for (int first = 0; first < (count > MAX_FOR_ALL_PAIRS ? 1 : count); first++)
        for (int second = first + 1; second < count; second++)
            CW_PUSH(&report->arena, report->pairings, compare_contenders(report, first, second));
    *summary = (cw_summary){report->standings.at, count, report->pairings.at, report->pairings.count, summary->repeats};
    return CW_OK;
}

cw_status cw_report_summarise(cw_report *report, cw_summary *summary, cw_error *error) {
    *summary = (cw_summary){0};
    return report ? cw_finish(summarise(report, summary), error) : CW_REFUSE(error, "there is no report");
}

cw_status cw_report_write(cw_report *report, cw_report_format format, const char *file, cw_error *error) {
    static cw_report_writer *const writers[] = {cw_write_report_csv, cw_write_report_html, cw_write_ompl_log};
    if (format > CW_REPORT_OMPL_LOG || !file)
        return CW_REFUSE(error, "a report needs a known format and a file");
    cw_summary summary;
    cw_page page;
    CW_TRY(cw_report_summarise(report, &summary, error));
    CW_TRY(cw_finish(cw_page_open(&page), error));
    return cw_finish(cw_page_close(&page, writers[format](report, &summary, &page), file, error), error);
}
