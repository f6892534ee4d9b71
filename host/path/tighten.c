/* Optimises a path as an elastic band (Quinlan and Khatib, 1993), by sequential quadratic programming. Each step
 * samples the gaps between the robot's spheres and the obstacles, makes a linear constraint of each narrow one, and
 * shortens the band within them. A violation is how far a gap falls short of the clearance that is wanted.
 *
 * None of that is trusted. Only the finished band is proved, and the segments that fail are repaired and proved
 * again. */
#include "path/tighten.h"

#include "path/band_sampler.h"
#include "path/band_step.h"
#include "validity/validity.h"

enum {
    MIN_JOINTS = 4, /* With fewer, random shortcuts are quicker and do as well. */
    /* Limits on the effort. Larger ones give shorter paths and fail less, but take longer. */
    MAX_STEPS = 6,
    MAX_RESTORING_STEPS = 8,
    MAX_REPAIRS = 5,
    /* An active constraint is kept for this many steps. A sample shows only its narrowest gap, so in a passage the
     * band would otherwise swing from wall to wall. */
    MAX_CONSTRAINT_AGE = 4
};

/* Lengths are in units of slack_m: how far the spheres stand out from the robot's shapes, which is 7 mm on an arm of a
 * metre. A small robot on a long path would need many steps, so the unit is at least this share of its travel. */
#define MIN_UNIT_SHARE 0.001F
#define MAX_TRAVEL 18.0F  /* In one step. The constraints are linear, and so hold only nearby. */
#define TOLERANCE 1.2F    /* By how much a step may miss a constraint. This one is always in slack_m. */
#define TAUT_TRAVEL 16.0F /* The band is taut once a step moves it less. */
#define STRAIGHT 1.5F     /* A waypoint this near to the edge between its neighbours is dropped. */

/* The spacing of the samples, and the room beyond which a sample gives no constraint: while shortening, while restoring
 * the clearance, and in a repair. Less spacing misses fewer obstacles, more room foresees more, and both take longer.
 */
#define SHORTENING_SPACING 18.0F
#define SHORTENING_ROOM 2.0F
#define RESTORING_SPACING 12.0F
#define RESTORING_ROOM 0.3F
#define REPAIR_SPACING 5.0F
#define REPAIR_ROOM 2.0F

#define NO_VIOLATION 1.1F       /* The spheres still clear the world with this much. */
#define SLIGHT_VIOLATION 2.2F   /* One step mends this much, so the band need not be sampled again. */
#define HOPELESS_VIOLATION 3.6F /* If this much is left after restoring, no repair is tried. */

#define TENSION 0.45F /* The share of the way to the straight line that a step aims for. */

/* A segment gets a waypoint where a constraint would bend it by this much, in radians or metres. Less gives shorter
 * paths with more waypoints. */
#define MIN_BEND 0.08F

typedef struct tightener {
    cw_search *search;
    cw_band band;
    cw_band_sampler sampler;
    float unit_m;
} tightener;

/* A band needs moving links that are checked against the world, and knows no rule but clearance and joint limits. */
bool cw_can_tighten(const cw_search *search) {
    const cw_checker *checker = &search->checker;
    const cw_arm *arm = checker->scene->arm;
    const cw_space *space = search->space;
    return arm && arm->world_pair_count > 0 && arm->robot->slack_m > 0 && space->dimension >= MIN_JOINTS &&
           !space->has_rotations && !space->has_drive && !checker->options.is_valid &&
           !cw_has_constraints(&checker->options) && !search->risk_model && !cw_has_sensing_errors(search);
}

/* Samples the segments from `first` up to `end`, and returns the worst violation. */
static float sample(tightener *self, int first, int end, float spacing, float room) {
    return cw_sample_band(&self->sampler, first, end, spacing * self->unit_m, room * self->unit_m) / self->unit_m;
}

/* Returns how far the band would move with no limit on a step. */
static float step(tightener *self, float tension) {
    const float slack_m = (float)self->search->checker.scene->arm->robot->slack_m;
    const cw_band_step_options options = {tension, TOLERANCE * slack_m, MAX_TRAVEL * self->unit_m};
    const float travel_m = cw_step_band(&self->band, options);
    cw_forget_band_constraints(&self->band, MAX_CONSTRAINT_AGE);
    return travel_m / self->unit_m;
}

/* A force between two waypoints can only move the whole segment. This adds a waypoint under the one that would bend its
 * segment most. */
static void split_under_greatest_force(cw_band *band) {
    const cw_band_constraint *greatest = NULL;
    float most = MIN_BEND;
    for (int c = 0; c < band->constraint_count; c++) {
        const cw_band_constraint *constraint = &band->constraints[c];
        const cw_float8 *normal = cw_band_normal(band, c);
        const float force = constraint->multiplier * sqrtf(cw_band_dot(band, normal, normal));
        const float bend = force * constraint->at.fraction * (1 - constraint->at.fraction) *
                           cw_band_segment_length(band, NULL, constraint->at.segment);
        if (bend > most) {
            most = bend;
            greatest = constraint;
        }
    }
    if (greatest)
        cw_split_band(band, greatest->at);
}

