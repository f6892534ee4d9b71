/* Samples a path into frames, and prints them. Every pose is computed here, so the page does no kinematics. A body is a
 * set of links that move as one. An owner is the index of the link or obstacle that a shape belongs to, with the links
 * numbered first. A sequence is several paths, its stages, that play as one motion. A track is the motion of an
 * obstacle. */
#include "view/animation.h"

#include <string.h>

#include "view/view_shapes.h"

enum {
    FRAMES = 240,         /* About this many frames sample a path. More play more smoothly, and make a larger page. */
    STAGE_FRAMES = 60,    /* The same for a stage of a sequence. */
    TRAVEL_FRAME_STEP = 4 /* Every fourth frame is enough to tell which link travels farthest. */
};
#define MAX_SEGMENT_S 1e12 /* A longer time counts as infinite. */
#define MIN_TOTAL_S 1e-9   /* Keeps a path of no length from causing a division by zero. */

/* Returns the duration of segment i. In a path with no times, its length stands in for that. */
static double segment_s(const cw_space *space, const cw_view_path *path, int i) {
    const double *from = path->waypoints + (size_t)i * space->dimension;
    return path->time_s ? path->time_s[i + 1] - path->time_s[i]
                        : cw_segment_length(space, from, from + space->dimension);
}

static cw_status add_frame(cw_arena *arena, const cw_space *space, const double *from, const double *to, double u,
                           double time_s, cw_animation *frames) {
    CW_RESERVE(arena, frames->states, ((size_t)frames->count + 1) * space->dimension);
    cw_interpolate(space, from, to, u, frames->states.at + (size_t)frames->count * space->dimension);
    frames->count++;
    CW_PUSH(arena, frames->times_s, time_s);
    return CW_OK;
}

/* Every waypoint gets a frame, unless there are so many that segments must be skipped. */
static cw_status sample_frames(cw_arena *arena, cw_animation *frames, cw_error *error) {
    const cw_space *space = &frames->scene->space;
    const cw_view_path *path = frames->path;
    const int wanted = frames->view->is_sequence ? STAGE_FRAMES : FRAMES;
    if (path->waypoint_count < 1)
        return CW_REFUSE(error, "a path needs a waypoint");
    CW_TRY(cw_validate_states(space, path->waypoints, path->waypoint_count, error));
    double total_s = 0;
    double time_s = 0;
    for (int i = 0; i + 1 < path->waypoint_count; i++) {
        if (!(segment_s(space, path, i) >= 0 && segment_s(space, path, i) < MAX_SEGMENT_S))
            return CW_REFUSE(error, "a path's times must be finite and in order");
        total_s += segment_s(space, path, i);
    }
    const double *q = path->waypoints;
    const int segment_step = 1 + path->waypoint_count / (2 * wanted);
    for (int i = 0; i + 1 < path->waypoint_count; i++) {
        const double duration_s = segment_s(space, path, i);
        const int steps = i % segment_step == 0 ? (int)ceil(wanted * duration_s / cw_max(total_s, MIN_TOTAL_S)) : 0;
        for (int k = 0; k < steps; k++)
            CW_TRY(add_frame(arena, space, q, q + space->dimension, (double)k / steps, time_s + duration_s * k / steps,
                             frames));
        time_s += duration_s;
        q += space->dimension;
    }
    return add_frame(arena, space, q, q, 0, total_s, frames);
}

static const double *state_at(const cw_animation *frames, int frame) {
    return frames->states.at + (size_t)frame * frames->scene->space.dimension;
}

int cw_track_of(const cw_view *view, const cw_scene *scene, int owner) {
    for (int t = 0; t < view->moving_count && owner >= scene->arm->robot->links.count; t++)
        if (strcmp(view->moving[t].name, cw_owner_name(scene->arm->robot, scene->world, owner)) == 0)
            return t;
    return -1;
}

static cw_pose pose_of(const cw_placement *placement) {
    const double *p = placement->position_m;
    return cw_pose_from_quaternion(cw_vec(p[0], p[1], p[2]), placement->quaternion_xyzw);
}

/* A sequence's clock starts at 0, and a lone path's at its first time. */
static cw_pose track_pose(const cw_animation *frames, int track_index, int frame) {
    const cw_view_track *track = &frames->view->moving[track_index];
    const double time_s =
        frames->times_s.at[frame] + (frames->view->is_sequence ? frames->began_s : *frames->path->time_s);
    int next = 0;
    while (next < track->count && track->time_s[next] <= time_s)
        next++;
    const cw_pose from = pose_of(&track->placements[next > 0 ? next - 1 : 0]);
    if (next == 0 || next == track->count)
        return from;
    const cw_pose to = pose_of(&track->placements[next]);
    const double u = (time_s - track->time_s[next - 1]) / (track->time_s[next] - track->time_s[next - 1]);
    const cw_pose rotation = cw_rotation_from_vector(cw_scale(cw_rotation_vector_between(&from, &to), u));
    cw_pose pose = cw_compose(&rotation, &from);
    pose.origin = cw_add_scaled(from.origin, cw_sub(to.origin, from.origin), u);
    return pose;
}

/* Measures each frame's clearances with the moving obstacles in place. Clearances depend only on the poses of the
 * world's shapes, and not on the kernels' tables, so a shallow copy of the scene with those poses changed is enough. */
