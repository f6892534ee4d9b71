/* Lists the shapes that the viewer draws. The robot's are listed once for all scenes, and its visual meshes are opened
 * here. An owner is the index of the link or obstacle that a shape belongs to, with the links numbered first. A body is
 * a set of links that move as one. */
#include "view/view_scene.h"

#include "io/mesh/mesh.h"
#include "view/animation.h"

/* More triangles make a page too large to open with ease. Links beyond the limit are drawn by their collision
 * shapes. */
enum { MAX_VISUAL_TRIANGLES = 2000000 };

typedef struct visual_loader {
    cw_mesh_reader meshes;
    cw_shape *shapes; /* [visuals.count] */
    bool *has_failed; /* [links.count] */
    int triangles;
    cw_error fault; /* The first failure. */
} visual_loader;

static cw_status load_visual(visual_loader *loader, const cw_visual *visual, cw_shape *shape, cw_error *error) {
    *shape = visual->shape;
    if (!visual->resource)
        return CW_OK;
    if (loader->triangles > MAX_VISUAL_TRIANGLES)
        return CW_REFUSE(error, "the visual meshes pass the limit of %d triangles", MAX_VISUAL_TRIANGLES);
    CW_TRY(cw_read_mesh(&loader->meshes, visual->resource, visual->scale, &shape->mesh, error));
    loader->triangles += shape->mesh->triangle_count;
    return CW_OK;
}

static cw_status load_visuals(cw_arena *arena, const cw_robot *robot, visual_loader *loader) {
    CW_ALLOCATE(arena, loader->shapes, robot->visuals.count);
    CW_ALLOCATE(arena, loader->has_failed, robot->links.count);
    for (int v = 0; v < robot->visuals.count; v++) {
        cw_error error;
        const cw_status status = load_visual(loader, &robot->visuals.at[v], &loader->shapes[v], &error);
        CW_NEED(status != CW_OUT_OF_MEMORY);
        if (status == CW_OK)
            continue;
        loader->has_failed[loader->shapes[v].owner] = true;
        if (!loader->fault.message[0])
            loader->fault = error;
    }
    return CW_OK;
}

static cw_status print_link_shape(cw_shape_printer *printer, const cw_robot *robot, const cw_shape *shape,
                                  const cw_visual *visual) {
    CW_TRY(cw_open_shape(printer, shape, robot->links.at[shape->owner].name, &shape->pose));
    cw_page_print(printer->page, ",\"link\":%d,\"isVisual\":%d,\"colour\":", shape->owner, visual != NULL);
    cw_print_colour(printer->page, visual ? visual->colour : cw_colour_of(NULL));
    cw_page_print(printer->page, "}");
    return CW_OK;
}

cw_status cw_print_robot(cw_shape_printer *printer, const cw_robot *robot) {
    visual_loader loader = {{.arena = printer->arena,
                             .warnings = &(cw_warnings){""},
                             .robot = robot,
                             .naming_file = robot->absolute_file,
                             .reads_colours = true}};
    CW_TRY(load_visuals(printer->arena, robot, &loader));
    cw_page_print(printer->page, "\"visualFault\":");
    cw_print_json_text(printer->page, loader.fault.message);
    cw_page_print(printer->page, ",\"robot\":[");
    printer->listed = 0;
    for (int s = 0; s < robot->shapes.count; s++)
        CW_TRY(print_link_shape(printer, robot, &robot->shapes.at[s], NULL));
    for (int v = 0; v < robot->visuals.count; v++)
        if (!loader.has_failed[loader.shapes[v].owner])
            CW_TRY(print_link_shape(printer, robot, &loader.shapes[v], &robot->visuals.at[v]));
    cw_page_print(printer->page, "]");
    return CW_OK;
}

static cw_status print_held(cw_shape_printer *printer, const cw_scene *scene) {
    const cw_arm *arm = scene->arm;
    const int own_links = arm->without_attachments->robot->links.count;
    for (int s = arm->without_attachments->robot->shapes.count; s < arm->robot->shapes.count; s++) {
        const cw_shape *shape = &arm->robot->shapes.at[s];
        if (scene->attachments.sources.at[shape->owner - own_links] < own_links)
            continue; /* This is a padded or scaled copy of a link, which is already drawn. */
        CW_TRY(cw_open_shape(printer, shape, arm->robot->links.at[shape->owner].name, &arm->body_from_shape[s]));
        cw_page_print(printer->page, ",\"body\":%d,\"isHeld\":1}", arm->body_of_link[shape->owner]);
    }
    return CW_OK;
}

/* A moving obstacle rides on a body of its own, after the arm's. */
static cw_status print_obstacles(cw_shape_printer *printer, const cw_view *view, const cw_scene *scene) {
    for (int s = 0; s < scene->shape_count; s++) {
        const cw_shape *shape = &scene->world->shapes.at[s];
        const int track = cw_track_of(view, scene, shape->owner);
        const cw_pose pose =
            track < 0 ? shape->pose : cw_relative(&cw_object_of(scene->world, shape->owner)->pose, &shape->pose);
        CW_TRY(cw_open_shape(printer, shape, cw_owner_name(scene->arm->robot, scene->world, shape->owner), &pose));
        cw_page_print(printer->page, ",\"body\":%d}", track < 0 ? -1 : scene->arm->bodies.count + track);
    }
    return CW_OK;
}

cw_status cw_print_scene(cw_shape_printer *printer, const cw_view *view, const cw_scene *scene) {
    cw_page *page = printer->page;
    const cw_arm *arm = scene->arm;
    cw_page_print(page, "{\"joints\":[");
    for (int i = 0; i < scene->space.dimension; i++) {
        cw_page_print(page, i ? "," : "");
        cw_print_json_text(page, scene->space.axes[i].name);
    }
    cw_page_print(page, "],\"links\":[");
    for (int link = 0; link < arm->without_attachments->robot->links.count; link++) {
        cw_page_print(page, "%s{\"body\":%d,\"pose\":[", link ? "," : "", arm->body_of_link[link]);
        cw_print_pose(page, &arm->body_from_link[link]);
        cw_page_print(page, "]}");
    }
    cw_page_print(page, "],\"objects\":[");
    printer->listed = 0;
    CW_TRY(print_held(printer, scene));
    CW_TRY(print_obstacles(printer, view, scene));
    cw_page_print(page, "]}");
    return CW_OK;
}
