/* Reads the triangles of a Collada (.dae) file by walking its scene graph. As in RViz, the file's unit is applied and
 * its up axis is not. */
#include <string.h>

#include "base/limits.h"
#include "base/names.h"
#include "io/mesh/triangle_list.h"
#include "io/xml.h"

/* Nested instances can make a small file take for ever to read, so work is limited. It is counted in bytes of text
 * parsed, and a visit to an element costs ELEMENT_WORK. */
#define MAX_WORK 2e8
#define ELEMENT_WORK 100

typedef struct collada_reader {
    cw_triangle_list *list;
    cw_error *error;
    cw_names ids;                      /* Each has the form "element#id". */
    CW_LIST(const cw_element *) named; /* The element for each entry of `ids`. */
    double work;                       /* The work done so far, to compare with MAX_WORK. */
    cw_doubles coordinates, indices, counts;
    const cw_element *array; /* The <float_array> that `coordinates` was read from. */
    double first, stride;    /* The index of the first position in `coordinates`, and the step to the next. */
} collada_reader;

/* Returns whether the element's name is in the space-separated list. */
static bool is_a(const cw_element *element, const char *names) { return cw_has_word(names, element->name); }

static cw_status list_ids(collada_reader *reader, const cw_element *element) {
    for (; element; element = element->next) {
        const char *id = cw_xml_attribute(element, "id");
        int number = -1;
        if (id && is_a(element, "visual_scene node geometry source float_array vertices material effect")) {
            char key[1024] = "";
            CW_APPEND(key, "%s#%s", element->name, id); /* Exporters give a node and its geometry one id. */
            CW_TRY(cw_number_name(reader->list->arena, &reader->ids, key, &number));
        }
        while (number >= reader->named.count)
            /* NOLINTNEXTLINE(bugprone-sizeof-expression): it is a list of pointers. */
            CW_PUSH(reader->list->arena, reader->named, element);
        CW_TRY(list_ids(reader, element->first_child));
    }
    return CW_OK;
}

/* Finds the element of that kind which an attribute such as url="#id" refers to. */
static cw_status follow(collada_reader *reader, const cw_element *from, const char *attribute, const char *kind,
                        const cw_element **to) {
    const char *address;
    char key[1024] = "";
    int number;
    CW_TRY(cw_xml_required(from, attribute, &address, reader->error));
    CW_APPEND(key, "%s#%s", kind, address + (address[0] == '#'));
    CW_TRY(cw_number_name(reader->list->arena, &reader->ids, key, &number));
    if (number >= reader->named.count)
        return CW_XML_REFUSE(reader->error, from, "the file has no <%s> '%s'", kind, address);
    *to = reader->named.at[number];
    return CW_OK;
}

static cw_status charge_work(collada_reader *reader, const cw_element *element, double work) {
    reader->work += work;
    return reader->work > MAX_WORK
               ? CW_XML_REFUSE(reader->error, element,
                               "with its instances written out, the file passes the limit of %.0f MB", MAX_WORK / 1e6)
               : CW_OK;
}

static cw_status read_list(collada_reader *reader, const cw_element *element, cw_doubles *numbers) {
    numbers->count = 0;
    if (!element)
        return CW_OK;
    CW_TRY(charge_work(reader, element, element->text.count));
    return cw_xml_list(reader->list->arena, element, numbers, reader->error);
}

/* Counting is quick and takes no memory, so a list is checked against the limits before it is parsed. */
static double count_numbers(const cw_element *element) {
    const char *text = element ? element->text.at : NULL;
    int count = 0;
    for (int i = 0; text && i < element->text.count; i++)
        count += text[i] > ' ' && (i == 0 || text[i - 1] <= ' ');
    return count;
}

static const cw_element *find_input(const cw_element *parent, const char *semantic) {
    CW_EACH_CHILD(input, parent, "input")
        if (cw_xml_attribute(input, "semantic") && strcmp(cw_xml_attribute(input, "semantic"), semantic) == 0)
            return input;
    return NULL;
}

