/* Turns a planner's path into one that a differential drive can follow. */
#ifndef CW_PATH_DRIVE_PATH_H
#define CW_PATH_DRIVE_PATH_H

#include "plan/search.h"

/* The search's checker has taken each edge as turn, drive, turn. This writes those parts out as straight segments, and
 * checks them again. Returns CW_NO_PATH, with the search's error set, if one is not free. */
cw_status cw_write_out_drive(cw_search *search, cw_path *path);

#endif
