/* Grows a tree of states at stations, which are points spaced along the link's curve. A node first moves on to the next
 * station by the least joint motion, which is all that most curves need. Where that fails, nodes also try self-motions,
 * which move the joints but not the link: they swing the elbow, or bend a stretched arm. The farthest stations are
 * preferred, but earlier ones are tried as those keep failing. The curve is made of pieces: lines, and the blends that
 * round their corners. s is a position along it. The tracker solves for states on the curve, and joins them. */
#include "trajectory/cartesian_search.h"

#include "validity/validator.h"
#include "validity/validity.h"

/* The gap between stations is the arm's extent over STATIONS_PER_EXTENT, within the two bounds in metres. A swing is
 * one step of self-motion. It is FIRST_SWING long in joint space, and each further size is SWING_SHRINKAGE times the
 * last. Closer stations and shorter swings find narrower passages, but take longer to fail. */
#define STATIONS_PER_EXTENT 64
#define MIN_STATION_GAP 0.001
#define MAX_STATION_GAP 0.05
#define FIRST_SWING 0.16
#define SWING_SHRINKAGE 0.35
enum { SWING_SIZES = 2 };
#define NODE_SPACING 0.6 /* A state within this many swings of a node of its station is not added. */

enum {
    MAX_SELF_MOTIONS = 6,
    MOVES_PER_SELF_MOTION = 4, /* In either direction, with or without going on to the next station. */
    MOVES_PER_STATION = 8,     /* A station falls one place in the order of preference after this many moves. */
    OPEN_STATIONS = 64,        /* The search goes back no farther than this. */
    MAX_SHORTCUT_NODES = 64
};

#define MIN_CREEP 1e-5 /* As a share of the curve's length. A failure is located this precisely. */

typedef struct node {
    int parent, station;
    int next;                     /* The next node of its station, or -1. */
    int first_state, state_count; /* The waypoints from its parent, which end with its own state. */
    int moves;                    /* How many of its moves have been tried. */
} node;

typedef struct station {
    double s;
    int first, last; /* Its list of nodes. */
    int open;        /* Its first node that has a move left, or -1. */
    int moves;
} station;

typedef struct curve_search {
    cw_arena *arena;
    cw_tracker *tracker;
    CW_LIST(node) nodes;
    CW_LIST(station) stations; /* Those that have been reached. */
    cw_path states;
    double swing;
    bool has_swung;
} curve_search;

/* Stations divide each piece evenly, and one lies at the apex of a blend. */
static double next_station_s(const cw_tracker *tracker, double s) {
    const cw_curve_piece *piece = cw_piece_after(&tracker->curve, s);
    const double most =
        cw_clamp(tracker->checker.scene->arm->extent_m / STATIONS_PER_EXTENT, MIN_STATION_GAP, MAX_STATION_GAP);
    const double length = piece->to_s - piece->from_s;
    const double gap = length / (piece->is_blend ? 2 * ceil(length / most / 2) : ceil(length / most));
    return s + 1.5 * gap >= piece->to_s ? piece->to_s : s + gap;
}

static cw_curve_state state_of(const curve_search *search, int index) {
    const node *own = &search->nodes.at[index];
    cw_curve_state state;
    state.s = search->stations.at[own->station].s;
    cw_copy_state(search->states.space, state.q, cw_waypoint(&search->states, own->first_state + own->state_count - 1));
    return state;
}

/* Adds a node for the states from first_state on. */
static cw_status add_node(curve_search *search, int parent, int place, double s, int first_state) {
    const int index = search->nodes.count;
    CW_PUSH(search->arena, search->nodes, (node){parent, place, -1, first_state, search->states.count - first_state});
    if (place == search->stations.count) {
        CW_PUSH(search->arena, search->stations, (station){s, index, index, index});
        return CW_OK;
    }
    station *own = &search->stations.at[place];
    search->nodes.at[own->last].next = index;
    own->last = index;
    if (own->open < 0)
        own->open = index;
    return CW_OK;
}

static bool is_known(const curve_search *search, int place, const double *q) {
    for (int i = place < search->stations.count ? search->stations.at[place].first : -1; i >= 0;
         i = search->nodes.at[i].next) {
        const node *known = &search->nodes.at[i];
        const double *state = cw_waypoint(&search->states, known->first_state + known->state_count - 1);
        if (cw_shortest_length(search->states.space, state, q) < NODE_SPACING * search->swing)
            return true;
    }
    return false;
}

