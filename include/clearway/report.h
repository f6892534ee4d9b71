/* Statistics over the runs of an experiment. docs/experiments.md says what each means. */
#ifndef CLEARWAY_REPORT_H
#define CLEARWAY_REPORT_H

#include <clearway/status.h>

typedef struct cw_report cw_report;

typedef struct cw_run_record {
    const char *contender; /* What is compared: a planner with its options. */
    const char *problem;
    uint64_t seed;
    cw_status status;    /* As cw_plan returned it. One that cw_status_name calls "error" counts as an error. */
    const char *message; /* For a failure; or NULL. */
    double time_s, length;
    uint64_t states_checked;
} cw_run_record;

CW_API cw_status cw_report_create(cw_report **report, cw_error *error);
CW_API void cw_report_destroy(cw_report *report);

/* Adds one run. Its strings are copied, and must be UTF-8. */
CW_API cw_status cw_report_add(cw_report *report, const cw_run_record *run, cw_error *error);

/* A value with its 95% confidence interval. A number is NaN if there is no data, and infinite if it falls among the
 * failed runs, which rank after all the solved ones. A median of fewer than six values has no interval, so `low` is 0
 * and `high` is infinite. */
typedef struct cw_estimate {
    double value, low, high;
} cw_estimate;

#define CW_FIGURE_SIZE 64

/* These format numbers for people: "-" for NaN, and "unsolved" for infinity. The interval's ends are multiplied by
 * `scale`. Each fills `text` [CW_FIGURE_SIZE], and returns it. */
CW_API const char *cw_format_figure(double value, char *text);
CW_API const char *cw_format_interval(cw_estimate e, double scale, char *text);

/* The results of one contender. */
typedef struct cw_standing {
    const char *contender;
    int runs, solved, timed_out, unsolved, invalid, errors; /* The last five add up to the first. */
    cw_estimate success, median_time_s;                     /* Over the runs that were neither invalid nor errors. */
    double mean_time_s;        /* Over the same runs. A failure counts with the time that it took. */
    cw_estimate median_length; /* Over the solved runs. */
} cw_standing;

/* Compares two contenders on the problems and seeds that both ran. */
typedef struct cw_pairing {
    const char *first, *second;
    int pairs, only_first_solved, only_second_solved;
    int first_faster, second_faster; /* A failure is slower than any success. */
    double p_value;                  /* From the sign test on those two counts. */
    cw_estimate time_ratio;          /* The median of second's time / first's, over pairs in which either solved. */
    cw_estimate length_ratio;        /* The same for length, where both solved. */
} cw_pairing;

/* Its arrays are valid until the report next changes. */
typedef struct cw_summary {
    const cw_standing *standings; /* In the order of first appearance. */
    int standing_count;
    const cw_pairing *pairings; /* Every pair. With over eight contenders, each is paired only with the first. */
    int pairing_count;
    int repeats; /* Runs with the contender, problem and seed of an earlier one. They count, but are not paired. */
} cw_summary;

CW_API cw_status cw_report_summarise(cw_report *report, cw_summary *summary, cw_error *error);

typedef enum cw_report_format { CW_REPORT_CSV, CW_REPORT_HTML, CW_REPORT_OMPL_LOG } cw_report_format;

CW_API cw_status cw_report_write(cw_report *report, cw_report_format format, const char *file, cw_error *error);

#endif
