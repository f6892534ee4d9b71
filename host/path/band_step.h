/* Moves a band's waypoints by one step of sequential quadratic programming. */
#ifndef CW_PATH_BAND_STEP_H
#define CW_PATH_BAND_STEP_H

#include "path/band.h"

typedef struct cw_band_step_options {
    float tension; /* The share of the shortening to aim for, from 0 to 1. With 0 the step only meets constraints. */
    float tolerance_m;  /* By how much a constraint may be missed. */
    float max_travel_m; /* A step that would move the robot further is scaled down. */
} cw_band_step_options;

/* Shortens the band within its constraints and the joints' limits, and sets the constraints' multipliers. Returns about
 * how far the robot moves at the waypoint that moves most, before the step is scaled down. */
float cw_step_band(cw_band *band, cw_band_step_options options);

#endif