/* Appends the waypoints from one state to the other, or leaves the path as it was. */
static cw_status try_to_join(cw_tracker *tracker, const cw_curve_state *from, const cw_curve_state *to, cw_path *path) {
    const int count = path->count;
    const cw_status status = cw_join_on_curve(tracker, from, to, path);
    if (status != CW_OK)
        path->count = count;
    return status;
}

/* Sets the state that a node's move starts from, and returns its station. Returns -1 if the node has no such move. */
static int propose_move(const curve_search *search, int index, int move, cw_curve_state *to) {
    const cw_tracker *tracker = search->tracker;
    const int place = search->nodes.at[index].station;
    if (move == 0) {
        to->s = next_station_s(tracker, to->s);
        cw_prefer_orientation(tracker, to);
        return place + 1;
    }
    double basis[MAX_SELF_MOTIONS][CW_MAX_JOINTS];
    const int count = cw_find_self_motions(tracker, to->q, MAX_SELF_MOTIONS, basis);
    if (move > MOVES_PER_SELF_MOTION * count)
        return -1;
    double *step = basis[(move - 1) / 2 % count];
    for (int i = 0; i < search->states.space->dimension; i++)
        step[i] *= move % 2 ? search->swing : -search->swing;
    cw_add_step(search->states.space, step, to->q);
    for (int i = 0; i < search->states.space->dimension; i++)
        to->q[i] = cw_clamp(to->q[i], tracker->box.lower[i], tracker->box.upper[i]);
    if (move > 2 * count)
        return place;
    to->s = next_station_s(tracker, to->s);
    return place + 1;
}

/* Tries the next move of the station's open node. Returns CW_NO_PATH if that fails, and the tracker records why.
 */
static cw_status make_move(curve_search *search, int place) {
    cw_tracker *tracker = search->tracker;
    const int index = search->stations.at[place].open;
    const int move = search->nodes.at[index].moves++;
    const cw_curve_state from = state_of(search, index);
    cw_curve_state to = from;
    const int to_place = propose_move(search, index, move, &to);
    search->stations.at[place].moves++;
    if (to_place < 0) {
        search->stations.at[place].open = search->nodes.at[index].next;
        return CW_OK;
    }
    if (!cw_solve_on_curve(tracker, &tracker->box, &to))
        return cw_fail_between(tracker, CW_LOSES_CURVE, &from, &to);
    if (is_known(search, to_place, to.q))
        return CW_OK;
    if (search->has_swung && !cw_state_free(&tracker->checker, to.q))
        return cw_fail_between(tracker, CW_IS_BLOCKED, &from, &to);
    const int first_state = search->states.count;
    CW_TRY(try_to_join(tracker, &from, &to, &search->states));
    search->has_swung |= move > 0;
    return add_node(search, index, to_place, to.s, first_state);
}

static int choose_station(const curve_search *search) {
    int best = -1;
    int best_score = 0;
    for (int place = search->stations.count - 1; place >= 0 && place >= search->stations.count - OPEN_STATIONS;
         place--) {
        const int score = MOVES_PER_STATION * place - search->stations.at[place].moves;
        if (search->stations.at[place].open >= 0 && (best < 0 || score > best_score)) {
            best = place;
            best_score = score;
        }
    }
    return best;
}

/* No self-motion helps if an obstacle blocks something that is fixed to the link. */
static bool is_link_itself_blocked(const cw_tracker *tracker) {
    const cw_arm *arm = tracker->checker.scene->arm;
    int link, other;
    if (tracker->failure != CW_IS_BLOCKED || !tracker->holds_orientation ||
        !cw_find_blocker(&tracker->checker, tracker->failed_to.q, tracker->failed_to.q, &link, &other))
        return false;
    return other >= arm->robot->links.count &&
           cw_moving_body(arm, arm->body_of_link[link]) == cw_moving_body(arm, tracker->link.body);
}

static bool has_arrived(const curve_search *search) {
    return search->stations.at[search->stations.count - 1].s >= search->tracker->curve.length;
}

/* Makes moves until the tree arrives, or has none left that could help. It gives up after `patience` moves that get no
 * farther. */
static cw_status grow(curve_search *search, int patience, bool *is_hopeless) {
    for (int idle_moves = 0; idle_moves <= patience && !has_arrived(search) && !*is_hopeless; idle_moves++) {
        const int reached = search->stations.count;
        const int place = choose_station(search);
        if (place < 0)
            break;
        const cw_status status = make_move(search, place);
        if (status != CW_NO_PATH)
            CW_TRY(status);
        if (status == CW_NO_PATH && place == reached - 1 && search->stations.at[place].moves == 1)
            *is_hopeless = is_link_itself_blocked(search->tracker);
        if (search->stations.count > reached)
            idle_moves = -1;
    }
    return CW_OK;
}

