/* A differential drive cannot slide sideways. It gets from one state to another by turning on the spot, driving along
 * its x axis, and turning again, as in MoveIt. */
#ifndef CW_MODEL_DRIVE_H
#define CW_MODEL_DRIVE_H

#include "model/space.h"

/* The states after the first turn, after the drive, and after the second turn. `end` differs from the state that was
 * asked for only by whole revolutions. Other joints move while the base drives. */
typedef struct cw_drive_states {
    double turned[CW_MAX_JOINTS], driven[CW_MAX_JOINTS], end[CW_MAX_JOINTS];
} cw_drive_states;

/* A base drives forward or backward, whichever takes less turning. The motion from `to` to `from` is the same one in
 * reverse. Returns false if no base changes its position, so that the straight edge can be followed as it is. */
bool cw_turn_drive_turn(const cw_space *space, const double *from, const double *to, cw_drive_states *states);

/* Whether a base would slide sideways along the straight edge. */
bool cw_slides_sideways(const cw_space *space, const double *from, const double *to);

/* Warns if a base would slide along any segment of the path. waypoints: [count][dimension]. */
void cw_warn_of_sliding(const cw_space *space, const double *waypoints, int count, cw_warnings *warnings);

/* Whether the robot must stop at this corner of a path, because rounding it would make a base slide. */
bool cw_must_stop_at(const cw_space *space, const double *before, const double *at, const double *after);

#endif
