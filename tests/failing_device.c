/* A library that tests preload before OpenCL. It makes the device fail from its 30th launch on. */
#include <dlfcn.h>
#include <stddef.h>

typedef int launcher(void *, void *, unsigned, const size_t *, const size_t *, const size_t *, unsigned, const void *,
                     void *);
__attribute__((visibility("default"))) launcher clEnqueueNDRangeKernel;

int clEnqueueNDRangeKernel(void *queue, void *kernel, unsigned dimensions, const size_t *offset, const size_t *size,
                           const size_t *group, unsigned waits, const void *wait_list, void *event) {
    enum { OUT_OF_RESOURCES = -5 };
    static int launches;
    launcher *real = (launcher *)dlsym(RTLD_NEXT, "clEnqueueNDRangeKernel");
    return ++launches >= 30 ? OUT_OF_RESOURCES
                            : real(queue, kernel, dimensions, offset, size, group, waits, wait_list, event);
}
