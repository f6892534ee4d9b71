/* Collada's scene of nodes and meshes. As in RViz, its unit is applied and its up axis is not. */
#include <string.h>

#include "base/limits.h"
#include "base/names.h"
#include "io/mesh/triangle_list.h"
#include "io/xml.h"

/* Instances of instances could otherwise keep a small file going for ever. */
#define MOST_WORK 2e8

typedef struct reader {
    cw_triangle_list *list;
    cw_error *error;
    cw_names ids;
    CW_LIST(const cw_element *) named;
    double work; /* Elements visited, and bytes of numbers read. */
    cw_doubles coordinates, indices, counts;
    const cw_element *array; /* That the coordinates are of. */
    double first, stride;    /* Among them. */
} reader;

static bool is_a(const cw_element *element, const char *names) { return cw_has_word(names, element->name); }

static cw_status list_ids(reader *r, const cw_element *element) {
    for (; element; element = element->next) {
        const char *id = cw_xml_attribute(element, "id");
        int number = -1;
        if (id && is_a(element, "visual_scene node geometry source float_array vertices")) {
            char key[1024] = "";
            CW_APPEND(key, "%s#%s", element->name, id); /* Exporters give a node and its geometry one id. */
            CW_TRY(cw_number_name(r->list->arena, &r->ids, key, &number));
        }
        /* NOLINTNEXTLINE(bugprone-sizeof-expression): it is a list of pointers. */
        while (number >= r->named.count)
            CW_PUSH(r->list->arena, r->named, element);
        CW_TRY(list_ids(r, element->first_child));
    }
    return CW_OK;
}

static cw_status follow(reader *r, const cw_element *from, const char *attribute, const char *kind,
                        const cw_element **to) {
    const char *address;
    char key[1024] = "";
    int number;
    CW_TRY(cw_xml_required(from, attribute, &address, r->error));
    CW_APPEND(key, "%s#%s", kind, address + (address[0] == '#'));
    CW_TRY(cw_number_name(r->list->arena, &r->ids, key, &number));
    if (number >= r->named.count)
        return CW_XML_REFUSE(r->error, from, "the file has no <%s> '%s'", kind, address);
    *to = r->named.at[number];
    return CW_OK;
}

static cw_status spend(reader *r, const cw_element *element, double work) {
    return (r->work += work) > MOST_WORK
               ? CW_XML_REFUSE(r->error, element,
                               "with its instances written out, the file passes the limit of %.0f MB", MOST_WORK / 1e6)
               : CW_OK;
}

static cw_status read_list(reader *r, const cw_element *element, cw_doubles *numbers) {
    numbers->count = 0;
    if (!element)
        return CW_OK;
    CW_TRY(spend(r, element, element->text.count));
    return cw_xml_list(r->list->arena, element, numbers, r->error);
}

/* Counting is quick and takes no memory, so a list is judged against the limits before it is read. */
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

static cw_status find_coordinates(reader *r, const cw_element *input) {
    const cw_element *vertices, *source, *array;
    CW_TRY(follow(r, input, "source", "vertices", &vertices));
    if (!(input = find_input(vertices, "POSITION")))
        return CW_XML_REFUSE(r->error, vertices, "<vertices> has no POSITION");
    CW_TRY(follow(r, input, "source", "source", &source));
    const cw_element *common = cw_xml_find(source->first_child, "technique_common");
    const cw_element *accessor = common ? cw_xml_find(common->first_child, "accessor") : NULL;
    if (!(array = cw_xml_find(source->first_child, "float_array")))
        CW_TRY(follow(r, accessor ? accessor : source, "source", "float_array", &array));
    r->first = 0;
    r->stride = 3;
    CW_TRY(cw_xml_numbers(accessor, "offset", &r->first, 1, r->error));
    CW_TRY(cw_xml_numbers(accessor, "stride", &r->stride, 1, r->error));
    if (r->first < 0 || r->stride < 3)
        return CW_XML_REFUSE(r->error, source, "positions must have three coordinates");
    if (r->array == array)
        return CW_OK;
    if ((count_numbers(array) - r->first) / r->stride > CW_MAX_TRIANGLES)
        return CW_XML_REFUSE(r->error, array, "the mesh passes the limit of %d vertices", CW_MAX_TRIANGLES);
    r->array = array;
    return read_list(r, array, &r->coordinates);
}

