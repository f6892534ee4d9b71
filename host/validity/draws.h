/* Draws batches of uniform samples, on the CPU's threads or on an OpenCL device. Both give the states that drawing them
 * one by one would give, and leave the generator as that would. */
#ifndef CW_VALIDITY_DRAWS_H
#define CW_VALIDITY_DRAWS_H

#include "validity/checker.h"

/* Fills states, [count][dimension], and projects each onto the path constraints. */
void cw_draw_states(const cw_checker *checker, cw_random *random, int count, double *states);

/* Draws and checks the samples on the device, and then fills in only the free states. Returns false, with nothing done,
 * if the batch or the checker does not suit a device. */
bool cw_draw_on_device(const cw_checker *checker, cw_random *random, int count, double *states, bool *is_free);

#endif
