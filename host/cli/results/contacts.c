/* Writes the allowed contacts of a motion as JSON and as text. */
#include "contacts.h"

static json_t *find_same(const json_t *list, const json_t *contact) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *known = json_array_get(list, i);
        if (json_equal(json_object_get(known, "link"), json_object_get(contact, "link")) &&
            json_equal(json_object_get(known, "other"), json_object_get(contact, "other")) &&
            json_equal(json_object_get(known, "end"), json_object_get(contact, "end")))
            return known;
    }
    return NULL;
}

void list_contacts(json_t *list, const cw_end_contact *contacts, int count) {
    for (int i = 0; i < count; i++) {
        const cw_end_contact *c = &contacts[i];
        json_t *own = json_pack("{so so ss sf}", "link", json_text(c->link), "other", json_text(c->other), "end",
                                c->end == CW_AT_START ? "start" : "goal", "depth", c->depth_m);
        json_t *known = find_same(list, own);
        if (!known)
            json_array_append(list, own);
        else if (c->depth_m > json_real_value(json_object_get(known, "depth")))
            json_object_update(known, own);
        json_decref(own);
    }
}

void print_contacts(const json_t *list) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *contact = json_array_get(list, i);
        printf(i ? ", and '" : ", except that '");
        print_plain(stdout, json_string_value(json_object_get(contact, "link")));
        printf("' touches '");
        print_plain(stdout, json_string_value(json_object_get(contact, "other")));
        printf("' at the %s, %.3f mm deep", json_string_value(json_object_get(contact, "end")),
               1000 * json_real_value(json_object_get(contact, "depth")));
    }
}