/* The indices of one <p>: a group for each corner, of which one is the vertex's. */
typedef struct corners {
    const cw_element *element;
    const cw_pose *pose;
    int group, offset, count;
} corners;

static cw_status add_corner(reader *r, const corners *c, int corner) {
    const double index = r->indices.at[corner * c->group + c->offset];
    const double place = r->first + index * r->stride;
    if (index < 0 || place != floor(place) || place + 3 > r->coordinates.count)
        return CW_XML_REFUSE(r->error, c->element, "there is no vertex %g", index);
    const double *p = r->coordinates.at + (int)place;
    CW_PUSH(r->list->arena, r->list->polygon, cw_apply(c->pose, cw_vec(p[0], p[1], p[2])));
    return CW_OK;
}

/* Returns by how many faces it went on, in *faces. */
static cw_status add_faces(reader *r, const corners *c, double *faces) {
    const bool is_strip = is_a(c->element, "tristrips");
    const bool is_fan = is_a(c->element, "trifans");
    for (int i = 2; i < c->count && (is_strip || is_fan); i++) {
        for (int k = 0; k < 3; k++)
            CW_TRY(add_corner(r, c, k == 2 ? i : is_fan ? k * (i - 1) : i - 2 + (k ^ (i % 2))));
        CW_TRY(cw_end_polygon(r->list));
    }
    for (int next = 0; next < c->count && !is_strip && !is_fan; ++*faces) {
        const double size = is_a(c->element, "triangles")  ? 3
                            : is_a(c->element, "polygons") ? c->count
                            : *faces < r->counts.count     ? r->counts.at[(int)*faces]
                                                           : -1;
        if (!(size >= 0 && next + size <= c->count))
            return CW_XML_REFUSE(r->error, c->element, "the indices do not fit the faces");
        for (const int end = next + (int)size; next < end; next++)
            CW_TRY(add_corner(r, c, next));
        CW_TRY(cw_end_polygon(r->list));
    }
    return CW_OK;
}

/* A face of n corners makes n - 2 triangles. A strip, a fan and one of <polygons> each fill a whole <p>. */
static double count_triangles(const reader *r, const corners *c, const cw_element *list) {
    const double count = count_numbers(list) / cw_max(c->group, 1);
    if (is_a(c->element, "triangles"))
        return count / 3;
    return count - 2 * (is_a(c->element, "polylist") ? r->counts.count : 1);
}

static cw_status read_faces(reader *r, const cw_element *element, const cw_pose *pose) {
    const cw_element *vertex = find_input(element, "VERTEX");
    corners c = {element, pose};
    double faces = 0;
    double promised = 0;
    CW_TRY(cw_xml_numbers(element, "count", &promised, 1, r->error));
    if (!vertex)
        return promised == 0 ? CW_OK : CW_XML_REFUSE(r->error, element, "<%s> has no VERTEX", element->name);
    CW_EACH_CHILD(input, element, "input") {
        double offset = 0;
        CW_TRY(spend(r, input, 100));
        CW_TRY(cw_xml_numbers(input, "offset", &offset, 1, r->error));
        if (offset < 0 || offset > 100)
            return CW_XML_REFUSE(r->error, input, "an offset must be from 0 to 100");
        c.group = (int)cw_max(c.group, offset + 1);
        c.offset = input == vertex ? (int)offset : c.offset;
    }
    CW_TRY(find_coordinates(r, vertex));
    const cw_element *sizes = cw_xml_find(element->first_child, "vcount");
    CW_TRY(cw_confirm_room(r->list, count_numbers(sizes)));
    CW_TRY(read_list(r, sizes, &r->counts));
    for (const cw_element *child = element->first_child; child; child = child->next) {
        CW_TRY(spend(r, child, 100));
        if (!is_a(child, "p ph"))
            continue;
        const cw_element *list =
            is_a(child, "p") ? child : cw_xml_find(child->first_child, "p"); /* A hole is filled. */
        CW_TRY(cw_confirm_room(r->list, count_triangles(r, &c, list)));
        CW_TRY(read_list(r, list, &r->indices));
        if (c.group == 0 || r->indices.count % c.group)
            return CW_XML_REFUSE(r->error, child, "the indices do not fit the inputs");
        c.count = r->indices.count / c.group;
        CW_TRY(add_faces(r, &c, &faces));
    }
    return faces >= promised || is_a(element, "tristrips trifans")
               ? CW_OK
               : CW_XML_REFUSE(r->error, element, "<%s> promises %.0f faces but holds %.0f", element->name, promised,
                               faces);
}

