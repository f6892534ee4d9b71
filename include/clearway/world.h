/* A world holds the obstacles around a robot, and the objects attached to it. */
#ifndef CLEARWAY_WORLD_H
#define CLEARWAY_WORLD_H

#include <clearway/robot.h>

typedef struct cw_world cw_world;

/* A pose in the world's frame. That is the robot's root frame, or its virtual joint's parent frame if it has one. */
typedef struct cw_placement {
    double position_m[3];
    double quaternion_xyzw[4]; /* Normalised on use; all zero means no rotation. */
} cw_placement;

/* How to treat the space that a map has not observed. */
typedef enum cw_unknown_space {
    /* A grid's unknown cells are blocked. An octree's are free, as in MoveIt. All space outside a map is free. */
    CW_UNKNOWN_AUTO,
    CW_UNKNOWN_FREE,
    CW_UNKNOWN_BLOCKED /* Space outside the map is blocked too, for 10 km. */
} cw_unknown_space;

typedef struct cw_world_options {
    cw_unknown_space unknown; /* For the scene's octomap, which is the object "<octomap>". */
    const char *text; /* The scene in YAML or JSON, or NULL. If given, the file's name only appears in messages. */
} cw_world_options;

CW_API cw_world_options cw_default_world_options(void);

/* Creates a world. It is empty, unless the robot was converted from an MJCF that has obstacles. */
CW_API cw_status cw_world_create(const cw_robot *robot, cw_world **world, cw_error *error);

/* Reads a MoveIt planning scene in YAML, or a .scene file. */
CW_API cw_status cw_world_load(const cw_robot *robot, const char *scene_file, cw_world **world, cw_error *error);

/* Like cw_world_load, with options. */
CW_API cw_status cw_world_load_with(const cw_robot *robot, const char *scene_file, const cw_world_options *options,
                                    cw_world **world, cw_error *error);
CW_API void cw_world_destroy(cw_world *world);

/* Returns warnings about the file, one to a line; "" if there are none. The world owns the text. */
CW_API const char *cw_world_warnings(const cw_world *world);
CW_API bool cw_world_has_object(const cw_world *world, const char *name);

/* Each adds a shape to the obstacle of that name, and creates the obstacle if it is new. Collisions that are allowed
 * for the obstacle are allowed for the new shape too. Primitives are solid and centred on the placement; a cylinder
 * runs along z. */
CW_API cw_status cw_world_add_box(cw_world *world, const char *name, const double sides_m[3], cw_placement placement,
                                  cw_error *error);
CW_API cw_status cw_world_add_sphere(cw_world *world, const char *name, double radius_m, cw_placement placement,
                                     cw_error *error);
CW_API cw_status cw_world_add_cylinder(cw_world *world, const char *name, double radius_m, double length_m,
                                       cw_placement placement, cw_error *error);

/* A capsule runs along z, and its length is that between the centres of its caps. A cone's tip is at +z. */
CW_API cw_status cw_world_add_capsule(cw_world *world, const char *name, double radius_m, double length_m,
                                      cw_placement placement, cw_error *error);
CW_API cw_status cw_world_add_cone(cw_world *world, const char *name, double radius_m, double length_m,
                                   cw_placement placement, cw_error *error);
CW_API cw_status cw_world_add_ellipsoid(cw_world *world, const char *name, const double radii_m[3],
                                        cw_placement placement, cw_error *error);

/* Adds the infinite plane z = 0 of the placement. If is_solid, all the space below it is an obstacle too, as in MuJoCo.
 * Otherwise it is a thin sheet, as in MoveIt. An object with a plane cannot be attached. */
CW_API cw_status cw_world_add_plane(cw_world *world, const char *name, bool is_solid, cw_placement placement,
                                    cw_error *error);

/* Only a mesh's surface is checked, not its inside. vertices_m: [vertex_count][3]; triangles: [triangle_count][3]. Both
 * are copied. */
CW_API cw_status cw_world_add_mesh(cw_world *world, const char *name, const double *vertices_m, int vertex_count,
                                   const int *triangles, int triangle_count, cw_placement placement, cw_error *error);

/* Moves an object's frame to the placement. Its frame is that of its first shape, or the one that its file gives. For
 * an attached object, the placement is in its link's frame. */
CW_API cw_status cw_world_move(cw_world *world, const char *name, cw_placement placement, cw_error *error);
CW_API cw_status cw_world_remove(cw_world *world, const char *name, cw_error *error);

/* Adds the mesh in an STL, OBJ, Collada, glTF or GLB file, which may be a package:// URL. scale: [3], or NULL for 1.
 * Any warnings are added to cw_world_warnings. */
CW_API cw_status cw_world_load_mesh(cw_world *world, const char *name, const char *file, const double scale[3],
                                    cw_placement placement, cw_error *error);

/* Sets an object's mass, which is 0 at first. While the object is attached, its mass counts toward the joints' torques.
 * It is spread evenly over the object's shapes, with a mesh, capsule, cone or ellipsoid taken as its bounding box. */
CW_API cw_status cw_world_set_mass(cw_world *world, const char *name, double mass_kg, cw_error *error);

/* Scales and then pads the link's shapes, for checks against obstacles only. Its attached objects grow with it. */
CW_API cw_status cw_world_resize_link(cw_world *world, const char *name, double scale, double padding_m,
                                      cw_error *error);

/* Allows a link or an object to touch another, such as an attached cup and the table that it stands on. */
CW_API cw_status cw_world_allow(cw_world *world, const char *link, const char *other, cw_error *error);

/* Undoes cw_world_allow. What the SRDF allows stays allowed. */
CW_API cw_status cw_world_forbid(cw_world *world, const char *link, const char *other, cw_error *error);

typedef struct cw_grasp {
    const char *link;               /* The link to attach the object to. */
    const char *const *touch_links; /* [touch_link_count] links that may touch the object while it is attached. */
    int touch_link_count;
    /* If set, the object stays where it is, with this arm at `state`. If NULL, the object's placement is reinterpreted
     * in the link's frame. */
    const struct cw_arm *arm;
    const double *state;
} cw_grasp;

/* Attaches an object to a link. It moves with the link, and is checked against the obstacles, the robot and other
 * attached objects. */
CW_API cw_status cw_world_attach(cw_world *world, const char *name, const cw_grasp *grasp, cw_error *error);

/* Detaches the object, and leaves it where it is with the arm at that state. */
CW_API cw_status cw_world_detach(cw_world *world, const char *name, const struct cw_arm *arm, const double *state,
                                 cw_error *error);

#endif
