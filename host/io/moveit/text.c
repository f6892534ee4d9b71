/* MoveIt's .scene, in both its layouts. It holds only obstacles. */
#include <string.h>

#include "base/limits.h"
#include "io/moveit/moveit.h"
#include "io/scanner.h"

typedef struct reader {
    cw_arena *scratch;
    cw_world *world;
    cw_scanner text;
    bool has_poses; /* The newer layout. */
} reader;

/* Whatever the lines. */
static cw_status read_numbers(cw_scanner *s, const char *what, double *numbers, int count) {
    for (int i = 0; i < count; i++) {
        cw_skip_blanks(s);
        CW_TRY(cw_scan_number(s, what, &numbers[i]));
    }
    return CW_OK;
}

static cw_status read_count(cw_scanner *s, const char *what, int most, int *count) {
    cw_skip_blanks(s);
    return cw_scan_count(s, what, most, count);
}

static cw_status read_pose(cw_scanner *s, cw_pose *pose) {
    cw_placement placement;
    CW_TRY(read_numbers(s, "a position", placement.position_m, 3));
    CW_TRY(read_numbers(s, "a quaternion", placement.quaternion_xyzw, 4));
    return cw_locate(cw_pose_of_placement(&placement, pose, s->error), s->error, s->file, s->line);
}

static cw_status read_mesh(reader *r, cw_shape *shape) {
    cw_scanner *s = &r->text;
    cw_mesh *mesh;
    CW_ALLOCATE(r->scratch, mesh, 1);
    CW_TRY(read_count(s, "the count of vertices", CW_MAX_TRIANGLES, &mesh->vertex_count));
    CW_TRY(read_count(s, "the count of triangles", CW_MAX_TRIANGLES, &mesh->triangle_count));
    if ((size_t)mesh->vertex_count + mesh->triangle_count > cw_bytes_left(s))
        return CW_SCAN_REFUSE(s, "the file is cut short within a mesh");
    CW_ALLOCATE(r->scratch, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(r->scratch, mesh->triangles, mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        CW_TRY(read_numbers(s, "a vertex", mesh->vertices[v].at, 3));
    for (int i = 0; i < 3 * mesh->triangle_count; i++)
        CW_TRY(read_count(s, "an index", mesh->vertex_count - 1, &mesh->triangles[i / 3][i % 3]));
    *shape = (cw_shape){CW_MESH, .mesh = mesh};
    return CW_OK;
}

/* Unlike a message, this gives a cylinder's radius first. */
static cw_status read_shape(reader *r, cw_shape *shape) {
    cw_scanner *s = &r->text;
    char type[CW_WORD_SIZE];
    double d[3] = {0};
    cw_skip_blanks(s);
    cw_scan_word(s, type);
    if (strcmp(type, "mesh") == 0)
        return read_mesh(r, shape);
    if (!cw_has_word("box sphere cylinder", type))
        return CW_SCAN_REFUSE(s, "a shape of the kind '%s' is not supported; use a box, sphere, cylinder or mesh",
                              type);
    CW_TRY(read_numbers(s, "a size", d, type[0] == 'b' ? 3 : type[0] == 'c' ? 2 : 1));
    *shape = type[0] == 'b'   ? (cw_shape){CW_BOX, cw_vec(d[0] / 2, d[1] / 2, d[2] / 2)}
             : type[0] == 'c' ? (cw_shape){CW_CYLINDER, cw_vec(d[0], d[0], d[1] / 2)}
                              : (cw_shape){CW_SPHERE, cw_vec(d[0], d[0], d[0])};
    return CW_OK;
}

static cw_status read_subframes(reader *r, int owner) {
    cw_scanner *s = &r->text;
    int count;
    CW_TRY(read_count(s, "the count of subframes", CW_MAX_OBJECTS, &count));
    cw_drop_subframes(r->world, owner);
    for (char name[CW_WORD_SIZE]; count > 0; count--) {
        cw_frame frame = {name};
        cw_skip_blanks(s);
        cw_scan_word(s, name);
        CW_TRY(read_pose(s, &frame.pose));
        CW_TRY(cw_locate(cw_set_subframe(r->world, owner, frame, s->error), s->error, s->file, s->line));
    }
    return CW_OK;
}

/* As in MoveIt, a repeated id adds to the earlier object, and moves it to the new pose. */
static cw_status place_object(reader *r, const char *name, const cw_pose *pose, int *owner) {
    cw_scanner *s = &r->text;
    if (!*name)
        return CW_SCAN_REFUSE(s, "the object's id is empty");
    *owner = cw_find_obstacle(r->world, name);
    if (*owner < 0)
        return cw_locate(cw_add_object(r->world, name, pose, owner, s->error), s->error, s->file, s->line);
    if (!cw_is_same_pose(pose, &cw_object_of(r->world, *owner)->pose))
        cw_warn(&r->world->warnings, "%s:%ld: '%s' is repeated, so its earlier shapes move to this pose, as in MoveIt",
                s->file, (long)s->line, name);
    cw_place_object(r->world, *owner, pose);
    return CW_OK;
}

/* The rest of the line, trimmed. */
static cw_status read_name(reader *r, char **name) {
    const char *first = r->text.at + strspn(r->text.at, " \t");
    cw_skip_line(&r->text);
    size_t length = (size_t)(r->text.at - first);
    while (length > 0 && strchr(" \t\r\n", first[length - 1]))
        length--;
    CW_ALLOCATE(r->scratch, *name, length + 1);
    memcpy(*name, first, length);
    return CW_OK;
}

static cw_status read_object(reader *r, bool is_first) {
    cw_scanner *s = &r->text;
    char *name, word[CW_WORD_SIZE];
    cw_pose frame = cw_identity();
    int count, owner;
    CW_TRY(read_name(r, &name));
    cw_scanner ahead = *s;
    if (is_first)
        r->has_poses = cw_skip_blanks(&ahead) && cw_scan_word(&ahead, word) && cw_scan_word(&ahead, word);
    if (r->has_poses)
        CW_TRY(read_pose(s, &frame));
    CW_TRY(place_object(r, name, &frame, &owner));
    CW_TRY(read_count(s, "the count of shapes", 1000000, &count));
    for (int i = 0; i < count; i++) {
        cw_shape shape;
        CW_TRY(read_shape(r, &shape));
        CW_TRY(read_pose(s, &shape.pose));
        CW_TRY(read_numbers(s, "a colour", (double[4]){0}, 4));
        shape.pose = cw_compose(&frame, &shape.pose);
        CW_TRY(cw_locate(cw_world_add_shape(r->world, name, shape, s->error), s->error, s->file, s->line));
    }
    return r->has_poses ? read_subframes(r, owner) : CW_OK;
}

cw_status cw_read_text_scene(cw_arena *scratch, const char *file, cw_world *world, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(scratch, file, &content, error));
    CW_TRY(cw_decode_text(scratch, file, &content, error));
    reader r = {scratch, world, cw_scan(file, &content, error)};
    cw_scanner *s = &r.text;
    cw_skip_line(s); /* The scene's name. */
    for (bool is_first = true; cw_skip_blanks(s); is_first = false) {
        const char mark = *s->at++;
        if (mark == '.')
            return cw_skip_blanks(s) ? CW_SCAN_REFUSE(s, "there is more after the closing '.'") : CW_OK;
        if (mark != '*')
            return CW_SCAN_REFUSE(s, "an object's '*' or the closing '.' should be here");
        CW_TRY(read_object(&r, is_first));
    }
    return CW_SCAN_REFUSE(s, "the file is cut short: it has no closing '.'");
}
