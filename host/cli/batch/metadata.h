/* The .meta.json file beside a batch's results. It records the version, the machine, the device and every setting.
 * `ranks` is the number of MPI processes. */
#ifndef CW_CLI_METADATA_H
#define CW_CLI_METADATA_H

#include "experiment.h"

/* When a batch resumes, this refuses settings that differ from the recorded ones, and adds the new start to the file.
 */
cw_status write_metadata(const experiment *batch, bool resumes, const cw_workspace_options *used, int ranks,
                         cw_error *error);

#endif
