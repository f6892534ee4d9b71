/* The obstacles around a robot. */
#ifndef CLEARWAY_WORLD_H
#define CLEARWAY_WORLD_H

#include <clearway/robot.h>

typedef struct cw_world cw_world;

/* In the robot's root frame, or in its virtual joint's parent frame if it has one. */
typedef struct cw_placement {
    double position_m[3];
    double quaternion_xyzw[4]; /* Normalised on use; all zero means no rotation. */
} cw_placement;

typedef enum cw_unknown_space {
    CW_UNKNOWN_AUTO, /* A grid's unknown cells are blocked. An octree's are free, as in MoveIt, and so is all outside.
                      */
    CW_UNKNOWN_FREE,
    CW_UNKNOWN_BLOCKED /* Outside the map too, for 10 km. */
} cw_unknown_space;

typedef struct cw_world_options {
    cw_unknown_space unknown; /* For the scene's octomap, which is the object "<octomap>". */
} cw_world_options;

CW_API cw_world_options cw_default_world_options(void);

CW_API cw_status cw_world_create(const cw_robot *robot, cw_world **world, cw_error *error);

/* Reads a MoveIt planning scene in YAML, or a .scene file. */
CW_API cw_status cw_world_load(const cw_robot *robot, const char *scene_file, cw_world **world, cw_error *error);

/* With NULL for the options, this is cw_world_load. */
CW_API cw_status cw_world_load_with(const cw_robot *robot, const char *scene_file, const cw_world_options *options,
                                    cw_world **world, cw_error *error);
CW_API void cw_world_destroy(cw_world *world);
CW_API const char *cw_world_warnings(const cw_world *world);
CW_API bool cw_world_has_object(const cw_world *world, const char *name);

/* Each adds a shape to the obstacle of that name, which shares that obstacle's allowances. Primitives are solid and
 * centred; a cylinder runs along z. */
CW_API cw_status cw_world_add_box(cw_world *world, const char *name, const double sides_m[3], cw_placement placement,
                                  cw_error *error);
CW_API cw_status cw_world_add_sphere(cw_world *world, const char *name, double radius_m, cw_placement placement,
                                     cw_error *error);
CW_API cw_status cw_world_add_cylinder(cw_world *world, const char *name, double radius_m, double length_m,
                                       cw_placement placement, cw_error *error);

/* A mesh is its surface. vertices_m: [vertex_count][3]; triangles: [triangle_count][3]. Both are copied. */
CW_API cw_status cw_world_add_mesh(cw_world *world, const char *name, const double *vertices_m, int vertex_count,
                                   const int *triangles, int triangle_count, cw_placement placement, cw_error *error);

/* An object's frame is that of its first shape, or the one that its file gives. A held one is placed in its link's
 * frame. */
CW_API cw_status cw_world_move(cw_world *world, const char *name, cw_placement placement, cw_error *error);
CW_API cw_status cw_world_remove(cw_world *world, const char *name, cw_error *error);

/* Against the world only, the link's shapes are scaled and then padded. What it holds grows with it. */
CW_API cw_status cw_world_resize_link(cw_world *world, const char *name, double scale, double padding_m,
                                      cw_error *error);

/* Lets a link or an object touch another, such as a held cup the table that it stands on. */
CW_API cw_status cw_world_allow(cw_world *world, const char *link, const char *other, cw_error *error);

/* Takes that back. What the SRDF allows stays allowed. */
CW_API cw_status cw_world_forbid(cw_world *world, const char *link, const char *other, cw_error *error);

typedef struct cw_grasp {
    const char *link;
    const char *const *touch_links; /* [touch_link_count] that may touch the object while it is held. */
    int touch_link_count;
    const struct cw_arm *arm; /* The object stays where it is with this arm at this state. With NULL, its placement is
                          read in the link's frame. */
    const double *state;
} cw_grasp;

/* A held object moves with its link, and is checked against the world, the robot and other held objects. */
CW_API cw_status cw_world_attach(cw_world *world, const char *name, const cw_grasp *grasp, cw_error *error);

/* It is left where it is at that state. */
CW_API cw_status cw_world_detach(cw_world *world, const char *name, const struct cw_arm *arm, const double *state,
                                 cw_error *error);

#endif
