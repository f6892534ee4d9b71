/* The splitting step that the bounding volume hierarchies, the hull trees and the k-d tree share. */
#ifndef CW_BASE_PARTITION_H
#define CW_BASE_PARTITION_H

#include "base/spatial.h"

typedef struct cw_item {
    cw_vec3 centre;
    int index;
} cw_item;

/* Reorders the items so that the first `rank` lie on the low side along the axis of their widest spread. */
void cw_partition(cw_item *items, int count, int rank);

#endif
