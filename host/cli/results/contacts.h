/* Names the pairs that --allow-contact lets touch at the ends of a motion, since "free" and "proved" leave them out. */
#ifndef CW_CLI_CONTACTS_H
#define CW_CLI_CONTACTS_H

#include "../output.h"

/* Appends each contact to a JSON list as {link, other, end, depth}. A contact that is already listed keeps the greater
 * depth. */
void list_contacts(json_t *list, const cw_end_contact *contacts, int count);

/* Continues a sentence with the contacts that list_contacts gathered, if there are any. */
void print_contacts(const json_t *list);

#endif
