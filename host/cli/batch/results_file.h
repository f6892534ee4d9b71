/* A batch's file of result lines. The file is the only record of which runs are done, so this module also hands out the
 * runs that are missing from it. A shard is the part of the batch that --shard selects, and a rank is an MPI
 * process. */
#ifndef CW_CLI_RESULTS_FILE_H
#define CW_CLI_RESULTS_FILE_H

#include "runner.h"

typedef struct results_file {
    const experiment *experiment;
    int descriptor;
    bool is_regular_file;      /* False for a pipe or a device. */
    off_t size;                /* The bytes in its complete lines. */
    unsigned char *done;       /* A bit for each run, set if the run had a line when the file was opened. */
    long long next;            /* The next run to consider handing out. */
    long long wanted, skipped; /* This shard's runs that were missing, and those already done, at the start. */
    long long handed_out, written;
    long long statuses[CW_CANCELLED];  /* The number of lines written with each status. */
    int takers;                        /* The number of threads or ranks that take runs. */
    int write_error;                   /* The errno of the first failed write, or 0. */
    double began_s, shown_s, synced_s; /* When the batch began, last showed progress, and last synced the file. */
} results_file;

/* Opens the file as --resume and --force say, and writes the metadata beside it. `takers` is the number of threads or
 * ranks that will take runs. Close the file even if this fails. */
cw_status open_results_file(const experiment *batch, const cw_workspace_options *used, int ranks, int takers,
                            results_file *results, cw_error *error);

/* The `user` argument of both is the results_file. Only one thread may call them at a time. */
run_taker take_pending_runs;
line_writer append_result;

/* Prints the summary, or the error if so_far is not CW_OK, and returns the exit status. `pool` may be NULL. */
int close_results_file(results_file *results, cw_status so_far, const runner *pool, cw_error *error);

#endif
