/* The runs of a report, and the pages that are made of them. */
#ifndef CW_STUDY_REPORT_H
#define CW_STUDY_REPORT_H

#include <clearway/report.h>

#include "base/names.h"
#include "io/output/page.h"

typedef struct cw_stored_run {
    int contender, problem, message, order;
    cw_status status;
    uint64_t seed, states_checked;
    double time_s, length;
} cw_stored_run;

struct cw_report {
    cw_arena arena;
    cw_names contenders, problems, messages;
    CW_LIST(cw_stored_run) runs; /* Once it is summarised, by contender, problem and seed. */
    cw_ints starts;              /* [contenders + 1], of each one's runs. */
    CW_LIST(cw_standing) standings;
    CW_LIST(cw_pairing) pairings;
    cw_doubles values[2];
};

/* Whether the planner had a problem to solve. */
static inline bool cw_is_attempt(cw_status status) {
    return status == CW_OK || status == CW_TIMEOUT || status == CW_NO_PATH || status == CW_UNCERTAIN;
}

typedef cw_status cw_report_writer(cw_report *report, const cw_summary *summary, cw_page *page);
cw_report_writer cw_write_report_csv, cw_write_report_html, cw_write_ompl_log;

#endif
