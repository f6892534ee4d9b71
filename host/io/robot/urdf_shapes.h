/* Reads the shapes of a URDF: its collision shapes, its visual ones, and the obstacles of a converted MJCF. */
#ifndef CW_IO_ROBOT_URDF_SHAPES_H
#define CW_IO_ROBOT_URDF_SHAPES_H

#include "io/mesh/mesh.h"
#include "io/xml.h"

/* Reads the parent's <origin>. With none, the pose is the identity. */
cw_status cw_read_origin(const cw_element *parent, cw_pose *pose, cw_warnings *warnings, cw_error *error);

/* Reads a link's <collision>, or a <visual> that stands in for one, and loads its mesh. */
cw_status cw_read_link_shape(cw_mesh_reader *meshes, const cw_element *collision, cw_shape *shape, cw_error *error);

/* Notes the links' <visual> elements for the viewer, without opening their meshes. One that is malformed is skipped,
 * since it has no bearing on planning. */
cw_status cw_read_visuals(const cw_element *root, cw_robot *robot);

/* Reads each <clearway:obstacle>. It has an <origin>, <collision> elements, and an <allow> for each link that may touch
 * it. */
cw_status cw_read_obstacles(cw_mesh_reader *meshes, const cw_element *root, cw_robot *robot, cw_error *error);

#endif
