/* Samples the gaps between the robot and the obstacles along a band, and makes a linear constraint of each narrow
 * one. */
#ifndef CW_PATH_BAND_SAMPLER_H
#define CW_PATH_BAND_SAMPLER_H

#include "path/band.h"

typedef struct cw_band_sampler {
    cw_band *band;
    cw_search *search;
    const cw_tables *tables; /* The scene's, or its coarse ones. */
    cw_gap_rules rules;
    /* The value at the start of each body's joint. A body is a rigid set of links. */
    float start_values[CW_MAX_BODIES];
    float along_m[CW_MAX_BAND_WAYPOINTS]; /* About how far the robot travels up to each waypoint. */
} cw_band_sampler;

/* The coarse model is quicker, but leaves parts of the robot out. */
void cw_open_band_sampler(cw_search *search, cw_band *band, bool is_coarse, cw_band_sampler *sampler);

/* Samples the segments from `first` up to `end`, about each time that the robot has travelled spacing_m. A gap with
 * room_m more than the wanted clearance gives no constraint. Returns the most by which one falls short, or 0. */
float cw_sample_band(cw_band_sampler *sampler, int first, int end, float spacing_m, float room_m);

#endif
