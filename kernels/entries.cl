/* The OpenCL entry points of the kernels. The build options define LANES, MAX_BODIES, CW_SMALL, and KERNEL_<name> for
 * the one kernel to build. Launches are rounded up to whole work-groups, so work-items from `items` on do nothing. */
#include "fan.h"
#include "variance.h"

#define TABLE_ARGUMENTS                                                                                                \
    cw_counts count, cw_rules rules, CW_SMALL const cw_body_row *bodies, CW_SMALL const cw_cluster_row *clusters,      \
        CW_SMALL const cw_sphere_row *spheres, CW_SMALL const cw_term_row *terms,                                      \
        __global const cw_node_row *self_nodes, __global const cw_solid_row *self_solids,                              \
        CW_SMALL const cw_pair_row *pairs, __global const cw_node_row *world_nodes,                                    \
        __global const cw_solid_row *world_solids, __global const unsigned char *checked,                              \
        __global const cw_bvh_row *bvh_nodes

#define TABLES                                                                                                         \
    {                                                                                                                  \
        count, bodies, clusters, spheres, terms, self_nodes, self_solids, pairs, world_nodes, world_solids, checked,   \
            bvh_nodes                                                                                                  \
    }

#ifdef KERNEL_states
/* A work-item takes LANES states. Neighbouring items read neighbouring values. */
__kernel void states(TABLE_ARGUMENTS, __global const float *values, int pitch, __global unsigned *answers, int items) {
    const int item = (int)get_global_id(0);
    if (item >= items)
        return;
    const cw_tables tables = TABLES;
    const cw_rules own_rules = rules;
    cw_findings findings = {0, 0, 0, 0};
    answers[item] = check_states(&tables, &own_rules, values + item * LANES, pitch, &findings);
}
#endif

#ifdef KERNEL_edges
/* `share` neighbouring work-items take one edge, so that they follow much the same branches. Each answers with its
 * verdict, and above that, from CW_VERDICT_BITS up, how many samples it checked. */
__kernel void edges(TABLE_ARGUMENTS, __global const cw_edge_row *rows, __global const float *values, int share,
                    __global unsigned *answers, int items) {
    const int item = (int)get_global_id(0);
    const int edge = item / share;
    if (item >= items)
        return;
    const cw_tables tables = TABLES;
    const cw_rules own_rules = rules;
    cw_findings findings = {0, 0, 0, 0};
    const int verdict =
        check_edge(&tables, &own_rules, rows[edge], values + 2 * edge * count.bodies, item % share, share, &findings);
    answers[item] = (unsigned)(verdict | findings.samples << CW_VERDICT_BITS);
}
#endif

#ifdef KERNEL_fans
/* `share` neighbouring work-items take the spokes of one fan. Each writes two answers: check_fan's result, then how
 * many samples it checked. */
__kernel void fans(TABLE_ARGUMENTS, __global const cw_fan_row *rows, __global const float *values, int share,
                   __global unsigned *answers, int items) {
    const int item = (int)get_global_id(0);
    const int fan = item / share;
    if (item >= items)
        return;
    const cw_tables tables = TABLES;
    const cw_rules own_rules = rules;
    int samples = 0;
    answers[2 * item] =
        check_fan(&tables, &own_rules, rows[fan], values + 3 * fan * count.bodies, item % share, share, &samples);
    answers[2 * item + 1] = (unsigned)samples;
}
#endif

#ifdef KERNEL_scores
/* A work-item takes LANES candidates. All items read the same reference at about the same time. */
__kernel void scores(cw_scoring scoring, __global const cw_fit_row *fits, __global const cw_fit_axis *axes,
                     __global const float *candidates, __global float *changes, int items) {
    const int item = (int)get_global_id(0);
    if (item < items)
        lanes_store(changes + item * LANES, score_candidates(scoring, fits, axes, candidates + item * LANES));
}
#endif

#ifdef KERNEL_jobs /* For this kernel CW_SMALL is __global, since all tables lie in one buffer. */
#define IN_POOL(index) (__global const void *)(pool + scene->offsets[index])

/* `share` neighbouring work-items take one job, and answer as in `states` or `edges`. */
__kernel void jobs(__global const unsigned char *pool, __global const cw_job_row *rows, __global const float *values,
                   int share, __global unsigned *answers, int items) {
    const int item = (int)get_global_id(0);
    const int part = item % share;
    if (item >= items)
        return;
    const cw_job_row job = rows[item / share];
    __global const cw_scene_row *scene = (__global const void *)(pool + job.scene);
    const cw_tables tables = {scene->count, IN_POOL(0), IN_POOL(1), IN_POOL(2), IN_POOL(3), IN_POOL(4),
                              IN_POOL(5),   IN_POOL(6), IN_POOL(7), IN_POOL(8), IN_POOL(9), IN_POOL(10)};
    cw_findings findings = {0, 0, 0, 0};
    const bool is_edge = job.pitch == 0;
    if (is_edge) {
        const int verdict = check_edge(&tables, &job.rules, job.edge, values + job.first_value, part, share, &findings);
        answers[item] = (unsigned)(verdict | findings.samples << CW_VERDICT_BITS);
    } else if (part * LANES < job.states) {
        answers[item] =
            check_states(&tables, &job.rules, values + job.first_value + part * LANES, job.pitch, &findings);
    }
}
#endif
