/* The entry points for libFuzzer. The program's name chooses the file reader: fuzz_urdf fuzzes the URDF reader. It
 * writes files into the working folder. */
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
