/* Moving, removing and holding objects, and resizing links. An `owner` is the index of a link or an object: the objects
 * are numbered after the links. An allowance is a pair that may collide. */
#include <string.h>

#include "model/selection.h"

#include "model/hint.h"

enum { MAX_RESIZE = 1000 }; /* The largest scale of a link, and its largest padding in metres. */

static cw_status find_object(cw_world *world, const char *name, int *owner, cw_error *error) {
    *owner = world && name ? cw_find_obstacle(world, name) : -1;
    return *owner >= 0 ? CW_OK
                       : CW_REFUSE(error, "there is no object '%s'%s", name ? name : "",
                                   cw_hint_for(name, NULL, 0, world).text);
}

static void drop_shapes(cw_shapes *shapes, int owner) {
    int kept = 0;
    for (int s = 0; s < shapes->count; s++) {
        if (shapes->at[s].owner == owner)
            cw_release_asset(shapes->at[s].asset);
        else
            shapes->at[kept++] = shapes->at[s];
    }
    shapes->count = kept;
}

static void drop_allowances(cw_world *world, int owner, bool only_while_held) {
    int kept = 0;
    for (int i = 0; i < world->allowances.count; i++) {
        const cw_allowance a = world->allowances.at[i];
        if ((a.owner != owner && a.link != owner) || (only_while_held && !a.while_held))
            world->allowances.at[kept++] = a;
    }
    world->allowances.count = kept;
}

void cw_drop_subframes(cw_world *world, int owner) {
    int kept = 0;
    for (int i = 0; i < world->subframes.count; i++)
        if (world->subframes.at[i].owner != owner)
            world->subframes.at[kept++] = world->subframes.at[i];
    world->subframes.count = kept;
}

void cw_clear_object(cw_world *world, int owner) {
    drop_shapes(&world->shapes, owner);
    cw_drop_subframes(world, owner);
    drop_allowances(world, owner, true);
    cw_object_of(world, owner)->link = -1;
}

void cw_remove_object(cw_world *world, int owner) {
    cw_clear_object(world, owner);
    drop_allowances(world, owner, false);
    cw_object_of(world, owner)->name.at[0] = '\0';
    cw_object_of(world, owner)->is_in_matrix = false;
}

/* As in MoveIt, a later object of that name does not inherit its entries in the allowed collision matrix. A link of
 * that name keeps them. */
static void erase_matrix_entries(cw_world *world, const char *name) {
    cw_collision_matrix *m = &world->matrix;
    for (int i = 0; i < m->entry_count && i < m->names.texts.count; i++) {
        if (strcmp(m->names.texts.at[i], name) != 0 || cw_find_link(world->robot, name) >= 0)
            continue;
        for (int j = 0; j < m->entry_count; j++) {
            m->entries[i * m->entry_count + j] = 0;
            m->entries[j * m->entry_count + i] = 0;
        }
    }
}

void cw_place_object(cw_world *world, int owner, const cw_pose *pose) {
    cw_object *object = cw_object_of(world, owner);
    for (cw_shape *shape = world->shapes.at; shape < world->shapes.at + world->shapes.count; shape++) {
        const cw_pose in_object = cw_relative(&object->pose, &shape->pose);
        if (shape->owner == owner)
            shape->pose = cw_compose(pose, &in_object);
    }
    object->pose = *pose;
}

cw_pose cw_object_in_world(const cw_world *world, int owner, const double *all_joint_values) {
    const cw_object *object = cw_object_of(world, owner);
    const cw_pose carrier = cw_world_from_link(world->robot, object->link, all_joint_values);
    return cw_compose(&carrier, &object->pose);
}

cw_status cw_reparent_object(cw_world *world, int owner, int link, const double *all_joint_values, cw_error *error) {
    for (int s = 0; s < world->shapes.count && link >= 0; s++)
        if (world->shapes.at[s].owner == owner)
            CW_TRY(cw_confirm_holdable(&world->shapes.at[s], error));
    if (all_joint_values) {
        const cw_pose in_world = cw_object_in_world(world, owner, all_joint_values);
        const cw_pose carrier = cw_world_from_link(world->robot, link, all_joint_values);
        const cw_pose pose = cw_relative(&carrier, &in_world);
        cw_place_object(world, owner, &pose);
    }
    drop_allowances(world, owner, true);
    cw_object_of(world, owner)->link = link;
    return CW_OK;
}

cw_status cw_world_set_mass(cw_world *world, const char *name, double mass_kg, cw_error *error) {
    int owner;
    CW_TRY(find_object(world, name, &owner, error));
    if (!(mass_kg >= 0 && isfinite(mass_kg)))
        return CW_REFUSE(error, "the mass of '%s' must be finite and not negative", name);
    cw_object_of(world, owner)->mass_kg = mass_kg;
    return CW_OK;
}

