/* The monotonic clock by which the library measures time. */
#include <clearway/status.h>
#include <time.h>

double cw_now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
