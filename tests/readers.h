/* One interface to all the file readers, for the fuzzers and for the tests that replay their corpus. */
#ifndef CW_TESTS_READERS_H
#define CW_TESTS_READERS_H

#include <clearway/clearway.h>
#include <stddef.h>

typedef struct reader {
    const char *name; /* The name of its folder in tests/corpus. */
    const char *file; /* The name of the file that it reads. */
    cw_status (*read)(const char *file);
} reader;

/* The last entry has a NULL name. */
extern const reader readers[];

/* Opening writes the files that inputs may refer to into the working folder. */
void open_readers(void);
void close_readers(void);

/* Writes the bytes to the reader's file, and reads that file. */
cw_status feed_reader(const reader *r, const void *bytes, size_t size);

/* The readers leave their error message here. */
extern cw_error reader_error;

#endif
