/* Replaces a running trajectory. It keeps the old points until the delay is over, finds the first of them from which
 * the arm can stop, and plans on from there as from any moving start. */
#include "query/plan_trajectory.h"

#include "plan/goals.h"
#include "trajectory/points.h"
#include "trajectory/profiles.h"
#include "trajectory/stopping.h"
#include "validity/validity.h"

/* If the arm cannot stop from one point, it follows the old trajectory for this much longer and tries again. A shorter
 * time leaves the old trajectory sooner, but takes longer to compute. */
#define RETRY_S 0.04

#define TIME_ROUNDING_S 1e-9 /* A point this near to the end of the delay is at its end. */

/* The tail is a free path along the end of the old trajectory, which the new plan may rejoin. Its segments span at
 * least this share of the points that remain. With less, the tail comes nearer to what blocks it, and is harder to
 * rejoin. */
#define MIN_TAIL_SHARE 0.04

static void read_point(const cw_space *space, const cw_trajectory *points, int point, cw_moving_state *state) {
    const size_t offset = (size_t)point * space->dimension;
    cw_copy_state(space, state->position, points->position + offset);
    cw_copy_state(space, state->velocity, points->velocity + offset);
    cw_copy_state(space, state->acceleration, points->acceleration + offset);
}

static bool ends_at_rest(const cw_space *space, const cw_trajectory *points) {
    cw_moving_state end;
    read_point(space, points, points->row_count - 1, &end);
    return !cw_is_moving(space, &end);
}

/* Copies the running trajectory from the point at or before now_s, since the new one may overwrite it. If it ends
 * before until_s, points at rest are added. */
static cw_status copy_running(const cw_motion_search *search, const cw_trajectory *running, double now_s,
                              double until_s, cw_trajectory *copy) {
    const size_t dimension = (size_t)search->scene->space.dimension;
    const int last = running->row_count - 1;
    const int first = cw_point_at(running, now_s);
    const double period_s = (double)search->retimer->sample_period_ns / 1e9;
    const double end_s = running->time_s[last];
    const double skipped = cw_max(floor((now_s - end_s) / period_s), 0);
    const double added = cw_max(ceil((until_s - end_s) / period_s) - skipped, 0);
    if (until_s > end_s && !ends_at_rest(&search->scene->space, running))
        return CW_REFUSE(search->error, "the running trajectory ends before the delay does, and not at rest");
    CW_TRY(cw_validate_sample_count(last - first + 1 + added, search->error));
    const size_t count = (size_t)(last - first + 1 + added);
    CW_RESERVE(&search->workspace->arena, search->buffers->before, count * (1 + 3 * dimension));
    double *time_s = search->buffers->before.at;
    double *tables[] = {time_s + count, time_s + count * (1 + dimension), time_s + count * (1 + 2 * dimension)};
    const double *const sources[] = {running->position, running->velocity, running->acceleration};
    for (size_t k = 0; k < count; k++) {
        const size_t point = first + k < (size_t)last ? first + k : (size_t)last;
        time_s[k] = running->time_s[point] + (skipped + (double)(first + k - point)) * period_s;
        for (int table = 0; table < CW_COUNT(tables); table++)
            memcpy(tables[table] + k * dimension, sources[table] + point * dimension, dimension * sizeof(double));
    }
    *copy = (cw_trajectory){(int)count, time_s, tables[0], tables[1], tables[2]};
    return CW_OK;
}

/* Proves the old points up to `last` from the time from_s on. */
static cw_status validate_kept(const cw_motion_search *search, const cw_trajectory *old, double from_s, int last) {
    const cw_trajectory kept = cw_slice_points(old, search->scene->space.dimension, 0, last + 1);
    cw_contact *contact = &search->result->contact;
    cw_checker validator;
    cw_error cause;
    CW_TRY(cw_make_checker(search->workspace, search->scene, &search->options.check, CW_TO_VALIDATE, &validator, NULL));
    const cw_status status =
        cw_validate_trajectory(&validator, &kept, from_s, contact, search->buffers->blocked, &cause);
    if (status != CW_NOT_FREE)
        return status == CW_BAD_INPUT ? CW_REFUSE(search->error, "%s", cause.message) : status;
    const double time_s = cw_contact_time_s(&kept, contact);
    if (contact->link)
        return CW_FAIL(search->error, CW_INVALID_START, "the arm cannot stop in time: '%s' would hit '%s' at %.3f s",
                       contact->link, contact->other, time_s);
    return CW_FAIL(search->error, CW_INVALID_START, "the arm cannot stop in time: at %.3f s, %s", time_s,
                   cause.message);
}

/* Advances *splice to the first old point from which the arm can brake. The old trajectory may curve round an obstacle
 * that braking would run into, so the arm may have to follow it for longer, as far as it is free. */