static cw_status find_coordinates(collada_reader *reader, const cw_element *input) {
    const cw_element *vertices, *source, *array;
    CW_TRY(follow(reader, input, "source", "vertices", &vertices));
    input = find_input(vertices, "POSITION");
    if (!input)
        return CW_XML_REFUSE(reader->error, vertices, "<vertices> has no POSITION");
    CW_TRY(follow(reader, input, "source", "source", &source));
    const cw_element *common = cw_xml_find(source->first_child, "technique_common");
    const cw_element *accessor = common ? cw_xml_find(common->first_child, "accessor") : NULL;
    array = cw_xml_find(source->first_child, "float_array");
    if (!array)
        CW_TRY(follow(reader, accessor ? accessor : source, "source", "float_array", &array));
    reader->first = 0;
    reader->stride = 3;
    CW_TRY(cw_xml_numbers(accessor, "offset", &reader->first, 1, reader->error));
    CW_TRY(cw_xml_numbers(accessor, "stride", &reader->stride, 1, reader->error));
    if (reader->first < 0 || reader->stride < 3)
        return CW_XML_REFUSE(reader->error, source, "positions must have three coordinates");
    if (reader->array == array)
        return CW_OK;
    if ((count_numbers(array) - reader->first) / reader->stride > CW_MAX_TRIANGLES)
        return CW_XML_REFUSE(reader->error, array, "the mesh passes the limit of %d vertices", CW_MAX_TRIANGLES);
    reader->array = array;
    return read_list(reader, array, &reader->coordinates);
}

/* The layout of one <p> element, which holds a group of indices for each corner of its faces. */
typedef struct index_layout {
    const cw_element *element;
    const cw_pose *pose;
    int group;  /* The number of indices for each corner. */
    int offset; /* The place of the vertex index within a group. */
    int count;  /* The number of corners. */
} index_layout;

static cw_status add_corner(collada_reader *reader, const index_layout *layout, int corner) {
    const double index = reader->indices.at[corner * layout->group + layout->offset];
    const double place = reader->first + index * reader->stride;
    if (index < 0 || place != floor(place) || place + 3 > reader->coordinates.count)
        return CW_XML_REFUSE(reader->error, layout->element, "there is no vertex %g", index);
    const double *p = reader->coordinates.at + (int)place;
    CW_PUSH(reader->list->arena, reader->list->polygon, cw_apply(layout->pose, cw_vec(p[0], p[1], p[2])));
    return CW_OK;
}

/* Adds a triangle strip or fan. Every second triangle of a strip is flipped, so that all have the same winding. */
static cw_status add_strip_or_fan(collada_reader *reader, const index_layout *layout) {
    const bool is_fan = is_a(layout->element, "trifans");
    for (int i = 2; i < layout->count; i++) {
        const int first = is_fan ? 0 : i - 2;
        const bool is_flipped = !is_fan && i % 2 == 1;
        CW_TRY(add_corner(reader, layout, is_flipped ? i - 1 : first));
        CW_TRY(add_corner(reader, layout, is_flipped ? first : i - 1));
        CW_TRY(add_corner(reader, layout, i));
        CW_TRY(cw_end_polygon(reader->list));
    }
    return CW_OK;
}

/* Returns the number of corners of a face, or -1 if <vcount> has no entry for it. */
static double face_size(const collada_reader *reader, const index_layout *layout, double face) {
    if (is_a(layout->element, "triangles"))
        return 3;
    if (is_a(layout->element, "polygons"))
        return layout->count;
    return face < reader->counts.count ? reader->counts.at[(int)face] : -1;
}

/* Adds the faces of one <p>. *faces counts the faces read so far, except in strips and fans. */
static cw_status add_faces(collada_reader *reader, const index_layout *layout, double *faces) {
    if (is_a(layout->element, "tristrips trifans"))
        return add_strip_or_fan(reader, layout);
    for (int next = 0; next < layout->count; ++*faces) {
        const double size = face_size(reader, layout, *faces);
        if (!(size >= 0 && next + size <= layout->count))
            return CW_XML_REFUSE(reader->error, layout->element, "the indices do not fit the faces");
        for (const int end = next + (int)size; next < end; next++)
            CW_TRY(add_corner(reader, layout, next));
        CW_TRY(cw_end_polygon(reader->list));
    }
    return CW_OK;
}

/* A face of n corners makes n - 2 triangles. A strip, a fan and a face of <polygons> each fill a whole <p>. */
static double count_triangles(const collada_reader *reader, const index_layout *layout, const cw_element *list) {
    const double count = count_numbers(list) / cw_max(layout->group, 1);
    if (is_a(layout->element, "triangles"))
        return count / 3;
    return count - 2 * (is_a(layout->element, "polylist") ? reader->counts.count : 1);
}

