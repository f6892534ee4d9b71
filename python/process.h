/* What Python needs of the whole process, and the library proper leaves alone. */
#ifndef CW_PYTHON_PROCESS_H
#define CW_PYTHON_PROCESS_H

#include <clearway/status.h>

/* From now on Ctrl-C sets this flag, and then does what it did before. NULL ends that. For the main thread only. */
CW_API void cw_python_watch(int *flag);

/* OpenMP's threads do not survive a fork, and a child would wait for them for ever. */
CW_API void cw_python_before_fork(void);

#endif
