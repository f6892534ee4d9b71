/* A batch's file of result lines, which is also its only record of what is done. It hands out the runs that it lacks.
 */
#ifndef CW_CLI_LEDGER_H
#define CW_CLI_LEDGER_H

#include "runner.h"

typedef struct ledger {
    const experiment *experiment;
    int descriptor;
    bool is_plain;       /* A file, and not a pipe or a device. */
    off_t size;          /* Of its whole lines. */
    unsigned char *done; /* A bit for each run that had a line before. */
    long long next, wanted, skipped, handed_out, written;
    long long statuses[CW_CANCELLED];
    int takers, write_error;
    double began_s, shown_s, synced_s;
} ledger;

/* Opens the file as --resume and --force say, and keeps the record beside it. Close it whatever the status.
 * takers: how many threads or ranks will take runs. */
cw_status open_ledger(const experiment *e, const cw_workspace_options *used, int ranks, int takers, ledger *book,
                      cw_error *error);

/* Their user is the ledger. One thread may use it at a time. */
run_taker take_from_ledger;
line_giver write_in_ledger;

/* Also prints the summary or the failure, and returns the exit status. usage may be NULL. */
int close_ledger(ledger *book, cw_status so_far, const cw_company_usage *usage, cw_error *error);

#endif
