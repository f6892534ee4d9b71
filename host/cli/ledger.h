/* A batch's file of result lines, which is also its only record of what is done. */
#ifndef CW_CLI_LEDGER_H
#define CW_CLI_LEDGER_H

#include "problem.h"

typedef struct ledger {
    FILE *stream;
    json_t *done; /* A key for each run that has a line. */
} ledger;

/* Empties the file, or with `resume` reads it and drops a cut last line. Close it whatever the status. */
cw_status open_ledger(const char *file, bool resume, ledger *book, cw_error *error);
bool ledger_has(const ledger *book, const char *request_file, const char *planner, uint64_t seed);

/* False if the last lines could not be written. */
bool close_ledger(ledger *book);

#endif
