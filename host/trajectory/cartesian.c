/* Cartesian moves: takes a link along straight lines through one pose or many. This file checks the query and reports
 * the outcome. The files named cartesian_* have the curve, the tracking of it, and the search for a joint path along
 * it. The tracker holds the curve, whose parameter is s, and the ranges (`box`) in which the joints may move. */
#include "trajectory/cartesian.h"

#include "io/waypoints_file.h"
#include "path/finish.h"
#include "plan/endpoints.h"
#include "plan/setup.h"
#include "trajectory/cartesian_failure.h"
#include "trajectory/cartesian_search.h"
#include "validity/path_validator.h"

/* The most moves that the search tries while the link gets no farther. More get round more obstacles where the arm has
 * several redundant joints, but take longer to fail. */
enum { PATIENCE = 8000 };

#define MIN_TOLERANCE 1e-4 /* The least tolerance, in metres or radians, and the least largest_step. */
/* The step along the curve, in metres, by which the state at its end is found. A longer step may jump to another branch
 * of the inverse kinematics. */
#define END_STEP 0.02
enum { MAX_END_STEPS = 1000 };

cw_straight_options cw_default_straight_options(void) {
    return (cw_straight_options){.tolerance_m = 1e-3,
                                 .tolerance_rad = 0.01,
                                 .largest_step = 0.1,
                                 .check = cw_default_check_options(),
                                 .blend_m = 0.005};
}

double cw_straight_smoothing_m(const cw_straight_options *options) {
    const double unused_m = options->blend_m > 0 ? options->blend_m - cw_blend_cut_m(options) : options->tolerance_m;
    return unused_m / 2;
}

/* Finds the allowed contacts at both ends, and makes the checker ignore those pairs. Those at the far end come from
 * the state that the least joint motion would reach. */
static void excuse_end_contacts(cw_tracker *tracker, const double *start) {
    tracker->contacts.count = 0;
    if (!(tracker->checker.options.allow_contact_m > 0))
        return;
    cw_add_contacts(&tracker->checker, start, false, &tracker->contacts);
    cw_curve_state end = {0};
    cw_copy_state(tracker->checker.space, end.q, start);
    bool is_solved = false;
    while (end.s < tracker->curve.length) {
        end.s = cw_min(end.s + cw_max(END_STEP, tracker->curve.length / MAX_END_STEPS), tracker->curve.length);
        is_solved = cw_solve_on_curve(tracker, &tracker->box, &end);
    }
    if (is_solved)
        cw_add_contacts(&tracker->checker, end.q, true, &tracker->contacts);
    tracker->checker = cw_excuse_contacts(&tracker->checker, &tracker->contacts);
}

/* Returns the parameter of the curve's pose that is nearest to the link, among those no later than most_s. */
static double locate(const cw_tracker *tracker, const double *q, double most_s) {
    const cw_pose pose = cw_bound_pose_at(tracker->checker.scene->arm, &tracker->link, q);
    double nearest_s = 0;
    double least = INFINITY;
    for (int i = 0; i <= MAX_END_STEPS; i++) {
        const cw_pose on_curve = cw_curve_pose(&tracker->curve, most_s * i / MAX_END_STEPS);
        const double distance = cw_distance(pose.origin, on_curve.origin) +
                                CW_METRES_PER_RADIAN * cw_norm(cw_rotation_vector_between(&pose, &on_curve));
        if (distance < least) {
            least = distance;
            nearest_s = most_s * i / MAX_END_STEPS;
        }
    }
    return nearest_s;
}

/* The search lets a contact come and go. So the whole path is validated, and is cut back until it is valid. */
static cw_status validate_contacts(cw_cartesian_move *move, const cw_tracker *tracker, cw_path *path, double *reached_s,
                                   cw_error *why) {
    cw_status status = CW_OK;
    cw_contact contact;
    while (tracker->contacts.count > 0 && path->count > 1 &&
           cw_validate_path(move->checker, path->values.at, path->count, &contact, status == CW_OK ? why : NULL) ==
               CW_NOT_FREE) {
        if (status == CW_OK)
            move->contact = contact;
        status = CW_NO_PATH;
        move->failure = CW_STOPPED_BY_CONTACT;
        path->count = contact.segment + 1;
        *reached_s = locate(tracker, cw_waypoint(path, path->count - 1), *reached_s);
    }
    return status;
}

