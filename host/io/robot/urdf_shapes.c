/* Reads the <collision> and <visual> elements of a URDF, with their origins, geometry and materials. */
#include "io/robot/urdf_shapes.h"

#include <string.h>

#include "base/limits.h"

enum { MAX_MATERIALS = 1000 }; /* Materials beyond this many cannot be found by name, which bounds the search time. */

/* The elements that a shape may hold. Those after the first two have no bearing on planning. */
static const char shape_parts[] = "origin geometry material contact contact_coefficients surface verbose";

cw_status cw_read_origin(const cw_element *parent, cw_pose *pose, cw_warnings *warnings, cw_error *error) {
    const cw_element *origin = cw_xml_first_child(parent, "origin", "xyz rpy quat_xyzw", warnings);
    *pose = cw_identity();
    if (!origin)
        return CW_OK;
    cw_vec3 xyz = {0};
    cw_vec3 rpy = {0};
    double quaternion[4] = {0};
    CW_TRY(cw_xml_numbers(origin, "xyz", xyz.at, 3, error));
    CW_TRY(cw_xml_numbers(origin, "rpy", rpy.at, 3, error));
    CW_TRY(cw_xml_numbers(origin, "quat_xyzw", quaternion, 4, error));
    const bool has_quaternion = cw_xml_attribute(origin, "quat_xyzw");
    if (has_quaternion && cw_xml_attribute(origin, "rpy"))
        return CW_XML_REFUSE(error, origin, "<origin> has both rpy and quat_xyzw");
    if (!cw_is_within_max_length(xyz))
        return CW_XML_REFUSE(error, origin, "<origin> is beyond %g m", CW_MAX_LENGTH_M);
    *pose = has_quaternion ? cw_pose_from_quaternion(xyz, quaternion) : cw_pose_from_rpy(xyz, rpy);
    return CW_OK;
}

/* The shapes that a <geometry> may hold besides a mesh. URDF has the first four, and Drake's files the next two. */
static const struct primitive_format {
    const char *element, *attributes;
    cw_shape_kind kind;
} primitive_formats[] = {{"box", "size", CW_BOX},
                         {"sphere", "radius", CW_SPHERE},
                         {"cylinder", "radius length", CW_CYLINDER},
                         {"capsule", "radius length", CW_CAPSULE},
                         {"drake:capsule", "radius length", CW_CAPSULE},
                         {"drake:ellipsoid", "a b c", CW_ELLIPSOID},
                         {"ellipsoid", "radii", CW_ELLIPSOID},
                         {"cone", "radius length", CW_CONE},
                         {"plane", "", CW_PLANE}};

static cw_status read_ellipsoid(const cw_element *element, cw_vec3 *radii, cw_error *error) {
    if (strcmp(element->name, "ellipsoid") == 0)
        return cw_xml_required_numbers(element, "radii", radii->at, 3, error);
    CW_TRY(cw_xml_required_numbers(element, "a", &radii->x, 1, error));
    CW_TRY(cw_xml_required_numbers(element, "b", &radii->y, 1, error));
    return cw_xml_required_numbers(element, "c", &radii->z, 1, error);
}

/* A capsule's length is that between the centres of its caps. A plane is solid below z = 0. */
static cw_status read_sizes(const cw_element *element, cw_shape *shape, cw_error *error) {
    cw_vec3 *half = &shape->half_m;
    double radius_m = 0;
    double length_m = 0;
    if (shape->kind == CW_PLANE) {
        shape->plane = (cw_plane){cw_vec(0, 0, 1), .is_solid = true};
        return CW_OK;
    }
    if (shape->kind == CW_ELLIPSOID)
        return read_ellipsoid(element, half, error);
    if (shape->kind == CW_BOX) {
        CW_TRY(cw_xml_required_numbers(element, "size", half->at, 3, error));
        *half = cw_scale(*half, 0.5);
        return CW_OK;
    }
    CW_TRY(cw_xml_required_numbers(element, "radius", &radius_m, 1, error));
    if (shape->kind != CW_SPHERE)
        CW_TRY(cw_xml_required_numbers(element, "length", &length_m, 1, error));
    const bool has_caps = shape->kind == CW_SPHERE || shape->kind == CW_CAPSULE;
    *half = cw_vec(radius_m, radius_m, length_m / 2 + (has_caps ? radius_m : 0));
    return CW_OK;
}

