/* A rating is a device's measured speed-up over one CPU thread. It is keyed by the names of the device and its
 * platform, since indices change as drivers come and go. */
#include "backend/ratings.h"

#include <clearway/workspace.h>
#include <string.h>

#include "io/cache.h"

enum { MAX_DEVICES = 64 };

static cw_cache_key key_of(const cw_device_info *device) {
    cw_cache_key key = {0};
    cw_add_to_key(&key, device->name, strlen(device->name));
    cw_add_to_key(&key, device->platform, strlen(device->platform));
    return key;
}

void cw_store_rating(int device, double speedup) {
    cw_device_info devices[MAX_DEVICES];
    if (device < cw_list_devices(devices, MAX_DEVICES))
        cw_store_cached("rating", key_of(&devices[device]), &speedup, sizeof speedup);
}

/* Returns -1 if the device has no rating. */
static double fetch_rating(const cw_device_info *device) {
    cw_arena scratch = {0};
    cw_bytes stored;
    double speedup = -1;
    if (cw_fetch_cached(&scratch, "rating", key_of(device), &stored) && stored.count == sizeof speedup)
        memcpy(&speedup, stored.at, sizeof speedup);
    cw_arena_free(&scratch);
    return speedup;
}

cw_rating_verdict cw_choose_rated_device(int threads, int *index) {
    cw_device_info devices[MAX_DEVICES];
    int fastest = -1;
    int unrated_gpu = -1;
    double best = threads;
    for (int i = cw_list_devices(devices, MAX_DEVICES) - 1; i >= 0; i--) {
        if (*index >= 0 && i != *index)
            continue;
        const double speedup = fetch_rating(&devices[i]);
        if (speedup < 0 && devices[i].is_gpu)
            unrated_gpu = i;
        if (speedup > best) {
            best = speedup;
            fastest = i;
        }
    }
    *index = fastest >= 0 ? fastest : unrated_gpu;
    if (fastest >= 0)
        return CW_RATED_FASTER;
    return unrated_gpu >= 0 ? CW_NOT_RATED : CW_RATED_SLOWER;
}
