/* Doing runs on all of a process's threads, and on its device. Where the runs come from is the caller's affair. */
#ifndef CW_CLI_RUNNER_H
#define CW_CLI_RUNNER_H

#include <signal.h>

#include "experiment.h"

enum { MOST_TAKEN = 32 };

/* Returns how many runs it filled in, all of one problem; 0 at the end. */
typedef int run_taker(void *user, long long runs[MOST_TAKEN]);

/* The text ends in a newline, and is NULL if there was no memory for it. */
typedef void line_giver(void *user, cw_status status, const char *text, size_t size);

/* One thread calls these at a time. */
typedef struct dispatcher {
    run_taker *take;
    line_giver *give;
    void *user;
} dispatcher;

typedef struct crew {
    const experiment *experiment;
    cw_workspace_options options; /* With the back end that was chosen. */
    struct hand *hands;
    int count;
    cw_company_usage usage;
} crew;

/* SIGINT or SIGTERM once one has come, after which plans are cancelled and leave no line. A second one kills. */
extern volatile sig_atomic_t stop_signal;
void catch_stop_signals(void);

/* Close it whatever the status. */
cw_status open_crew(const worker *first, const experiment *e, int threads, crew *c, cw_error *error);
void run_crew(crew *c, dispatcher work);
void close_crew(crew *c);

#endif
