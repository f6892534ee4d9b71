/* Finds escapes and approaches, and adds them to a planner's path. An escape is a short edge out of an allowed contact.
 * An approach is a straight move of a link into its goal pose. A lead-in is the last part of a path: an approach, or an
 * escape in reverse. It is planned backward from a goal state, so that the planner is only given states from which the
 * goal can be reached. `ends->given` has the query's start and goal, and `ends->free` the states between which the
 * planner searches. */
#include "query/path_ends.h"

#include "plan/escape.h"
#include "trajectory/cartesian.h"
#include "validity/validator.h"
#include "validity/validity.h"

/* A goal state within this joint-space distance of one that was tried is skipped. A smaller distance tries more states,
 * and takes longer to fail. */
#define TRIED_DISTANCE 0.05

/* Another straight move usually follows an approach, and needs room. So the first rounds of inverse kinematics pass
 * over states that take a joint within this share of its range from a limit. */
#define CRAMPED_SHARE 0.05
enum { ROUNDS_FOR_ROOM = 8 };

enum {
    /* Most goals have other states to choose from, so an approach may swing the elbow only after this many failures. */
    FAILURES_BEFORE_SWINGING = 24,
    SWINGING_PATIENCE = 60,   /* The self-motions that it may then try where the link gets no farther. */
    MAX_FAILURES = 400,       /* More find rarer approaches, but take longer to refuse a goal that has none. */
    MAX_CONTACT_TESTS = 4000, /* The most colliding goal states that are tested for an allowed contact. */
    LEAD_INS_PER_CALL = 6     /* More give the planner more choice at once, but each takes time. */
};

static bool has_approach(const cw_search *search) { return search->options.approach_m > 0; }

cw_status cw_open_path_ends(cw_search *search, const cw_goal *goals, int goal_count, cw_path_ends *ends,
                            cw_error *error) {
    if (!goals || goal_count < 1)
        return CW_REFUSE(error, "a plan needs a goal");
    ends->search = search;
    ends->arena = (cw_arena){0};
    ends->has_escape = ends->is_short_move = ends->keeps_goals = false;
    ends->lead_ins = ends->tried = (cw_path){&ends->arena, search->space};
    ends->lead_in_ends = (cw_ints){0};
    const double *axis = search->options.approach_axis;
    if (!(search->options.approach_m >= 0 && search->options.approach_m <= CW_MAX_LENGTH_M) ||
        !cw_is_within_max_length(cw_vec(axis[0], axis[1], axis[2])))
        return CW_REFUSE(error, "the approach must be from 0 to %g m, along a finite axis", CW_MAX_LENGTH_M);
    if ((has_approach(search) || search->options.check.allow_contact_m > 0) && cw_has_sensing_errors(search))
        return CW_REFUSE(error, "a path cannot have an approach or allow contact under errors of sensing");
    for (const cw_goal *goal = goals; has_approach(search) && goal < goals + goal_count; goal++) {
        if (goal->bound_count < 1 || !goal->bounds || !goal->bounds->link)
            return CW_REFUSE(error, "an approach needs a goal pose, to say which link moves straight");
        for (int i = 1; i < goal->bound_count; i++)
            if (!goal->bounds[i].link || strcmp(goal->bounds[i].link, goal->bounds->link) != 0)
                return CW_REFUSE(error, "an approach needs a goal for only one link");
    }
    return CW_OK;
}

void cw_close_path_ends(cw_path_ends *ends) { cw_arena_free(&ends->arena); }

/* Adds a lead-in from the reverse of a path that leaves the goal. */
static cw_status add_lead_in(cw_path_ends *ends, const double *leaving, int count) {
    const size_t dimension = (size_t)ends->search->space->dimension;
    for (int i = count - 1; i >= 0; i--)
        CW_TRY(cw_path_splice(&ends->lead_ins, ends->lead_ins.count, ends->lead_ins.count, leaving + i * dimension, 1));
    CW_PUSH(&ends->arena, ends->lead_in_ends, ends->lead_ins.count);
    return CW_OK;
}

static cw_status add_escape_to(cw_path_ends *ends, const double *goal, const double *escape) {
    double edge[2 * CW_MAX_JOINTS];
    cw_copy_state(ends->search->space, edge, goal);
    cw_copy_state(ends->search->space, edge + ends->search->space->dimension, escape);
    return add_lead_in(ends, edge, 2);
}

static cw_status describe_trap(const cw_search *search, const double *q, const cw_contacts *contacts,
                               cw_contact *contact, cw_error *error) {
    const cw_scene *scene = search->checker.scene;
    const char *link = scene->arm->robot->links.at[contacts->at->span.link].name;
    const char *other = cw_owner_name(scene->arm->robot, scene->world, contacts->at->owner);
    cw_validate_edge(&search->checker, q, q, contact, NULL);
    return CW_FAIL(error, CW_NO_PATH,
                   "'%s' and '%s' may touch there, but no short motion parts them without going deeper", link, other);
}

