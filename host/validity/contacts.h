/* The contacts that cw_check_options.allow_contact_m allows at the ends of a path, and the proof that they go no
 * deeper. docs/proof.md has the method. */
#ifndef CW_VALIDITY_CONTACTS_H
#define CW_VALIDITY_CONTACTS_H

#include "validity/excused.h"

/* Returns a checker that ignores the contacts whose is_excused is set. It borrows them. */
cw_checker cw_excuse_contacts(const cw_checker *checker, const cw_contacts *contacts);

/* Adds the contacts of the state q, with is_excused set. Returns false if the state has any collision that the
 * checker's options do not allow. The contacts that were found before that one are still added. */
bool cw_add_contacts(const cw_checker *checker, const double *q, bool is_at_goal, cw_contacts *contacts);

/* Whether the state q is valid but for some contacts that the options allow. Sets those. */
bool cw_is_in_allowed_contact(const cw_checker *checker, const double *q, cw_contacts *contacts);

/* Whether the contact goes no deeper over the motion, up to the fraction end_u. If it may, *failed_u says where. */
bool cw_goes_no_deeper(const cw_checker *checker, const cw_shape_contact *contact, const cw_motion *motion,
                       double end_u, double *failed_u);

/* Returns the first fraction of the motion at which the two shapes have parted, or INFINITY if they do not. It may also
 * return one at which they are deeper. */
double cw_find_parting(const cw_checker *checker, const cw_shape_contact *contact, const cw_motion *motion);

/* Whether each contact is either free along the edge or goes no deeper. Unlike cw_validate_path, it does not ask
 * whether a pair has parted before. */
bool cw_edge_keeps_contacts(const cw_checker *checker, const cw_contacts *contacts, const double *from,
                            const double *to);

/* Lists the contacts at both ends of a path, with one entry for each pair of names and each end. Returns the count.
 * named: [CW_MAX_CONTACTS]. */
int cw_name_end_contacts(const cw_checker *checker, const double *waypoints, int count, cw_end_contact *named);

#endif
