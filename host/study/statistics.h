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

/* With Wilson's interval. */
cw_estimate cw_estimate_share(int part, int whole);

/* Two-sided. */
double cw_sign_test(int wins, int losses);

#endif
