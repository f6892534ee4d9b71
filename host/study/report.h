/* The stored runs of a benchmark report, and the writers of its formats. A contender is a planner, or a variant of one,
 * that the report compares. */
#ifndef CW_STUDY_REPORT_H
#define CW_STUDY_REPORT_H

#include <clearway/report.h>

#include "base/names.h"
#include "io/output/page.h"

typedef struct cw_stored_run {
    int contender, problem, message; /* Indices into the report's names. */
    int order;                       /* The run's position when it was added, which breaks ties in sorting. */
    cw_status status;
    uint64_t seed, states_checked;
    double time_s, length;
} cw_stored_run;

struct cw_report {
    cw_arena arena;
    cw_names contenders, problems, messages;
    CW_LIST(cw_stored_run) runs;    /* Summarising sorts them by contender, problem and seed. */
    cw_ints starts;                 /* [contenders + 1]: the index of each contender's first run. */
    CW_LIST(cw_standing) standings; /* Each contender's results. */
    CW_LIST(cw_pairing) pairings;   /* Each compares two contenders on the runs that they share. */
    cw_doubles values[2];           /* [runs] each: scratch for times and for lengths. */
};

/* Whether the planner had a valid problem to solve, so that the run counts in its success rate. */
static inline bool cw_is_attempt(cw_status status) {
    return status == CW_OK || status == CW_TIMEOUT || status == CW_NO_PATH || status == CW_UNCERTAIN;
}

typedef cw_status cw_report_writer(cw_report *report, const cw_summary *summary, cw_page *page);
cw_report_writer cw_write_report_csv, cw_write_report_html, cw_write_ompl_log;

#endif
