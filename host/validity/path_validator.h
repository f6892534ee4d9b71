/* Validates a whole path, with the contacts that are allowed at its ends. */
#ifndef CW_VALIDITY_PATH_VALIDATOR_H
#define CW_VALIDITY_PATH_VALIDATOR_H

#include "validity/checker.h"

/* Returns CW_OK, or CW_NOT_FREE with the cause in *contact and *error. waypoints: [count][dimension]. */
cw_status cw_validate_path(const cw_checker *checker, const double *waypoints, int count, cw_contact *contact,
                           cw_error *error);

#endif
