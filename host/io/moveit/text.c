/* Reads MoveIt's .scene text format, in both its layouts. Such a file holds only obstacles. An `owner` is the index of
 * a link or an object: the objects are numbered after the links. */
#include <string.h>

#include "base/limits.h"
#include "io/moveit/moveit.h"
#include "io/scanner.h"

enum { MAX_SHAPES_PER_OBJECT = 1000000 };

typedef struct scene_reader {
    cw_arena *scratch;
    cw_world *world;
    cw_scanner text;
    bool has_poses; /* In the newer layout, each object has a pose and subframes. */
} scene_reader;

/* The numbers may be spread over several lines. */
static cw_status read_numbers(cw_scanner *scanner, const char *what, double *numbers, int count) {
    for (int i = 0; i < count; i++) {
        cw_skip_blanks(scanner);
        CW_TRY(cw_scan_number(scanner, what, &numbers[i]));
    }
    return CW_OK;
}

static cw_status read_count(cw_scanner *scanner, const char *what, int limit, int *count) {
    cw_skip_blanks(scanner);
    return cw_scan_count(scanner, what, limit, count);
}

static cw_status read_pose(cw_scanner *scanner, cw_pose *pose) {
    cw_placement placement;
    CW_TRY(read_numbers(scanner, "a position", placement.position_m, 3));
    CW_TRY(read_numbers(scanner, "a quaternion", placement.quaternion_xyzw, 4));
    return cw_locate(cw_pose_of_placement(&placement, pose, scanner->error), scanner->error, scanner->file,
                     scanner->line);
}

