/* The file beside a batch's results, which records the version, the machine, the device and every setting. */
#ifndef CW_CLI_RECORD_H
#define CW_CLI_RECORD_H

#include "experiment.h"

/* With `goes_on`, refuses settings that would give other results than the recorded ones, and adds to the record. */
cw_status keep_record(const experiment *e, bool goes_on, const cw_workspace_options *used, int ranks, cw_error *error);

#endif
