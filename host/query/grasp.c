/* Attaches an object to a link, or detaches it, at a given state of an arm. */
#include "collide/arm.h"

#include "model/hint.h"

/* Makes the link the object's parent, or the world if link is -1. With an arm, the object stays where it is at that
 * state. */
static cw_status reparent(cw_world *world, const char *name, int link, const cw_arm *arm, const double *state,
                          cw_error *error) {
    const int owner = name ? cw_find_obstacle(world, name) : -1;
    if (owner < 0)
        return CW_REFUSE(error, "there is no object '%s'%s", name ? name : "", cw_hint_for(name, NULL, 0, world).text);
    if (!arm)
        return cw_reparent_object(world, owner, link, NULL, error);
    if (arm->robot != world->robot)
        return CW_REFUSE(error, "the arm is of another robot");
    CW_TRY(cw_validate_states(&arm->space, state, 1, error));
    cw_arena scratch = {0};
    double *all_joint_values;
    CW_ALLOCATE(&scratch, all_joint_values, arm->robot->value_count);
    cw_posture_in_world(&arm->selection, world, all_joint_values);
    cw_put_state(arm->robot, &arm->selection, state, all_joint_values);
    const cw_status status = cw_reparent_object(world, owner, link, all_joint_values, error);
    cw_arena_free(&scratch);
    return status;
}

static cw_status validate_link(const cw_robot *robot, const char *link, cw_error *error) {
    if (!link || cw_find_link(robot, link) < 0)
        return CW_REFUSE(error, "the robot has no link '%s'%s", link ? link : "",
                         cw_hint_for(link, robot, CW_LINKS, NULL).text);
    return CW_OK;
}

static cw_status attach(cw_world *world, const char *name, const cw_grasp *grasp, cw_error *error) {
    CW_TRY(validate_link(world->robot, grasp->link, error));
    for (int i = 0; i < grasp->touch_link_count; i++)
        CW_TRY(validate_link(world->robot, grasp->touch_links ? grasp->touch_links[i] : NULL, error));
    CW_TRY(reparent(world, name, cw_find_link(world->robot, grasp->link), grasp->arm, grasp->state, error));
    /* The touch links may collide with the object for as long as it is held. */
    for (int i = 0; i < grasp->touch_link_count && grasp->touch_links; i++)
        CW_PUSH(&world->arena, world->allowances,
                (cw_allowance){cw_find_link(world->robot, grasp->touch_links[i]), cw_find_obstacle(world, name), true});
    return CW_OK;
}

cw_status cw_world_attach(cw_world *world, const char *name, const cw_grasp *grasp, cw_error *error) {
    return world && grasp ? cw_finish(attach(world, name, grasp, error), error)
                          : CW_REFUSE(error, "attaching needs a world and a grasp");
}

cw_status cw_world_detach(cw_world *world, const char *name, const cw_arm *arm, const double *state, cw_error *error) {
    return world && arm ? cw_finish(reparent(world, name, -1, arm, state, error), error)
                        : CW_REFUSE(error, "detaching needs a world and an arm");
}
