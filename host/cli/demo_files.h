/* The demo's problem: a 7-joint arm and a shelf. Its files are embedded, so that any installed copy can run it. */
#ifndef CW_CLI_DEMO_FILES_H
#define CW_CLI_DEMO_FILES_H

#include <limits.h>

#include "status.h"

enum { DEMO_URDF, DEMO_SRDF, DEMO_SCENE, DEMO_REQUEST, DEMO_LIMITS, DEMO_MESH, DEMO_FILES };

/* Writes the files into the folder, which must exist, and gives their paths. An existing file is kept, because the user
 * may have edited it. */
cw_status unpack_demo(const char *folder, char paths[DEMO_FILES][PATH_MAX], cw_error *error);

#endif
