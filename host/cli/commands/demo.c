/* `clearway demo` writes out an example problem and plans it. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "../demo_files.h"
#include "../problem.h"
#include "commands.h"

static int run(const settings *given) {
    const char *folder = given->out ? given->out : "clearway-demo";
    char paths[DEMO_FILES][PATH_MAX];
    char page[PATH_MAX];
    cw_error error;
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        return print_error("cannot make %s: %s", folder, strerror(errno));
    if (unpack_demo(folder, paths, &error) != CW_OK)
        return print_error("%s", error.message);
    snprintf(page, sizeof page, "%s/path.html", folder);
    char *words[] = {"plan",
                     "--margin",
                     "0.005",
                     "--trajectory",
                     "100",
                     "--robot",
                     paths[DEMO_URDF],
                     "--srdf",
                     paths[DEMO_SRDF],
                     "--scene",
                     paths[DEMO_SCENE],
                     "--request",
                     paths[DEMO_REQUEST],
                     "--limits",
                     paths[DEMO_LIMITS],
                     "--view",
                     page,
                     "--json",
                     NULL};
    const int count = (int)(sizeof words / sizeof *words) - (given->json ? 1 : 2); /* Less NULL, and "--json". */
    if (!given->json)
        for (int i = 0; i < count; i++)
            printf("%s%s%s", i ? " " : "$ clearway ", words[i], i + 1 < count ? "" : "\n");
    return run_command(&plan_command, count, words);
}

const command demo_command = {
    .name = "demo",
    .summary = "Plans a 7-joint arm into a shelf, and writes a web page that plays it.",
    .example = "clearway demo",
    .topics = FOR_DEMO, /* The groups of flags that it takes. */
    .run = run,
};
