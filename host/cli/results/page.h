/* Writes a result line as a page for the viewer, to the file that the settings name. A result line is the JSON line
 * that records one run. */
#ifndef CW_CLI_PAGE_H
#define CW_CLI_PAGE_H

#include "recorded_result.h"

/* The line's states must be in the joint order of the scene. */
cw_status save_view(const settings *given, const cw_scene *scene, const json_t *line, cw_error *error);

/* For a line that was read from a file, whose joints may be in another order. */
cw_status save_recorded_view(const settings *given, const cw_scene *scene, const recorded_result *recorded,
                             const json_t *line, cw_error *error);

#endif
