#ifndef CW_BASE_THREADS_H
#define CW_BASE_THREADS_H

#include <omp.h>

/* 0 asks for all cores. More threads than this would only exhaust the system. */
static inline int cw_thread_count(int asked) {
    return asked <= 0 ? omp_get_max_threads() : asked < 1024 ? asked : 1024;
}

#endif