/* Shortens the band until it is taut. */
static void shorten(tightener *self, bool is_coarse) {
    cw_band *band = &self->band;
    cw_open_band_sampler(self->search, band, is_coarse, &self->sampler);
    for (int steps = 1; !cw_has_lost_race(self->search); steps++) {
        sample(self, 0, band->count - 1, SHORTENING_SPACING, SHORTENING_ROOM);
        const float travel = step(self, TENSION);
        cw_straighten_band(band, STRAIGHT * self->unit_m);
        if (steps >= MAX_STEPS || travel < TAUT_TRAVEL)
            return;
        split_under_greatest_force(band);
    }
}

/* Moves the band as little as gives all the robot's spheres their clearance. Returns false if it is caught, as when a
 * thin obstacle has come between the fingers. */
static bool restore_clearance(tightener *self) {
    cw_band *band = &self->band;
    cw_open_band_sampler(self->search, band, false, &self->sampler);
    for (int steps = 1; !cw_has_lost_race(self->search); steps++) {
        const float violation = sample(self, 0, band->count - 1, RESTORING_SPACING, RESTORING_ROOM);
        if (violation > NO_VIOLATION)
            step(self, 0);
        if (violation < SLIGHT_VIOLATION || steps >= MAX_RESTORING_STEPS)
            return violation < HOPELESS_VIOLATION;
        split_under_greatest_force(band);
    }
    return false;
}

/* Checks the segments that have changed since they last passed. Returns whether all the band's segments have passed. */
static bool prove(tightener *self) {
    cw_band *band = &self->band;
    cw_checker checker = self->search->checker;
    checker.rules.effort = CW_FULL_CHECK; /* The segments are likely to be free, so a coarse check would be wasted. */
    bool is_free = true;
    for (int i = 0; i + 1 < band->count; i++) {
        if (band->waypoints[i].is_proved)
            continue;
        double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
        cw_get_band_waypoint(band, i, from);
        cw_get_band_waypoint(band, i + 1, to);
        band->waypoints[i].is_proved = !cw_has_lost_race(self->search) && cw_edge_free(&checker, from, to);
        is_free &= band->waypoints[i].is_proved;
    }
    return is_free;
}

/* Samples the segments that failed, and pushes them clear. Only their own waypoints move, so that few segments need
 * another proof. */
static void repair(tightener *self) {
    cw_band *band = &self->band;
    cw_band_waypoint *waypoints = band->waypoints;
    for (int i = 0; i + 1 < band->count; i++)
        if (!waypoints[i].is_proved)
            sample(self, i, i + 1, REPAIR_SPACING, REPAIR_ROOM);
    for (int i = 1; i + 1 < band->count; i++)
        waypoints[i].is_pinned = waypoints[i - 1].is_proved && waypoints[i].is_proved;
    step(self, 0);
    split_under_greatest_force(band);
}

static bool prove_or_repair(tightener *self) {
    for (int repairs = 0; !prove(self); repairs++) {
        if (repairs >= MAX_REPAIRS || cw_interruption(self->search))
            return false;
        repair(self);
    }
    return true;
}

static cw_status write_path(const cw_band *band, cw_path *path) {
    path->count = 0;
    for (int i = 0; i < band->count; i++) {
        double q[CW_MAX_JOINTS];
        cw_get_band_waypoint(band, i, q);
        CW_TRY(cw_path_splice(path, i, i, q, 1));
    }
    return CW_OK;
}

cw_status cw_tighten(cw_search *search, cw_path *path, cw_tightening how, bool *is_free) {
    *is_free = path->count == 2 && cw_edge_free(&search->checker, cw_waypoint(path, 0), cw_waypoint(path, 1));
    if (*is_free || path->count < 2 || path->count > CW_MAX_BAND_WAYPOINTS)
        return CW_OK;
    tightener self; /* Its large arrays need not be zeroed. */
    self.search = search;
    CW_TRY(cw_open_band(search, path, &self.band));
    self.unit_m = cw_float_max((float)search->checker.scene->arm->robot->slack_m,
                               MIN_UNIT_SHARE * cw_band_length(&self.band, self.band.reaches));
    if (self.band.count == 2)
        cw_split_band(&self.band, (cw_band_point){0, 0.5F});
    shorten(&self, how.is_coarse);
    *is_free = restore_clearance(&self) && prove_or_repair(&self) && cw_band_length(&self.band, NULL) <= how.max_length;
    return *is_free ? write_path(&self.band, path) : CW_OK;
}
