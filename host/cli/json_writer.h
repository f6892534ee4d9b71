/* Writes a result line as text. It gives the same bytes as Jansson's json_dumps, in a fraction of the time. With
 * json_dumps, writing is a quarter of the host's work in a batch on a device. */
#ifndef CW_CLI_JSON_WRITER_H
#define CW_CLI_JSON_WRITER_H

#include <jansson.h>

/* Returns the value's text with a newline after it, and sets *size. The caller frees it. It is NULL if memory runs out.
 */
char *dump_json_line(const json_t *value, size_t *size);

#endif
