/* Writes a batch's .meta.json file, and compares the settings with it when the batch resumes. */
#include "metadata.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "../flags/json_values.h"

/* The topics (groups) of the flags that affect the results. */
enum {
    RECORDED_TOPICS =
        FOR_ROBOT | FOR_SENSORS | FOR_RUNS | FOR_UPRIGHT | FOR_TIMING | FOR_PLANNER | FOR_UNCERTAINTY | FOR_CHECK
};

static json_t *json_processor(void) {
    char line[512];
    char name[256] = "unknown";
    FILE *stream = fopen("/proc/cpuinfo", "r");
    while (stream && fgets(line, sizeof line, stream) && sscanf(line, "model name : %255[^\n]", name) != 1) {
    }
    if (stream)
        fclose(stream);
    return json_text(name);
}

static json_t *json_device(const cw_workspace_options *used) {
    enum { MAX_DEVICES = 64 };
    cw_device_info devices[MAX_DEVICES];
    const int count = used->backend == CW_BACKEND_OPENCL ? cw_list_devices(devices, MAX_DEVICES) : 0;
    int index = used->device < 0 ? 0 : used->device;
    if (used->device < 0) /* The default is the first GPU. */
        for (int i = count - 1; i >= 0; i--)
            index = devices[i].is_gpu ? i : index;
    return index < count ? json_pack("{so so}", "name", json_text(devices[index].name), "platform",
                                     json_text(devices[index].platform))
                         : json_null();
}

/* Describes one start of the batch: when it began, and on what machine. `ranks` counts its MPI processes. */
static json_t *json_start(const settings *given, const cw_workspace_options *used, int ranks) {
    struct utsname system = {0};
    struct tm now;
    char date[32] = "";
    enum { MAX_VARIANTS = 16 };
    cw_variant_info variants[MAX_VARIANTS];
    int fastest = 0;
    const int count = cw_list_variants(variants, MAX_VARIANTS);
    while (fastest + 1 < count && !variants[fastest].available)
        fastest++;
    uname(&system);
    if (gmtime_r(&(time_t){time(NULL)}, &now))
        strftime(date, sizeof date, "%FT%TZ", &now);
    return json_pack("{ss ss s{so so so so so si ss} so si so}", "time", date, "version", CW_VERSION, "machine", "host",
                     json_text(system.nodename), "system", json_text(system.sysname), "release",
                     json_text(system.release), "architecture", json_text(system.machine), "processor",
                     json_processor(), "cores", (int)sysconf(_SC_NPROCESSORS_ONLN), "kernels", variants[fastest].name,
                     "device", json_device(used), "ranks", ranks, "flags", json_flags(given, FOR_BACKEND));
}

/* Refuses any setting that has changed. A larger --seeds is allowed, because it only adds runs. */
static cw_status compare(const char *file, json_t *old, json_t *settings_now, cw_error *error) {
    const char *name;
    json_t *was;
    json_t *all = json_object_get(old, "settings");
    if (!json_is_object(all) || !json_is_array(json_object_get(old, "starts")))
        return REFUSE(error, "%.500s: this is not a batch's record", file);
    /* If the file lacks a flag, the flag is newer than the file, so the earlier runs had its default. */
    const settings defaults = default_settings();
    json_object_update_missing_new(all, json_flags(&defaults, RECORDED_TOPICS));
    json_object_foreach(all, name, was) {
        const json_t *is = json_object_get(settings_now, name);
        if (json_equal(was, is) || (strcmp(name, "seeds") == 0 && json_integer_value(is) > json_integer_value(was)))
            continue;
        char *before = json_dumps(was, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
        char *now = json_dumps(is, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
        snprintf(error->message, sizeof error->message,
                 "cannot resume with other settings: %.64s was %.300s and is now %.300s, by %.300s", name,
                 before ? before : "?", now ? now : "?", file);
        free(before);
        free(now);
        return CW_BAD_INPUT;
    }
    return CW_OK;
}

/* Writes a temporary file and renames it, so that a crash never leaves half a file. */
static cw_status replace(const char *file, const json_t *record, cw_error *error) {
    char draft[PATH_MAX + 32];
    snprintf(draft, sizeof draft, "%s.part", file);
    FILE *stream = fopen(draft, "w");
    bool is_written = stream && json_dumpf(record, stream, JSON_INDENT(2)) == 0 && fputc('\n', stream) != EOF &&
                      fflush(stream) == 0 && fsync(fileno(stream)) == 0;
    is_written = stream && fclose(stream) == 0 && is_written;
    if (is_written && rename(draft, file) == 0)
        return CW_OK;
    const cw_status status = REFUSE(error, "%.500s: cannot write: %s", file, strerror(errno));
    unlink(draft);
    return status;
}

cw_status write_metadata(const experiment *batch, bool resumes, const cw_workspace_options *used, int ranks,
                         cw_error *error) {
    const settings *given = batch->settings;
    char file[PATH_MAX + 16];
    snprintf(file, sizeof file, "%s.meta.json", given->out);
    json_t *now = json_flags(given, RECORDED_TOPICS);
    json_object_update_new(now, json_pack("{so sO?}", "problems", json_path(given->operand), "sweep", given->sweep));
    const bool has_old = resumes && access(file, F_OK) == 0;
    if (resumes && !has_old)
        print_error("warning: there is no %s, so the earlier settings cannot be compared", file);
    json_t *old = has_old ? json_load_file(file, 0, NULL) : NULL;
    cw_status status = has_old ? compare(file, old, now, error) : CW_OK;
    json_t *starts = status == CW_OK && old ? json_incref(json_object_get(old, "starts")) : json_array();
    json_array_append_new(starts, json_start(given, used, ranks));
    json_t *record = json_pack("{si ss so so}", "format", 1, "version", CW_VERSION, "settings", now, "starts", starts);
    if (status == CW_OK)
        status = replace(file, record, error);
    json_decref(old);
    json_decref(record);
    return status;
}
