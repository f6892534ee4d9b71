/* Tests the roadmap planners, roadmaps that are reused in a changing scene, and the k shortest paths. */
#include "graph/shortest_paths.h"
#include "plan/roadmap/roadmap.h"
#include "support.h"

static const char *const planners[] = {"prm", "bridge-prm", "lazy-prm", "model-prm", "predictive-prm"};

static void plans_freely(rig *r) {
    const cw_result result = plan_request(r);
    const size_t bytes = (size_t)cw_scene_joint_count(r->scene) * sizeof(double);
    assert_memory_equal(result.waypoints, cw_request_start(r->request), bytes);
    NEAR(result.waypoints[(result.waypoint_count - 1) * cw_scene_joint_count(r->scene)], *cw_request_goal(r->request),
         0);
    assert_true(is_free(r, result.waypoints, result.waypoint_count));
}

TEST(no_unchecked_edge_reaches_the_user) {
    rig rigs[] = {open_example("slit", false), open_example("ball9", true)};
    for (int i = 0; i < 4 * COUNT(planners); i++) {
        rig *r = &rigs[i % 2];
        r->options.planner = planners[i / 4];
        r->options.seed = (uint64_t)i;
        r->options.simplify = false;
        plans_freely(r);
    }
    close_rig(&rigs[0]);
    close_rig(&rigs[1]);
}

/* Scores round differently in each build and variant, so a seed draws other samples there, and the counts have long
 * tails. So it takes forty seeds, which under a sanitizer or an emulator would take minutes. */
TEST(the_model_saves_checks_in_the_slit) {
    if (getenv("CLEARWAY_SANITIZED") || getenv("CLEARWAY_EMULATED"))
        skip();
    rig r = open_example("slit", false);
    r.options.check.mode = CW_CHECK_SAMPLED;
    uint64_t states[COUNT(planners)] = {0};
    for (int p = 0; p < COUNT(planners); p += p ? 1 : 3)
        for (r.options.planner = planners[p], r.options.seed = 1; r.options.seed <= 40; r.options.seed++) {
            plan_request(&r);
            states[p] += cw_workspace_usage(r.workspace).states_checked;
        }
    assert_true(states[3] < states[0] && 3 * states[4] < states[0]);
    close_rig(&r);
}

static cw_roadmap *build(rig *r, const char *planner, int nodes) {
    cw_roadmap *map;
    r->options.planner = planner;
    r->options.nodes = nodes;
    OK(cw_roadmap_build(r->workspace, r->scene, &r->options, &map, &last_error));
    assert_int_equal(cw_roadmap_describe(map).node_count, nodes);
    return map;
}

static void assert_same_graph(cw_roadmap *a, cw_roadmap *b, int dimension) {
    static cw_roadmap_edge edges[2][20000];
    const cw_roadmap_info first = cw_roadmap_describe(a);
    const cw_roadmap_info second = cw_roadmap_describe(b);
    assert_true(first.node_count == second.node_count && first.edge_count == second.edge_count &&
                first.edge_count <= COUNT(edges[0]));
    assert_memory_equal(first.nodes, second.nodes, (size_t)first.node_count * dimension * sizeof(double));
    cw_roadmap_edges(a, edges[0]);
    cw_roadmap_edges(b, edges[1]);
    for (int e = 0; e < first.edge_count; e++)
        assert_true(edges[0][e].from == edges[1][e].from && edges[0][e].to == edges[1][e].to &&
                    edges[0][e].is_checked == edges[1][e].is_checked);
}

TEST(threads_and_a_file_change_no_graph) {
    rig r = open_shelf();
    for (int p = 0; p < COUNT(planners); p++) {
        use_variant(&r, NULL, 1);
        cw_roadmap *alone = build(&r, planners[p], 600);
        cw_roadmap *loaded;
        use_variant(&r, NULL, 3);
        cw_roadmap *together = build(&r, planners[p], 600);
        assert_same_graph(alone, together, 7);
        OK(cw_roadmap_save(alone, "map", &last_error));
        OK(cw_roadmap_load(r.scene, "map", &loaded, &last_error));
        assert_same_graph(alone, loaded, 7);
        const cw_model *before = cw_roadmap_describe(alone).model;
        const cw_model *after = cw_roadmap_describe(loaded).model;
        assert_int_equal(after != NULL, p >= 3);
        if (after)
            NEAR(cw_model_predict(after, cw_request_goal(r.request)).value,
                 cw_model_predict(before, cw_request_goal(r.request)).value, 1e-12);
        cw_roadmap_destroy(alone);
        cw_roadmap_destroy(together);
        cw_roadmap_destroy(loaded);
    }
    close_rig(&r);
}

