/* A workspace holds the scratch memory and the back end (the CPU or an OpenCL device) that checks and plans run on. Use
 * one per thread. */
#ifndef CLEARWAY_WORKSPACE_H
#define CLEARWAY_WORKSPACE_H

#include <clearway/status.h>

typedef struct cw_workspace cw_workspace;

typedef enum cw_backend {
    CW_BACKEND_AUTO, /* The CPU, except that large batches go to a GPU if it was measured to be faster. */
    CW_BACKEND_CPU,
    CW_BACKEND_OPENCL
} cw_backend;

typedef struct cw_workspace_options {
    cw_backend backend;
    const char *variant; /* Forces one build of the kernels, by its name in cw_list_variants; NULL for the fastest. */
    int device;          /* An index into cw_list_devices; -1 for the first GPU, else the first device. */
    int threads;         /* How many threads share a batch; 0 for all cores. */
} cw_workspace_options;

CW_API cw_workspace_options cw_default_workspace_options(void);

/* Returns CW_UNAVAILABLE if the options ask for OpenCL, a device or a variant that this machine lacks. */
CW_API cw_status cw_workspace_create(const cw_workspace_options *options, cw_workspace **workspace, cw_error *error);
CW_API void cw_workspace_destroy(cw_workspace *workspace);

/* The phases in which a roadmap planner spends its time. "pdr" is the planner that builds path deformation roadmaps. */
typedef enum cw_phase {
    CW_PHASE_OTHER,
    CW_PHASE_SAMPLING, /* This includes updating the learned model and scoring samples. */
    CW_PHASE_STATES,   /* Checking states. */
    CW_PHASE_NEIGHBOURS,
    CW_PHASE_EDGES, /* Checking edges. */
    CW_PHASE_PREDICTION,
    CW_PHASE_EXTRACTION, /* Searching the roadmap, checking the path found, and repairing it. */
    CW_PHASE_VISIBILITY, /* Building a visibility roadmap. */
    CW_PHASE_SUBROADMAP, /* For "pdr": testing whether the part of the roadmap that a sample sees is connected. */
    CW_PHASE_REDUNDANCY  /* For "pdr": testing whether a new path can be deformed into a known one. */
} cw_phase;

enum { CW_PHASE_COUNT = CW_PHASE_REDUNDANCY + 1 };

CW_API const char *cw_phase_name(cw_phase phase);

/* Statistics of the last call that used the workspace. The pointers are valid until the next call. */
typedef struct cw_usage {
    cw_backend backend;      /* OPENCL if a device did the work and has not failed; else CPU. */
    uint64_t states_checked; /* This leaves out the simplifier's states, and unused SIMD lanes. */
    uint64_t launches;       /* The number of OpenCL kernel launches. */
    const char *warnings;    /* One to a line; "" if there are none. */
    const double *phase_s;   /* [CW_PHASE_COUNT] times, without the simplifier's. */
} cw_usage;

CW_API cw_usage cw_workspace_usage(const cw_workspace *workspace);

/* What the workspace's OpenCL device has done in all calls so far. */
typedef struct cw_device_usage {
    uint64_t launches;
    uint64_t peak_bytes; /* The most of the device's memory that was in use at once. */
    /* How often the CPU had to decide a link and an obstacle that were too close for the device's single precision. */
    uint64_t leftovers;
    double compile_s;      /* The time spent on compiling kernels. It does not count toward a time-out. */
    double waiting_s;      /* The time for which the calling thread waited for the device. */
    const char *build_log; /* The compiler's whole output if a kernel failed to build, or "". The workspace owns it. */
} cw_device_usage;

CW_API cw_device_usage cw_workspace_device_usage(const cw_workspace *workspace);

/* A variant is one build of the collision kernels, for an instruction set or for OpenCL. */
typedef struct cw_variant_info {
    const char *name;
    cw_backend backend;
    int lanes;      /* How many states it checks at once. */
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
