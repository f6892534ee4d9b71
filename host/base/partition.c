/* Splits a set of points at a given rank along its widest axis. */
#include "base/partition.h"

/* Hoare's quickselect: puts the item of that rank in its sorted place, with no greater item before it. */
static void select_rank(cw_item *items, int count, int rank, int axis) {
    for (int low = 0, high = count - 1; low < high;) {
        const double pivot = items[rank].centre.at[axis];
        int i = low;
        int j = high;
        while (i <= j) {
            while (items[i].centre.at[axis] < pivot)
                i++;
            while (items[j].centre.at[axis] > pivot)
                j--;
            if (i > j)
                break;
            const cw_item swapped = items[i];
            items[i++] = items[j];
            items[j--] = swapped;
        }
        if (j < rank)
            low = i;
        if (i > rank)
            high = j;
    }
}

void cw_partition(cw_item *items, int count, int rank) {
    cw_bounds bounds = cw_empty_bounds();
    for (int i = 0; i < count; i++)
        cw_include(&bounds, items[i].centre);
    select_rank(items, count, rank, cw_largest_axis(cw_half(&bounds)));
}