static cw_status read_faces(collada_reader *reader, const cw_element *element, const cw_pose *pose) {
    const cw_element *vertex = find_input(element, "VERTEX");
    index_layout layout = {element, pose};
    double faces = 0;
    double declared = 0;
    CW_TRY(cw_xml_numbers(element, "count", &declared, 1, reader->error));
    if (!vertex)
        return declared == 0 ? CW_OK : CW_XML_REFUSE(reader->error, element, "<%s> has no VERTEX", element->name);
    CW_EACH_CHILD(input, element, "input") {
        double offset = 0;
        CW_TRY(charge_work(reader, input, ELEMENT_WORK));
        CW_TRY(cw_xml_numbers(input, "offset", &offset, 1, reader->error));
        if (offset < 0 || offset > 100)
            return CW_XML_REFUSE(reader->error, input, "an offset must be from 0 to 100");
        layout.group = (int)cw_max(layout.group, offset + 1);
        layout.offset = input == vertex ? (int)offset : layout.offset;
    }
    CW_TRY(find_coordinates(reader, vertex));
    const cw_element *sizes = cw_xml_find(element->first_child, "vcount");
    CW_TRY(cw_confirm_room(reader->list, count_numbers(sizes)));
    CW_TRY(read_list(reader, sizes, &reader->counts));
    for (const cw_element *child = element->first_child; child; child = child->next) {
        CW_TRY(charge_work(reader, child, ELEMENT_WORK));
        if (!is_a(child, "p ph"))
            continue;
        const cw_element *list =
            is_a(child, "p") ? child : cw_xml_find(child->first_child, "p"); /* The holes of a <ph> are ignored. */
        CW_TRY(cw_confirm_room(reader->list, count_triangles(reader, &layout, list)));
        CW_TRY(read_list(reader, list, &reader->indices));
        if (layout.group == 0 || reader->indices.count % layout.group)
            return CW_XML_REFUSE(reader->error, child, "the indices do not fit the inputs");
        layout.count = reader->indices.count / layout.group;
        CW_TRY(add_faces(reader, &layout, &faces));
    }
    return faces >= declared || is_a(element, "tristrips trifans")
               ? CW_OK
               : CW_XML_REFUSE(reader->error, element, "<%s> promises %.0f faces but holds %.0f", element->name,
                               declared, faces);
}

/* Returns the first element of that name below this one, or NULL. */
static const cw_element *find_below(const cw_element *element, const char *name) {
    for (const cw_element *child = element ? element->first_child : NULL; child; child = child->next) {
        const cw_element *found = is_a(child, name) ? child : find_below(child, name);
        if (found)
            return found;
    }
    return NULL;
}

/* Returns the diffuse <color> of the material that the instance binds to the symbol, or NULL. */
static const cw_element *find_colour(collada_reader *reader, const cw_element *instance, const char *symbol) {
    const cw_element *binding = symbol ? find_below(instance, "instance_material") : NULL;
    while (binding && !(cw_xml_attribute(binding, "symbol") && !strcmp(cw_xml_attribute(binding, "symbol"), symbol)))
        binding = binding->next;
    const cw_element *material, *effect;
    if (!binding || follow(reader, binding, "target", "material", &material) != CW_OK)
        return NULL;
    const cw_element *link = find_below(material, "instance_effect");
    if (!link || follow(reader, link, "url", "effect", &effect) != CW_OK)
        return NULL;
    return find_below(find_below(effect, "diffuse"), "color");
}

/* A colour that cannot be read is left out, since it has no bearing on collisions. */
static cw_status read_painted_faces(collada_reader *reader, const cw_element *instance, const cw_element *faces,
                                    const cw_pose *pose) {
    const cw_element *colour =
        reader->list->reads_colours ? find_colour(reader, instance, cw_xml_attribute(faces, "material")) : NULL;
    const bool is_read = colour && read_list(reader, colour, &reader->counts) == CW_OK && reader->counts.count >= 3;
    const double *rgb = reader->counts.at;
    CW_TRY(cw_paint_next(reader->list, is_read ? (double[]){rgb[0], rgb[1], rgb[2], 1} : NULL));
    return read_faces(reader, faces, pose);
}

static cw_status read_geometry(collada_reader *reader, const cw_element *instance, const cw_element *geometry,
                               const cw_pose *pose) {
    for (const cw_element *kind = geometry->first_child; kind; kind = kind->next) {
        CW_TRY(charge_work(reader, kind, ELEMENT_WORK));
        if (is_a(kind, "convex_mesh brep"))
            return CW_XML_REFUSE(reader->error, kind, "<%s> is not supported; export triangles", kind->name);
        for (const cw_element *part = is_a(kind, "mesh") ? kind->first_child : NULL; part; part = part->next)
            CW_TRY(is_a(part, "triangles polylist polygons tristrips trifans")
                       ? read_painted_faces(reader, instance, part, pose)
                       : charge_work(reader, part, ELEMENT_WORK));
    }
    return CW_OK;
}

