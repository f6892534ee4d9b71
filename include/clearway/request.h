/* A MoveIt motion plan request: a start state and a goal. */
#ifndef CLEARWAY_REQUEST_H
#define CLEARWAY_REQUEST_H

#include <clearway/world.h>

typedef struct cw_request cw_request;

/* Loads a request. Joints that its start state omits stay where the world's file puts them. Its attached objects are
 * added to the world, which may be NULL if there are none; docs/moveit.md says which of the world's attached objects
 * stay. A pose goal plans the joints of `group`, or of the request's own group if that is NULL. */
CW_API cw_status cw_request_load(const cw_robot *robot, cw_world *world, const char *request_file, const char *group,
                                 cw_request **request, cw_error *error);

/* Likewise, from a text in YAML or JSON. `name` stands for its file in messages. */
CW_API cw_status cw_request_parse(const cw_robot *robot, cw_world *world, const char *name, const char *text,
                                  const char *group, cw_request **request, cw_error *error);
CW_API void cw_request_destroy(cw_request *request);

/* Returns warnings about the file, one to a line; "" if there are none. The request owns the text. */
CW_API const char *cw_request_warnings(const cw_request *request);

/* These return one value for each planned joint, in the order of an arm created for this request. The goal is NULL
 * unless the request asks for just one state, with no pose goal or path constraint. For any other request, use
 * cw_request_describe. */
CW_API const double *cw_request_start(const cw_request *request);
CW_API const double *cw_request_goal(const cw_request *request);

typedef struct cw_request_info {
    const struct cw_goal *goals; /* For cw_plan_to. */
    int goal_count;
    const struct cw_pose_bound *upright; /* The path constraints on links, for cw_check_options. */
    int upright_count;
    int joint_count;                           /* The length of its states. */
    double speed_scale, acceleration_scale;    /* For cw_timing_options, as are the fields below. */
    const double *start_velocity;              /* [joint_count], or NULL if the start is at rest. */
    const char *tool_link;                     /* NULL unless the request limits a link's speed. */
    double max_tool_speed;                     /* That limit, in m/s. */
    const struct cw_joint_bound *joint_bounds; /* For cw_check_options. */
    int joint_bound_count;
} cw_request_info;

CW_API cw_request_info cw_request_describe(const cw_request *request);

#endif
