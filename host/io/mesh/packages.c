/* Finds the folders of ROS packages, in source trees and in installed ones. */
#include "io/mesh/packages.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "io/xml.h"

enum {
    WORKSPACE_DEPTH = 5, /* In folder levels; enough for packages that are nested in repositories. */
    NEAR_FOLDERS = 4,    /* The subfolders of this many of a file's nearest ancestors are searched. */
    NEIGHBOUR_DEPTH = 2, /* In folder levels: a repository, and a package in it. */
    MAX_VISITS = 20000   /* Folders per search. It bounds the time, since a path may be a whole home folder. */
};

typedef struct package_search {
    cw_arena *arena;
    const char *name;
    bool is_given; /* The search is under one of the caller's package paths. */
    int visits;
    cw_folders found;
    cw_folders name_matches; /* Folders with the right name but no package.xml. They rank last. */
} package_search;

const char *cw_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool join(char path[PATH_MAX], const char *folder, const char *name) {
    return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}

/* Returns whether the folder has an entry of that name and file type, such as S_IFREG. */
static bool holds(const char *folder, const char *name, mode_t kind) {
    char path[PATH_MAX];
    struct stat info;
    return join(path, folder, name) && stat(path, &info) == 0 && (info.st_mode & S_IFMT) == kind;
}

static cw_status add_once(cw_arena *arena, cw_folders *folders, const char *path, bool is_given) {
    for (int i = 0; i < folders->count; i++)
        if (strcmp(folders->at[i].path, path) == 0)
            return CW_OK;
    const cw_folder folder = {cw_arena_copy_text(arena, path), is_given};
    CW_NEED(folder.path);
    CW_PUSH(arena, *folders, folder);
    return CW_OK;
}

/* The root folder is listed as "". */
static cw_status add_ancestors(cw_arena *arena, char *path, cw_folders *folders) {
    for (char *slash = strrchr(path, '/'); slash; slash = strrchr(path, '/')) {
        *slash = '\0';
        CW_TRY(add_once(arena, folders, path, false));
    }
    return CW_OK;
}

cw_status cw_list_folders_above(cw_arena *arena, const char *file, cw_folders *folders) {
    char folder[PATH_MAX], resolved[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(cw_base_name(file) - file), file);
    if (realpath(folder, resolved)) {
        CW_TRY(add_once(arena, folders, resolved, false));
        CW_TRY(add_ancestors(arena, resolved, folders));
    }
    return realpath(file, resolved) ? add_ancestors(arena, resolved, folders) : CW_OK;
}

const char *cw_package_name(cw_arena *arena, const char *folder) {
    char file[PATH_MAX];
    cw_arena scratch = {0};
    cw_bytes content;
    const cw_element *root;
    const cw_element *element = NULL;
    if (holds(folder, "package.xml", S_IFREG) && join(file, folder, "package.xml") &&
        cw_read_file(&scratch, file, &content, NULL) == CW_OK &&
        cw_parse_xml(&scratch, file, &content, "package", &root, NULL) == CW_OK)
        element = cw_xml_find(root->first_child, "name");
    static const char blanks[] = " \t\r\n";
    const char *text = element ? element->text.at : NULL;
    char *name = text ? cw_arena_copy_text(arena, text + strspn(text, blanks)) : NULL;
    if (name)
        name[strcspn(name, blanks)] = '\0';
    cw_arena_free(&scratch);
    return name;
}

/* Adds the folder to the results if it is the package. If it has no package.xml and only its name matches, it goes to
 * `by_name` instead. */
static cw_status consider(package_search *search, const char *folder, cw_folders *by_name) {
    char resolved[PATH_MAX];
    if (!holds(folder, ".", S_IFDIR))
        return CW_OK;
    const char *declared = cw_package_name(search->arena, folder);
    if (strcmp(declared ? declared : cw_base_name(folder), search->name) != 0 || !realpath(folder, resolved))
        return CW_OK;
    return add_once(search->arena, declared ? &search->found : by_name, resolved, search->is_given);
}

static int may_be_folder(const struct dirent *entry) { return entry->d_name[0] != '.' && entry->d_type != DT_REG; }

