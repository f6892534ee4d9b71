/* Writes a trajectory as CSV, or as ROS 2's JointTrajectory message in YAML. */
#include <clearway/motion.h>
#include <math.h>

#include "io/output/page.h"

static void write_csv(cw_page *page, const cw_scene *scene, const cw_trajectory *trajectory) {
    static const char *const suffixes[] = {"", " velocity", " acceleration", " effort"};
    const double *const tables[] = {trajectory->position, trajectory->velocity, trajectory->acceleration,
                                    trajectory->effort};
    const int count = cw_scene_joint_count(scene);
    const int columns = (trajectory->effort ? 4 : 3) * count;
    cw_page_print(page, "time");
    for (int i = 0; i < columns; i++) {
        cw_error name;
        cw_describe(&name, "%s%s", cw_scene_joint_name(scene, i % count), suffixes[i / count]);
        cw_page_print(page, ",");
        cw_page_cell(page, name.message);
    }
    for (int sample = 0; sample < trajectory->row_count; sample++) {
        cw_page_print(page, "\n%.15g", trajectory->time_s[sample]);
        for (int i = 0; i < columns; i++)
            cw_page_print(page, ",%.17g", tables[i / count][(size_t)sample * count + i % count]);
    }
    cw_page_print(page, "\n");
}

/* YAML 1.1 reads a number as a float only if it has a decimal point, which the # flag forces. */
static void write_list(cw_page *page, const char *key, const double *values, int count) {
    for (int i = 0; i < count; i++)
        cw_page_print(page, "%s%#.17g", i ? ", " : key, values[i]);
    cw_page_print(page, "]\n");
}

/* Efforts are left out, since ros2_control's controller rejects a message that has them unless it commands effort. */
static void write_message(cw_page *page, const cw_scene *scene, const cw_trajectory *trajectory) {
    const int count = cw_scene_joint_count(scene);
    cw_page_print(page, "joint_names:\n");
    for (int i = 0; i < count; i++) {
        cw_page_print(page, "- \"");
        for (const char *c = cw_scene_joint_name(scene, i); *c; c++)
            cw_page_print(page, (unsigned char)*c < ' ' || *c == '"' || *c == '\\' || *c == '\x7f' ? "\\x%02x" : "%c",
                          *c);
        cw_page_print(page, "\"\n");
    }
    cw_page_print(page, "points:\n");
    for (size_t sample = 0; sample < (size_t)trajectory->row_count; sample++) {
        const long long ns = llround(1e9 * trajectory->time_s[sample]);
        write_list(page, "- positions: [", trajectory->position + sample * count, count);
        write_list(page, "  velocities: [", trajectory->velocity + sample * count, count);
        write_list(page, "  accelerations: [", trajectory->acceleration + sample * count, count);
        cw_page_print(page, "  time_from_start: {sec: %lld, nanosec: %lld}\n", ns / 1000000000, ns % 1000000000);
    }
}

cw_status cw_trajectory_save(const cw_scene *scene, const cw_trajectory *trajectory, cw_trajectory_format format,
                             const char *file, cw_error *error) {
    if (!scene || !trajectory || !file || format > CW_TRAJECTORY_ROS_YAML)
        return CW_REFUSE(error, "saving needs a scene, a trajectory, a known format and a file");
    cw_page page;
    CW_TRY(cw_finish(cw_page_open(&page), error));
    if (format == CW_TRAJECTORY_CSV)
        write_csv(&page, scene, trajectory);
    else
        write_message(&page, scene, trajectory);
    return cw_finish(cw_page_close(&page, CW_OK, file, error), error);
}
