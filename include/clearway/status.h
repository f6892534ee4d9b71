/* Outcomes, and the conventions of the whole API.
 *
 * A function that can fail returns a cw_status and, unless `error` is NULL, says there what went wrong. An object
 * that it was to create is then NULL. Pointers are borrowed for the call unless a comment says otherwise. Every
 * _destroy accepts NULL; no other pointer may be NULL unless a comment says so, or it is to options, which then have
 * their defaults. Later releases add fields only at the ends of structs, so start options from their cw_default_
 * function. Units are metres, radians and seconds. */
#ifndef CLEARWAY_STATUS_H
#define CLEARWAY_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define CW_API extern "C" __attribute__((visibility("default")))
#else
#define CW_API __attribute__((visibility("default")))
#endif

#define CW_VERSION "0.1.0"

/* Returns the version of the library in use, which may be newer than these headers. */
CW_API const char *cw_version(void);

typedef enum cw_status {
    CW_OK = 0,
    CW_BAD_INPUT, /* A file or an argument is wrong, or asks for something that is not supported. */
    CW_OUT_OF_MEMORY,
    CW_UNAVAILABLE,   /* This machine lacks the OpenCL device or the build of the kernels that was asked for. */
    CW_INVALID_START, /* The start is in collision, or beyond a joint's limits. */
    CW_INVALID_GOAL,  /* The same for the goal, or no free state was found for a goal pose. */
    CW_TIMEOUT,       /* The search ran out of time; a path may still exist. */
    CW_NO_PATH,       /* The search ran out of iterations; a path may still exist. */
    CW_NOT_FREE,      /* A checked state or path collides, leaves the limits, or cannot be proved free. */
    CW_UNCERTAIN,     /* There is a path, but sensing errors make it less certain than was asked for. */
    CW_CANCELLED
} cw_status;

/* Returns the status as results files spell it: "solved", "timeout", and so on. A status that is not the outcome of a
 * search, such as CW_BAD_INPUT, is "error". */
CW_API const char *cw_status_name(cw_status status);

typedef struct cw_error {
    char message[1024]; /* "arm.urdf:12: joint 'elbow' has no <limit>" */
} cw_error;

/* Parses a finite decimal number, with a decimal point in every locale. Returns false for any other text. */
CW_API bool cw_parse_number(const char *text, double *value);

/* Returns the seconds on the monotonic clock by which the library times itself. */
CW_API double cw_now_s(void);

#endif
