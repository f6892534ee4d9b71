/* Saves and loads a learned model. The file holds the options and the checked states, and the rest is made again. */
#include "collide/fingerprint.h"
#include "io/model_file.h"
#include "learn/model.h"

static cw_status save(cw_arena *scratch, const cw_model *model, const char *file, cw_error *error) {
    cw_stored_model stored = {.robot = model->robot,
                              .joints = cw_joints_to_store(&model->space),
                              .options = model->options,
                              .samples = {model->labels.count, model->states.at, model->labels.at}};
    stored.options.distance = model->features.distance;
    stored.options.feature_count = model->options.features ? model->options.feature_count : 0;
    if (model->options.references) {
        stored.references = (cw_stored_states){model->options.reference_count, model->references};
        CW_ALLOCATE(scratch, stored.references.flags, stored.references.count);
    }
    return cw_write_binary_file(scratch, file, &cw_model_format, &stored, error);
}

cw_status cw_model_save(const cw_model *model, const char *file, cw_error *error) {
    if (!model || !file)
        return CW_REFUSE(error, "a model and a file are needed");
    cw_arena scratch = {0};
    const cw_status status = save(&scratch, model, file, error);
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}

/* stored->options has the caller's callback, and feature_count is the caller's too. */
static cw_status restore(cw_stored_model *stored, const cw_scene *scene, int feature_count, cw_model **model,
                         cw_error *error) {
    cw_model_options *options = &stored->options;
    if (stored->robot != cw_robot_fingerprint(scene))
        return CW_REFUSE(error, "the model was built for another robot");
    CW_TRY(cw_reorder_states("model", &stored->joints, &scene->space, &stored->references, error));
    CW_TRY(cw_reorder_states("model", &stored->joints, &scene->space, &stored->samples, error));
    if (options->distance == CW_DISTANCE_FEATURES && (!options->features || feature_count != options->feature_count))
        return CW_REFUSE(error, "the model was saved with a callback for %d features, and needs it again",
                         options->feature_count);
    if (options->distance != CW_DISTANCE_FEATURES && options->features)
        return CW_REFUSE(error, "the model was saved without features, so it takes no callback");
    options->references = stored->references.count > 0 ? stored->references.states : NULL;
    CW_TRY(cw_model_create(scene, options, model, error));
    return cw_model_add(*model, stored->samples.states, stored->samples.flags, stored->samples.count, error);
}

cw_status cw_model_load(const cw_scene *scene, const char *file, cw_feature_callback *features, int feature_count,
                        void *features_user, cw_model **model, cw_error *error) {
    *model = NULL;
    if (!scene || !file)
        return CW_REFUSE(error, "a scene and a file are needed");
    cw_arena scratch = {0};
    cw_stored_model stored = {.options = {.features = features, .features_user = features_user}};
    cw_status status = cw_read_binary_file(&scratch, file, &cw_model_format, &stored, error);
    if (status == CW_OK)
        status = cw_locate(restore(&stored, scene, feature_count, model, error), error, file, 0);
    cw_arena_free(&scratch);
    if (status != CW_OK) {
        cw_model_destroy(*model);
        *model = NULL;
    }
    return cw_finish(status, error);
}