/* Composes a <matrix>, <rotate>, <scale> or <translate> onto the pose. In this file a pose may also scale. */
static cw_status apply_transform(collada_reader *reader, const cw_element *element, cw_pose *pose) {
    int needed = 3;
    if (is_a(element, "matrix"))
        needed = 16;
    else if (is_a(element, "rotate"))
        needed = 4;
    CW_TRY(read_list(reader, element, &reader->counts));
    if (reader->counts.count != needed)
        return CW_XML_REFUSE(reader->error, element, "<%s> needs %d numbers", element->name, needed);
    const double *m = reader->counts.at;
    const cw_vec3 v = cw_vec(m[0], m[1], m[2]);
    cw_pose step = cw_identity();
    if (needed == 16)
        step = (cw_pose){cw_vec(m[0], m[4], m[8]), cw_vec(m[1], m[5], m[9]), cw_vec(m[2], m[6], m[10]),
                         cw_vec(m[3], m[7], m[11])};
    else if (needed == 4)
        step = cw_norm(v) > 0 ? cw_rotation_about(cw_unit(v), m[3] * CW_PI / 180) : step;
    else if (is_a(element, "scale")) {
        step.x.x = v.x;
        step.y.y = v.y;
        step.z.z = v.z;
    } else
        step.origin = v;
    *pose = cw_compose(pose, &step);
    return CW_OK;
}

static cw_status read_node(collada_reader *reader, const cw_element *node, cw_pose pose, int depth) {
    if (depth > CW_MAX_NESTING)
        return CW_XML_REFUSE(reader->error, node, "the nesting of nodes passes the limit of %d levels", CW_MAX_NESTING);
    const cw_element *unsupported = NULL;
    const cw_element *instanced;
    const int before = reader->list->corners.count;
    for (const cw_element *child = node->first_child; child; child = child->next) {
        CW_TRY(is_a(child, "matrix translate rotate scale") ? apply_transform(reader, child, &pose) : CW_OK);
        unsupported = is_a(child, "lookat skew") ? child : unsupported;
    }
    for (const cw_element *child = node->first_child; child; child = child->next) {
        CW_TRY(charge_work(reader, child, ELEMENT_WORK));
        if (is_a(child, "instance_controller"))
            return CW_XML_REFUSE(reader->error, child, "skinned meshes are not supported");
        if (is_a(child, "node"))
            CW_TRY(read_node(reader, child, pose, depth + 1));
        if (!is_a(child, "instance_node instance_geometry"))
            continue;
        CW_TRY(follow(reader, child, "url", child->name + strlen("instance_"), &instanced));
        CW_TRY(is_a(instanced, "node") ? read_node(reader, instanced, pose, depth + 1)
                                       : read_geometry(reader, child, instanced, &pose));
    }
    return unsupported && reader->list->corners.count > before
               ? CW_XML_REFUSE(reader->error, unsupported, "<%s> is not supported above a mesh", unsupported->name)
               : CW_OK;
}

static const cw_element *grandchild(const cw_element *root, const char *child, const char *name) {
    const cw_element *between = cw_xml_find(root->first_child, child);
    return between ? cw_xml_find(between->first_child, name) : NULL;
}

cw_status cw_read_collada(cw_triangle_list *list, cw_bytes *content) {
    collada_reader reader = {.list = list, .error = list->error};
    const cw_element *root;
    double unit_m = 1;
    CW_TRY(cw_parse_xml(list->arena, list->file, content, "COLLADA", &root, reader.error));
    CW_TRY(list_ids(&reader, root));
    CW_TRY(cw_xml_numbers(grandchild(root, "asset", "unit"), "meter", &unit_m, 1, reader.error));
    if (unit_m <= 0)
        return CW_XML_REFUSE(reader.error, root, "the unit must be above 0");
    list->unit_m = unit_m;
    const cw_element *chosen = grandchild(root, "scene", "instance_visual_scene");
    const cw_element *scene = grandchild(root, "library_visual_scenes", "visual_scene");
    if (chosen)
        CW_TRY(follow(&reader, chosen, "url", "visual_scene", &scene));
    if (!scene)
        return CW_XML_REFUSE(reader.error, root, "the file has no <visual_scene>");
    return read_node(&reader, scene, (cw_pose){cw_vec(unit_m, 0, 0), cw_vec(0, unit_m, 0), cw_vec(0, 0, unit_m)}, 0);
}
