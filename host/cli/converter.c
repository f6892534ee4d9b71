/* Runs `clearway-convert`, which pip installs beside this program, and loads the URDF and SRDF that it prints. Where it
 * is not installed, the error gives a command that converts the file. */
#include "converter.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "output.h"

#define CONVERTER "clearway-convert"

enum { MAX_WORDS = 4 * MAX_TEXTS + 16 };

typedef struct command_line {
    const char *words[MAX_WORDS]; /* The last is NULL. */
    int count;
} command_line;

static void add_word(command_line *line, const char *word) { line->words[line->count++] = word; }

static void add_flag(command_line *line, const char *flag_name, const char *value) {
    if (!value)
        return;
    add_word(line, flag_name);
    add_word(line, value);
}

static command_line converter_command(const settings *given, const char *program) {
    command_line line = {{program}, 1};
    add_flag(&line, "--robot", given->urdf);
    add_flag(&line, "--srdf", given->srdf);
    for (int i = 0; i < given->xacro_args.count; i++)
        add_flag(&line, "--xacro-arg", given->xacro_args.at[i]);
    for (int i = 0; i < given->package_paths.count; i++)
        add_flag(&line, "--package-path", given->package_paths.at[i]);
    return line;
}

static void append(cw_error *error, const char *text, int length) {
    const size_t used = strlen(error->message);
    snprintf(error->message + used, sizeof error->message - used, "%.*s", length, text);
}

/* Appends a space and the word, in quotes if a shell would change it. */
static void append_word(cw_error *error, const char *word) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:=,+@";
    const bool needs_quotes = !*word || word[strspn(word, plain)];
    append(error, needs_quotes ? " '" : " ", INT_MAX);
    for (; *word; word++)
        append(error, *word == '\'' ? "'\\''" : word, *word == '\'' ? INT_MAX : 1);
    append(error, needs_quotes ? "'" : "", INT_MAX);
}

/* Cuts the last part off an absolute path. Returns false if that leaves nothing. */
static bool go_up(char *path) {
    char *slash = strrchr(path, '/');
    if (!slash || slash == path)
        return false;
    *slash = '\0';
    return true;
}

/* xacrodoc finds only the packages above the file by itself, so it is told where their siblings are. */
static void append_package_folders(const settings *given, char folder[PATH_MAX], cw_error *error) {
    char path[PATH_MAX + 16];
    for (int i = 0; i < given->package_paths.count; i++) {
        append_word(error, "-d");
        append_word(error, realpath(given->package_paths.at[i], path) ? path : given->package_paths.at[i]);
    }
    do
        snprintf(path, sizeof path, "%s/package.xml", folder);
    while (access(path, F_OK) != 0 && go_up(folder));
    if (access(path, F_OK) != 0 || !go_up(folder))
        return;
    append_word(error, "-d");
    append_word(error, folder);
    /* If that folder is a git repository, the repositories that it depends on are usually cloned beside it. */
    snprintf(path, sizeof path, "%s/.git", folder);
    if (access(path, F_OK) == 0 && go_up(folder)) {
        append_word(error, "-d");
        append_word(error, folder);
    }
}

/* xacrodoc looks for a file's relative includes in the current folder, so the command runs in the file's folder. */
static cw_status advise_xacrodoc(const settings *given, const char *file, cw_error *error) {
    char folder[PATH_MAX], here[PATH_MAX], out[PATH_MAX + 32];
    const char *name = file == given->urdf ? "expanded.urdf" : "expanded.srdf";
    if (!realpath(file, folder) || !getcwd(here, sizeof here))
        return REFUSE(error, "%.500s: cannot open: %s", file, strerror(errno));
    snprintf(out, sizeof out, "%s/%s", here, name);
    snprintf(error->message, sizeof error->message,
             "%.200s is unexpanded xacro, which only the command from clearway's pip package reads. Install xacrodoc "
             "with pip, and give the %s that this command writes: env -C",
             file, name);
    const char *base = strrchr(folder, '/') + 1;
    append_word(error, go_up(folder) ? folder : "/");
    append_word(error, "xacrodoc");
    append_word(error, base);
    for (int i = 0; i < given->xacro_args.count; i++)
        append_word(error, given->xacro_args.at[i]);
    append_word(error, "-o");
    append_word(error, out);
    append_package_folders(given, folder, error);
    return CW_BAD_INPUT;
}