cw_status cw_world_remove(cw_world *world, const char *name, cw_error *error) {
    int owner;
    CW_TRY(find_object(world, name, &owner, error));
    erase_matrix_entries(world, name);
    cw_remove_object(world, owner);
    return CW_OK;
}

cw_status cw_world_move(cw_world *world, const char *name, cw_placement placement, cw_error *error) {
    int owner;
    cw_pose pose;
    CW_TRY(find_object(world, name, &owner, error));
    CW_TRY(cw_pose_of_placement(&placement, &pose, error));
    cw_place_object(world, owner, &pose);
    return CW_OK;
}

static cw_status resize_mesh(cw_shape *shape, double scale) {
    CW_TRY(cw_give_asset(shape));
    cw_vec3 mean = {0};
    cw_vec3 *vertices = shape->mesh->vertices;
    for (int v = 0; v < shape->mesh->vertex_count; v++)
        mean = cw_add_scaled(mean, vertices[v], 1.0 / shape->mesh->vertex_count);
    for (int v = 0; v < shape->mesh->vertex_count; v++)
        vertices[v] = cw_add_scaled(mean, cw_sub(vertices[v], mean), scale);
    return CW_OK;
}

/* As in MoveIt, the scale comes first. A mesh is not padded here; collision checks add its padding to their margin
 * instead. */
static cw_status resize_shapes(cw_world *world, const cw_link *link, double scale, double padding_m) {
    CW_RESERVE(&world->arena, world->resized, (size_t)world->resized.count + link->shape_count);
    for (int s = link->first_shape; s < link->first_shape + link->shape_count; s++) {
        cw_shape shape = world->robot->shapes.at[s];
        cw_resize_primitive(&shape, scale, padding_m);
        if (shape.kind != CW_MESH)
            CW_TRY(cw_give_asset(&shape));
        else if (scale != 1)
            CW_TRY(resize_mesh(&shape, scale));
        world->resized.at[world->resized.count++] = shape;
    }
    return CW_OK;
}

cw_status cw_world_resize_link(cw_world *world, const char *name, double scale, double padding_m, cw_error *error) {
    const int link = world && name ? cw_find_link(world->robot, name) : -1;
    if (link < 0)
        return CW_REFUSE(error, "the robot has no link '%s'", name ? name : "");
    if (!(scale > 0 && scale <= MAX_RESIZE && padding_m >= 0 && padding_m <= MAX_RESIZE))
        return CW_REFUSE(error, "a link's scale must be above 0, its padding not below 0, and both at most %d",
                         MAX_RESIZE);
    drop_shapes(&world->resized, link);
    world->sizes[link] = (cw_link_size){1, 0};
    const cw_status status =
        scale != 1 || padding_m > 0 ? resize_shapes(world, &world->robot->links.at[link], scale, padding_m) : CW_OK;
    if (status == CW_OK)
        world->sizes[link] = (cw_link_size){scale, padding_m};
    else
        drop_shapes(&world->resized, link);
    return cw_finish(status, error);
}

static cw_status find_pair(const cw_world *world, const char *link, const char *other, cw_allowance *pair,
                           cw_error *error) {
    if (!world || !link || !other)
        return CW_REFUSE(error, "a pair needs a world and two names");
    *pair = (cw_allowance){cw_find_link(world->robot, link), cw_find_obstacle(world, other)};
    if (pair->owner < 0)
        pair->owner = cw_find_link(world->robot, other);
    if (pair->link < 0)
        pair->link = cw_find_obstacle(world, link);
    if (pair->link < 0)
        return CW_REFUSE(error, "the robot has no link '%s'", link);
    return pair->owner < 0 ? CW_REFUSE(error, "there is no link or obstacle '%s'%s", other,
                                       cw_hint_for(other, world->robot, CW_LINKS, world).text)
                           : CW_OK;
}

cw_status cw_world_allow(cw_world *world, const char *link, const char *other, cw_error *error) {
    cw_allowance pair;
    CW_TRY(find_pair(world, link, other, &pair, error));
    if (!CW_HAS_ROOM(&world->arena, world->allowances, world->allowances.count + 1))
        return cw_finish(CW_OUT_OF_MEMORY, error);
    world->allowances.at[world->allowances.count++] = pair;
    return CW_OK;
}

cw_status cw_world_forbid(cw_world *world, const char *link, const char *other, cw_error *error) {
    cw_allowance pair;
    CW_TRY(find_pair(world, link, other, &pair, error));
    cw_allowance *all = world->allowances.at;
    for (int i = world->allowances.count - 1; i >= 0; i--)
        if ((all[i].link == pair.link && all[i].owner == pair.owner) ||
            (all[i].link == pair.owner && all[i].owner == pair.link))
            all[i] = all[--world->allowances.count];
    return CW_OK;
}
