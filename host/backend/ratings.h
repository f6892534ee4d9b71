/* Keeps what the benchmark of each OpenCL device measured, in the cache on disk, for the automatic back end. */
#ifndef CW_BACKEND_RATINGS_H
#define CW_BACKEND_RATINGS_H

/* speedup: how many times as fast as one CPU thread the device is; 0 if its verdicts were wrong. */
void cw_store_rating(int device, double speedup);

typedef enum cw_rating_verdict { CW_NOT_RATED, CW_RATED_FASTER, CW_RATED_SLOWER } cw_rating_verdict;

/* Considers the device *index, or all if that is -1. With CW_RATED_FASTER, *index becomes the fastest. CW_RATED_SLOWER
 * means that none beats this many threads, and that there is no GPU left to try without a rating. */
cw_rating_verdict cw_choose_rated_device(int threads, int *index);

#endif
