/* The lane kernels' share of a batch, on an OpenCL device. */
#ifndef CW_VALIDITY_COLLISION_DEVICE_H
#define CW_VALIDITY_COLLISION_DEVICE_H

#include "validity/checker.h"

/* The lanes' work on a device. Each sets verdicts[i], or leaves all at CW_UNDECIDED and returns false. */
bool cw_states_on_device(const cw_checker *checker, cw_device *device, const double *states, int count,
                         unsigned char *verdicts);

bool cw_edges_on_device(const cw_checker *checker, cw_device *device, const double *from, const double *to, int count,
                        unsigned char *verdicts);

/* Of the workspace's fans and values; sets its open spokes. */
bool cw_fans_on_device(const cw_checker *checker, cw_device *device, int count);

#endif
