/* Path constraints on links' orientations. */
#ifndef CW_VALIDITY_CONSTRAINTS_H
#define CW_VALIDITY_CONSTRAINTS_H

#include "kinematics/ik.h"
#include "validity/checker.h"

/* Returns a fraction of the edge at which a link violates an orientation constraint, or may do so; -1 if none does.
 * *link, unless link is NULL, receives that link's name. */
double cw_first_constraint_violation(const cw_checker *checker, const double *from, const double *to,
                                     const char **link);

/* Tries to move q so that it meets the orientation constraints, if there are any. It may fail, so check q afterward. */
void cw_project_to_constraints(const cw_checker *checker, double *q);

/* Sets up inverse kinematics for a goal, within the checker's path constraints. */
static inline cw_status cw_open_constrained_ik(const cw_checker *checker, const cw_goal *goal, cw_ik_solver *solver,
                                               cw_error *error) {
    return cw_open_ik_solver(checker->scene->arm, &checker->workspace->variant, checker->workspace->path_bounds,
                             checker->options.upright_count, goal, solver, error);
}

#endif
