/* A workspace: the scratch memory and the back end that checks and plans run on. One per calling thread. */
#ifndef CLEARWAY_WORKSPACE_H
#define CLEARWAY_WORKSPACE_H

#include <clearway/status.h>

typedef struct cw_workspace cw_workspace;

typedef enum cw_backend {
    CW_BACKEND_AUTO, /* The CPU, and a GPU for large batches where it measures faster. */
    CW_BACKEND_CPU,
    CW_BACKEND_OPENCL
} cw_backend;

typedef struct cw_workspace_options {
    cw_backend backend;
    const char *variant; /* Forces a kernel variant by its name in cw_list_variants; NULL for the fastest. */
    int device;          /* An index into cw_list_devices; -1 for the first GPU, else the first device. */
    int threads;         /* Across a batch; 0 for all cores. */
} cw_workspace_options;

CW_API cw_workspace_options cw_default_workspace_options(void);

/* CW_UNAVAILABLE if OpenCL, a device or a variant is asked for and is not there. */
CW_API cw_status cw_workspace_create(const cw_workspace_options *options, cw_workspace **workspace, cw_error *error);
CW_API void cw_workspace_destroy(cw_workspace *workspace);

/* Where a roadmap planner's time goes. */
typedef enum cw_phase {
    CW_PHASE_OTHER,
    CW_PHASE_SAMPLING, /* With the model's upkeep and scores. */
    CW_PHASE_STATES,
    CW_PHASE_NEIGHBOURS,
    CW_PHASE_EDGES,
    CW_PHASE_PREDICTION,
    CW_PHASE_EXTRACTION, /* Searching the roadmap, checking the way found, and repairing it. */
    CW_PHASE_VISIBILITY,
    CW_PHASE_SUBROADMAP,
    CW_PHASE_REDUNDANCY
} cw_phase;

enum { CW_PHASE_COUNT = CW_PHASE_REDUNDANCY + 1 };

CW_API const char *cw_phase_name(cw_phase phase);

/* About the last call that used the workspace, and valid until the next. */
typedef struct cw_usage {
    cw_backend backend;      /* OPENCL if a device did the work and has not failed; else CPU. */
    uint64_t states_checked; /* Without the simplifier's, and without padding lanes. */
    uint64_t launches;       /* Of OpenCL kernels. */
    const char *warnings;    /* A line each; "" if there are none. */
    const double *phase_s;   /* [CW_PHASE_COUNT], without the simplifier. */
} cw_usage;

CW_API cw_usage cw_workspace_usage(const cw_workspace *workspace);

typedef struct cw_variant_info {
    const char *name;
    cw_backend backend;
    int lanes;
    bool available; /* Whether this CPU has the instructions. OpenCL's variants need a device as well. */
} cw_variant_info;

typedef struct cw_device_info {
    char name[256], platform[256];
    bool is_gpu;
    int compute_units;
} cw_device_info;

/* Each fills at most `capacity` entries and returns how many it filled. The fastest variants come first. */
CW_API int cw_list_variants(cw_variant_info *variants, int capacity);
CW_API int cw_list_devices(cw_device_info *devices, int capacity);

#endif
