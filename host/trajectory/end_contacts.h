/* Curves that begin or end in a contact that cw_check_options.allow_contact_m allows. */
#ifndef CW_TRAJECTORY_END_CONTACTS_H
#define CW_TRAJECTORY_END_CONTACTS_H

#include "trajectory/bezier.h"

/* Like cw_validate_curve, but it allows the contacts that cw_validate_path allows on a path. */
cw_status cw_validate_curve_with_contacts(const cw_checker *checker, const cw_bezier *curve, cw_contact *contact,
                                          double *state, cw_error *error);

/* Like cw_curve_free, but it allows those contacts too, and returns CW_OK or CW_NOT_FREE. Where the curve is in
 * contact, it also proves the straight segments between the trajectory's points, which some controllers follow. */
cw_status cw_prove_curve_with_contacts(const cw_checker *checker, const cw_bezier *curve);

#endif
