/* Estimates that assume nothing of a distribution's shape. */
#ifndef CW_STUDY_STATISTICS_H
#define CW_STUDY_STATISTICS_H

#include <clearway/report.h>

void cw_sort_numbers(double *values, int count);

/* Its interval lies between two order statistics. With under six values there is none, so it runs from 0 to infinity.
 * The values are left sorted. */
cw_estimate cw_estimate_median(double *values, int count);

/* False for one that runs from 0 to infinity, or whose ends are both infinite or unknown, since those say nothing. */
bool cw_has_interval(cw_estimate e);

enum { CW_FIGURE_SIZE = 64 };

/* For people. A figure with no data is "-", and one that falls among the failures is "unsolved". Each returns `text`.
 */
const char *cw_spell_figure(double value, char text[CW_FIGURE_SIZE]);
const char *cw_spell_interval(cw_estimate e, double scale, char text[CW_FIGURE_SIZE]);

/* With Wilson's interval. */
cw_estimate cw_estimate_share(int part, int whole);

/* Two-sided. */
double cw_sign_test(int wins, int losses);

#endif
