/* Chooses how many OpenMP threads to use. */
#ifndef CW_BASE_THREADS_H
#define CW_BASE_THREADS_H

#include <omp.h>

enum { CW_MAX_THREADS = 1024 }; /* More would only exhaust the system. */

/* A request for 0 threads means one for each core. */
static inline int cw_thread_count(int asked) {
    if (asked <= 0)
        return omp_get_max_threads();
    return asked < CW_MAX_THREADS ? asked : CW_MAX_THREADS;
}

#endif