/* Goes from the farthest node toward the next station in ever shorter steps, and adds a node where that ends. Returns
 * CW_NO_PATH if that is short of the station. */
static cw_status creep(curve_search *search) {
    cw_tracker *tracker = search->tracker;
    const int parent = search->stations.at[search->stations.count - 1].first;
    const int first_state = search->states.count;
    cw_curve_state from = state_of(search, parent);
    const double end_s = next_station_s(tracker, from.s);
    cw_status status = CW_OK;
    for (double step = end_s - from.s; from.s < end_s && (status == CW_OK || step > MIN_CREEP * tracker->curve.length);
         step /= status == CW_OK ? 1 : 2) {
        cw_curve_state to = from;
        to.s = cw_min(from.s + step, end_s);
        status = cw_solve_on_curve(tracker, &tracker->box, &to) ? try_to_join(tracker, &from, &to, &search->states)
                                                                : cw_fail_between(tracker, CW_LOSES_CURVE, &from, &to);
        if (status == CW_OK)
            from = to;
        else if (status != CW_NO_PATH)
            return status;
    }
    if (search->states.count > first_state)
        CW_TRY(add_node(search, parent, search->stations.count, from.s, first_state));
    return status;
}

/* Lets every node try its moves again, with a shorter swing. */
static void refine(curve_search *search) {
    search->swing *= SWING_SHRINKAGE;
    for (int i = 0; i < search->nodes.count; i++)
        search->nodes.at[i].moves = 1;
    for (int i = 0; i < search->stations.count; i++) {
        search->stations.at[i].open = search->stations.at[i].first;
        search->stations.at[i].moves = 1;
    }
}

static cw_status reach_end(curve_search *search, int patience) {
    for (int sizes = 1; !has_arrived(search);) {
        bool is_hopeless = false;
        CW_TRY(grow(search, patience, &is_hopeless));
        if (has_arrived(search))
            break;
        if (is_hopeless || patience == 0 || sizes++ >= SWING_SIZES)
            CW_TRY(creep(search));
        else
            refine(search);
    }
    return CW_OK;
}

/* Writes out the branch that ends at the farthest station. The tree swings only where it is stopped, so shortcuts
 * spread each swing over the stations before it. */
static cw_status trace(curve_search *search, cw_path *path) {
    cw_ints branch = {0}; /* From the end to the root. */
    for (int i = search->stations.at[search->stations.count - 1].first; i >= 0; i = search->nodes.at[i].parent)
        CW_PUSH(search->arena, branch, i);
    path->count = 0;
    CW_TRY(cw_path_splice(path, 0, 0, cw_waypoint(&search->states, 0), 1));
    cw_tracker shortcuts = *search->tracker; /* A copy, so that the tracker keeps its failure. */
    for (int at = branch.count - 1; at > 0;) {
        const cw_curve_state from = state_of(search, branch.at[at]);
        int span = search->has_swung ? (int)cw_min(at, MAX_SHORTCUT_NODES) : 1;
        for (; span > 1; span -= (span + 3) / 4) {
            const cw_curve_state to = state_of(search, branch.at[at - span]);
            const cw_status status = try_to_join(&shortcuts, &from, &to, path);
            if (status == CW_OK)
                break;
            if (status != CW_NO_PATH)
                return status;
        }
        at -= span;
        const node *next = &search->nodes.at[branch.at[at]];
        if (span == 1)
            CW_TRY(cw_path_splice(path, path->count, path->count, cw_waypoint(&search->states, next->first_state),
                                  next->state_count));
    }
    return CW_OK;
}

cw_status cw_search_along_curve(cw_arena *arena, cw_tracker *tracker, const double *start, int patience, cw_path *path,
                                double *reached_s) {
    curve_search search = {.arena = arena, .tracker = tracker, .swing = FIRST_SWING};
    cw_path_reset(&search.states, arena, tracker->checker.space);
    CW_TRY(cw_path_splice(&search.states, 0, 0, start, 1));
    CW_TRY(add_node(&search, -1, 0, 0, 0));
    const cw_status status = reach_end(&search, patience);
    if (status != CW_NO_PATH)
        CW_TRY(status);
    *reached_s = search.stations.at[search.stations.count - 1].s;
    CW_TRY(trace(&search, path));
    return status;
}
