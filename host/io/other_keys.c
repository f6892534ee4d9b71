/* Warns of the keys in a YAML map that are not read, since one may be misspelt. */
#include "io/other_keys.h"

#include "io/file.h"

/* `keys` lists those that are read, with spaces between them. */
cw_status cw_warn_of_other_keys(cw_yaml map, const char *keys, cw_warnings *warnings, cw_error *error) {
    if (map.node && !cw_yaml_is_map(map))
        return CW_YAML_REFUSE(error, map, "'%s' must be a map", map.key);
    cw_yaml entry;
    for (int i = 0; cw_yaml_entry(map, i, &entry); i++) {
        if (!cw_has_word(keys, entry.key))
            cw_warn(warnings, "%s: the key '%s' is not used", cw_yaml_file_name(map), entry.key);
        else if (cw_yaml_get(map, entry.key).node != entry.node)
            return CW_YAML_REFUSE(error, entry, "'%s' is given twice", entry.key);
    }
    return CW_OK;
}
