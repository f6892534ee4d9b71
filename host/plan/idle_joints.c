/* Finds a query's idle limbs in the arm's tree of bodies. A body is a set of links that move as one. An idle limb is a
 * subtree that the query gives no reason to move, such as a second arm. A column is a coordinate of a state. */
#include "plan/idle_joints.h"

#include "validity/validity.h"

/* In radians or metres. A joint whose goal is this near to its start counts as not moving, since a start is measured
 * and a goal is typed. */
#define SAME_VALUE 1e-3

/* What the goals ask of a body's joint and of all that it carries. Where they differ, the later value of this list
 * wins. */
typedef enum demand { NOTHING, TO_STAY, TO_MOVE } demand;

static double change_in(const cw_space *space, const double *start, const cw_goal *goal, int column) {
    const double change = goal->state ? goal->state[column] - start[column] : NAN;
    return space->axes[column].wraps ? cw_wrap_angle(change) : change;
}

static void demand_motion_of(const cw_arm *arm, const char *name, demand *demands) {
    const int link = name ? cw_find_link(arm->robot, name) : -1;
    if (link >= 0)
        demands[cw_moving_body(arm, arm->body_of_link[link])] = TO_MOVE;
}

static void add_demands(const cw_arm *arm, const double *start, const cw_goal *goal, demand *demands) {
    for (int i = 0; i < goal->bound_count && i < CW_MAX_BOUNDS && goal->bounds; i++) {
        demand_motion_of(arm, goal->bounds[i].link, demands);
        demand_motion_of(arm, goal->bounds[i].frame_link, demands);
    }
    for (int b = 1; b < arm->without_attachments->bodies.count; b++) {
        const double change = change_in(&arm->space, start, goal, arm->bodies.at[b].column);
        /* slerp_joint_number is nonzero for the joints that model a floating joint's rotation, which are never idle. */
        if (fabs(change) > SAME_VALUE || arm->bodies.at[b].slerp_joint_number)
            demands[b] = TO_MOVE;
        else if (!isnan(change) && demands[b] == NOTHING)
            demands[b] = TO_STAY;
    }
}

static bool find_limbs(const cw_arm *arm, demand *demands, int *column_limbs) {
    const cw_body *bodies = arm->bodies.at;
    const int count = arm->without_attachments->bodies.count;
    int children[CW_MAX_BODIES] = {0};
    for (int b = count - 1; b > 0; b--) {
        children[bodies[b].parent]++;
        if (demands[b] > demands[bodies[b].parent])
            demands[bodies[b].parent] = demands[b];
    }
    int limbs[CW_MAX_BODIES] = {0};
    for (int b = 1; b < count; b++) {
        const bool begins_limb = demands[b] == NOTHING || (demands[b] == TO_STAY && children[bodies[b].parent] > 1);
        limbs[b] = limbs[bodies[b].parent];
        if (!limbs[b] && begins_limb)
            limbs[b] = b;
        column_limbs[bodies[b].column] = limbs[b];
    }
    /* A coordinate is not idle if any joint that it drives is needed, as a mimic joint may be. */
    for (int b = 1; b < count; b++)
        if (!limbs[b])
            column_limbs[bodies[b].column] = 0;
    for (int i = 0; i < arm->space.dimension; i++)
        if (column_limbs[i])
            return true;
    return false;
}

bool cw_find_idle_joints(const cw_scene *scene, const double *start, const cw_goal *goals, int goal_count,
                         cw_idle_joints *idle) {
    if (!scene->arm)
        return false;
    const cw_space *space = &scene->space;
    demand demands[CW_MAX_BODIES] = {NOTHING};
    for (const cw_goal *goal = goals; goal < goals + goal_count; goal++)
        add_demands(scene->arm, start, goal, demands);
    memset(idle->limbs, 0, (size_t)space->dimension * sizeof *idle->limbs);
    if (!find_limbs(scene->arm, demands, idle->limbs))
        return false;
    idle->space = *space;
    idle->space.axes = memcpy(idle->axes, space->axes, (size_t)space->dimension * sizeof *idle->axes);
    for (int i = 0; i < space->dimension; i++)
        if (idle->limbs[i])
            idle->axes[i].lower = idle->axes[i].upper = start[i];
    return true;
}

/* Moves the limb from its start to its goal at an even rate, if the path stays free. If the two differ by more than
 * SAME_VALUE, as they may for a pose goal, the joint stays at its start. */
static cw_status still_limb(cw_search *search, const cw_idle_joints *idle, int limb, cw_path *path) {
    const cw_space *space = path->space;
    cw_path *stilled = &search->memory->rival;
    cw_path_reset(stilled, search->arena, space);
    CW_TRY(cw_path_splice(stilled, 0, 0, path->values.at, path->count));
    const double *start = cw_waypoint(path, 0);
    const cw_goal end = {cw_waypoint(path, path->count - 1)};
    for (int i = 1; i < path->count; i++) {
        for (int k = 0; k < space->dimension; k++) {
            if (idle->limbs[k] != limb)
                continue;
            const double change = change_in(space, start, &end, k);
            cw_waypoint(stilled, i)[k] = start[k] + (fabs(change) > SAME_VALUE ? 0 : change * i / (path->count - 1));
        }
        if (!cw_edge_free(&search->checker, cw_waypoint(stilled, i - 1), cw_waypoint(stilled, i)))
            return CW_OK;
    }
    return cw_path_splice(path, 0, path->count, stilled->values.at, stilled->count);
}

cw_status cw_still_idle_joints(cw_search *search, const cw_idle_joints *idle, cw_path *path) {
    /* A limb of 0 marks the joints that are not idle. */
    bool is_tried[CW_MAX_BODIES] = {[0] = true};
    for (int i = 0; i < path->space->dimension; i++) {
        if (!is_tried[idle->limbs[i]])
            CW_TRY(still_limb(search, idle, idle->limbs[i], path));
        is_tried[idle->limbs[i]] = true;
    }
    return CW_OK;
}
