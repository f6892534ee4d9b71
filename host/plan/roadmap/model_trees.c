/* Grows a tree from an end of the query (its start or goal) that the roadmap does not reach. Uniform samples hardly
 * ever fall into a cage or a deep shelf, and the model knows nothing there. So the tree's nodes are checked, and the
 * model only chooses which steps to try. The tree is part of the roadmap, and its edges are checked when those of the
 * roadmap are. A risk is a predicted probability of collision. */
#include "plan/roadmap/roadmap.h"
#include "validity/callback.h"
#include "validity/constraints.h"

/* An end reaches a node by edges that are free, or predicted to be at most this risky. With a higher limit a tree also
 * grows from nodes that lie beyond the obstacle, where it does no good. */
#define MAX_REACHING_RISK 0.38

/* The tree grows from the end that reaches fewer nodes. With this probability it grows from the other end, since the
 * first may be unable to grow. */
#define REVERSED_CHOICE_RATE 0.08

/* A round takes options.expansion steps, and as many again for every STEP_DIVISOR nodes of the tree, up to a limit.
 * Longer rounds search the graph less often, and may go on after a path exists. */
enum { STEP_DIVISOR = 30, MAX_STEPS = 64 };

/* Candidates for each step. More choose a better step, and take longer to predict. */
enum { CANDIDATES = 9 };

/* A step leaves from the newest of up to this many random nodes. More follow the tree's front more closely. */
enum { MAX_NODE_DRAWS = 8 };

/* A step's length lies between these fractions of the joint space's diagonal. Short steps are free more often, and long
 * ones gain more. */
#define MIN_STEP 0.015
#define MAX_STEP 0.07

/* A passage tends to go on as it began. So at these rates a step leads away from the node's parent, or from a random
 * node of the tree, and otherwise in a random direction. It is then perturbed by STEP_NOISE times its length. */
#define AWAY_FROM_PARENT_RATE 0.33
#define AWAY_FROM_TREE_RATE 0.55
#define STEP_NOISE 0.27

/* In expected_gain, a step that is predicted to be surely blocked still has this weight, since a thin passage looks
 * like a wall to the model. More finds a thin passage sooner, and wastes more checks elsewhere. */
#define BLOCKED_WORTH 0.3

#define MIN_LENGTH 1e-9 /* Avoids a division by zero. */

static bool is_believed_free(const cw_builder *builder, int edge) {
    const cw_edge_status status = builder->graph->edges.at[edge].status;
    const cw_edge_belief *belief = &builder->map->learning.edges.at[edge];
    return status == CW_EDGE_FREE ||
           (status == CW_EDGE_UNCHECKED && belief->version != CW_NEVER_PREDICTED && belief->risk <= MAX_REACHING_RISK);
}

/* Appends the nodes that the end reaches to learning.reached, unless they are reached already. */
static cw_status list_reached(cw_builder *builder, int end) {
    cw_learning_state *learning = &builder->map->learning;
    const int first = learning->reached.count;
    CW_PUSH(&builder->map->arena, learning->reached, end);
    for (int i = first; i < learning->reached.count; i++) {
        const int node = learning->reached.at[i];
        CW_EACH_EDGE(e, builder->graph, node) {
            const int other = cw_other_end(&builder->graph->edges.at[e], node);
            if (learning->nodes.at[other].is_reached || !is_believed_free(builder, e))
                continue;
            learning->nodes.at[other].is_reached = true;
            CW_PUSH(&builder->map->arena, learning->reached, other);
        }
    }
    return CW_OK;
}

/* Fills the roadmap's `pocket` with the checked nodes that one end reaches, which are its tree. Leaves in
 * learning.reached all that the other end reaches. */
static cw_status choose_tree(cw_builder *builder) {
    cw_learning_state *learning = &builder->map->learning;
    cw_ints *reached = &learning->reached;
    for (int n = 0; n < learning->nodes.count; n++)
        learning->nodes.at[n].is_reached = n == builder->start || n == builder->goal;
    reached->count = 0;
    CW_TRY(list_reached(builder, builder->start));
    const int from_start = reached->count;
    CW_TRY(list_reached(builder, builder->goal));
    const bool is_goal_smaller = reached->count - from_start <= from_start;
    const bool is_reversed = cw_random_between(&builder->search->random, 0, 1) < REVERSED_CHOICE_RATE;
    const bool grows_from_goal = is_goal_smaller != is_reversed;
    builder->smaller_end = is_goal_smaller ? builder->goal : builder->start;
    builder->map->pocket.count = 0;
    int kept = 0;
    for (int i = 0; i < reached->count; i++) {
        const int node = reached->at[i];
        if ((i >= from_start) != grows_from_goal)
            reached->at[kept++] = node;
        else if (learning->nodes.at[node].free_in) /* It is 0 until a check finds the node free. */
            CW_PUSH(&builder->map->arena, builder->map->pocket, node);
    }
    reached->count = kept;
    return CW_OK;
}

static int random_tree_node(cw_builder *builder) {
    const cw_ints *tree = &builder->map->pocket;
    return tree->at[cw_random_index(&builder->search->random, tree->count)];
}

static int choose_parent(cw_builder *builder) {
    int newest = random_tree_node(builder);
    for (int draws = cw_random_index(&builder->search->random, MAX_NODE_DRAWS); draws > 0; draws--) {
        const int node = random_tree_node(builder);
        newest = node > newest ? node : newest;
    }
    return newest;
}

