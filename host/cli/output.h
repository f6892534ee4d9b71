/* Helpers for what the commands print. Messages go to stderr, and results to stdout. */
#ifndef CW_CLI_OUTPUT_H
#define CW_CLI_OUTPUT_H

#include <clearway/clearway.h>
#include <jansson.h>
#include <stdio.h>

/* Prints an error, and returns the exit status for bad input. */
int print_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints each line as a warning, but only once, because a batch would repeat it for every problem. Each line must end
 * in a newline. */
void warn(const char *lines);

/* Prints control characters as '?', because names come from users' files. */
void print_plain(FILE *stream, const char *text);

/* Returns a JSON string, or null for NULL. If the text is not UTF-8, its bytes outside ASCII become '?'. */
json_t *json_text(const char *text);
json_t *json_state(const double *state, int dimension);
json_t *json_states(const double *states, int count, int dimension);
json_t *json_joint_names(const cw_scene *scene);
json_t *json_contact(const cw_contact *contact);

/* Adds the back end and the work counts to a result line. For a roadmap planner it adds the time of each phase too. */
void add_usage(json_t *line, cw_usage usage);

/* Returns false if the write fails. */
bool print_json_line(FILE *stream, const json_t *value);

/* Returns a phrase that says whether the path was proved free, only sampled, or is not free. */
const char *describe_proof(const cw_result *result, const cw_check_options *check);

/* Both name the links that have only visual geometry, and so were not checked. The first adds "unchecked_links" to a
 * line, and the second continues a sentence. */
void add_unchecked_links(json_t *line, const cw_robot *robot);
void print_unchecked_links(const cw_robot *robot);

void print_waypoints(const cw_scene *scene, const double *waypoints, int count);

/* Returns the file's real path if it exists, and otherwise the name as given. */
json_t *json_path(const char *file);
bool is_same_file(const char *a, const char *b);

/* Makes the program exit with a message if the JSON library runs out of memory. */
void guard_json_memory(void);

#endif
