/* Builds and evaluates a link's curve. A blend is a quadratic Bezier curve, in position and in orientation alike. It
 * rounds the corner between two lines, and misses it by at most cut_m. A piece is a line or a blend, and s (as in
 * from_s) is the distance along the curve. */
#include "trajectory/cartesian_curve.h"

#define MIN_LINE 1e-5   /* A pose within this many metres of the one before it adds no line. */
#define MIN_PIECE 1e-12 /* A shorter remainder of a line between two blends is rounding error. */
#define MIN_BEND 1e-6   /* Lines whose directions differ by less have no corner. */

static double length_of(cw_twist twist) {
    return hypot(cw_norm(twist.linear), CW_METRES_PER_RADIAN * cw_norm(twist.angular));
}

static cw_twist scaled(cw_twist twist, double k) {
    return (cw_twist){{cw_scale(twist.linear, k), cw_scale(twist.angular, k)}};
}

static cw_pose moved(const cw_pose *pose, cw_twist twist) {
    const cw_pose rotation = cw_rotation_from_vector(twist.angular);
    cw_pose result = cw_compose(&rotation, pose);
    result.origin = cw_add(pose->origin, twist.linear);
    return result;
}

/* Lists the whole lines between the poses. */
static cw_status list_lines(cw_arena *arena, const cw_pose *start, const cw_pose *poses, int count,
                            cw_cartesian_curve *lines) {
    const cw_pose *from = start;
    for (int i = 0; i < count; i++) {
        const cw_twist change = {{cw_sub(poses[i].origin, from->origin), cw_rotation_vector_between(from, &poses[i])}};
        if (length_of(change) < MIN_LINE && (i + 1 < count || lines->pieces.count > 0))
            continue;
        CW_PUSH(arena, lines->pieces, (cw_curve_piece){.pose = *from, .out = change, .waypoint = i});
        lines->distance_m += cw_norm(change.linear);
        from = &poses[i];
    }
    return CW_OK;
}

/* Returns how far before and after the corner a blend leaves the lines. A parabola misses its corner by a quarter of
 * that, times the difference between the two directions. */
static double blend_reach(cw_twist in, cw_twist out, double cut_m) {
    const cw_twist a = scaled(in, 1 / length_of(in));
    const cw_twist b = scaled(out, 1 / length_of(out));
    const double bend = length_of((cw_twist){{cw_sub(b.linear, a.linear), cw_sub(b.angular, a.angular)}});
    return bend < MIN_BEND ? 0 : cw_min(4 * cut_m / bend, cw_min(length_of(in), length_of(out)) / 2);
}

static cw_status add_piece(cw_arena *arena, cw_cartesian_curve *curve, cw_curve_piece piece) {
    piece.from_s = curve->length;
    curve->length += cw_max(length_of(piece.in) + length_of(piece.out), MIN_PIECE);
    piece.to_s = curve->length;
    CW_PUSH(arena, curve->pieces, piece);
    return CW_OK;
}

cw_status cw_make_cartesian_curve(cw_arena *arena, const cw_pose *start, const cw_pose *poses, int count, double cut_m,
                                  cw_cartesian_curve *curve) {
    cw_cartesian_curve lines = {0};
    CW_TRY(list_lines(arena, start, poses, count, &lines));
    *curve = (cw_cartesian_curve){.distance_m = lines.distance_m};
    double first_share = 0; /* The share of this line that the blend before it takes. */
    for (int i = 0; i < lines.pieces.count; i++) {
        const cw_curve_piece *line = &lines.pieces.at[i];
        const bool has_corner = i + 1 < lines.pieces.count;
        const double reach = has_corner ? blend_reach(line->out, line[1].out, cut_m) : 0;
        const double last_share = reach > 0 ? reach / length_of(line->out) : 0;
        const cw_curve_piece rest = {.pose = moved(&line->pose, scaled(line->out, first_share)),
                                     .out = scaled(line->out, 1 - first_share - last_share),
                                     .ends_in_stop = has_corner && cut_m == 0,
                                     .waypoint = line->waypoint};
        if (reach == 0 || length_of(rest.out) > MIN_PIECE)
            CW_TRY(add_piece(arena, curve, rest));
        first_share = reach > 0 ? reach / length_of(line[1].out) : 0;
        if (reach > 0)
            CW_TRY(add_piece(arena, curve,
                             (cw_curve_piece){.pose = line[1].pose,
                                              .in = scaled(line->out, last_share),
                                              .out = scaled(line[1].out, first_share),
                                              .is_blend = true,
                                              .waypoint = line->waypoint}));
    }
    return CW_OK;
}

const cw_curve_piece *cw_piece_after(const cw_cartesian_curve *curve, double s) {
    int low = 0;
    for (int high = curve->pieces.count - 1; low < high;) {
        const int middle = (low + high) / 2;
        if (curve->pieces.at[middle].to_s <= s)
            low = middle + 1;
        else
            high = middle;
    }
    return &curve->pieces.at[low];
}

cw_pose cw_curve_pose(const cw_cartesian_curve *curve, double s) {
    const cw_curve_piece *piece = cw_piece_after(curve, s);
    const double t = s >= piece->to_s ? 1 : (s - piece->from_s) / (piece->to_s - piece->from_s);
    if (!piece->is_blend)
        return moved(&piece->pose, scaled(piece->out, t));
    const cw_pose before = moved(&piece->pose, scaled(piece->in, -(1 - t) * (1 - t)));
    return moved(&before, scaled(piece->out, t * t));
}
