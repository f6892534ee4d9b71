/* Decodes data URIs, which embed a file in a URDF or a buffer in a glTF file. */
#ifndef CW_IO_MESH_DATA_URI_H
#define CW_IO_MESH_DATA_URI_H

#include "io/file.h"

bool cw_is_data_uri(const char *address);

/* Only base64 is read. A zero byte follows the content, and is not counted. */
cw_status cw_decode_data_uri(cw_arena *arena, const char *address, cw_bytes *content, cw_error *error);

#endif
