/* Every reader of files behind one call, for the fuzzers and for the tests that replay their corpus. */
#ifndef CW_TESTS_READERS_H
#define CW_TESTS_READERS_H

#include <clearway/clearway.h>
#include <stddef.h>

typedef struct reader {
    const char *name; /* Of its folder in tests/corpus. */
    const char *file; /* That it is given. */
    cw_status (*read)(const char *file);
} reader;

/* Ends in one with no name. */
extern const reader readers[];

/* In the working folder, they write the files that inputs may name. */
void open_readers(void);
void close_readers(void);

cw_status feed_reader(const reader *r, const void *bytes, size_t size);

/* Where readers leave their message. */
extern cw_error reader_error;

#endif
