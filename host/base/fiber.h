/* A function with a stack of its own, which can pause and be resumed on the thread that made it. */
#ifndef CW_BASE_FIBER_H
#define CW_BASE_FIBER_H

#include <setjmp.h>

#include "base/status.h"

typedef struct cw_fiber {
    jmp_buf own, caller;
    void (*function)(void *);
    void *argument;
    void (*outside_call)(void *); /* For the caller to run, with this argument. */
    void *outside_argument;
    char *stack;
    bool has_ended;
    const void *caller_stack; /* For AddressSanitizer, and so is its size. */
    size_t caller_stack_size;
} cw_fiber;

/* Runs it until it first pauses or ends. It must not move. */
cw_status cw_start_fiber(cw_fiber *fiber, void (*function)(void *), void *argument);

/* Runs it until it pauses or ends. */
void cw_resume_fiber(cw_fiber *fiber);
void cw_pause_fiber(cw_fiber *fiber);

/* From within the fiber: calls the function on the stack of whoever resumed it, which is warm in the cache. */
void cw_call_outside(cw_fiber *fiber, void (*outside_call)(void *), void *argument);

/* For one that has ended, or is all zero. */
void cw_close_fiber(cw_fiber *fiber);

#endif
