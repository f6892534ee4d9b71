/* Grows a planner's trees once, with or without exploration metrics, so that callgrind can count what the metrics
 * cost. */
#include "bench.h"

int main(int argc, char **argv) {
    if (argc != 7) {
        fprintf(stderr, "Usage: bench_watch URDF SCENE REQUEST PLANNER NODES 0|1\n");
        return 2;
    }
    const bench_problem p = load_problem((char *[]){argv[1], NULL, argv[2], argv[3]});
    cw_plan_options options = cw_default_plan_options();
    options.planner = argv[4];
    options.nodes = (int)strtol(argv[5], NULL, 10);
    options.range = 2;

    options.timeout_s = 1e4;
    cw_metrics_options asked = cw_default_metrics_options();
    asked.range = options.range;
    asked.expansion = false;
    cw_metrics *metrics;
    must(cw_metrics_create(p.scene, &asked, &metrics, &bench_error));
    if (argv[6][0] == '1') {
        options.observer = cw_metrics_observe;
        options.observer_user = metrics;
    }
    must(cw_explore(open_variant(NULL, 1), p.scene, cw_request_start(p.request), cw_request_goal(p.request), &options,
                    &bench_error));
    return 0;
}