/* Returns the node that a step from `parent` leads away from, or CW_NO_NODE for a random direction. */
static int choose_node_behind(cw_builder *builder, int parent) {
    const double draw = cw_random_between(&builder->search->random, 0, 1);
    if (draw < AWAY_FROM_PARENT_RATE)
        return builder->map->learning.nodes.at[parent].parent;
    const int node = draw < AWAY_FROM_PARENT_RATE + AWAY_FROM_TREE_RATE ? random_tree_node(builder) : CW_NO_NODE;
    return node == parent ? CW_NO_NODE : node;
}

static void propose_step(cw_builder *builder, int parent, double *q) {
    const cw_space *space = builder->space;
    cw_random *random = &builder->search->random;
    const double *origin = cw_node_state(builder->graph, parent);
    const double length = builder->model->extent * MIN_STEP * pow(MAX_STEP / MIN_STEP, cw_random_between(random, 0, 1));
    const int behind = choose_node_behind(builder, parent);
    double target[CW_MAX_JOINTS];
    if (behind == CW_NO_NODE)
        cw_sample_uniform(space, random, target);
    else
        cw_copy_state(space, target, cw_node_state(builder->graph, behind));
    cw_unwrap(space, origin, target);
    const double fraction = length / cw_max(cw_segment_length(space, origin, target), MIN_LENGTH);
    cw_interpolate(space, origin, target, behind == CW_NO_NODE ? fraction : -fraction, q);
    cw_sample_near(space, random, STEP_NOISE * length, q);
    cw_project_to_constraints(&builder->search->checker, q);
}

/* What a candidate is expected to reveal: how uncertain it is, times the volume of a sphere in the workspace that
 * reaches to its nearest sample. So a tree does not fill space that is surely free, but explores along obstacles for a
 * gap. */
static double expected_gain(const cw_builder *builder, int candidate) {
    const double distance2 = builder->model->predicted.at[candidate].nearest2;
    const double risk = cw_risk_at(builder, candidate);
    return risk * (1 + BLOCKED_WORTH - risk) * distance2 * sqrt(distance2);
}

/* Fills the roadmap's `samples` with steps, each the best of its candidates, and learning.parents with the nodes that
 * they leave from. */
static cw_status choose_steps(cw_builder *builder, int count) {
    cw_roadmap *map = builder->map;
    cw_ints *parents = &map->learning.parents;
    /* The batch `others` holds the candidates. */
    CW_TRY(cw_resize_batch(builder, &map->others, count * CANDIDATES));
    CW_TRY(cw_resize_batch(builder, &map->samples, count));
    CW_RESERVE(&map->arena, *parents, map->others.count);
    for (int c = 0; c < map->others.count; c++) {
        parents->at[c] = choose_parent(builder);
        propose_step(builder, parents->at[c], cw_batch_state(builder, &map->others, c));
    }
    CW_TRY(cw_predict_risks(builder, map->others.states.at, map->others.count));
    for (int i = 0; i < count; i++) {
        int best = i * CANDIDATES;
        for (int c = best + 1; c < (i + 1) * CANDIDATES; c++)
            best = expected_gain(builder, c) > expected_gain(builder, best) ? c : best;
        parents->at[i] = parents->at[best];
        cw_copy_state(builder->space, cw_batch_state(builder, &map->samples, i),
                      cw_batch_state(builder, &map->others, best));
    }
    return CW_OK;
}

static cw_status take_steps(cw_builder *builder, int count) {
    cw_roadmap *map = builder->map;
    CW_TRY(cw_next_iterations(builder->search, count));
    cw_enter_phase(builder->search, CW_PHASE_SAMPLING);
    CW_TRY(choose_steps(builder, count));
    CW_TRY(cw_check_and_learn(builder));
    for (int i = 0; i < count; i++) {
        if (!map->samples.is_free.at[i])
            continue;
        CW_PUSH(&map->arena, map->pocket, builder->graph->nodes.count);
        CW_TRY(cw_admit_node(builder, cw_batch_state(builder, &map->samples, i), true, map->learning.parents.at[i]));
    }
    return CW_OK;
}

static int nearest_of_other_end(const cw_builder *builder, int node) {
    const cw_ints *reached = &builder->map->learning.reached;
    int nearest = reached->at[0];
    double least = INFINITY;
    for (int i = 0; i < reached->count; i++) {
        const double length = cw_shortest_length(builder->space, cw_node_state(builder->graph, node),
                                                 cw_node_state(builder->graph, reached->at[i]));
        if (length < least) {
            least = length;
            nearest = reached->at[i];
        }
    }
    return nearest;
}

/* A new node's nearest neighbours are mostly its own tree's. So, as in RRT-Connect, it also gets an edge to the nearest
 * node that the other end reaches. */
cw_status cw_grow_from_ends(cw_builder *builder) {
    const int first_node = builder->graph->nodes.count;
    const int first_edge = builder->graph->edges.count;
    const int size = cw_callback_batch_size(&builder->search->options.check);
    CW_TRY(choose_tree(builder));
    const double wanted = builder->search->options.expansion * (1 + builder->map->pocket.count / (double)STEP_DIVISOR);
    const int steps = (int)ceil(cw_min(wanted, MAX_STEPS));
    for (int taken = 0; taken < steps; taken += size)
        CW_TRY(take_steps(builder, steps - taken < size ? steps - taken : size));
    CW_TRY(cw_connect_unchecked(builder, first_node));
    cw_enter_phase(builder->search, CW_PHASE_PREDICTION);
    for (int node = first_node; node < builder->graph->nodes.count; node++) {
        CW_TRY(cw_add_predicted_edge(builder, node, builder->map->learning.nodes.at[node].parent));
        CW_TRY(cw_add_predicted_edge(builder, node, nearest_of_other_end(builder, node)));
    }
    return cw_process_new_edges(builder, first_edge);
}
