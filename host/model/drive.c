/* The turn-drive-turn motion of a differential-drive base. In a state, a base's x and y are the two coordinates before
 * its heading. */
#include "model/drive.h"

/* A base needs no turn to move by less than this, in any direction. It is MoveIt's default. */
#define MIN_DRIVE_M 1e-5

/* A choice between two equally good turns switches this far from the exact tie, so that rounding cannot decide it. */
#define TIE_RAD 1e-9

/* `heading` is the index of the base's heading in a state. */
static double distance_m(const double *from, const double *to, int heading) {
    return hypot(to[heading - 2] - from[heading - 2], to[heading - 1] - from[heading - 1]);
}

static double shorter_turn(double angle_rad) { return cw_wrap_angle(angle_rad - TIE_RAD) + TIE_RAD; }

/* Sets the turns before and after the drive. They are worked out from the end that has the lower x or y, so that both
 * directions of an edge sweep the same space. */
static void find_turns(const double *from, const double *to, int heading, double turns_rad[2]) {
    const int x = heading - 2;
    const int y = heading - 1;
    const bool is_reversed = from[x] != to[x] ? from[x] > to[x] : from[y] > to[y];
    const double *a = is_reversed ? to : from;
    const double *b = is_reversed ? from : to;
    double course_rad = atan2(b[y] - a[y], b[x] - a[x]);
    if (fabs(cw_wrap_angle(course_rad - a[heading])) + fabs(cw_wrap_angle(b[heading] - course_rad)) > CW_PI + TIE_RAD)
        course_rad += CW_PI;
    const double first_rad = shorter_turn(course_rad - a[heading]);
    const double last_rad = shorter_turn(b[heading] - course_rad);
    turns_rad[0] = is_reversed ? -last_rad : first_rad;
    turns_rad[1] = is_reversed ? -first_rad : last_rad;
}

bool cw_turn_drive_turn(const cw_space *space, const double *from, const double *to, cw_drive_states *states) {
    cw_copy_state(space, states->turned, from);
    cw_copy_state(space, states->driven, to);
    cw_copy_state(space, states->end, to);
    bool drives = false;
    for (int i = 0; i < space->dimension; i++) {
        if (!space->axes[i].is_heading || distance_m(from, to, i) < MIN_DRIVE_M)
            continue;
        double turns_rad[2];
        find_turns(from, to, i, turns_rad);
        states->turned[i] = states->driven[i] = from[i] + turns_rad[0];
        states->end[i] = to[i] + 2 * CW_PI * cw_round((states->driven[i] + turns_rad[1] - to[i]) / (2 * CW_PI));
        drives = true;
    }
    return drives;
}

bool cw_slides_sideways(const cw_space *space, const double *from, const double *to) {
    for (int i = 0; i < space->dimension; i++) {
        if (!space->axes[i].is_heading)
            continue;
        const double across_m = (to[i - 1] - from[i - 1]) * cos(from[i]) - (to[i - 2] - from[i - 2]) * sin(from[i]);
        if (fabs(across_m) + distance_m(from, to, i) * cw_min(fabs(to[i] - from[i]), 1) > 2 * MIN_DRIVE_M)
            return true;
    }
    return false;
}

void cw_warn_of_sliding(const cw_space *space, const double *waypoints, int count, cw_warnings *warnings) {
    for (int i = 0; i + 1 < count && space->has_drive; i++, waypoints += space->dimension)
        if (cw_slides_sideways(space, waypoints, waypoints + space->dimension))
            cw_warn(warnings, "the path slides sideways, which the robot's differential drive cannot do");
}

/* A rounded corner stays within the triangle of the three states. No base slides there if it only turns, or only drives
 * along one line. */
bool cw_must_stop_at(const cw_space *space, const double *before, const double *at, const double *after) {
    for (int i = 0; i < space->dimension && space->has_drive; i++) {
        if (!space->axes[i].is_heading)
            continue;
        const double turn_rad = fabs(at[i] - before[i]) + fabs(after[i] - at[i]);
        if (turn_rad > TIE_RAD && distance_m(before, at, i) + distance_m(at, after, i) >= MIN_DRIVE_M)
            return true;
    }
    return false;
}