TEST(a_kept_roadmap_follows_a_changing_scene) {
    for (int p = 0; p < COUNT(planners); p++) {
        rig r = open_example("slit", false);
        clear_world(&r);
        scene_of(&r);
        r.options.roadmap = build(&r, planners[p], 300);
        r.options.simplify = false;
        for (int round = 0; round < 4; round++) { /* The thin wall is open at alternate ends. */
            clear_world(&r);
            OK(cw_world_add_box(r.world, "wall", (double[]){0.001, 4, 1}, AT(0, round % 2 ? -0.7 : 0.7, 0),
                                &last_error));
            scene_of(&r);
            plans_freely(&r);
        }
        const int nodes = cw_roadmap_describe(r.options.roadmap).node_count;
        plans_freely(&r);
        assert_int_equal(cw_roadmap_describe(r.options.roadmap).node_count, nodes);
        cw_roadmap_destroy(r.options.roadmap);
        close_rig(&r);
    }
}

static bool outside_disc(const double *q, void *radius) { return hypot(q[0], q[1] - 1.5) > *(double *)radius; }

TEST(a_change_that_no_fingerprint_sees_is_still_caught) {
    rig r = open_example("slit", false);
    double radius = 0;
    clear_world(&r);
    scene_of(&r);
    r.options.check.is_valid = outside_disc;
    r.options.check.user = &radius;
    r.options.simplify = false;
    r.options.roadmap = build(&r, "prm", 300);
    plans_freely(&r);
    radius = 1;
    plans_freely(&r);
    /* The next call has the same number as the one that built the roadmap. */
    r.options.roadmap->graph.call = CW_LAST_CALL;
    radius = 1.3;
    plans_freely(&r);
    cw_roadmap_destroy(r.options.roadmap);
    close_rig(&r);
}

enum { CORNERS = 7 };

static void list_lengths(const cw_graph *graph, int node, unsigned seen, double length, double *lengths, int *count) {
    if (node == CORNERS - 1)
        lengths[(*count)++] = length;
    else
        CW_EACH_EDGE(e, graph, node) {
            const int other = cw_other_end(&graph->edges.at[e], node);
            if (!(seen >> other & 1))
                list_lengths(graph, other, seen | 1U << other, length + graph->edges.at[e].length, lengths, count);
        }
}

TEST(the_k_shortest_paths_are_all_the_paths_in_order) {
    cw_axis axes[] = {cw_endless_axis("x", false), cw_endless_axis("y", true)};
    const cw_space space = {.dimension = 2, .axes = axes};
    uint64_t seed = 6;
    for (int round = 0; round < 20; round++) {
        cw_arena arena = {0};
        cw_graph graph = {0};
        cw_path_finder finder = {0};
        cw_graph_reset(&graph, &arena, &space);
        for (int n = 0; n < CORNERS; n++) {
            const double x = draw(&seed, -3, 3);
            OK(cw_add_node(&graph, (double[]){x, draw(&seed, -3, 3)}));
            for (int other = 0; other < n; other++)
                if (draw(&seed, 0, 1) < 0.7)
                    OK(cw_add_edge(&graph, n, other, CW_EDGE_FREE));
        }
        double lengths[400];
        double last = 0;
        int count = 0;
        int found = 0;
        list_lengths(&graph, 0, 1, 0, lengths, &count);
        for (cw_first_ranked_path(&finder, &arena, &graph, 0, CORNERS - 1); finder.path_nodes.count > 0;
             cw_next_ranked_path(&finder, &arena, &graph), found++) {
            double length = 0;
            for (int i = 1; i < finder.path_nodes.count; i++)
                length +=
                    graph.edges.at[cw_find_edge(&graph, finder.path_nodes.at[i - 1], finder.path_nodes.at[i])].length;
            int match = 0;
            while (match < count && lengths[match] != length)
                match++;
            REQUIRE(match < count && length >= last - 1e-5, "path %d is out of place", found);
            lengths[match] = -1;
            last = length;
        }
        assert_int_equal(found, count);
        cw_arena_free(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_unchecked_edge_reaches_the_user),
        cmocka_unit_test(the_model_saves_checks_in_the_slit),
        cmocka_unit_test(threads_and_a_file_change_no_graph),
        cmocka_unit_test(a_kept_roadmap_follows_a_changing_scene),
        cmocka_unit_test(a_change_that_no_fingerprint_sees_is_still_caught),
        cmocka_unit_test(the_k_shortest_paths_are_all_the_paths_in_order),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
