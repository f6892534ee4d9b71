/* `clearway demo` writes out an example problem and plans it. The files are embedded in the program, so that any
 * installed copy can run it. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../../base/embed.h"
#include "../problem.h"
#include "commands.h"

CW_EMBED(demo_urdf, DEMO "/arm.urdf");
CW_EMBED(demo_srdf, DEMO "/arm.srdf");
CW_EMBED(demo_scene, DEMO "/scene0001.yaml");
CW_EMBED(demo_request, DEMO "/request0001.yaml");
CW_EMBED(demo_limits, DEMO "/joint_limits.yaml");
CW_EMBED(demo_mesh, DEMO "/fork.obj");

static const struct {
    const char *flag, *name, *text;
} files[] = {{"--robot", "arm.urdf", demo_urdf},
             {"--srdf", "arm.srdf", demo_srdf},
             {"--scene", "scene.yaml", demo_scene},
             {"--request", "request.yaml", demo_request},
             {"--limits", "joint_limits.yaml", demo_limits},
             {"--view", "path.html", NULL},
             {NULL, "fork.obj", demo_mesh}};

enum { FILE_COUNT = sizeof files / sizeof *files };

/* An existing file is kept, because the user may have edited it. */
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

static int run(const settings *given) {
    const char *folder = given->out ? given->out : "clearway-demo";
    char paths[FILE_COUNT][PATH_MAX];
    char *words[2 * FILE_COUNT + 8] = {"plan", "--margin", "0.005", "--trajectory", "100"};
    int count = 5;
    if (given->json)
        words[count++] = "--json";
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        return print_error("cannot make %s: %s", folder, strerror(errno));
    for (int i = 0; i < FILE_COUNT; i++) {
        snprintf(paths[i], PATH_MAX, "%s/%s", folder, files[i].name);
        if (files[i].text && !unpack(paths[i], files[i].text))
            return print_error("cannot write %s: %s", paths[i], strerror(errno));
        if (files[i].flag) {
            words[count++] = (char *)files[i].flag;
            words[count++] = paths[i];
        }
    }
    if (!given->json)
        for (int i = 0; i < count; i++)
            printf("%s%s%s", i ? " " : "$ clearway ", words[i], i + 1 < count ? "" : "\n");
    return run_command(&plan_command, count, words);
}

const command demo_command = {
    .name = "demo",
    .summary = "Plans a 7-joint arm into a shelf, and writes a web page that plays it.",
    .example = "clearway demo",
    .topics = FOR_DEMO,
    .run = run,
};