static cw_status read_primitive(const cw_element *element, cw_shape *shape, cw_warnings *warnings, cw_error *error) {
    for (int i = 0; i < CW_COUNT(primitive_formats); i++) {
        if (strcmp(element->name, primitive_formats[i].element) != 0)
            continue;
        shape->kind = primitive_formats[i].kind;
        CW_TRY(read_sizes(element, shape, error));
        cw_xml_warn_of_attributes(element, primitive_formats[i].attributes, warnings);
        return cw_locate(cw_validate_shape(shape, error), error, element->file, element->line);
    }
    return CW_XML_REFUSE(error, element,
                         "<%s> is not supported; use box, sphere, cylinder, capsule, cone, ellipsoid or mesh",
                         element->name);
}

/* Reads a <collision> or a <visual>, but does not open its mesh. The mesh's address points into the element. */
static cw_status read_description(const cw_element *parent, cw_visual *read, cw_warnings *warnings, cw_error *error) {
    const cw_element *geometry = cw_xml_find(parent->first_child, "geometry");
    cw_xml_warn_of_children(parent, shape_parts, warnings);
    /* ROS would drop a second shape, and so leave a hole in the robot. */
    if (!geometry || !geometry->first_child || geometry->first_child->next || cw_xml_find(geometry->next, "geometry"))
        return CW_XML_REFUSE(error, parent, "<%s> needs a <geometry> with exactly one shape", parent->name);
    CW_TRY(cw_read_origin(parent, &read->shape.pose, warnings, error));
    const cw_element *element = geometry->first_child;
    if (strcmp(element->name, "mesh") != 0)
        return read_primitive(element, &read->shape, warnings, error);
    read->shape.kind = CW_MESH;
    read->scale = cw_vec(1, 1, 1);
    CW_TRY(cw_xml_required(element, "filename", &read->resource, error));
    const char *solid = cw_xml_attribute(element, "clearway:solid");
    if (solid && strcmp(solid, "true") != 0 && strcmp(solid, "false") != 0)
        return CW_XML_REFUSE(error, element, "clearway:solid must be true or false");
    read->shape.is_solid_mesh = solid && strcmp(solid, "true") == 0;
    cw_xml_warn_of_attributes(element, "filename scale clearway:solid", warnings);
    return cw_xml_numbers(element, "scale", read->scale.at, 3, error);
}

static cw_status read_collision(cw_mesh_reader *meshes, const cw_element *collision, cw_shape *shape, cw_error *error) {
    cw_visual read = {*shape};
    CW_TRY(read_description(collision, &read, meshes->warnings, error));
    *shape = read.shape;
    if (shape->kind != CW_MESH)
        return CW_OK;
    const cw_element *mesh = cw_xml_find(collision->first_child, "geometry")->first_child;
    return cw_locate(cw_read_mesh(meshes, read.resource, read.scale, &shape->mesh, error), error, mesh->file,
                     mesh->line);
}

cw_status cw_read_link_shape(cw_mesh_reader *meshes, const cw_element *collision, cw_shape *shape, cw_error *error) {
    CW_TRY(read_collision(meshes, collision, shape, error));
    return shape->kind == CW_PLANE
               ? CW_XML_REFUSE(error, collision, "a link cannot have a plane, which has no end; use a box")
               : CW_OK;
}

/* The materials that have a name and a colour. One may be defined in the robot, or in any link that uses it. */
typedef struct material_list {
    const cw_element *at[MAX_MATERIALS];
    int count;
} material_list;

static void note_materials(const cw_element *parent, material_list *materials) {
    CW_EACH_CHILD(material, parent, "material")
        if (materials->count < MAX_MATERIALS && cw_xml_attribute(material, "name") &&
            cw_xml_find(material->first_child, "color"))
            materials->at[materials->count++] = material;
}

