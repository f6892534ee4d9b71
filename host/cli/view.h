/* A result line as the viewer's page. */
#ifndef CW_CLI_VIEW_H
#define CW_CLI_VIEW_H

#include "problem.h"

/* The line's columns are the scene's. */
cw_status save_view(const settings *given, const cw_scene *scene, const json_t *line, cw_error *error);

#endif
