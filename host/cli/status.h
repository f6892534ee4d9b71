/* Exit statuses, and the macros with which the commands pass errors up. */
#ifndef CW_CLI_STATUS_H
#define CW_CLI_STATUS_H

#include <clearway/clearway.h>
#include <stdio.h>

/* EXIT_NOT_FOUND means that no path was found, or that a check failed. */
enum { EXIT_DONE, EXIT_NOT_FOUND, EXIT_BAD_INPUT };

/* Returns from the calling function if the call fails. */
#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        const cw_status tried = (call);                                                                                \
        if (tried != CW_OK)                                                                                            \
            return tried;                                                                                              \
    } while (0)

/* Lets REFUSE be an expression. A message that was cut short is still useful, so its length is ignored. */
static inline cw_status refusal(int message_length) {
    (void)message_length;
    return CW_BAD_INPUT;
}

/* Formats a message into the error, and evaluates to CW_BAD_INPUT. */
#define REFUSE(error, ...) refusal(snprintf((error)->message, sizeof(error)->message, __VA_ARGS__))

#endif
