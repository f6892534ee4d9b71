/* Turns a planner's path into one that a differential drive can follow. A differential drive is a wheeled base that
 * cannot slide sideways. */
#ifndef CW_PATH_DRIVE_PATH_H
#define CW_PATH_DRIVE_PATH_H

#include "plan/search.h"

/* The search has checked each edge as three motions: turn on the spot, drive straight, and turn again. This adds the
 * waypoints between those motions, and checks the new segments. Returns CW_NO_PATH, with the search's error set, if one
 * is not free. */
cw_status cw_write_out_drive(cw_search *search, cw_path *path);

#endif
