/* Path constraints: bounds on the values of joints, and on the positions and orientations of links. */
#ifndef CW_VALIDITY_CONSTRAINTS_H
#define CW_VALIDITY_CONSTRAINTS_H

#include "kinematics/ik.h"
#include "validity/checker.h"

/* Returns a fraction of the edge at which a constraint is violated, or may be; -1 if none is. `cause`, unless it is
 * NULL, then says which. */
double cw_first_constraint_violation(const cw_checker *checker, const double *from, const double *to, cw_error *cause);

/* Returns one of the checker's bounds on joints. For a joint that wraps around, it is moved to the revolution nearest
 * to q. Its entry in the checker's bounded_columns (the joint's index in a state) must not be -1. */
cw_joint_bound cw_joint_bound_near(const cw_checker *checker, int index, const double *q);

/* Whether every state between these two, joint by joint, meets the constraints on joints. */
bool cw_keeps_joint_bounds(const cw_checker *checker, const double *low, const double *high);

/* Sets the box to the ranges that the checker's space samples, narrowed by the joint constraints. For a joint that
 * wraps around, it takes the revolution nearest to q. */
void cw_find_joint_box(const cw_checker *checker, const double *q, cw_joint_box *box);

/* Tries to move q so that it meets the constraints, if there are any. It may fail, so check q afterward. */
void cw_project_to_constraints(const cw_checker *checker, double *q);

/* Sets up inverse kinematics for a goal, within the checker's space and path constraints. */
cw_status cw_open_constrained_ik(const cw_checker *checker, const cw_goal *goal, cw_ik_solver *solver, cw_error *error);

#endif