static int by_entry_name(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool is_ignored(const char *folder) {
    return holds(folder, "COLCON_IGNORE", S_IFREG) || holds(folder, "CATKIN_IGNORE", S_IFREG) ||
           holds(folder, "AMENT_IGNORE", S_IFREG);
}

/* Searches the folder's subfolders to that depth. Like ROS's tools, it skips the inside of a package, and folders that
 * are marked to be ignored. */
static cw_status crawl(package_search *search, const char *folder, int depth) {
    if (depth == 0 || holds(folder, "package.xml", S_IFREG))
        return CW_OK;
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, may_be_folder, by_entry_name);
    cw_status status = CW_OK;
    for (int i = 0; i < count; i++) {
        char child[PATH_MAX];
        if (status == CW_OK && search->visits++ < MAX_VISITS && join(child, folder, entries[i]->d_name) &&
            !is_ignored(child)) {
            status = consider(search, child, &search->name_matches);
            if (status == CW_OK)
                status = crawl(search, child, depth - 1);
        }
        free(entries[i]);
    }
    free((void *)entries);
    return status;
}

/* The folder may be the package, its parent, an install prefix, or colcon's folder of prefixes. */
static cw_status search_folder(package_search *search, const char *folder, int depth) {
    char path[PATH_MAX];
    CW_TRY(consider(search, folder, &search->found));
    if (join(path, folder, search->name))
        CW_TRY(consider(search, path, &search->found));
    if (snprintf(path, sizeof path, "%s/share/%s", folder, search->name) < PATH_MAX)
        CW_TRY(consider(search, path, &search->found));
    if (snprintf(path, sizeof path, "%s/%s/share/%s", folder, search->name, search->name) < PATH_MAX)
        CW_TRY(consider(search, path, &search->found));
    search->visits = 0;
    return crawl(search, folder, depth);
}

/* A path such as "." or "a/" has the name of the folder that it leads to. */
static cw_status search_path(package_search *search, const char *path, int depth) {
    char resolved[PATH_MAX];
    CW_TRY(consider(search, path, &search->found));
    return realpath(path, resolved) ? search_folder(search, resolved, depth) : CW_OK;
}

static cw_status search_variable(package_search *search, const char *variable, int depth) {
    for (const char *rest = getenv(variable); rest && *rest;) {
        char folder[PATH_MAX], parent[PATH_MAX];
        const int length = (int)strcspn(rest, ":");
        snprintf(folder, sizeof folder, "%.*s", length, rest);
        CW_TRY(length > 0 ? search_path(search, folder, depth) : CW_OK);
        /* ROS 1 may list one package's own folder, beside which the others lie. */
        CW_TRY(length > 0 && join(parent, folder, "..") ? search_path(search, parent, 0) : CW_OK);
        rest += length + (rest[length] == ':');
    }
    return CW_OK;
}

/* Manufacturers spread a robot over repositories that are cloned side by side, each with several packages. So as a last
 * resort, this looks deeper under the two folders above the package that holds the file. */
static cw_status search_neighbours(package_search *search, const cw_folders *above) {
    int own = 0;
    while (own < above->count && !holds(above->at[own].path, "package.xml", S_IFREG))
        own++;
    const int name_matches = search->name_matches.count;
    for (int i = own + 1; i <= own + 2 && i < above->count && search->found.count == 0; i++) {
        search->visits = 0;
        CW_TRY(crawl(search, above->at[i].path, NEIGHBOUR_DEPTH));
    }
    search->name_matches.count = name_matches; /* So far away, a folder's name alone is no evidence. */
    return CW_OK;
}

cw_status cw_find_package(cw_arena *arena, const cw_robot *robot, const cw_folders *above, const char *name,
                          cw_folders *found) {
    package_search search = {.arena = arena, .name = name, .is_given = true};
    for (int i = 0; i < robot->package_paths.count; i++)
        CW_TRY(search_path(&search, robot->package_paths.at[i], WORKSPACE_DEPTH));
    search.is_given = false;
    for (int i = 0; i < above->count; i++) {
        const bool is_workspace = strcmp(cw_base_name(above->at[i].path), "src") == 0;
        const int plain_depth = i < NEAR_FOLDERS ? 1 : 0;
        CW_TRY(search_folder(&search, above->at[i].path, is_workspace ? WORKSPACE_DEPTH : plain_depth));
    }
    CW_TRY(search_variable(&search, "ROS_PACKAGE_PATH", WORKSPACE_DEPTH));
    CW_TRY(search_variable(&search, "AMENT_PREFIX_PATH", 0));
    if (search.found.count + search.name_matches.count == 0)
        CW_TRY(search_neighbours(&search, above));
    for (int i = 0; i < search.name_matches.count; i++)
        CW_TRY(add_once(arena, &search.found, search.name_matches.at[i].path, search.name_matches.at[i].is_given));
    *found = search.found;
    return CW_OK;
}
