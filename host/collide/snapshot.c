/* Gives a scene its own copy of a world, so that the caller may change or destroy the world afterward. An owner is the
 * index of the link or obstacle that a shape belongs to, with the links numbered first. An asset is a shape's
 * reference-counted data, such as its mesh. */
#include "collide/scene.h"

/* The box for a plane reaches twice as far as the robot, and this much more. So its sides and its bottom are never the
 * nearest faces to a link inside it, and a sensing error does not move its edge into reach. */
#define PLANE_SPARE_M 1.0

/* Builds a mesh's BVH. Each leaf is followed by a row that holds its triangle, as the kernels expect. */
static cw_status make_mesh_tree(cw_arena *scratch, const cw_mesh *mesh, cw_asset *asset) {
    cw_bvh bvh = {0};
    cw_bounds *boxes;
    CW_ALLOCATE(&asset->arena, bvh.triangles, mesh->triangle_count);
    CW_ALLOCATE(scratch, boxes, mesh->triangle_count);
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_triangle_corners(mesh, t, bvh.triangles[t]);
        boxes[t] = cw_empty_bounds();
        for (int k = 0; k < 3; k++)
            cw_include(&boxes[t], bvh.triangles[t][k]);
    }
    CW_TRY(cw_bvh_of_boxes(&asset->arena, boxes, mesh->triangle_count, &bvh));
    for (int n = 0; n < bvh.nodes.count; n++) {
        if (bvh.nodes.at[n].count != CW_HOLDS_TRIANGLE)
            continue;
        const cw_solid_row solid = cw_triangle_solid(bvh.triangles[bvh.nodes.at[n].first], 0, 0);
        _Static_assert(sizeof(cw_bvh_row) == offsetof(cw_solid_row, kind), "a row holds a solid's frame and size");
        n++;
        memcpy(&bvh.nodes.at[n], &solid, sizeof(cw_bvh_row));
    }
    asset->bvh = bvh;
    return CW_OK;
}

/* The BVH is built once and kept in the mesh's asset, which scenes share. */
static cw_status prepare_mesh(cw_shape *shape) {
    cw_arena scratch = {0};
    pthread_mutex_lock(&shape->asset->lock);
    const cw_status status = shape->asset->bvh.triangles ? CW_OK : make_mesh_tree(&scratch, shape->mesh, shape->asset);
    pthread_mutex_unlock(&shape->asset->lock);
    cw_arena_free(&scratch);
    shape->bvh = &shape->asset->bvh;
    return status;
}

/* Converts an owner index from the world's numbering to the scene's. There, attached objects are links, so the
 * obstacles come after more links. */
static int renumber(const cw_scene *scene, const cw_world *world, int owner) {
    const int links = world->robot->links.count;
    if (owner < links)
        return owner;
    /* `sources` has, for each link that the scene adds, the world's link or object that it stands for. */
    for (int i = 0; i < scene->attachments.sources.count; i++)
        if (scene->attachments.sources.at[i] == owner)
            return links + i;
    return owner + scene->attachments.sources.count;
}

/* Copies the allowed collisions. A resized copy of a link is allowed whatever the link is. */
static cw_status copy_allowances(cw_scene *scene, const cw_world *world, cw_world *own) {
    const int links = world->robot->links.count;
    const int all_links = own->robot->links.count;
    for (const cw_allowance *given = world->allowances.at; given < world->allowances.at + world->allowances.count;
         given++) {
        const int a = renumber(scene, world, given->link);
        const int b = renumber(scene, world, given->owner);
        const int link = a < b ? a : b;
        const int other = a < b ? b : a;
        if (link < all_links)
            CW_PUSH(&scene->arena, own->allowances, (cw_allowance){link, other});
        if (link >= links)
            continue;
        for (int copy = links; copy < all_links; copy++)
            if (scene->attachments.sources.at[copy - links] == link)
                CW_PUSH(&scene->arena, own->allowances, (cw_allowance){copy, other});
    }
    return CW_OK;
}

static cw_status copy_names(cw_scene *scene, const cw_world *world, cw_world *own) {
    size_t size = 0;
    char *text;
    for (int i = 0; i < world->obstacles.count; i++)
        size += strlen(world->obstacles.at[i].name.at) + 1;
    CW_ALLOCATE(&scene->arena, text, size);
    CW_RESERVE(&scene->arena, own->obstacles, world->obstacles.count);
    for (const cw_object *object = world->obstacles.at; object < world->obstacles.at + world->obstacles.count;
         object++) {
        own->obstacles.at[own->obstacles.count++] = (cw_object){{text}, object->pose, -1, .mass_kg = object->mass_kg};
        text = stpcpy(text, object->name.at) + 1;
    }
    return CW_OK;
}

cw_status cw_take_snapshot(cw_scene *scene, const cw_world *world) {
    cw_world *own;
    CW_ALLOCATE(&scene->arena, own, 1);
    scene->world = own;
    own->robot = scene->arm->robot;
    CW_RESERVE(&scene->arena, own->shapes, world->shapes.count);
    CW_RESERVE(&scene->arena, scene->kept, (size_t)world->shapes.count + world->resized.count);
    for (int s = 0; s < world->shapes.count + world->resized.count; s++) {
        cw_shape shape = s < world->shapes.count ? world->shapes.at[s] : world->resized.at[s - world->shapes.count];
        scene->kept.at[scene->kept.count++] = shape;
        cw_retain_asset(shape.asset);
        shape.owner = renumber(scene, world, shape.owner);
        if (shape.owner < own->robot->links.count)
            continue;
        if (shape.kind == CW_PLANE)
            shape = cw_box_for_plane(&shape, 2 * scene->arm->extent_m + PLANE_SPARE_M);
        if (shape.kind == CW_MESH)
            CW_TRY(prepare_mesh(&shape));
        own->shapes.at[own->shapes.count++] = shape;
    }
    scene->shape_count = own->shapes.count;
    CW_TRY(copy_names(scene, world, own));
    return copy_allowances(scene, world, own);
}
