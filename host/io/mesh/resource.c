/* Resolves a mesh's path or URL to a file. Different packages often hold files of the same name, so an uncertain match
 * gets a warning, and a file in another package is never accepted. The reader's naming_file is the URDF or scene that
 * names the mesh, and `above` lists the folders above that file. */
#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "io/file.h"
#include "io/mesh/mesh.h"

typedef struct cw_known_package {
    const char *name;
    cw_folders folders;
} cw_known_package;

/* The state of one lookup. Each function below leaves `found` empty if it finds nothing. */
typedef struct mesh_lookup {
    cw_mesh_reader *reader;
    const char *resource;
    char *found;
    cw_error *error;
} mesh_lookup;

static bool is_file(const char *path) {
    struct stat info;
    return stat(path, &info) == 0 && !S_ISDIR(info.st_mode);
}

/* Sets path to folder/name if that file exists, and empties it otherwise. */
static bool find_in_folder(char path[PATH_MAX], const char *folder, const char *name) {
    if (snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX && is_file(path))
        return true;
    path[0] = '\0';
    return false;
}

static bool have_same_content(const char *file, const char *other) {
    cw_arena scratch = {0};
    cw_bytes a, b;
    const bool are_same = cw_read_file(&scratch, file, &a, NULL) == CW_OK &&
                          cw_read_file(&scratch, other, &b, NULL) == CW_OK && a.count == b.count &&
                          memcmp(a.at, b.at, (size_t)a.count) == 0;
    cw_arena_free(&scratch);
    return are_same;
}

/* Returns the first folder that holds the file, or NULL. The caller's package paths override the rest on purpose. */
static const cw_folder *choose_among(const mesh_lookup *lookup, const cw_folders *folders, const char *name) {
    const cw_folder *chosen = NULL;
    for (int i = 0; i < folders->count; i++) {
        char other[PATH_MAX];
        const cw_folder *folder = &folders->at[i];
        if (!chosen) {
            chosen = find_in_folder(lookup->found, folder->path, name) ? folder : NULL;
        } else if ((folder->is_given || !chosen->is_given) && find_in_folder(other, folder->path, name) &&
                   !have_same_content(lookup->found, other)) {
            cw_warn(lookup->reader->warnings,
                    "meshes are ambiguous: those under %s are used, and those under %s differ", chosen->path,
                    folder->path);
        }
    }
    return chosen;
}

static cw_status find_package(cw_mesh_reader *reader, const char *name, cw_folders *folders) {
    for (int i = 0; i < reader->packages.count; i++) {
        *folders = reader->packages.at[i].folders;
        if (strcmp(reader->packages.at[i].name, name) == 0)
            return CW_OK;
    }
    CW_TRY(cw_find_package(reader->arena, reader->robot, &reader->above, name, folders));
    const cw_known_package known = {cw_arena_copy_text(reader->arena, name), *folders};
    CW_NEED(known.name);
    CW_PUSH(reader->arena, reader->packages, known);
    return CW_OK;
}

static bool names_package(const char *file, const char *package) {
    char address[PATH_MAX];
    cw_arena scratch = {0};
    cw_bytes text;
    const bool names = snprintf(address, sizeof address, "package://%s/", package) < PATH_MAX && is_file(file) &&
                       cw_read_file(&scratch, file, &text, NULL) == CW_OK && strstr(text.at, address);
    cw_arena_free(&scratch);
    return names;
}

/* Returns whether the folder is a package other than `package`. A folder with no package.xml counts as a package if the
 * URDF or scene uses its name in a package:// URL, or if its name ends in _description or _support. */
static bool is_another_package(cw_mesh_reader *reader, const char *folder, const char *package) {
    const char *declared = cw_package_name(reader->arena, folder);
    if (declared)
        return strcmp(declared, package) != 0;
    const char *name = cw_base_name(folder);
    const char *ending = strrchr(name, '_');
    return (ending && cw_has_word("_description _support", ending)) || names_package(reader->naming_file, name);
}

static cw_status lies_in_another_package(cw_mesh_reader *reader, const char *file, const char *package, bool *lies) {
    cw_arena scratch = {0};
    cw_folders above = {0};
    const cw_status status = cw_list_folders_above(&scratch, file, &above);
    *lies = false;
    for (int i = 0; i < above.count && !*lies && strcmp(cw_base_name(above.at[i].path), package) != 0; i++)
        *lies = is_another_package(reader, above.at[i].path, package);
    cw_arena_free(&scratch);
    return status;
}

