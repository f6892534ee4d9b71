/* Lets Ctrl-C cancel a call that Python made into the library, and makes OpenMP safe across a fork. */
#include "process.h"

#include <omp.h>
#include <signal.h>
#include <stddef.h>

static int *volatile watched;
static struct sigaction previous;

static void on_interrupt(int number) {
    if (watched)
        __atomic_store_n(watched, 1, __ATOMIC_RELAXED);
    previous.sa_handler(number);
}

/* The SIGINT handler is checked on each call, since a notebook sets its own for each cell. Ours is never removed: with
 * no flag to watch, it only passes the signal on. */
void cw_python_watch(int *flag) {
    struct sigaction now;
    watched = flag;
    if (!flag || sigaction(SIGINT, NULL, &now) != 0 || now.sa_flags & SA_SIGINFO)
        return;
    if (now.sa_handler == on_interrupt || now.sa_handler == SIG_DFL || now.sa_handler == SIG_IGN)
        return;
    previous = now;
    now.sa_handler = on_interrupt;
    sigaction(SIGINT, &now, NULL);
}

void cw_python_before_fork(void) { omp_pause_resource_all(omp_pause_hard); }
