/* libFuzzer's way into a reader: the one that the program is named after, as fuzz_urdf. It writes into the working
 * folder. */
#include <stdlib.h>
#include <string.h>

#include "readers.h"

static const reader *chosen = readers;

int start(int *argc, char ***argv) __asm__("LLVMFuzzerInitialize") __attribute__((visibility("default")));
int try_input(const uint8_t *bytes, size_t size) __asm__("LLVMFuzzerTestOneInput");

int start(int *argc, char ***argv) { /* NOLINT(readability-non-const-parameter): libFuzzer's signature. */
    const char *name = *argc ? strrchr(**argv, '/') : NULL;
    while (chosen->name && (!name || strcmp(name + strlen("/fuzz_"), chosen->name) != 0))
        chosen++;
    if (!chosen->name)
        abort();
    open_readers();
    return 0;
}

int try_input(const uint8_t *bytes, size_t size) {
    const cw_status status = feed_reader(chosen, bytes, size);
    if (status != CW_OK && (status != CW_BAD_INPUT || !reader_error.message[0]))
        abort();
    return 0;
}