/* Returns the folders to search, by index: the package paths, then the folders above the URDF or scene, then NULL. */
static const char *search_root(const cw_mesh_reader *reader, int index) {
    const int given = reader->robot->package_paths.count;
    if (index < given)
        return reader->robot->package_paths.at[index];
    return index - given < reader->above.count ? reader->above.at[index - given].path : NULL;
}

static cw_status refuse_missing(const mesh_lookup *lookup) {
    cw_describe(lookup->error, "mesh '%s' is not found; we looked under ", lookup->resource);
    if (!lookup->error)
        return CW_BAD_INPUT;
    for (int i = 0; i < lookup->reader->robot->package_paths.count; i++)
        CW_APPEND(lookup->error->message, "%s, ", lookup->reader->robot->package_paths.at[i]);
    CW_APPEND(lookup->error->message,
              "the folder of %s and those above it, ROS_PACKAGE_PATH and AMENT_PREFIX_PATH. Give its package's folder "
              "as --package-path",
              lookup->reader->naming_file);
    return CW_BAD_INPUT;
}

/* A package that was renamed may keep its folder, and its files may still use the old name. A search root may be that
 * folder, or hold it. */
static bool find_in_renamed_package(const mesh_lookup *lookup, const char *package, const char *rest) {
    for (int i = 0; search_root(lookup->reader, i); i++)
        for (int is_beside = 0; is_beside < 2; is_beside++) {
            char folder[PATH_MAX];
            snprintf(folder, sizeof folder, "%s/%s%s", search_root(lookup->reader, i), is_beside ? "../" : "", package);
            if (!find_in_folder(lookup->found, folder, rest))
                continue;
            cw_warn(lookup->reader->warnings, "package '%s' is not found, so %s is taken for it", package, folder);
            return true;
        }
    return false;
}

/* A package that was copied out of ROS often lies in a folder of another name. */
static cw_status guess_package(const mesh_lookup *lookup, const char *package, const char *rest) {
    for (int i = 0; search_root(lookup->reader, i); i++) {
        bool is_foreign;
        if (!find_in_folder(lookup->found, search_root(lookup->reader, i), rest))
            continue;
        CW_TRY(lies_in_another_package(lookup->reader, lookup->found, package, &is_foreign));
        if (is_foreign)
            return CW_REFUSE(lookup->error,
                             "mesh '%s' is not found: there is no package '%s', and %s belongs to another. Give the "
                             "folder that holds '%s' as --package-path",
                             lookup->resource, package, lookup->found, package);
        cw_warn(lookup->reader->warnings, "package '%s' is not found, so %s is taken for it", package,
                search_root(lookup->reader, i));
        return CW_OK;
    }
    return CW_OK;
}

/* `name` has the form "package/rest", and is split in place. */
static cw_status find_in_package(const mesh_lookup *lookup, char *name) {
    char *rest = strchr(name, '/');
    cw_folders folders;
    *rest++ = '\0';
    CW_TRY(find_package(lookup->reader, name, &folders));
    if (folders.count == 0)
        return find_in_renamed_package(lookup, name, rest) ? CW_OK : guess_package(lookup, name, rest);
    if (choose_among(lookup, &folders, rest))
        return CW_OK;
    return CW_REFUSE(lookup->error, "mesh '%s' is not found: package '%s' is at %s, which has no %s", lookup->resource,
                     name, folders.at[0].path, rest);
}

/* Resolves an absolute path that does not exist here. If xacro made it on another machine, one of its folders has the
 * package's name. */
static cw_status find_moved(const mesh_lookup *lookup, char *path) {
    for (char *name = path; strchr(name, '/'); name += strlen(name) + 1) {
        char *slash = strchr(name, '/');
        cw_folders folders;
        *slash = '\0';
        if (cw_has_word("meshes mesh urdf visual collision", name))
            break; /* Every package has folders of these names, so they identify none. */
        if (name[0] == '\0' || name[0] == '.')
            continue;
        CW_TRY(find_package(lookup->reader, name, &folders));
        const cw_folder *chosen = choose_among(lookup, &folders, slash + 1);
        char parent[PATH_MAX];
        if (!chosen)
            continue;
        snprintf(parent, sizeof parent, "%.*s", (int)(cw_base_name(chosen->path) - chosen->path - 1), chosen->path);
        if (!cw_package_name(lookup->reader->arena, chosen->path) && is_another_package(lookup->reader, parent, name))
            continue;
        cw_warn(lookup->reader->warnings,
                "%s names meshes by a path that does not exist here; package '%s' at %s is used",
                lookup->reader->naming_file, name, chosen->path);
        return CW_OK;
    }
    lookup->found[0] = '\0';
    return CW_OK;
}

