/* Runs the sphere kernels for a batch on an OpenCL device. What they leave undecided is for the CPU. */
#ifndef CW_VALIDITY_COLLISION_DEVICE_H
#define CW_VALIDITY_COLLISION_DEVICE_H

#include "validity/checker.h"

/* Each of these two sets verdicts[i] to CW_FREE, CW_UNDECIDED or CW_BLOCKED. If the device cannot do the work, it
 * leaves the verdicts as they were and returns false. */
bool cw_states_on_device(const cw_checker *checker, cw_device *device, const double *states, int count,
                         unsigned char *verdicts);

/* An edge whose verdict is already CW_BLOCKED is skipped. */
bool cw_edges_on_device(const cw_checker *checker, cw_device *device, const double *from, const double *to, int count,
                        unsigned char *verdicts);

/* Checks the fans in the workspace's `fans` and `values`, and sets its `open_spokes`. Returns false if the device
 * cannot. */
bool cw_fans_on_device(const cw_checker *checker, cw_device *device, int count);

#endif
