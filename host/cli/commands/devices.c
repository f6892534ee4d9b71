/* `clearway devices` lists the kernel variants and the OpenCL devices. */
#include "../output.h"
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

static int run(const settings *given) {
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
    .summary = "Lists the kernel variants and OpenCL devices of this machine.",
    .example = "clearway devices --json",
    .topics = 0,
    .run = run,
};