static cw_status refuse_without_converter(const settings *given, cw_error *error) {
    const cw_robot_format format = cw_robot_format_of(given->urdf);
    if (format == CW_ROBOT_XACRO || format == CW_ROBOT_URDF)
        return advise_xacrodoc(given, format == CW_ROBOT_XACRO ? given->urdf : given->srdf, error);
    snprintf(error->message, sizeof error->message,
             "%.200s is %s, which needs clearway's pip package. Run `pip install %s` in clearway's checkout. Then use "
             "its command, or give the files that this command writes:",
             given->urdf, format == CW_ROBOT_MJCF ? "MJCF" : "a folder, such as a MoveIt configuration package",
             format == CW_ROBOT_MJCF ? "'.[mujoco]'" : ".");
    command_line line = converter_command(given, CONVERTER);
    add_flag(&line, "--out", "converted");
    for (int i = 0; i < line.count; i++)
        append_word(error, line.words[i]);
    return CW_BAD_INPUT;
}

static bool find_beside(const char *program, char found[PATH_MAX]) {
    char folder[PATH_MAX];
    return strchr(program, '/') && realpath(program, folder) && go_up(folder) &&
           snprintf(found, PATH_MAX, "%s/" CONVERTER, folder) < PATH_MAX && access(found, X_OK) == 0;
}

/* Starts the converter with its output going to the descriptor. Returns 0, or the number of an error. A wheel that
 * bundles its libraries starts this program from a script. The converter then lies beside that script, so the name that
 * the program was started by is tried first. */
static int start_converter(const settings *given, int output, pid_t *child) {
    char path[PATH_MAX];
    const bool is_beside = find_beside(program_invocation_name, path) || find_beside("/proc/self/exe", path);
    command_line line = converter_command(given, is_beside ? path : CONVERTER);
    add_word(&line, "--json");
    posix_spawn_file_actions_t actions;
    int fault = posix_spawn_file_actions_init(&actions);
    if (fault)
        return fault;
    fault = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!fault)
        fault = posix_spawnp(child, line.words[0], &actions, NULL, (char *const *)line.words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return fault;
}

/* Reads the converter's answer from the descriptor, which it closes, and waits for the converter to end. */
static json_t *read_answer(int input, pid_t child) {
    FILE *stream = fdopen(input, "r");
    json_t *answer = stream ? json_loadf(stream, 0, NULL) : NULL;
    if (stream)
        fclose(stream);
    else
        close(input);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
    return answer;
}

static cw_status run_converter(const settings *given, json_t **answer, cw_error *error) {
    int ends[2];
    pid_t child;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return REFUSE(error, "cannot run " CONVERTER ": %s", strerror(errno));
    const int fault = start_converter(given, ends[1], &child);
    close(ends[1]);
    if (fault) {
        close(ends[0]);
        return fault == ENOENT ? refuse_without_converter(given, error)
                               : REFUSE(error, "cannot run " CONVERTER ": %s", strerror(fault));
    }
    *answer = read_answer(ends[0], child);
    return *answer ? CW_OK : REFUSE(error, CONVERTER " gave no answer for %.500s", given->urdf);
}

static const char *text_at(const json_t *answer, const char *key) {
    return json_string_value(json_object_get(answer, key));
}

static cw_status load_answer(const json_t *answer, cw_robot_options options, cw_robot **robot, cw_error *error) {
    if (text_at(answer, "error"))
        return REFUSE(error, "%.1000s", text_at(answer, "error"));
    if (text_at(answer, "warnings"))
        warn(text_at(answer, "warnings"));
    options.urdf_text = text_at(answer, "urdf_text");
    options.srdf_file = text_at(answer, "srdf_file");
    options.srdf_text = text_at(answer, "srdf_text");
    if (!options.limits_file)
        options.limits_file = text_at(answer, "limits_file");
    const cw_status status = cw_robot_load(text_at(answer, "urdf_file"), &options, robot, error);
    if (status == CW_BAD_INPUT)
        append(error, " (lines are counted in the files that `" CONVERTER " --out DIR` writes)", INT_MAX);
    return status;
}

cw_status load_any_robot(const settings *given, cw_robot_options options, cw_robot **robot, cw_error *error) {
    *robot = NULL;
    const bool is_plain =
        cw_robot_format_of(given->urdf) == CW_ROBOT_URDF && cw_robot_format_of(given->srdf) != CW_ROBOT_XACRO;
    if (is_plain && given->xacro_args.count > 0 && access(given->urdf, F_OK) == 0)
        return REFUSE(error, "--xacro-arg needs a xacro file, and %.500s has no xacro in it", given->urdf);
    if (is_plain)
        return cw_robot_load(given->urdf, &options, robot, error);
    json_t *answer = NULL;
    TRY(run_converter(given, &answer, error));
    const cw_status status = load_answer(answer, options, robot, error);
    json_decref(answer);
    return status;
}
