/* Measures how often each pair of links touches, and decides which pairs a generated SRDF allows to touch. */
#ifndef CW_STUDY_PAIR_SURVEY_H
#define CW_STUDY_PAIR_SURVEY_H

#include "study/limbs.h"

/* A pair that touches in this share of random postures is listed for the user to decide. */
#define CW_OFTEN 0.05

typedef struct cw_surveyed_pair {
    double share;       /* The share of random postures in which it touches. It is 0 if the robot's files allow it. */
    const char *reason; /* The SRDF's `reason` attribute, or NULL if the pair stays checked. */
    bool is_given;      /* The robot's files allow it already, or no joint moves it. */
} cw_surveyed_pair;

typedef struct cw_pair_survey {
    cw_surveyed_pair *pairs; /* [link * links.count + other], with link < other. */
    double free_share;       /* The share of random postures in which no checked pair touches. */
    cw_limbs limbs;          /* The arms, grippers and other limbs, for the SRDF's groups. */
} cw_pair_survey;

/* The survey lives in the arena. */
cw_status cw_survey_pairs(cw_arena *arena, const cw_robot *robot, cw_pair_survey *survey, cw_error *error);

#endif