static cw_status follow_curve(cw_arena *arena, cw_cartesian_move *move, cw_tracker *tracker, const double *start,
                              cw_path *path, cw_error *error) {
    tracker->checker = *move->checker;
    cw_choose_moving_joints(tracker, start);
    excuse_end_contacts(tracker, start);
    double reached_s;
    cw_error why;
    move->contact = (cw_contact){0};
    move->failure = CW_NOT_STOPPED;
    const cw_status status = cw_search_along_curve(arena, tracker, start, move->patience, path, &reached_s);
    if (status == CW_NO_PATH)
        move->failure = cw_explain_tracking(tracker, &move->contact, &why);
    else
        CW_TRY(status);
    const bool is_valid = validate_contacts(move, tracker, path, &reached_s, &why) == CW_OK;
    move->fraction = reached_s / tracker->curve.length;
    if (status == CW_OK && is_valid)
        return CW_OK;
    if (move->pose_count == 1)
        return CW_FAIL(error, CW_NO_PATH, "the straight move stops at %.1f%%, after %.4g mm: %s", 100 * move->fraction,
                       1000 * move->fraction * tracker->curve.distance_m, why.message);
    return CW_FAIL(error, CW_NO_PATH, "the move stops at %.1f%%, on the way to waypoint %d: %s", 100 * move->fraction,
                   cw_piece_after(&tracker->curve, reached_s)->waypoint + 1, why.message);
}

/* Whether the joints can move the link with six degrees of freedom, at least in some states. A quaternion's fourth
 * part adds none. */
static bool has_six_freedoms(const cw_tracker *tracker) {
    const cw_space *space = tracker->checker.space;
    int joints = 0;
    for (int i = 0; i < space->dimension; i++)
        joints += tracker->box.lower[i] < tracker->box.upper[i] && space->axes[i].quaternion_part != 4;
    return joints >= 6;
}

static cw_status plan_in(cw_arena *arena, cw_cartesian_move *move, const double *start, cw_path *path,
                         cw_error *error) {
    const cw_arm *arm = move->checker->scene->arm;
    cw_tracker tracker = {.options = move->options, .holds_orientation = true};
    /* A pose constraint (a bound) that constrains nothing serves to look up the link, and to compute its pose. */
    CW_TRY(cw_resolve_bound(arm, &(cw_pose_bound){move->link}, &tracker.link, error));
    const cw_pose first = cw_bound_pose_at(arm, &tracker.link, start);
    cw_pose *poses;
    CW_ALLOCATE(arena, poses, move->pose_count);
    for (int i = 0; i < move->pose_count; i++) {
        poses[i] = move->options.position_only ? first : move->poses[i];
        poses[i].origin = move->poses[i].origin;
    }
    CW_TRY(cw_make_cartesian_curve(arena, &first, poses, move->pose_count, cw_blend_cut_m(&move->options),
                                   &tracker.curve));
    const cw_status status = follow_curve(arena, move, &tracker, start, path, error);
    const bool lacks_joints = move->failure == CW_STOPPED_BY_REACH || move->failure == CW_STOPPED_BY_SINGULARITY;
    if (status != CW_NO_PATH || !move->options.position_only || !lacks_joints || has_six_freedoms(&tracker))
        return status;
    tracker.holds_orientation = false;
    return follow_curve(arena, move, &tracker, start, path, error);
}

cw_status cw_plan_cartesian_move(cw_cartesian_move *move, const double *start, cw_path *path, cw_error *error) {
    cw_arena arena = {0};
    const cw_status status = plan_in(&arena, move, start, path, error);
    cw_arena_free(&arena);
    return status;
}

/* A public call's query. Its poses come from the file, or else from the placements. */
typedef struct move_query {
    const double *start;
    const char *link, *file;
    const cw_placement *placements;
    int count;
} move_query;