static cw_status read_mesh(scene_reader *reader, cw_shape *shape) {
    cw_scanner *scanner = &reader->text;
    cw_mesh *mesh;
    CW_ALLOCATE(reader->scratch, mesh, 1);
    CW_TRY(read_count(scanner, "the count of vertices", CW_MAX_TRIANGLES, &mesh->vertex_count));
    CW_TRY(read_count(scanner, "the count of triangles", CW_MAX_TRIANGLES, &mesh->triangle_count));
    if ((size_t)mesh->vertex_count + mesh->triangle_count > cw_bytes_left(scanner))
        return CW_SCAN_REFUSE(scanner, "the file is cut short within a mesh");
    CW_ALLOCATE(reader->scratch, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(reader->scratch, mesh->triangles, mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        CW_TRY(read_numbers(scanner, "a vertex", mesh->vertices[v].at, 3));
    for (int i = 0; i < 3 * mesh->triangle_count; i++)
        CW_TRY(read_count(scanner, "an index", mesh->vertex_count - 1, &mesh->triangles[i / 3][i % 3]));
    *shape = (cw_shape){CW_MESH, .mesh = mesh};
    return CW_OK;
}

/* Unlike a SolidPrimitive message, this format gives the radius of a cylinder or a cone first. */
static cw_status read_shape(scene_reader *reader, cw_shape *shape) {
    cw_scanner *scanner = &reader->text;
    char type[CW_WORD_SIZE];
    double sizes[4] = {0};
    cw_skip_blanks(scanner);
    cw_scan_word(scanner, type);
    if (strcmp(type, "mesh") == 0)
        return read_mesh(reader, shape);
    if (strcmp(type, "box") == 0) {
        CW_TRY(read_numbers(scanner, "a size", sizes, 3));
        *shape = (cw_shape){CW_BOX, cw_vec(sizes[0] / 2, sizes[1] / 2, sizes[2] / 2)};
    } else if (cw_has_word("cylinder cone", type)) {
        CW_TRY(read_numbers(scanner, "a size", sizes, 2));
        *shape =
            (cw_shape){strcmp(type, "cone") == 0 ? CW_CONE : CW_CYLINDER, cw_vec(sizes[0], sizes[0], sizes[1] / 2)};
    } else if (strcmp(type, "plane") == 0) {
        CW_TRY(read_numbers(scanner, "a coefficient", sizes, 4));
        *shape = (cw_shape){0};
        return cw_locate(cw_plane_of_equation(sizes, shape, scanner->error), scanner->error, scanner->file,
                         scanner->line);
    } else if (strcmp(type, "sphere") == 0) {
        CW_TRY(read_numbers(scanner, "a size", sizes, 1));
        *shape = (cw_shape){CW_SPHERE, cw_vec(sizes[0], sizes[0], sizes[0])};
    } else {
        return CW_SCAN_REFUSE(
            scanner, "a shape of the kind '%s' is not supported; use a box, sphere, cylinder, cone, plane or mesh",
            type);
    }
    return CW_OK;
}

static cw_status read_subframes(scene_reader *reader, int owner) {
    cw_scanner *scanner = &reader->text;
    int count;
    CW_TRY(read_count(scanner, "the count of subframes", CW_MAX_OBJECTS, &count));
    cw_drop_subframes(reader->world, owner);
    for (char name[CW_WORD_SIZE]; count > 0; count--) {
        cw_frame frame = {name};
        cw_skip_blanks(scanner);
        cw_scan_word(scanner, name);
        CW_TRY(read_pose(scanner, &frame.pose));
        CW_TRY(cw_locate(cw_set_subframe(reader->world, owner, frame, scanner->error), scanner->error, scanner->file,
                         scanner->line));
    }
    return CW_OK;
}

/* As in MoveIt, a repeated id adds to the earlier object, and moves it to the new pose. */
static cw_status place_object(scene_reader *reader, const char *name, const cw_pose *pose, int *owner) {
    cw_scanner *scanner = &reader->text;
    if (!*name)
        return CW_SCAN_REFUSE(scanner, "the object's id is empty");
    *owner = cw_find_obstacle(reader->world, name);
    if (*owner < 0)
        return cw_locate(cw_add_object(reader->world, name, pose, owner, scanner->error), scanner->error, scanner->file,
                         scanner->line);
    if (!cw_is_same_pose(pose, &cw_object_of(reader->world, *owner)->pose))
        cw_warn(&reader->world->warnings,
                "%s:%ld: '%s' is repeated, so its earlier shapes move to this pose, as in MoveIt", scanner->file,
                (long)scanner->line, name);
    cw_place_object(reader->world, *owner, pose);
    return CW_OK;
}

/* Reads the rest of the line, without the blanks around it. */
static cw_status read_name(scene_reader *reader, char **name) {
    const char *first = reader->text.at + strspn(reader->text.at, " \t");
    cw_skip_line(&reader->text);
    size_t length = (size_t)(reader->text.at - first);
    while (length > 0 && strchr(" \t\r\n", first[length - 1]))
        length--;
    CW_ALLOCATE(reader->scratch, *name, length + 1);
    memcpy(*name, first, length);
    return CW_OK;
}

static cw_status read_object(scene_reader *reader, bool is_first) {
    cw_scanner *scanner = &reader->text;
    char *name, word[CW_WORD_SIZE];
    cw_pose frame = cw_identity();
    int count, owner;
    CW_TRY(read_name(reader, &name));
    /* The next line tells the layouts apart: it holds a position in the newer, and a single count in the older. */
    cw_scanner ahead = *scanner;
    if (is_first)
        reader->has_poses = cw_skip_blanks(&ahead) && cw_scan_word(&ahead, word) && cw_scan_word(&ahead, word);
    if (reader->has_poses)
        CW_TRY(read_pose(scanner, &frame));
    CW_TRY(place_object(reader, name, &frame, &owner));
    CW_TRY(read_count(scanner, "the count of shapes", MAX_SHAPES_PER_OBJECT, &count));
    for (int i = 0; i < count; i++) {
        cw_shape shape;
        CW_TRY(read_shape(reader, &shape));
        CW_TRY(read_pose(scanner, &shape.pose));
        CW_TRY(read_numbers(scanner, "a colour", (double[4]){0}, 4));
        shape.pose = cw_compose(&frame, &shape.pose);
        CW_TRY(cw_locate(cw_world_add_shape(reader->world, name, shape, scanner->error), scanner->error, scanner->file,
                         scanner->line));
    }
    return reader->has_poses ? read_subframes(reader, owner) : CW_OK;
}

cw_status cw_read_text_scene(cw_arena *scratch, const char *file, cw_world *world, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(scratch, file, &content, error));
    CW_TRY(cw_decode_text(scratch, file, &content, error));
    scene_reader reader = {scratch, world, cw_scan(file, &content, error)};
    cw_scanner *scanner = &reader.text;
    cw_skip_line(scanner); /* The first line is the scene's name. */
    for (bool is_first = true; cw_skip_blanks(scanner); is_first = false) {
        const char mark = *scanner->at++;
        if (mark == '.')
            return cw_skip_blanks(scanner) ? CW_SCAN_REFUSE(scanner, "there is more after the closing '.'") : CW_OK;
        if (mark != '*')
            return CW_SCAN_REFUSE(scanner, "an object's '*' or the closing '.' should be here");
        CW_TRY(read_object(&reader, is_first));
    }
    return CW_SCAN_REFUSE(scanner, "the file is cut short: it has no closing '.'");
}
