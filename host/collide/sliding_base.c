/* Copies an arm's tables with three more bodies at its base. The spheres and hulls are shared, so this takes
 * microseconds. A body is a set of links that move as one. */
#include "collide/sliding_base.h"

#include "collide/arm_build.h"

/* The fixed body keeps its number, and the moving bodies follow those of the base. */
static int renumber(int body) { return body == 0 ? 0 : body + CW_BASE_AXES; }

/* Each joint slides along its own z axis. The last one's frame has the world's axes, as the arm's first joints expect.
 */
static cw_status add_base(cw_arena *arena, const cw_arm *arm, const cw_bounds *offsets, cw_arm *mounted) {
    static const char *const names[] = {"base x", "base y", "base z"};
    const cw_pose frames[] = {cw_identity(), cw_frame_along(cw_vec(1, 0, 0)), cw_frame_along(cw_vec(0, 1, 0)),
                              cw_identity()};
    for (int k = 0; k < CW_BASE_AXES; k++) {
        const int column = arm->space.dimension + k;
        const cw_axis axis = cw_limited_axis(names[k], offsets->low.at[k], offsets->high.at[k]);
        const cw_pose origin = cw_relative(&frames[k], &frames[k + 1]);
        cw_body_row row = {.parent = k, .is_prismatic = true};
        cw_store_pose(row.origin, &origin);
        mounted->space.axes[column] = axis;
        CW_PUSH(arena, mounted->body_rows, row);
        CW_PUSH(arena, mounted->bodies,
                (cw_body){.parent = k,
                          .depth = k + 1,
                          .is_prismatic = true,
                          .origin = origin,
                          .column = column,
                          .multiplier = 1,
                          .least = axis.least,
                          .most = axis.most});
    }
    return CW_OK;
}

static cw_status add_bodies(cw_arena *arena, const cw_arm *arm, const cw_bounds *offsets, cw_arm *mounted) {
    CW_PUSH(arena, mounted->bodies, arm->bodies.at[0]);
    CW_PUSH(arena, mounted->body_rows, arm->body_rows.at[0]);
    CW_TRY(add_base(arena, arm, offsets, mounted));
    for (int b = 1; b < arm->bodies.count; b++) {
        cw_body body = arm->bodies.at[b];
        cw_body_row row = arm->body_rows.at[b];
        body.parent += CW_BASE_AXES;
        body.depth += CW_BASE_AXES;
        row.parent = body.parent;
        CW_PUSH(arena, mounted->bodies, body);
        CW_PUSH(arena, mounted->body_rows, row);
    }
    CW_ALLOCATE(arena, mounted->body_of_link, arm->robot->links.count);
    for (int link = 0; link < arm->robot->links.count; link++)
        mounted->body_of_link[link] = renumber(arm->body_of_link[link]);
    return CW_OK;
}

/* A pair's terms are the joints that move its body, for bounding its travel. A term's reach is the travel per unit of
 * joint motion, so it is 1 for a prismatic joint. */
static cw_status add_world_pairs(cw_arena *arena, const cw_arm *arm, cw_arm *mounted) {
    for (const cw_pair_row *given = arm->pairs.at; given < arm->pairs.at + arm->world_pair_count; given++) {
        cw_pair_row pair = *given;
        pair.moving_body = renumber(given->moving_body);
        pair.first_term = mounted->terms.count;
        for (int k = 0; k < CW_BASE_AXES; k++)
            CW_PUSH(arena, mounted->terms, (cw_term_row){.body = 1 + k, .reach = 1});
        for (int t = given->first_term; t < given->end_term; t++) {
            cw_term_row term = arm->terms.at[t];
            term.body = renumber(term.body);
            CW_PUSH(arena, mounted->terms, term);
        }
        pair.end_term = mounted->terms.count;
        CW_PUSH(arena, mounted->pairs, pair);
    }
    return CW_OK;
}

cw_status cw_mount_on_sliding_base(cw_arena *arena, const cw_arm *arm, const cw_bounds *offsets, cw_arm *mounted) {
    *mounted = (cw_arm){.robot = arm->robot,
                        .without_attachments = arm->without_attachments,
                        .selection = arm->selection,
                        .space = arm->space,
                        .body_from_link = arm->body_from_link,
                        .meets_world = arm->meets_world,
                        .body_from_shape = arm->body_from_shape,
                        .checked = arm->checked,
                        .clusters = arm->clusters,
                        .spheres = arm->spheres,
                        .solids = arm->solids,
                        .world_pair_count = arm->world_pair_count,
                        .created_s = cw_now_s()};
    mounted->space.dimension += CW_BASE_AXES;
    CW_ALLOCATE(arena, mounted->space.axes, mounted->space.dimension);
    memcpy(mounted->space.axes, arm->space.axes, (size_t)arm->space.dimension * sizeof *arm->space.axes);
    CW_TRY(add_bodies(arena, arm, offsets, mounted));
    CW_TRY(add_world_pairs(arena, arm, mounted));
    cw_set_arm_scales(mounted);
    return CW_OK;
}
