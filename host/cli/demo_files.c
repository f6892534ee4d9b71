/* Writes out the embedded files of the demo. */
#include "demo_files.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "../base/embed.h"

CW_EMBED(demo_urdf, DEMO "/arm.urdf");
CW_EMBED(demo_srdf, DEMO "/arm.srdf");
CW_EMBED(demo_scene, DEMO "/scene0001.yaml");
CW_EMBED(demo_request, DEMO "/request0001.yaml");
CW_EMBED(demo_limits, DEMO "/joint_limits.yaml");
CW_EMBED(demo_mesh, DEMO "/fork.obj");

static const struct {
    const char *name, *text;
} files[DEMO_FILES] = {{"arm.urdf", demo_urdf},
                       {"arm.srdf", demo_srdf},
                       {"scene.yaml", demo_scene},
                       {"request.yaml", demo_request},
                       {"joint_limits.yaml", demo_limits},
                       {"fork.obj", demo_mesh}};

static bool unpack(const char *file, const char *text) {
    FILE *stream = fopen(file, "wx");
    if (!stream)
        return errno == EEXIST;
    const bool is_written = fputs(text, stream) >= 0;
    if (fclose(stream) == 0 && is_written)
        return true;
    const int cause = errno;
    unlink(file);
    errno = cause;
    return false;
}

cw_status unpack_demo(const char *folder, char paths[DEMO_FILES][PATH_MAX], cw_error *error) {
    for (int i = 0; i < DEMO_FILES; i++) {
        snprintf(paths[i], PATH_MAX, "%s/%s", folder, files[i].name);
        if (!unpack(paths[i], files[i].text))
            return REFUSE(error, "cannot write %s: %s", paths[i], strerror(errno));
    }
    return CW_OK;
}
