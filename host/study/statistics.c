/* Computes medians, proportions and their confidence intervals, and formats them for reports. */
#include "study/statistics.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A 95% interval leaves TAIL_PROBABILITY in each tail. A normal distribution's tail starts at TAIL_Z deviations. */
#define TAIL_PROBABILITY 0.025
#define TAIL_Z 1.959964

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void cw_sort_numbers(double *values, int count) {
    if (count > 1)
        qsort(values, (size_t)count, sizeof *values, compare);
}

/* The probability of exactly k heads in n tosses of a fair coin. */
static double chance_of_heads(int k, int n) {
    int sign;
    return exp(lgamma_r(n + 1, &sign) - lgamma_r(k + 1, &sign) - lgamma_r(n - k + 1, &sign) - n * log(2));
}

/* The interval lies between two order statistics, whose rank comes from the binomial distribution. */
cw_estimate cw_estimate_median(double *values, int count) {
    if (count == 0)
        return (cw_estimate){NAN, NAN, NAN};
    cw_sort_numbers(values, count);
    int rank = 0;
    double tail = chance_of_heads(0, count);
    while (tail <= TAIL_PROBABILITY) {
        rank++;
        tail += chance_of_heads(rank, count);
    }
    return (cw_estimate){(values[(count - 1) / 2] + values[count / 2]) / 2, rank ? values[rank - 1] : 0,
                         rank ? values[count - rank] : INFINITY};
}

bool cw_has_interval(cw_estimate e) { return isfinite(e.low) && (e.low > 0 || isfinite(e.high)); }

const char *cw_format_figure(double value, char *text) {
    if (!isfinite(value))
        snprintf(text, CW_FIGURE_SIZE, "%s", isnan(value) ? "-" : "unsolved");
    else
        snprintf(text, CW_FIGURE_SIZE, value >= 999.5 && value < 1e9 ? "%.0f" : "%.3g", value);
    return text;
}

const char *cw_format_interval(cw_estimate e, double scale, char *text) {
    char low[CW_FIGURE_SIZE];
    char high[CW_FIGURE_SIZE];
    cw_format_figure(scale * e.low, low);
    cw_format_figure(scale * e.high, high);
    if (!cw_has_interval(e))
        snprintf(text, CW_FIGURE_SIZE, "%s", isfinite(e.value) ? "(too few runs)" : "");
    else if (isinf(e.high))
        snprintf(text, CW_FIGURE_SIZE, "(%.20s or more)", low);
    else
        snprintf(text, CW_FIGURE_SIZE, "(%.20s to %.20s)", low, high);
    return text;
}

/* The interval is Wilson's score interval. */
cw_estimate cw_estimate_share(int part, int whole) {
    if (whole == 0)
        return (cw_estimate){NAN, NAN, NAN};
    const double z = TAIL_Z;
    const double middle = part + z * z / 2;
    const double half = z * sqrt((double)part * (whole - part) / whole + z * z / 4);
    return (cw_estimate){(double)part / whole, part ? (middle - half) / (whole + z * z) : 0,
                         part < whole ? (middle + half) / (whole + z * z) : 1};
}

double cw_sign_test(int wins, int losses) {
    double tail = 0;
    for (int k = 0; k <= wins && k <= losses; k++)
        tail += chance_of_heads(k, wins + losses);
    return fmin(2 * tail, 1);
}
