/* What the commands print: messages on stderr, results on stdout. */
#ifndef CW_CLI_OUTPUT_H
#define CW_CLI_OUTPUT_H

#include <clearway/clearway.h>
#include <jansson.h>
#include <stdio.h>

/* Prints an error, and returns the exit status for bad input. */
int complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints each line that has not been printed before: a batch would repeat them for every problem. */
void warn(const char *lines);

/* Names come from users' files; their control characters are printed as '?'. */
void print_plain(FILE *stream, const char *text);

/* A string even if the text is not UTF-8, whose stray bytes become '?'. Null for NULL. */
json_t *json_text(const char *text);
json_t *json_state(const double *state, int dimension);
json_t *json_states(const double *states, int count, int dimension);
json_t *json_joint_names(const cw_scene *scene);
json_t *json_contact(const cw_contact *contact);

/* Adds the back end, the counts, and for a roadmap planner the time of each phase. */
void add_usage(json_t *line, cw_usage usage);

/* False if the stream could not take it. */
bool print_json_line(FILE *stream, const json_t *value);

const char *describe_proof(const cw_result *result, const cw_check_options *check);

/* Each names the links that no proof covers, if there are any: as "unchecked_links", or as a clause for people. */
void add_unchecked_links(json_t *line, const cw_robot *robot);
void print_unchecked_links(const cw_robot *robot);

void print_waypoints(const cw_scene *scene, const double *waypoints, int count);

/* With its links resolved, if it exists. */
json_t *json_path(const char *file);
bool is_same_file(const char *a, const char *b);

/* From now on the program ends, with a message, where JSON gets no memory. */
void guard_json_memory(void);

#endif
