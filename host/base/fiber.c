/* Fibers (stackful coroutines). A fiber is first entered with setcontext. Later switches use _longjmp, which saves a
 * system call. _FORTIFY_SOURCE is off because its checked longjmp refuses to change stacks. */
#undef _FORTIFY_SOURCE
#include "base/fiber.h"

#include <sys/mman.h>
#include <ucontext.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
enum { STACK_BYTES = 8 << 20 };
#else
#define __sanitizer_start_switch_fiber(kept, ...) (void)(kept) /* NOLINT(bugprone-reserved-identifier) */
#define __sanitizer_finish_switch_fiber(...)                   /* NOLINT(bugprone-reserved-identifier) */
enum { STACK_BYTES = 1 << 20 };
#endif

enum { GUARD_BYTES = 1 << 17 }; /* Larger than any stack frame, so that no overflow can skip the guard pages. */

/* The fiber's entry point. Its pointer arrives in two halves, because makecontext passes only ints. */
static void enter(unsigned high, unsigned low) {
    cw_fiber *fiber = (cw_fiber *)(uintptr_t)((uint64_t)high << 32 | low); /* NOLINT(performance-no-int-to-ptr) */
    __sanitizer_finish_switch_fiber(NULL, &fiber->caller_stack, &fiber->caller_stack_size);
    fiber->function(fiber->argument);
    fiber->has_ended = true;
    __sanitizer_start_switch_fiber(NULL, fiber->caller_stack, fiber->caller_stack_size);
    _longjmp(fiber->caller, 1);
}

static void switch_in(cw_fiber *fiber, const ucontext_t *entry) {
    void *kept;
    __sanitizer_start_switch_fiber(&kept, fiber->stack + GUARD_BYTES, STACK_BYTES);
    if (_setjmp(fiber->caller) == 0) {
        if (entry)
            setcontext(entry);
        else
            _longjmp(fiber->own, 1);
    }
    __sanitizer_finish_switch_fiber(kept, NULL, NULL);
}

static void run(cw_fiber *fiber, const ucontext_t *entry) {
    switch_in(fiber, entry);
    while (fiber->outside_call) {
        fiber->outside_call(fiber->outside_argument);
        fiber->outside_call = NULL;
        switch_in(fiber, NULL);
    }
}

static cw_status start(cw_fiber *fiber) {
    ucontext_t entry;
    if (getcontext(&entry) != 0)
        return CW_OUT_OF_MEMORY;
    /* Stacks whose tops had the same page offset would compete for the same cache sets. So hash the address (Knuth's
     * multiplicative hash) to one of the 64 cache lines of a page. */
    const size_t skew = (uintptr_t)fiber->stack / 4096 * 2654435761U / 256 % 64 * 64;
    entry.uc_stack = (stack_t){.ss_sp = fiber->stack + GUARD_BYTES, .ss_size = STACK_BYTES - skew};
    entry.uc_link = NULL;
    makecontext(&entry, (void (*)(void))enter, 2, (unsigned)((uint64_t)(uintptr_t)fiber >> 32),
                (unsigned)(uintptr_t)fiber);
    fiber->has_ended = false;
    run(fiber, &entry);
    return CW_OK;
}

cw_status cw_start_fiber(cw_fiber *fiber, void (*function)(void *), void *argument) {
    char *stack = mmap(NULL, GUARD_BYTES + STACK_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    *fiber = (cw_fiber){
        .function = function, .argument = argument, .stack = stack == MAP_FAILED ? NULL : stack, .has_ended = true};
    if (!fiber->stack || mprotect(stack + GUARD_BYTES, STACK_BYTES, PROT_READ | PROT_WRITE) != 0)
        return CW_OUT_OF_MEMORY;
    return start(fiber);
}

void cw_resume_fiber(cw_fiber *fiber) { run(fiber, NULL); }

void cw_pause_fiber(cw_fiber *fiber) {
    void *kept;
    __sanitizer_start_switch_fiber(&kept, fiber->caller_stack, fiber->caller_stack_size);
    if (_setjmp(fiber->own) == 0)
        _longjmp(fiber->caller, 1);
    __sanitizer_finish_switch_fiber(kept, &fiber->caller_stack, &fiber->caller_stack_size);
}

void cw_call_outside(cw_fiber *fiber, void (*outside_call)(void *), void *argument) {
    fiber->outside_call = outside_call;
    fiber->outside_argument = argument;
    cw_pause_fiber(fiber);
}

void cw_close_fiber(cw_fiber *fiber) {
    if (fiber->stack)
        munmap(fiber->stack, GUARD_BYTES + STACK_BYTES);
}
