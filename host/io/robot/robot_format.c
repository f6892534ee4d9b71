/* Tells a URDF from the formats that must be converted first: xacro, MJCF and MoveIt's configuration packages. */
#include <string.h>
#include <sys/stat.h>

#include "io/robot/robot_files.h"

/* Returns the text from the root element's name on, or "". */
static const char *find_root(const char *text) {
    for (text = strchr(text, '<'); text; text = strchr(text, '<')) {
        if (text[1] != '!' && text[1] != '?')
            return text + 1;
        text = strstr(text, strncmp(text, "<!--", strlen("<!--")) == 0 ? "-->" : ">");
        if (!text)
            break;
    }
    return "";
}

static cw_robot_format format_of_text(cw_arena *scratch, const char *file, cw_bytes *content) {
    if (cw_decode_text(scratch, file, content, NULL) != CW_OK)
        return CW_ROBOT_URDF;
    if (strncmp(find_root(content->at), "mujoco", strlen("mujoco")) == 0)
        return CW_ROBOT_MJCF;
    const bool may_be_xacro = strstr(content->at, "<xacro:") || strstr(content->at, "${") || strstr(content->at, "$(");
    return may_be_xacro && cw_needs_xacro(scratch, file, content) ? CW_ROBOT_XACRO : CW_ROBOT_URDF;
}

cw_robot_format cw_robot_format_of(const char *file) {
    struct stat info;
    if (!file || stat(file, &info) != 0)
        return CW_ROBOT_URDF;
    if (S_ISDIR(info.st_mode))
        return CW_ROBOT_MOVEIT_CONFIG;
    cw_arena scratch = {0};
    cw_bytes content;
    /* A pipe can be read only once, so it is left for the URDF reader. */
    const bool is_read = S_ISREG(info.st_mode) && cw_read_file(&scratch, file, &content, NULL) == CW_OK;
    const cw_robot_format format = is_read ? format_of_text(&scratch, file, &content) : CW_ROBOT_URDF;
    cw_arena_free(&scratch);
    return format;
}
