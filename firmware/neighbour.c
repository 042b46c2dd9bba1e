/*
 * The rest of a vendor's firmware, for the link checks. It takes from newlib and libgcc the
 * routines that Rust has copies of, and has a memset and an expf of its own, which are wrong.
 * The example must get its answers regardless, so the library cannot be using them.
 */
#include <math.h>
#include <stdint.h>
#include <string.h>

float neighbour(float *to, const float *from, size_t count, double scale, int64_t time);

float expf(float x) { return x; }

void *memset(void *to, int value, size_t size) {
    (void)value, (void)size;
    __builtin_trap();
    return to;
}

float neighbour(float *to, const float *from, size_t count, double scale, int64_t time) {
    memcpy(to, from, count * sizeof *to);
    memmove(to + 1, to, count * sizeof *to);
    float mathematics = sqrtf(to[0]) + sinf(to[1]) + logf(to[2]) + fmodf(to[3], to[4]);
    return mathematics + (float)(scale * (double)to[5] / (double)(time / (int64_t)count));
}
