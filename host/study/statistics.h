/* Nonparametric estimates for benchmark reports, with 95% confidence intervals. */
#ifndef CW_STUDY_STATISTICS_H
#define CW_STUDY_STATISTICS_H

#include <clearway/report.h>

void cw_sort_numbers(double *values, int count);

/* Sorts the values and returns their median, with an interval between two order statistics. Fewer than six values give
 * no such interval, so it then runs from 0 to infinity. */
cw_estimate cw_estimate_median(double *values, int count);

/* False if the interval says nothing: it runs from 0 to infinity, or both its ends are infinite or unknown. */
bool cw_has_interval(cw_estimate e);

/* Returns the proportion part / whole, with Wilson's score interval. */
cw_estimate cw_estimate_share(int part, int whole);

/* Returns the p-value of the two-sided sign test. */
double cw_sign_test(int wins, int losses);

#endif
