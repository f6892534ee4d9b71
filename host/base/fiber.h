/* A function with a stack of its own, which can pause and be resumed on the thread that made it. */
#ifndef CW_BASE_FIBER_H
#define CW_BASE_FIBER_H

#include <setjmp.h>

#include "base/status.h"

typedef struct cw_fiber {
    jmp_buf own, caller; /* Where the fiber and its caller each continue. */
    void (*function)(void *);
    void *argument;
    void (*outside_call)(void *); /* A function that the fiber has asked its caller to run, or NULL. */
    void *outside_argument;
    char *stack;
    bool has_ended;
    const void *caller_stack; /* Only AddressSanitizer needs the caller's stack and its size. */
    size_t caller_stack_size;
} cw_fiber;

/* Runs the function until it first pauses or ends. The cw_fiber must stay at the same address afterwards. */
cw_status cw_start_fiber(cw_fiber *fiber, void (*function)(void *), void *argument);

/* Continues a paused fiber until it pauses again or ends. */
void cw_resume_fiber(cw_fiber *fiber);

/* Called from within the fiber, to return to its caller. */
void cw_pause_fiber(cw_fiber *fiber);

/* From within the fiber: calls the function on the stack of whoever resumed it, which is warm in the cache. */
void cw_call_outside(cw_fiber *fiber, void (*outside_call)(void *), void *argument);

/* Frees the stack. The fiber must have ended, or be all zero. */
void cw_close_fiber(cw_fiber *fiber);

#endif
