/* Pairs of shapes that are in contact at an end of a path, and that a checker may be told to leave out. A pair that is
 * left out is called excused. A span names a link and the piece (a shape, or a part of one) that it is tested against,
 * with a range of samples. */
#ifndef CW_VALIDITY_EXCUSED_H
#define CW_VALIDITY_EXCUSED_H

#include "validity/checker.h"

/* Two shapes that touch, or are within their margin, in one state. */
typedef struct cw_shape_contact {
    cw_candidate_span span; /* Its piece is the whole of the other shape. */
    int shape, owner;       /* The link's shape, and the link or obstacle that owns the other. */
    const cw_pose *other;   /* The other shape's pose, whose address identifies it. */
    bool is_at_goal;
    bool is_excused; /* Whether the checker leaves this pair of shapes out. */
    double depth_m;  /* How far the two are inside their margin. */
    cw_vec3 away;    /* Moving the other shape in this direction, given in its own frame, parts them. */
    /* They are no deeper than in that state wherever the other shape, moved by shift_m, is more than gap_m away. */
    cw_vec3 shift_m;
    double gap_m;
} cw_shape_contact;

typedef struct cw_contacts {
    cw_shape_contact at[CW_MAX_CONTACTS];
    int count;
} cw_contacts;

static inline bool cw_is_same_pair(const cw_shape_contact *a, const cw_shape_contact *b) {
    return a->shape == b->shape && a->other == b->other;
}

static inline bool cw_is_excused(const cw_checker *checker, const cw_pair_test *test) {
    const cw_contacts *contacts = checker->contacts;
    for (int i = 0; contacts && i < contacts->count; i++)
        if (contacts->at[i].is_excused && contacts->at[i].shape == test->shape &&
            contacts->at[i].other == test->reference_from_piece)
            return true;
    return false;
}

#endif