static cw_status read_poses(cw_arena *arena, const move_query *query, cw_cartesian_move *move, cw_error *error) {
    cw_waypoints waypoints = {0};
    if (query->file) {
        const cw_arm *arm = move->checker->scene->arm;
        cw_bound root;
        CW_TRY(cw_read_waypoints(arena, query->file, &waypoints, error));
        CW_TRY(cw_resolve_bound(arm, &(cw_pose_bound){arm->robot->links.at[arm->robot->link_order[0]].name}, &root,
                                error));
        const cw_pose world_from_root = cw_bound_pose_at(arm, &root, query->start);
        for (int i = 0; i < waypoints.poses.count; i++)
            waypoints.poses.at[i] = cw_compose(&world_from_root, &waypoints.poses.at[i]);
        move->options.position_only |= !waypoints.has_orientations;
    } else if (query->count < 1 || !query->placements) {
        return CW_REFUSE(error, "a move needs a pose to go to");
    }
    for (int i = 0; i < query->count; i++) {
        cw_pose pose;
        CW_TRY(cw_pose_of_placement(&query->placements[i], &pose, error));
        CW_PUSH(arena, waypoints.poses, pose);
    }
    move->poses = waypoints.poses.at;
    move->pose_count = waypoints.poses.count;
    return CW_OK;
}

static cw_status answer_move(cw_arena *arena, cw_search *search, const move_query *query, cw_cartesian_move *move,
                             cw_result *result, cw_error *error) {
    const cw_straight_options *options = &move->options;
    if (!(options->tolerance_m >= MIN_TOLERANCE && options->tolerance_rad >= MIN_TOLERANCE &&
          options->largest_step >= MIN_TOLERANCE))
        return CW_REFUSE(error, "a straight move's tolerances and its largest step must be at least 1e-4");
    if (!(options->blend_m >= 0 && options->blend_m <= CW_MAX_LENGTH_M))
        return CW_REFUSE(error, "the blend must be from 0 to %g m", CW_MAX_LENGTH_M);
    CW_TRY(cw_resolve_bound(search->checker.scene->arm, &(cw_pose_bound){move->link}, &(cw_bound){0}, error));
    CW_TRY(cw_validate_states(search->space, query->start, 1, error));
    CW_TRY(read_poses(arena, query, move, error));
    cw_endpoints ends;
    cw_contacts contacts;
    CW_TRY(cw_copy_endpoints(search, query->start, NULL, &ends, error));
    CW_TRY(cw_validate_end(search, ends.start, CW_AT_START, &contacts, &result->contact, error));
    cw_path *path = &search->memory->path;
    cw_path_reset(path, search->arena, search->space);
    const cw_status status = cw_plan_cartesian_move(move, ends.start, path, error);
    if (status != CW_NO_PATH)
        CW_TRY(status);
    cw_align_path(path);
    cw_report_path(search, path, result);
    result->contact = move->contact;
    result->stopped_by = move->failure;
    return status;
}

static cw_status move_link(cw_workspace *workspace, const cw_scene *scene, const move_query *query,
                           const cw_straight_options *options, cw_result *result, double *fraction, cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    cw_search search;
    cw_cartesian_move move = {.checker = &search.checker,
                              .link = query->link,
                              .options = options ? *options : cw_default_straight_options(),
                              .patience = PATIENCE};
    cw_plan_options plan_options = cw_default_plan_options();
    plan_options.check = move.options.check;
    *result = (cw_result){0};
    cw_arena arena = {0};
    cw_status status = cw_begin_search(workspace, scene, &plan_options, &search, error);
    if (status == CW_OK)
        status = answer_move(&arena, &search, query, &move, result, error);
    cw_arena_free(&arena);
    if (fraction)
        *fraction = move.fraction;
    result->plan_s = cw_clock_s(workspace) - began_s;
    return cw_finish(status, error);
}

cw_status cw_move_straight(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                           cw_placement pose, const cw_straight_options *options, cw_result *result, double *fraction,
                           cw_error *error) {
    return cw_move_through(workspace, scene, start, link, &pose, 1, options, result, fraction, error);
}

cw_status cw_move_through(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                          const cw_placement *poses, int pose_count, const cw_straight_options *options,
                          cw_result *result, double *fraction, cw_error *error) {
    const move_query query = {start, link, .placements = poses, .count = pose_count};
    return move_link(workspace, scene, &query, options, result, fraction, error);
}

cw_status cw_move_through_file(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                               const char *file, const cw_straight_options *options, cw_result *result,
                               double *fraction, cw_error *error) {
    return move_link(workspace, scene, &(move_query){start, link, file}, options, result, fraction, error);
}
