/* A coarse cover of the moving links by spheres, for measuring roughly how near a path comes to many placements of an
 * obstacle. */
#ifndef CW_SENSING_ROBOT_SPHERES_H
#define CW_SENSING_ROBOT_SPHERES_H

#include "validity/checker.h"

typedef struct cw_robot_sphere {
    cw_vec3 centre; /* In a cover, in its body's frame; once placed, in the world. */
    double radius_m;
    int link;
} cw_robot_sphere;

typedef CW_LIST(cw_robot_sphere) cw_robot_spheres;

/* Merges the spheres that enclose the links, where that enlarges a sphere by at most slack_m. The cover contains the
 * links, inflated by their collision margin. */
cw_status cw_cover_links(cw_arena *arena, const cw_checker *checker, double slack_m, cw_robot_spheres *cover);

/* Appends the cover's spheres, placed in the world. poses: [bodies]. */
cw_status cw_place_spheres(cw_arena *arena, const cw_arm *arm, const cw_robot_spheres *cover, const cw_pose *poses,
                           cw_robot_spheres *placed);

/* Fills `swept` with spheres that contain all that the cover sweeps along an edge. Each sphere covers one step, in
 * which no point travels more than about step_m. */
cw_status cw_sweep_spheres(cw_arena *arena, const cw_arm *arm, const cw_robot_spheres *cover, const double *from,
                           const double *to, double step_m, cw_robot_spheres *swept);

cw_bounds cw_bounds_of_spheres(const cw_robot_sphere *spheres, int count);

#endif
