/* Hashes the conditions under which a roadmap's edges were checked. */
#include "plan/fingerprint.h"

#include "geometry/hash.h"

#define FNV_PRIME 0x100000001b3U /* The multiplier of the 64-bit FNV hash. */

static void mix_region(uint64_t *hash, const cw_pose_bound *bound) {
    if (bound->region == CW_ANYWHERE)
        return;
    cw_mix(hash, bound->region);
    cw_mix_numbers(hash, bound->point_m, 3);
    cw_mix_numbers(hash, bound->placement.position_m, 3);
    cw_mix_numbers(hash, bound->placement.quaternion_xyzw, 4);
    cw_mix_numbers(hash, bound->half_m, 3);
}

uint64_t cw_setting_fingerprint(const cw_checker *checker) {
    const cw_scene *scene = checker->scene;
    const cw_check_options *options = &checker->options;
    uint64_t hash = options->mode + 2U * (options->is_valid != NULL);
    cw_mix_numbers(
        &hash, (double[]){cw_proves_subedges(checker) ? 0 : options->step, options->margin_m, options->self_margin_m},
        3);
    if (checker->follows_drive)
        cw_mix_text(&hash, "diff_drive");
    for (int i = 0; i < options->joint_bound_count; i++) {
        cw_mix_text(&hash, options->joint_bounds[i].joint);
        cw_mix_numbers(&hash, (double[]){options->joint_bounds[i].lower, options->joint_bounds[i].upper}, 2);
    }
    if (!scene->arm)
        return hash;
    /* `upright` holds all the constraints on links' poses along a path, and `turn` is the kind for orientation. */
    for (int i = 0; i < options->upright_count; i++) {
        cw_mix_text(&hash, options->upright[i].link);
        cw_mix(&hash, options->upright[i].turn);
        cw_mix_numbers(&hash, options->upright[i].target_xyzw, 4);

        cw_mix_numbers(&hash, options->upright[i].tolerance_rad, 3);
        if (options->upright[i].frame_link)
            cw_mix_text(&hash, options->upright[i].frame_link);
        cw_mix_numbers(&hash, options->upright[i].frame_xyzw, 4);
        mix_region(&hash, &options->upright[i]);
    }
    for (int s = scene->arm->without_attachments->robot->shapes.count; s < scene->arm->robot->shapes.count; s++)
        cw_mix_pose(&hash, &scene->arm->body_from_shape[s]);
    for (int b = scene->arm->without_attachments->bodies.count; b < scene->arm->bodies.count; b++)
        cw_mix_numbers(&hash, &scene->arm->bodies.at[b].padding_m, 1);
    const cw_robot *robot = scene->arm->robot;
    cw_mix_numbers(&hash, scene->arm->selection.all_joint_values, robot->value_count);
    /* `checked` says whether each link is checked against each owner, which is a link or an obstacle. */
    for (int i = 0; i < robot->links.count * scene->tables.count.owners; i++)
        hash = hash * FNV_PRIME + scene->tables.checked[i];
    for (int s = 0; s < robot->shapes.count; s++)
        cw_mix_numbers(&hash, &robot->geometries[s].piece.radius, 1);
    for (int s = 0; s < scene->shape_count; s++) {
        const cw_shape *shape = &scene->world->shapes.at[s];
        cw_mix_shape(&hash, shape);
        if (shape->kind == CW_SENSED)
            cw_mix(&hash, shape->bvh->hash);
        for (int v = 0; shape->kind == CW_MESH && v < shape->mesh->vertex_count; v++)
            cw_mix_numbers(&hash, shape->mesh->vertices[v].at, 3);
    }
    return hash;
}

uint64_t cw_uncertainty_fingerprint(const cw_checker *given, const cw_plan_options *options) {
    const cw_cell_model *cells = &options->errors.cells;
    uint64_t hash = cw_setting_fingerprint(given);
    const double numbers[] = {cells->error, cells->method, cells->free_rate,           cells->blocked_rate,
                              cells->prior, cells->run,    options->errors.position_m, options->certainty};
    cw_mix_numbers(&hash, numbers, CW_COUNT(numbers));
    for (int i = 0; i < options->errors.exact_count; i++)
        cw_mix_text(&hash, options->errors.exact_names[i] ? options->errors.exact_names[i] : "");
    return hash | 1; /* Never 0, which a search takes for no hash. */
}
