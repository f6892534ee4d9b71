/* A variant is the kernels compiled for one instruction set, or for one OpenCL vector width. */
#ifndef CW_BACKEND_VARIANT_H
#define CW_BACKEND_VARIANT_H

#include <clearway/workspace.h>

#include "pool.h"
#include "regression_tables.h"

enum { CW_MAX_LANES = 16 };

/* prove_batch in kernels/proof.h. */
typedef void cw_prove_function(const char *pool, const cw_batch_row *batch, int first, int end, const int *samples,
                               const float *values, cw_answer_row *answers, cw_leftover_list *leftovers);

/* The kernels of one CPU variant. Their arguments are described in kernels/: motions.h, gaps.h, fan.h, variance.h,
 * inverse.h and regression.h. */
typedef struct cw_kernels {
    unsigned (*check_states)(const cw_tables *, const cw_rules *, const float *, int, cw_findings *);
    int (*check_edge)(const cw_tables *, const cw_rules *, cw_edge_row, const float *, cw_findings *);
    void (*measure_gaps)(const cw_tables *, const cw_gap_rules *, float *, int);
    unsigned (*check_fan)(const cw_tables *, const cw_rules *, cw_fan_row, const float *, int *);
    void (*score)(cw_scoring, const cw_fit_row *, const cw_fit_axis *, const float *, float *);
    void (*reach)(const cw_ik_task *, const float *, float *, int);
    cw_prove_function *prove;
    void (*find_nearest_samples)(cw_regression, cw_sample_tables, const float *, cw_neighbour_row *);
    cw_prediction_row (*regress)(cw_regression, cw_sample_tables, const float *, cw_neighbour_row *);
} cw_kernels;

typedef struct cw_variant {
    cw_variant_info info;
    const cw_kernels *kernels; /* NULL for an OpenCL variant. */
} cw_variant;

/* If name is NULL, this finds the fastest variant that this CPU can run. */
cw_status cw_find_variant(const char *name, cw_variant *variant, cw_error *error);

#endif