static cw_status find_relative(const mesh_lookup *lookup, char *name) {
    const int given = lookup->reader->robot->package_paths.count;
    for (int i = 0; search_root(lookup->reader, i); i++) {
        char beside[PATH_MAX];
        const char *root = search_root(lookup->reader, i);
        if (!find_in_folder(lookup->found, root, name))
            continue;
        if (i < given && search_root(lookup->reader, given) &&
            find_in_folder(beside, search_root(lookup->reader, given), name) &&
            !have_same_content(lookup->found, beside))
            cw_warn(lookup->reader->warnings,
                    "meshes are ambiguous: those under %s are used, and those beside %s differ", root,
                    lookup->reader->naming_file);
        /* A URDF usually lies beside its meshes, or in a subfolder of the folder that holds them. */
        if (i > given + 1)
            cw_warn(lookup->reader->warnings, "%s names meshes that are not beside it; those under %s are used",
                    lookup->reader->naming_file, root);
        return CW_OK;
    }
    /* The path may begin with a package's name. */
    char *slash = strchr(name, '/');
    cw_folders folders;
    if (!slash || name[0] == '.')
        return CW_OK;
    *slash = '\0';
    CW_TRY(find_package(lookup->reader, name, &folders));
    if (!cw_has_word("meshes mesh", name))
        choose_among(lookup, &folders, slash + 1);
    return CW_OK;
}

/* Decodes URL escapes such as %20, and replaces backslashes with slashes. */
static void normalise(char *path) {
    for (const char *from = path; *from; from++) {
        char decoded = *from;
        if (*from == '\\')
            decoded = '/';
        if (*from == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2])) {
            decoded = (char)strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
            from += 2;
        }
        *path++ = decoded;
    }
    *path = '\0';
}

bool cw_find_beside(const char *mesh_file, const char *name, char *found) {
    char folder[PATH_MAX], normal[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(cw_base_name(mesh_file) - mesh_file), mesh_file);
    snprintf(normal, sizeof normal, "%s", name);
    normalise(normal);
    return find_in_folder(found, folder, name) || find_in_folder(found, folder, normal);
}

static cw_status find_address(const mesh_lookup *lookup, const char *address) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", address);
    char *scheme_end = strstr(copy, "://");
    char *name = scheme_end ? scheme_end + strlen("://") : copy;
    const bool in_package = scheme_end && strncasecmp(copy, "file:", strlen("file:")) != 0;
    if (!in_package && scheme_end && strncmp(name, "localhost/", strlen("localhost/")) == 0)
        name += strlen("localhost");
    lookup->found[0] = '\0';
    if (name[0] == '/' && find_in_folder(lookup->found, "", name + 1))
        return CW_OK;
    if (!in_package)
        return name[0] == '/' || (name[0] && name[1] == ':') ? find_moved(lookup, name) : find_relative(lookup, name);
    name += strspn(name, "/"); /* Some files have package:///. */
    return strchr(name, '/') && name[0] != '.' ? find_in_package(lookup, name) : find_relative(lookup, name);
}

cw_status cw_find_resource(cw_mesh_reader *reader, const char *resource, char *found, cw_error *error) {
    const mesh_lookup lookup = {reader, resource, found, error};
    char normal[PATH_MAX];
    if (snprintf(normal, sizeof normal, "%s", resource) >= PATH_MAX)
        return CW_REFUSE(error, "a mesh's address is longer than %d characters", PATH_MAX - 1);
    if (reader->above.count == 0)
        CW_TRY(cw_list_folders_above(reader->arena, reader->naming_file, &reader->above));
    normalise(normal);
    cw_status status = find_address(&lookup, resource);
    if ((status != CW_OK || !found[0]) && strcmp(normal, resource) != 0)
        status = find_address(&lookup, normal);
    return status == CW_OK && !found[0] ? refuse_missing(&lookup) : status;
}
