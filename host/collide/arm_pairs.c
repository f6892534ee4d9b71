/* Lists the pairs of bodies to check. For each it lists the joints between the two (its terms), and each joint's reach:
 * how far the moving body's points can be from that joint's axis. A body is a set of links that move as one. Body 0 is
 * fixed. Each other body has a joint along its z axis, whose value runs from `least` to `most`. In a pair, the moving
 * body's spheres are checked against the reference body's shapes, in the reference body's frame. */
#include "collide/arm_pairs.h"

#define REACH_ROUND_UP 1.0001     /* Covers the rounding of the kernels' sums. */
#define PADDING_ROUND_UP 1.000001 /* Covers the rounding to a float. */

bool cw_bodies_checked(const cw_arm *arm, const unsigned char *checked, int pitch, int body, int other) {
    for (int a = 0; a < arm->robot->links.count; a++) {
        if (arm->body_of_link[a] != body)
            continue;
        for (int b = 0; b < arm->robot->links.count; b++)
            if (arm->body_of_link[b] == other && checked[a * pitch + b])
                return true;
    }
    return false;
}

/* Returns whether the chain from the reference body to the moving body crosses this body's joint from child to parent,
 * as it does up to their common ancestor. */
static bool is_passed_upward(const cw_arm *arm, const cw_pair_row *pair, int body) {
    int above = pair->reference_body;
    while (above > body)
        above = arm->bodies.at[above].parent;
    return above == body;
}

/* Carries one sphere from the moving body's frame to the reference body's, and raises each joint's reach to cover it.
 * At each joint the sphere grows to contain all that it can sweep. */
static void raise_reaches(cw_arm *arm, const cw_pair_row *pair, const cw_sphere_row *sphere) {
    cw_vec3 centre = cw_vec_of(sphere->centre);
    double radius = sphere->outer;
    for (int t = pair->end_term - 1; t >= pair->first_term; t--) {
        cw_term_row *term = &arm->terms.at[t];
        const cw_body *body = &arm->bodies.at[term->body];
        const bool upward = is_passed_upward(arm, pair, term->body);
        if (upward)
            centre = cw_unapply(&body->origin, centre);
        if (body->is_prismatic) {
            centre.z += (upward ? -0.5 : 0.5) * (body->least + body->most);
            radius += 0.5 * (body->most - body->least);
        } else {
            radius += hypot(centre.x, centre.y);
            centre.x = centre.y = 0;
        }
        term->reach = (float)cw_max(term->reach, REACH_ROUND_UP * (body->is_prismatic ? 1 : radius));
        if (!upward)
            centre = cw_apply(&body->origin, centre);
    }
}

static cw_status add_term(cw_arm *arm, int body) {
    CW_PUSH(&arm->arena, arm->terms,
            (cw_term_row){.body = body, .is_revolute = arm->bodies.at[body].is_prismatic ? 0.0F : 1.0F});
    return CW_OK;
}

static cw_status add_pair(cw_arm *arm, int moving_body, int reference_body) {
    const cw_body *bodies = arm->bodies.at;
    cw_pair_row pair = {.moving_body = moving_body,
                        .reference_body = reference_body,
                        .first_node = bodies[reference_body].first_node,
                        .end_node = bodies[reference_body].end_node,
                        .first_term = arm->terms.count};
    int downward[CW_MAX_BODIES];
    int count = 0;
    for (int a = reference_body, b = moving_body; a != b;) {
        if (a > b) {
            CW_TRY(add_term(arm, a));
            a = bodies[a].parent;
        } else {
            downward[count++] = b;
            b = bodies[b].parent;
        }
    }
    while (count > 0)
        CW_TRY(add_term(arm, downward[--count]));
    pair.end_term = arm->terms.count;
    for (int b = bodies[moving_body].first_sphere; b < bodies[moving_body].end_sphere; b++)
        raise_reaches(arm, &pair, &arm->spheres.at[b]);
    CW_PUSH(&arm->arena, arm->pairs, pair);
    return CW_OK;
}

/* The bodies farthest from the base come first, since they collide most often. */
cw_status cw_add_pairs(cw_arm *arm) {
    const int count = arm->bodies.count;
    for (int depth = count; depth > 0; depth--)
        for (int b = 1; b < count; b++)
            if (arm->bodies.at[b].depth == depth && arm->bodies.at[b].first_sphere < arm->bodies.at[b].end_sphere)
                CW_TRY(add_pair(arm, b, 0));
    arm->world_pair_count = arm->pairs.count;
    for (int p = 0; p < arm->pairs.count; p++)
        arm->pairs.at[p].padding = (float)(arm->bodies.at[arm->pairs.at[p].moving_body].padding_m * PADDING_ROUND_UP);
    for (int a = count - 1; a > 0; a--)
        for (int b = 0; b < a; b++) {
            if (!cw_bodies_checked(arm, arm->checked, arm->robot->links.count, a, b))
                continue;
            /* The larger body is the reference, since boxes fit it better than spheres do, and the smaller has less
             * reach. */
            const bool a_moves = b == 0 || arm->body_rows.at[a].radius <= arm->body_rows.at[b].radius;
            CW_TRY(add_pair(arm, a_moves ? a : b, a_moves ? b : a));
        }
    return CW_OK;
}
