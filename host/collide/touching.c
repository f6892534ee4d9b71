/* Samples random postures of a robot to find the links that always touch, and advises on the pairs that an SRDF should
 * allow. A posture has the values of all the robot's joints. A mobile joint is a planar or floating one. */
#include "collide/touching.h"

#include <string.h>
#include <unistd.h>

#include "collide/link_pairs.h"

/* A pair is allowed to collide automatically only if it touches in all these postures. More make it less likely that a
 * pair with a narrow free range is allowed, and slow the loading of a robot that has such pairs. */
enum { ALWAYS_POSTURES = 300 };

/* How often a joint is put at a limit. Links often come apart only there, and uniform samples never reach it. */
#define LIMIT_RATE 0.2

/* For advice, a pair nearly always touches if it is apart in at most MAX_MISSES of FEW_POSTURES. */
enum { FEW_POSTURES = 40, MAX_MISSES = 1 };

enum { MAX_LISTED_CHARACTERS = 380 }; /* This leaves room in a warning for one more pair, and a count of the rest. */

static void keep_touching(const cw_posed_robot *posed, cw_link_pairs *pairs) {
    int kept = 0;
    for (int i = 0; i < pairs->count; i++)
        if (cw_links_touch(posed, pairs->at[i].link, pairs->at[i].other))
            pairs->at[kept++] = pairs->at[i];
    pairs->count = kept;
}

static void warn_of_allowed(cw_robot *robot) {
    const cw_link_pairs *pairs = &robot->always_touching;
    char names[600] = "";
    int listed = 0;
    for (; listed < pairs->count && strlen(names) < MAX_LISTED_CHARACTERS; listed++)
        CW_APPEND(names, "%s'%.80s' and '%.80s'", listed ? ", " : "", robot->links.at[pairs->at[listed].link].name,
                  robot->links.at[pairs->at[listed].other].name);
    if (listed < pairs->count)
        CW_APPEND(names, ", and %d more in `always_touching`", pairs->count - listed);
    cw_warn(&robot->warnings,
            "with no SRDF, links that always touch are not checked against each other (`clearway info --write-srdf` "
            "writes one to review): %s",
            names);
}

cw_status cw_allow_always_touching(cw_arena *scratch, cw_robot *robot) {
    const int links = robot->links.count;
    cw_link_pairs *pairs = &robot->always_touching;
    cw_posed_robot posed;
    cw_random random = {1};
    CW_TRY(cw_pose_robot(scratch, robot, &posed));
    for (int a = 0; a < links; a++)
        for (int b = a + 1; b < links; b++)
            if (!robot->allowed[a * links + b] && cw_can_collide(&posed, a, b) && cw_links_touch(&posed, a, b) &&
                !cw_have_mobile_joint_between(robot, a, b))
                CW_PUSH(&robot->arena, *pairs, (cw_link_pair){a, b});
    for (int n = 0; n < ALWAYS_POSTURES && pairs->count > 0; n++) {
        cw_draw_posture(&posed, &random, LIMIT_RATE);
        keep_touching(&posed, pairs);
    }
    for (int i = 0; i < pairs->count; i++)
        cw_set_allowed(robot, pairs->at[i].link, pairs->at[i].other, true);
    if (pairs->count > 0)
        warn_of_allowed(robot);
    return CW_OK;
}

static bool nearly_always_touch(cw_posed_robot *posed, int link, int other) {
    cw_random random = {1};
    int misses = 0;
    for (int n = 0; n < FEW_POSTURES && misses <= MAX_MISSES; n++) {
        cw_draw_posture(posed, &random, 0);
        misses += !cw_links_touch(posed, link, other);
    }
    return misses <= MAX_MISSES;
}

/* Returns why an SRDF should allow the pair, or NULL. Links on two branches that touch at rest are usually closed
 * fingers. Links of one chain that do are usually an arm folded into itself, which must not be allowed. */
static const char *reason_to_advise(cw_arena *scratch, const cw_robot *robot, int a, int b) {
    cw_posed_robot posed;
    if (cw_are_adjacent(robot, a, b))
        return "are adjacent";
    if (cw_have_mobile_joint_between(robot, a, b) || cw_pose_robot(scratch, robot, &posed) != CW_OK)
        return NULL;
    const bool are_one_chain =
        cw_is_below(robot, a, posed.rigid_roots[b]) || cw_is_below(robot, b, posed.rigid_roots[a]);
    if (!are_one_chain && cw_links_touch(&posed, a, b))
        return "touch in the rest pose";
    return nearly_always_touch(&posed, a, b) ? "nearly always touch" : NULL;
}

void cw_advise_srdf(const cw_robot *robot, const char *link, const char *other, cw_error *error) {
    int a = -1;
    int b = -1;
    /* Names are compared by address, since an obstacle may have the same name as a link. */
    for (int i = 0; i < robot->links.count; i++) {
        a = robot->links.at[i].name == link ? i : a;
        b = robot->links.at[i].name == other ? i : b;
    }
    if (!error || a < 0 || b < 0)
        return;
    cw_arena scratch = {0};
    const char *reason = reason_to_advise(&scratch, robot, a, b);
    cw_arena_free(&scratch);
    if (!reason)
        return;
    if (access(robot->urdf_file, F_OK) != 0 || cw_robot_format_of(robot->urdf_file) != CW_ROBOT_URDF) {
        /* The file alone may not make this robot, since a converter had arguments that are not known here. */
        CW_APPEND(error->message,
                  "; they %s, and `clearway info --write-srdf new.srdf` with this robot's flags writes an SRDF that "
                  "allows such pairs",
                  reason);
        return;
    }
    CW_APPEND(error->message, "; they %s, and `clearway info --robot \"%s\"", reason, robot->urdf_file);
    if (robot->srdf_file)
        CW_APPEND(error->message, " --srdf \"%s\"", robot->srdf_file);
    CW_APPEND(error->message, " --write-srdf new.srdf` writes an SRDF that allows such pairs");
}
