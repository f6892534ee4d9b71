#include "study/report.h"

#include <math.h>
#include <stdlib.h>

#include "study/statistics.h"

enum { MOST_FOR_ALL_PAIRS = 8 };

cw_status cw_report_create(cw_report **report, cw_error *error) {
    *report = calloc(1, sizeof **report);
    return cw_finish(*report ? CW_OK : CW_OUT_OF_MEMORY, error);
}

void cw_report_destroy(cw_report *report) {
    if (report)
        cw_arena_free(&report->arena);
    free(report);
}

static cw_status add(cw_report *r, const cw_run_record *run) {
    cw_stored_run stored = {
        .order = r->runs.count, run->status, run->seed, run->states_checked, run->time_s, run->length};
    CW_TRY(cw_number_name(&r->arena, &r->problems, run->problem, &stored.problem));
    CW_TRY(cw_number_name(&r->arena, &r->messages, run->message ? run->message : "", &stored.message));
    CW_TRY(cw_number_name(&r->arena, &r->contenders, run->contender, &stored.contender));
    CW_PUSH(&r->arena, r->runs, stored);
    return CW_OK;
}

cw_status cw_report_add(cw_report *report, const cw_run_record *run, cw_error *error) {
    if (!report || !run || !run->contender || !run->problem)
        return CW_REFUSE(error, "a run needs a report, a contender and a problem");
    if (!(run->time_s >= 0 && run->time_s <= 1e12 && run->length >= 0 && run->length <= 1e12))
        return CW_REFUSE(error, "a run's time and length must be from 0 to 1e12");
    return cw_finish(add(report, run), error);
}

static int compare_trials(const cw_stored_run *a, const cw_stored_run *b) {
    return a->problem != b->problem ? a->problem - b->problem : (a->seed > b->seed) - (a->seed < b->seed);
}

static int compare_runs(const void *first, const void *second) {
    const cw_stored_run *a = first;
    const cw_stored_run *b = second;
    return a->contender != b->contender ? a->contender - b->contender
           : compare_trials(a, b)       ? compare_trials(a, b)
                                        : a->order - b->order;
}

static double time_to_solve(const cw_stored_run *run) { return run->status == CW_OK ? run->time_s : INFINITY; }

static cw_standing stand(const cw_report *r, int contender) {
    cw_standing s = {r->contenders.texts.at[contender], r->starts.at[contender + 1] - r->starts.at[contender]};
    double *times = r->values[0].at;
    double *lengths = r->values[1].at;
    double spent_s = 0;
    int attempts = 0;
    for (const cw_stored_run *run = r->runs.at + r->starts.at[contender];
         run < r->runs.at + r->starts.at[contender + 1]; run++) {
        if (cw_is_attempt(run->status)) {
            times[attempts++] = time_to_solve(run);
            spent_s += run->time_s;
        }
        if (run->status == CW_OK)
            lengths[s.solved++] = run->length;
        s.timed_out += run->status == CW_TIMEOUT;
        s.invalid += run->status == CW_INVALID_START || run->status == CW_INVALID_GOAL;
    }
    s.unsolved = attempts - s.solved - s.timed_out;
    s.errors = s.runs - attempts - s.invalid;
    s.success = cw_estimate_share(s.solved, attempts);
    s.median_time_s = cw_estimate_median(times, attempts);
    s.mean_time_s = attempts ? spent_s / attempts : NAN;
    s.median_length = cw_estimate_median(lengths, s.solved);
    return s;
}

static double ratio(double second, double first) { return second == first ? 1 : second / first; }

static cw_pairing pair(const cw_report *r, int first, int second) {
    cw_pairing p = {r->contenders.texts.at[first], r->contenders.texts.at[second]};
    const cw_stored_run *a = r->runs.at + r->starts.at[first];
    const cw_stored_run *a_end = r->runs.at + r->starts.at[first + 1];
    const cw_stored_run *b = r->runs.at + r->starts.at[second];
    const cw_stored_run *b_end = r->runs.at + r->starts.at[second + 1];
    int timed = 0;
    int both = 0;
    for (const cw_stored_run *last = NULL; a < a_end && b < b_end;) {
        const int order = compare_trials(a, b);
        if (order == 0 && (!last || compare_trials(last, a) != 0) && cw_is_attempt(a->status) &&
            cw_is_attempt(b->status)) {
            const double a_s = time_to_solve(a);
            const double b_s = time_to_solve(b);
            p.pairs++;
            p.first_faster += a_s < b_s;
            p.second_faster += b_s < a_s;
            p.only_first_solved += a->status == CW_OK && b->status != CW_OK;

            p.only_second_solved += a->status != CW_OK && b->status == CW_OK;
            if (a->status == CW_OK || b->status == CW_OK)
                r->values[0].at[timed++] = ratio(b_s, a_s);
            if (a->status == CW_OK && b->status == CW_OK)
                r->values[1].at[both++] = ratio(b->length, a->length);
            last = a;
        }
        a += order <= 0;
        b += order >= 0;
    }
    p.p_value = cw_sign_test(p.first_faster, p.second_faster);
    p.time_ratio = cw_estimate_median(r->values[0].at, timed);

    p.length_ratio = cw_estimate_median(r->values[1].at, both);
    return p;
}

static cw_status summarise(cw_report *r, cw_summary *summary) {
    const int count = r->contenders.texts.count;
    if (r->runs.count > 1)
        qsort(r->runs.at, (size_t)r->runs.count, sizeof *r->runs.at, compare_runs);
    for (int i = 0; i < 2; i++)
        CW_RESERVE(&r->arena, r->values[i], r->runs.count);
    r->starts.count = r->standings.count = r->pairings.count = 0;
    for (int i = 0; i <= r->runs.count; i++) {
        const int contender = i < r->runs.count ? r->runs.at[i].contender : count;
        if (r->starts.count > contender && i < r->runs.count)
            summary->repeats += compare_trials(&r->runs.at[i - 1], &r->runs.at[i]) == 0;
        while (r->starts.count <= contender)
            CW_PUSH(&r->arena, r->starts, i);
    }
    for (int c = 0; c < count; c++)
        CW_PUSH(&r->arena, r->standings, stand(r, c));
    for (int first = 0; first < (count > MOST_FOR_ALL_PAIRS ? 1 : count); first++)
        for (int second = first + 1; second < count; second++)
            CW_PUSH(&r->arena, r->pairings, pair(r, first, second));
    *summary = (cw_summary){r->standings.at, count, r->pairings.at, r->pairings.count, summary->repeats};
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