static cw_colour read_colour(const cw_element *visual, const material_list *materials) {
    const cw_element *material = cw_xml_find(visual->first_child, "material");
    const cw_element *colour = material ? cw_xml_find(material->first_child, "color") : NULL;
    const char *name = cw_xml_attribute(material, "name");
    for (int i = 0; !colour && name && *name && i < materials->count; i++)
        if (strcmp(cw_xml_attribute(materials->at[i], "name"), name) == 0)
            colour = cw_xml_find(materials->at[i]->first_child, "color");
    double rgba[4];
    return cw_colour_of(colour && cw_xml_required_numbers(colour, "rgba", rgba, 4, NULL) == CW_OK ? rgba : NULL);
}

static cw_status read_visual(const cw_element *element, int link, const material_list *materials, cw_robot *robot) {
    cw_visual visual = {.shape.owner = link};
    cw_warnings ignored;
    ignored.text[0] = '\0';
    if (robot->visuals.count == CW_MAX_ROBOT_SHAPES || read_description(element, &visual, &ignored, NULL) != CW_OK ||
        visual.shape.kind == CW_PLANE)
        return CW_OK;
    if (visual.resource)
        CW_NEED(visual.resource = cw_arena_copy_text(&robot->arena, visual.resource));
    visual.colour = read_colour(element, materials);
    CW_PUSH(&robot->arena, robot->visuals, visual);
    return CW_OK;
}

cw_status cw_read_visuals(const cw_element *root, cw_robot *robot) {
    material_list materials;
    materials.count = 0;
    note_materials(root, &materials);
    int link = 0;
    CW_EACH_CHILD(element, root, "link") {
        CW_EACH_CHILD(visual, element, "visual") {
            note_materials(visual, &materials);
            CW_TRY(read_visual(visual, link, &materials, robot));
        }
        link++;
    }
    return CW_OK;
}

static cw_status read_allowed_links(const cw_element *element, cw_robot *robot, cw_ints *links, cw_error *error) {
    CW_EACH_CHILD(allow, element, "allow") {
        const char *name;
        CW_TRY(cw_xml_required(allow, "link", &name, error));
        if (cw_find_link(robot, name) < 0)
            return CW_XML_REFUSE(error, allow, "there is no link '%s'", name);
        CW_PUSH(&robot->arena, *links, cw_find_link(robot, name));
    }
    return CW_OK;
}

static cw_status read_obstacle(cw_mesh_reader *meshes, const cw_element *element, cw_robot *robot, cw_error *error) {
    cw_robot_obstacle obstacle = {0};
    if (robot->obstacles.count == CW_MAX_OBJECTS)
        return CW_XML_REFUSE(error, element, "the file passes the limit of %d obstacles", CW_MAX_OBJECTS);
    CW_TRY(cw_xml_required(element, "name", &obstacle.name, error));
    for (int i = 0; i < robot->obstacles.count; i++)
        if (strcmp(robot->obstacles.at[i].name, obstacle.name) == 0)
            return CW_XML_REFUSE(error, element, "obstacle '%s' is defined twice", obstacle.name);
    CW_NEED(obstacle.name = cw_arena_copy_text(&robot->arena, obstacle.name));
    cw_xml_warn_of_children(element, "origin collision allow", &robot->warnings);
    CW_TRY(cw_read_origin(element, &obstacle.pose, &robot->warnings, error));
    CW_EACH_CHILD(collision, element, "collision") {
        cw_shape shape = {0};
        CW_TRY(read_collision(meshes, collision, &shape, error));
        shape.pose = cw_compose(&obstacle.pose, &shape.pose);
        CW_PUSH(&robot->arena, obstacle.shapes, shape);
    }
    CW_TRY(read_allowed_links(element, robot, &obstacle.allowed_links, error));
    CW_PUSH(&robot->arena, robot->obstacles, obstacle);
    return CW_OK;
}

cw_status cw_read_obstacles(cw_mesh_reader *meshes, const cw_element *root, cw_robot *robot, cw_error *error) {
    CW_EACH_CHILD(obstacle, root, "clearway:obstacle")
        CW_TRY(read_obstacle(meshes, obstacle, robot, error));
    return CW_OK;
}