static cw_status escape_from(cw_search *search, const double *q, const cw_contacts *contacts, cw_path_end end,
                             double *escape, cw_contact *contact, cw_error *error) {
    if (contacts->count == 0 || cw_find_escape(search, q, contacts, escape))
        return CW_OK;
    cw_error why;
    describe_trap(search, q, contacts, contact, &why);
    cw_describe(error, "the %s is trapped: %s", end == CW_AT_START ? "start" : "goal", why.message);
    search->blocked = memcpy(search->memory->blocked, q, (size_t)search->space->dimension * sizeof *q);
    return end == CW_AT_START ? CW_INVALID_START : CW_INVALID_GOAL;
}

cw_status cw_find_free_ends(cw_path_ends *ends, const double *start, const double *goal, cw_contact *contact,
                            cw_error *error) {
    cw_search *search = ends->search;
    cw_contacts at_start, at_goal;
    at_goal.count = 0;
    CW_TRY(cw_copy_endpoints(search, start, goal, &ends->given, error));
    CW_TRY(cw_copy_endpoints(search, start, goal, &ends->free, error));
    CW_TRY(cw_validate_end(search, ends->given.start, CW_AT_START, &at_start, contact, error));
    if (goal)
        CW_TRY(cw_validate_end(search, ends->given.goal, CW_AT_GOAL, &at_goal, contact, error));
    if (goal && at_start.count + at_goal.count > 0) {
        cw_unwrap(search->space, ends->given.start, ends->given.goal);
        /* If one short edge joins them, that is the whole path. */
        ends->is_short_move = cw_is_short_move(search, ends->given.start, ends->given.goal);
    }
    if (ends->is_short_move)
        return CW_OK;
    ends->has_escape = at_start.count > 0;
    CW_TRY(escape_from(search, ends->given.start, &at_start, CW_AT_START, ends->free.start, contact, error));
    CW_TRY(escape_from(search, ends->given.goal, &at_goal, CW_AT_GOAL, ends->free.goal, contact, error));
    return at_goal.count > 0 ? add_escape_to(ends, ends->given.goal, ends->free.goal) : CW_OK;
}

/* Moves the goal's link straight back from q, and adds the reverse as a lead-in. */
static cw_status add_approach(cw_path_ends *ends, const cw_goal *goal, const double *q, cw_contact *contact,
                              cw_error *why) {
    cw_search *search = ends->search;
    const double *given = search->options.approach_axis;
    const cw_vec3 axis = cw_vec(given[0], given[1], given[2]);
    cw_bound link;
    CW_TRY(cw_resolve_bound(search->checker.scene->arm, &(cw_pose_bound){goal->bounds->link}, &link, why));
    cw_pose pose = cw_bound_pose_at(search->checker.scene->arm, &link, q);
    pose.origin = cw_add_scaled(pose.origin, cw_norm(axis) > CW_TINY_LENGTH ? cw_rotate(&pose, cw_unit(axis)) : pose.z,
                                -search->options.approach_m);
    cw_cartesian_move move = {.checker = &search->checker,
                              .link = goal->bounds->link,
                              .poses = &pose,
                              .pose_count = 1,
                              .options = cw_default_straight_options(),
                              .patience = ends->failures < FAILURES_BEFORE_SWINGING ? 0 : SWINGING_PATIENCE};
    move.options.position_only = goal->bounds->turn == CW_ANY_TURN && goal->bound_count == 1;
    cw_path *leaving = &search->memory->rival; /* The optimiser's spare path serves as scratch. */
    cw_path_reset(leaving, search->arena, search->space);
    cw_error cause;
    const cw_status status = cw_plan_cartesian_move(&move, q, leaving, &cause);
    *contact = move.contact;
    if (status != CW_OK)
        return CW_FAIL(why, status, "going back along the approach, %s", cause.message);
    const double *before = cw_waypoint(leaving, leaving->count - 1);
    if (!cw_state_free(&search->checker, before)) {
        cw_validate_edge(&search->checker, before, before, contact, NULL);
        return CW_FAIL(why, CW_NO_PATH, "the approach is too short to begin out of contact");
    }
    return add_lead_in(ends, leaving->values.at, leaving->count);
}

static bool has_tried(const cw_path_ends *ends, const double *q) {
    for (int i = 0; i < ends->tried.count; i++)
        if (cw_shortest_length(ends->tried.space, cw_waypoint(&ends->tried, i), q) < TRIED_DISTANCE)
            return true;
    return false;
}

