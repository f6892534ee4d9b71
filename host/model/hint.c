/* Suggests the closest known name for one that was misspelt. */
#include "model/hint.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST = 100 }; /* Longer names get no suggestion. */

/* The Levenshtein distance. ORing each character with 32 makes it ignore the case of letters. */
static int edit_distance(const char *a, const char *b) {
    int row[LONGEST + 1];
    const int width = (int)strlen(b);
    for (int k = 0; k <= width; k++)
        row[k] = k;
    for (; *a; a++)
        for (int k = 1, diagonal = row[0]++; k <= width; k++) {
            const int changed = diagonal + ((*a | 32) != (b[k - 1] | 32));
            const int gapped = 1 + (row[k] < row[k - 1] ? row[k] : row[k - 1]);
            diagonal = row[k];
            row[k] = changed < gapped ? changed : gapped;
        }
    return row[width];
}

/* Keeps the candidate if it is the closest so far. A name that contains the other counts as similar, however long the
 * extra prefix or suffix is. */
static void consider(const char *name, const char *candidate, cw_hint *best) {
    if (!*candidate || strlen(candidate) > LONGEST)
        return;
    const int distance = edit_distance(name, candidate);
    const bool is_like = 2 * distance <= (int)strlen(name) || (strlen(name) > 2 && strlen(candidate) > 2 &&
                                                               (strstr(candidate, name) || strstr(name, candidate)));
    if (!is_like || distance >= best->distance)
        return;
    best->distance = distance;
    snprintf(best->text, sizeof best->text, "; did you mean '%s'?", candidate);
}

cw_hint cw_hint_for(const char *name, const cw_robot *robot, int kinds, const cw_world *world) {
    cw_hint best = {"", 2 * LONGEST};
    if (!name || strlen(name) > LONGEST)
        return best;
    for (int i = 0; robot && kinds & CW_LINKS && i < robot->links.count; i++)
        consider(name, robot->links.at[i].name, &best);
    for (int i = 0; robot && kinds & CW_JOINTS && i < robot->joints.count; i++)
        consider(name, robot->joints.at[i].name, &best);
    for (int i = 0; robot && kinds & CW_GROUPS && i < robot->groups.count; i++)
        consider(name, robot->groups.at[i].name, &best);
    for (int i = 0; world && i < world->obstacles.count; i++)
        consider(name, world->obstacles.at[i].name.at, &best);
    for (int i = 0; world && i < world->frames.count; i++)
        consider(name, world->frames.at[i].name, &best);
    return best;
}
