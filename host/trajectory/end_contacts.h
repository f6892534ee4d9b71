/* Curves that begin or end in a contact that cw_check_options.allow_contact_m allows. */
#ifndef CW_TRAJECTORY_END_CONTACTS_H
#define CW_TRAJECTORY_END_CONTACTS_H

#include "trajectory/bezier.h"

/* Checks a curve for collisions, and reports one that it finds. It allows the shallow contacts at the curve's two ends
 * that the option allow_contact_m permits. */
cw_status cw_validate_curve_with_contacts(const cw_checker *checker, const cw_bezier *curve, cw_contact *contact,
                                          double *state, cw_error *error);

/* Returns CW_OK if the curve is proved free apart from those contacts, or else CW_NOT_FREE. Where the curve is in
 * contact, it also proves the straight segments between the trajectory's points, which some controllers follow. */
cw_status cw_prove_curve_with_contacts(const cw_checker *checker, const cw_bezier *curve);

#endif