static bool is_cramped(const cw_space *space, const double *start, const double *q) {
    for (int i = 0; i < space->dimension; i++) {
        const cw_axis *axis = &space->axes[i];
        const double room = CRAMPED_SHARE * (axis->upper - axis->lower);
        if (axis->is_angle && !axis->wraps &&
            (q[i] < cw_min(axis->lower + room, start[i] - room) || q[i] > cw_max(axis->upper - room, start[i] + room)))
            return true;
    }
    return false;
}

static cw_status seek_lead_in(cw_path_ends *ends, const cw_goal *goal, const double *q, const cw_contacts *contacts,
                              cw_contact *contact, cw_error *why) {
    if (has_approach(ends->search))
        return add_approach(ends, goal, q, contact, why);
    double escape[CW_MAX_JOINTS];
    if (!cw_find_escape(ends->search, q, contacts, escape))
        return describe_trap(ends->search, q, contacts, contact, why);
    return add_escape_to(ends, q, escape);
}

/* The goal finder's filter. It accepts q only if q needs no lead-in or has one. Unless keeps_goals is set, it then
 * replaces q with the start of that lead-in. */
static cw_status admit_goal_state(cw_goal_finder *finder, const cw_goal *goal, bool is_free, double *q) {
    cw_path_ends *ends = finder->user;
    const cw_checker *checker = &ends->search->checker;
    if (is_free && !has_approach(ends->search))
        return CW_OK;
    if (ends->failures == MAX_FAILURES)
        return CW_INVALID_GOAL;
    const bool has_enough = !ends->keeps_goals && finder->found->count >= finder->found_before + LEAD_INS_PER_CALL;
    cw_contacts contacts = {.count = 0};
    if (has_enough || has_tried(ends, q))
        return CW_NO_PATH;
    if (has_approach(ends->search) && finder->rounds < ROUNDS_FOR_ROOM && is_cramped(checker->space, finder->start, q))
        return CW_NO_PATH;
    if (!is_free && (ends->contact_tests++ > MAX_CONTACT_TESTS || !cw_is_in_allowed_contact(checker, q, &contacts)))
        return CW_NO_PATH;
    CW_TRY(cw_path_splice(&ends->tried, ends->tried.count, ends->tried.count, q, 1));
    const int first = ends->lead_ins.count;
    cw_contact contact = {0};
    cw_error why;
    const cw_status status = seek_lead_in(ends, goal, q, &contacts, &contact, &why);
    if (status == CW_NO_PATH && ends->failures++ == 0) {
        ends->refusal = why;
        ends->refused_contact = contact;
        cw_copy_state(checker->space, ends->refused_state, q);
    }
    if (status == CW_OK && !ends->keeps_goals)
        cw_copy_state(checker->space, q, cw_waypoint(&ends->lead_ins, first));
    return status;
}

cw_goal_finder cw_open_lead_in_finder(cw_path_ends *ends, const double *start, const cw_goal *goals, int goal_count) {
    cw_goal_finder finder = cw_open_goal_finder(ends->search, start, goals, goal_count);
    ends->tried.count = ends->contact_tests = ends->failures = 0;
    if (has_approach(ends->search) || ends->search->options.check.allow_contact_m > 0) {
        finder.filter = admit_goal_state;
        finder.user = ends;
    }
    return finder;
}

cw_status cw_find_lead_ins(cw_path_ends *ends, cw_goal_finder *finder, cw_contact *contact, cw_error *error) {
    const cw_status status = cw_find_goal_states(finder, contact, error);
    if (status != CW_INVALID_GOAL || ends->failures == 0)
        return status;
    if (finder->found->count > 0)
        return CW_OK;
    *contact = ends->refused_contact;
    cw_copy_state(ends->search->space, ends->search->memory->blocked, ends->refused_state);
    ends->search->blocked = ends->search->memory->blocked;
    return CW_FAIL(error, status, "the goal was reached in %d states, but no path leads into any; for one, %s",
                   ends->failures, ends->refusal.message);
}

cw_status cw_attach_path_ends(const cw_path_ends *ends, cw_path *path) {
    const double same_state = 1e-9;
    if (ends->has_escape)
        CW_TRY(cw_path_splice(path, 0, 0, ends->given.start, 1));
    for (int k = 0, first = 0; k < ends->lead_in_ends.count; first = ends->lead_in_ends.at[k++]) {
        if (cw_shortest_length(path->space, cw_waypoint(path, path->count - 1), cw_waypoint(&ends->lead_ins, first)) >
            same_state)
            continue;
        /* An approach repeats its first waypoint, which makes the arm stop there. */
        double last[CW_MAX_JOINTS];
        cw_copy_state(path->space, last, cw_waypoint(path, path->count - 1));
        if (has_approach(ends->search))
            CW_TRY(cw_path_extend(path, last));
        for (int i = first + 1; i < ends->lead_in_ends.at[k]; i++)
            CW_TRY(cw_path_extend(path, cw_waypoint(&ends->lead_ins, i)));
        break;
    }
    return CW_OK;
}