static cw_status read_geometry(reader *r, const cw_element *geometry, const cw_pose *pose) {
    for (const cw_element *kind = geometry->first_child; kind; kind = kind->next) {
        CW_TRY(spend(r, kind, 100));
        if (is_a(kind, "convex_mesh brep"))
            return CW_XML_REFUSE(r->error, kind, "<%s> is not supported; export triangles", kind->name);
        for (const cw_element *part = is_a(kind, "mesh") ? kind->first_child : NULL; part; part = part->next)
            CW_TRY(is_a(part, "triangles polylist polygons tristrips trifans") ? read_faces(r, part, pose)
                                                                               : spend(r, part, 100));
    }
    return CW_OK;
}

/* Here a pose may also scale. */
static cw_status apply_transform(reader *r, const cw_element *element, cw_pose *pose) {
    const int needed = is_a(element, "matrix") ? 16 : is_a(element, "rotate") ? 4 : 3;
    CW_TRY(read_list(r, element, &r->counts));
    if (r->counts.count != needed)
        return CW_XML_REFUSE(r->error, element, "<%s> needs %d numbers", element->name, needed);
    const double *m = r->counts.at;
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

static cw_status read_node(reader *r, const cw_element *node, cw_pose pose, int depth) {
    if (depth > CW_MAX_NESTING)
        return CW_XML_REFUSE(r->error, node, "the nesting of nodes passes the limit of %d levels", CW_MAX_NESTING);
    const cw_element *unread = NULL;
    const cw_element *target;
    const int before = r->list->corners.count;
    for (const cw_element *child = node->first_child; child; child = child->next) {
        CW_TRY(is_a(child, "matrix translate rotate scale") ? apply_transform(r, child, &pose) : CW_OK);
        unread = is_a(child, "lookat skew") ? child : unread;
    }
    for (const cw_element *child = node->first_child; child; child = child->next) {
        CW_TRY(spend(r, child, 100));
        if (is_a(child, "instance_controller"))
            return CW_XML_REFUSE(r->error, child, "skinned meshes are not supported");
        if (is_a(child, "node"))
            CW_TRY(read_node(r, child, pose, depth + 1));
        if (!is_a(child, "instance_node instance_geometry"))
            continue;
        CW_TRY(follow(r, child, "url", child->name + strlen("instance_"), &target));
        CW_TRY(is_a(target, "node") ? read_node(r, target, pose, depth + 1) : read_geometry(r, target, &pose));
    }
    return unread && r->list->corners.count > before
               ? CW_XML_REFUSE(r->error, unread, "<%s> is not supported above a mesh", unread->name)
               : CW_OK;
}

static const cw_element *grandchild(const cw_element *root, const char *child, const char *name) {
    const cw_element *between = cw_xml_find(root->first_child, child);
    return between ? cw_xml_find(between->first_child, name) : NULL;
}

cw_status cw_read_collada(cw_triangle_list *list, cw_bytes *content) {
    reader r = {list, list->error};
    const cw_element *root;
    double unit_m = 1;
    CW_TRY(cw_parse_xml(list->arena, list->file, content, "COLLADA", &root, r.error));
    CW_TRY(list_ids(&r, root));
    CW_TRY(cw_xml_numbers(grandchild(root, "asset", "unit"), "meter", &unit_m, 1, r.error));
    if (unit_m <= 0)
        return CW_XML_REFUSE(r.error, root, "the unit must be above 0");
    if (fabs(unit_m - 1) > 1e-5)
        cw_warn(list->warnings, "%s: its unit of %g m is applied, as in RViz; MoveIt ignores it", list->file, unit_m);
    const cw_element *chosen = grandchild(root, "scene", "instance_visual_scene");
    const cw_element *scene = grandchild(root, "library_visual_scenes", "visual_scene");
    if (chosen)
        CW_TRY(follow(&r, chosen, "url", "visual_scene", &scene));
    if (!scene)
        return CW_XML_REFUSE(r.error, root, "the file has no <visual_scene>");
    return read_node(&r, scene, (cw_pose){cw_vec(unit_m, 0, 0), cw_vec(0, unit_m, 0), cw_vec(0, 0, unit_m)}, 0);
}
