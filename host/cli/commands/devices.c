/* `clearway devices` lists the kernel variants and the OpenCL devices, or measures the devices beside the CPU. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../demo_files.h"
#include "../problem.h"
#include "commands.h"

enum { MAX_LISTED = 64 };

static void print_json(const cw_variant_info *variants, int variant_count, const cw_device_info *devices,
                       int device_count) {
    json_t *line = json_pack("{s[] s[]}", "variants", "devices");
    for (const cw_variant_info *v = variants; v < variants + variant_count; v++)
        json_array_append_new(json_object_get(line, "variants"),
                              json_pack("{ss ss si sb}", "name", v->name, "backend",
                                        v->backend == CW_BACKEND_CPU ? "cpu" : "opencl", "lanes", v->lanes, "available",
                                        v->available));
    for (const cw_device_info *d = devices; d < devices + device_count; d++)
        json_array_append_new(json_object_get(line, "devices"),
                              json_pack("{so so sb si}", "name", json_text(d->name), "platform", json_text(d->platform),
                                        "gpu", d->is_gpu, "compute_units", d->compute_units));
    print_json_line(stdout, line);
    json_decref(line);
}

static void print_text(const cw_variant_info *variants, int variant_count, const cw_device_info *devices,
                       int device_count) {
    printf("Kernel variants, for --variant. The first that is available is the default.\n");
    for (const cw_variant_info *v = variants; v < variants + variant_count; v++)
        printf("  %-16s%2d lanes  %s\n", v->name, v->lanes, v->available ? "available" : "not on this machine");
    printf(device_count ? "OpenCL devices, for --device:\n"
                        : "There is no OpenCL device; the CPU does all the work.\n");
    for (int i = 0; i < device_count; i++)
        printf("  %d  %s (%s, %d compute units, %s)\n", i, devices[i].name, devices[i].is_gpu ? "GPU" : "not a GPU",
               devices[i].compute_units, devices[i].platform);
}

static void print_benchmark_json(const char *name, int device, const cw_benchmark *result) {
    json_t *line = json_pack("{so so si si sf sf sf sf}", "name", json_text(name), "device",
                             device < 0 ? json_null() : json_integer(device), "edges", result->edges, "mismatches",
                             result->mismatches, "edges_per_s", result->edges_per_s, "queries_per_s",
                             result->queries_per_s, "speedup", result->speedup, "compile_s", result->compile_s);
    print_json_line(stdout, line);
    json_decref(line);
}

static void print_benchmark_row(const char *name, int device, const cw_benchmark *result) {
    char verdicts[32];
    snprintf(verdicts, sizeof verdicts, result->mismatches ? "%d differ" : "agree", result->mismatches);
    if (device < 0)
        printf("%-6s %-10s", "", "");
    else
        printf("%-6d %-10s", device, result->edges_per_s > 0 ? verdicts : "failed");
    printf(" %10.0f %10.0f %9.1f  ", result->edges_per_s, result->queries_per_s, result->speedup);
    print_plain(stdout, name);
    printf("\n");
}

/* The exit status says whether every device worked and agreed with the CPU. */
static int benchmark_demo(worker *self) {
    cw_device_info devices[MAX_LISTED];
    cw_benchmark results[1 + MAX_LISTED];
    const int count = cw_list_devices(devices, MAX_LISTED);
    problem task = {.scene_file = self->settings->scene, .request_file = self->settings->request};
    cw_error error;
    cw_status status = open_problem(self, &task, &error);
    if (status == CW_OK)
        status = cw_benchmark_devices(task.scene, cw_request_start(task.request), cw_request_goal(task.request), count,
                                      results, &error);
    close_problem(&task);
    if (status != CW_OK)
        return print_error("%s", error.message);
    if (!self->settings->json)
        printf("%-6s %-10s %10s %10s %9s\n", "device", "verdicts", "edges/s", "queries/s", "x 1 core");
    bool is_sound = true;
    for (int device = -1; device < count; device++) {
        const cw_benchmark *result = &results[1 + device];
        (self->settings->json ? print_benchmark_json : print_benchmark_row)(
            device < 0 ? "the CPU back end" : devices[device].name, device, result);
        is_sound &= result->mismatches == 0 && result->edges_per_s > 0;
    }
    return is_sound ? EXIT_DONE : EXIT_NOT_FOUND;
}

static int benchmark(const settings *given) {
    char folder[PATH_MAX / 2];
    char paths[DEMO_FILES][PATH_MAX] = {0};
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/clearway-XXXXXX", temporary && *temporary ? temporary : "/tmp");
    if (!mkdtemp(folder))
        return print_error("cannot make %s: %s", folder, strerror(errno));
    settings demo = *given;
    demo.urdf = paths[DEMO_URDF];
    demo.srdf = paths[DEMO_SRDF];
    demo.scene = paths[DEMO_SCENE];
    demo.request = paths[DEMO_REQUEST];
    cw_error error;
    const int exit_status = unpack_demo(folder, paths, &error) == CW_OK ? with_worker(&demo, benchmark_demo)
                                                                        : print_error("%s", error.message);
    for (int i = 0; i < DEMO_FILES; i++)
        unlink(paths[i]);
    rmdir(folder);
    return exit_status;
}

static int run(const settings *given) {
    if (given->benchmark)
        return benchmark(given);
    cw_variant_info variants[MAX_LISTED];
    cw_device_info devices[MAX_LISTED];
    const int variant_count = cw_list_variants(variants, MAX_LISTED);
    const int device_count = cw_list_devices(devices, MAX_LISTED);
    for (int i = 0; i < variant_count; i++)
        variants[i].available &= variants[i].backend == CW_BACKEND_CPU || device_count > 0;
    (given->json ? print_json : print_text)(variants, variant_count, devices, device_count);
    return EXIT_DONE;
}

const command devices_command = {
    .name = "devices",
    .summary = "Lists the kernel variants and OpenCL devices of this machine, or measures the devices.",
    .example = "clearway devices --benchmark",
    .topics = FOR_DEVICES,
    .run = run,
};