static cw_status find_splice(cw_motion_search *search, const cw_trajectory *old, double now_s, int *splice) {
    cw_retimer *retimer = search->retimer;
    const int samples_per_knot = retimer->samples_per_knot;
    for (double proved_s = now_s;;) {
        /* A contact is allowed at the ends of what is proved, so with contacts the kept points are proved as one. */
        CW_TRY(validate_kept(search, old, search->options.check.allow_contact_m > 0 ? now_s : proved_s, *splice));
        proved_s = old->time_s[*splice];
        read_point(retimer->checker.space, old, *splice, &search->start);
        CW_TRY(cw_validate_rates(&retimer->limits, &search->start, search->error));
        retimer->samples_per_knot = samples_per_knot;
        const bool is_last = *splice == old->row_count - 1;
        const cw_status status = cw_stop_arm(retimer, &search->start, is_last ? &search->result->contact : NULL,
                                             search->buffers->blocked, search->error);
        if (status != CW_INVALID_START || is_last)
            return status;
        *splice = (int)cw_max(cw_point_at(old, proved_s + RETRY_S), *splice + 1);
    }
}

/* Sets the tail to a free path that goes back from the old trajectory's end through some of its points, until it is
 * blocked or reaches the point `first`. */
static cw_status find_tail(const cw_motion_search *search, const cw_trajectory *old, int first) {
    const size_t dimension = (size_t)search->scene->space.dimension;
    cw_path *tail = &search->buffers->tail;
    int point = old->row_count - 1;
    const int min_stride = 1 + (int)(MIN_TAIL_SHARE * (point - first));
    CW_TRY(cw_path_splice(tail, 0, 0, old->position + point * dimension, 1));
    for (int stride = point - first; stride >= min_stride;) {
        const double *q = old->position + (point - stride) * dimension;
        if (cw_edge_free(&search->retimer->checker, cw_waypoint(tail, 0), q)) {
            CW_TRY(cw_path_splice(tail, 0, 0, q, 1));
            point -= stride;
            stride = (int)cw_min(2 * stride, point - first);
        } else {
            stride /= 2;
        }
    }
    return CW_OK;
}

static cw_status validate_replanning(const cw_motion_search *search, const cw_trajectory *running, double now_s,
                                     double delay_s, const double *start) {
    const cw_timing_options *timing = &search->retimer->options;
    CW_TRY(cw_validate_points(&search->scene->space, running, search->error));
    if (!running->acceleration)
        return CW_REFUSE(search->error, "replanning needs the running trajectory's velocities and accelerations");
    if (start || timing->start_velocity || timing->start_acceleration)
        return CW_REFUSE(search->error, "replanning takes its start from the running trajectory, and no other");
    if (!(delay_s >= 0 && isfinite(delay_s)))
        return CW_REFUSE(search->error, "the delay must be finite and not negative");
    if (!(now_s >= running->time_s[0] && now_s - running->time_s[0] < 1e9))
        return CW_REFUSE(search->error, "the time now must be within 1e9 s after the running trajectory's first, %g s",
                         running->time_s[0]);
    return CW_OK;
}

static cw_status replan(cw_motion_search *search, const cw_trajectory *running, double now_s, double delay_s,
                        cw_trajectory *trajectory) {
    const cw_space *space = &search->scene->space;
    cw_trajectory old;
    CW_TRY(copy_running(search, running, now_s, now_s + delay_s, &old));
    int splice = cw_point_at(&old, now_s + delay_s);
    if (old.time_s[splice] < now_s + delay_s - TIME_ROUNDING_S && splice + 1 < old.row_count)
        splice++;
    const cw_status status = find_splice(search, &old, now_s, &splice);
    if (status == CW_INVALID_START)
        search->result->blocked = search->buffers->blocked;
    CW_TRY(status);
    const cw_goal old_goal = {old.position + (size_t)(old.row_count - 1) * space->dimension};
    cw_motion_search new_search = *search;
    new_search.is_hurried = search->options.optimize_s == 0; /* An early answer matters more than a quick motion. */
    if (search->goal_count == 0) {
        new_search.goals = &old_goal;
        new_search.goal_count = 1;
    }
    if (new_search.goals && cw_is_one_state(new_search.goals, new_search.goal_count) && new_search.goals->state &&
        cw_segment_length(space, new_search.goals->state, old_goal.state) == 0 && search->retimer->options.shortens) {
        const cw_spline *braking = &search->retimer->braking;
        CW_TRY(find_tail(search, &old,
                         cw_point_at(&old, old.time_s[splice] + cw_span_count(braking) * braking->period_s)));
    }
    const cw_trajectory before = cw_slice_points(&old, space->dimension, 0, splice + 1);
    return cw_find_motion(&new_search, &before, trajectory);
}

cw_status cw_replan(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory *running, double now_s,
                    double delay_s, const cw_trajectory_query *query, cw_result *result, cw_trajectory *trajectory,
                    cw_error *error) {
    const cw_trajectory_query given = query ? *query : (cw_trajectory_query){0};
    cw_motion_search search;
    cw_status status = cw_begin_motion_search(workspace, scene, &given, result, &search, error);
    if (status == CW_OK)
        status = validate_replanning(&search, running, now_s, delay_s, given.start);
    return cw_finish(status == CW_OK ? replan(&search, running, now_s, delay_s, trajectory) : status, error);
}
