/* Signal and fork handling for the Python package. These affect the whole process, so the C library leaves them out. */
#ifndef CW_PYTHON_PROCESS_H
#define CW_PYTHON_PROCESS_H

#include <clearway/status.h>

/* Makes Ctrl-C set this flag before it runs the previous handler. NULL stops watching. Call it from the main thread
 * only. */
CW_API void cw_python_watch(int *flag);

/* Stops OpenMP's threads. They do not survive a fork, and a child would wait for them for ever. */
CW_API void cw_python_before_fork(void);

#endif