static cw_status measure_among_moving(cw_arena *arena, cw_animation *frames, cw_error *error) {
    const cw_world *still = frames->scene->world;
    cw_world world = *still;
    cw_scene scene = *frames->scene;
    scene.world = &world;
    CW_ALLOCATE(arena, world.shapes.at, world.shapes.count);
    for (int i = 0; i < frames->count; i++) {
        for (int s = 0; s < world.shapes.count; s++) {
            cw_shape *shape = &world.shapes.at[s];
            *shape = still->shapes.at[s];
            const int track = cw_track_of(frames->view, &scene, shape->owner);
            if (track < 0)
                continue;
            const cw_pose object = track_pose(frames, track, i);
            const cw_pose in_object = cw_relative(&cw_object_of(still, shape->owner)->pose, &shape->pose);
            shape->pose = cw_compose(&object, &in_object);
        }
        CW_TRY(cw_measure_clearances(&scene, state_at(frames, i), 1, 1, &frames->clearances[i], error));
    }
    return CW_OK;
}

cw_status cw_sample_animation(cw_arena *arena, cw_animation *animation, cw_error *error) {
    CW_TRY(sample_frames(arena, animation, error));
    CW_ALLOCATE(arena, animation->clearances, animation->count);
    if (animation->view->moving_count > 0 && animation->scene->world)
        return measure_among_moving(arena, animation, error);
    return cw_measure_clearances(animation->scene, animation->states.at, animation->count, 0, animation->clearances,
                                 error);
}

static cw_pose link_pose(const cw_arm *arm, const cw_pose *bodies, int link) {
    return cw_compose(&bodies[arm->body_of_link[link]], &arm->body_from_link[link]);
}

static double travel_m(const cw_animation *frames, int link) {
    double sum_m = 0;
    cw_vec3 last = {0};
    for (int i = 0; i < frames->count; i += TRAVEL_FRAME_STEP) {
        cw_pose bodies[CW_MAX_BODIES];
        cw_poses_at(frames->scene->arm, state_at(frames, i), bodies);
        const cw_vec3 point = link_pose(frames->scene->arm, bodies, link).origin;
        sum_m += i ? cw_distance(last, point) : 0;
        last = point;
    }
    return sum_m;
}

/* Returns whether no other link hangs from this one. */
static bool is_leaf(const cw_robot *robot, int link) {
    for (int j = 0; j < robot->joints.count; j++)
        if (robot->joints.at[j].parent == link)
            return false;
    return true;
}

/* Only the links at the ends of the robot's branches are tried. Held objects are too, unless there are several stages.
 */
const char *cw_find_end_effector(const cw_animation *animations, int count) {
    const cw_arm *arm = count > 1 ? animations->scene->arm->without_attachments : animations->scene->arm;
    int end_effector = 0;
    double farthest_m = -1;
    for (int link = 0; link < arm->robot->links.count; link++) {
        if (!is_leaf(arm->robot, link))
            continue;
        double sum_m = 0;
        for (int i = 0; i < count; i++)
            sum_m += travel_m(&animations[i], link);
        if (sum_m > farthest_m) {
            farthest_m = sum_m;
            end_effector = link;
        }
    }
    return arm->robot->links.at[end_effector].name;
}

/* Prints a clearance as [distance_m, link, other]. The distance is null if there is nothing to measure. */
static void print_gap(cw_page *page, const char *key, cw_gap_report gap) {
    cw_page_print(page, gap.link ? ",\"%s\":[%.5g," : ",\"%s\":[null,", key, gap.distance_m);
    cw_print_json_text(page, gap.link);
    cw_page_print(page, ",");
    cw_print_json_text(page, gap.other);

    cw_page_print(page, "]");
}

/* Returns the pose of the traced link or object. An object is a link in the stages in which it is held, and an obstacle
 * in the others. */
static cw_pose hand_pose(const cw_scene *scene, const cw_pose *bodies, const char *hand) {
    const int link = cw_find_link(scene->arm->robot, hand);
    if (link >= 0)
        return link_pose(scene->arm, bodies, link);
    const int owner = scene->world ? cw_find_obstacle(scene->world, hand) : -1;
    return owner >= 0 ? cw_object_of(scene->world, owner)->pose : cw_identity();
}

static void print_frame(cw_page *page, const cw_animation *frames, int frame, const char *hand) {
    const cw_arm *arm = frames->scene->arm;
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, state_at(frames, frame), bodies);
    const cw_pose traced = hand_pose(frames->scene, bodies, hand);
    cw_page_print(page, "{\"time\":%.6g,\"hand\":[", frames->times_s.at[frame]);
    cw_print_pose(page, &traced);
    cw_page_print(page, "],\"state\":[");
    for (int k = 0; k < arm->space.dimension; k++)
        cw_page_print(page, k ? ",%.5g" : "%.5g", state_at(frames, frame)[k]);
    cw_page_print(page, "],\"bodies\":[");
    for (int b = 0; b < arm->bodies.count + frames->view->moving_count; b++) {
        const cw_pose pose = b < arm->bodies.count ? bodies[b] : track_pose(frames, b - arm->bodies.count, frame);
        cw_page_print(page, b ? "," : "");
        cw_print_pose(page, &pose);
    }
    cw_page_print(page, "]");
    print_gap(page, "world", frames->clearances[frame].world);
    print_gap(page, "self", frames->clearances[frame].self);
    cw_page_print(page, "}");
}

void cw_print_frames(cw_page *page, const cw_animation *animation, const char *hand) {
    cw_page_print(page, "[");
    for (int i = 0; i < animation->count; i++) {
        cw_page_print(page, i ? ",\n" : "");
        print_frame(page, animation, i, hand);
    }
    cw_page_print(page, "]");
}
