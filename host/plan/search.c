/* A search's budget of time and iterations, and the timing of its phases. Searches that race share the flag `is_over`,
 * which is set once one of them has finished its path. */
#include "plan/search.h"

cw_status cw_interruption(const cw_search *search) {
    if (cw_has_lost_race(search) ||
        (search->options.cancel && __atomic_load_n(search->options.cancel, __ATOMIC_RELAXED)))
        return CW_CANCELLED;
    return cw_clock_s(search->checker.workspace) >= search->deadline_s ? CW_TIMEOUT : CW_OK;
}

cw_status cw_next_iterations(cw_search *search, int count) {
    const cw_status interruption = cw_interruption(search);
    if (interruption == CW_CANCELLED)
        return CW_CANCELLED;
    if (search->options.max_iterations && search->iterations >= search->options.max_iterations)
        return CW_NO_PATH;
    search->iterations += (uint64_t)count;
    return interruption;
}

void cw_enter_phase(cw_search *search, cw_phase phase) {
    if (search->holds_phase)
        return;
    const double now_s = cw_clock_s(search->checker.workspace);
    search->checker.workspace->phase_s[search->phase] += now_s - search->phase_began_s;
    search->phase = phase;
    search->phase_began_s = now_s;
}

void cw_hold_phase(cw_search *search, cw_phase phase) {
    search->holds_phase = false;
    cw_enter_phase(search, phase);
    search->holds_phase = true;
}

void cw_release_phase(cw_search *search) {
    search->holds_phase = false;
    cw_enter_phase(search, CW_PHASE_OTHER);
}

cw_status cw_explain_search(const cw_search *search, cw_status status, cw_error *error) {
    if (status == CW_TIMEOUT)
        return CW_FAIL(error, status, "no path was found in %g s", search->options.timeout_s);
    if (status == CW_NO_PATH)
        return CW_FAIL(error, status, "no path was found in %llu iterations", (unsigned long long)search->iterations);
    if (status == CW_BAD_INPUT)
        return CW_REFUSE(error, "the observer ended the search");
    return status;
}
