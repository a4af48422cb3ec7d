/* The on/off buffer with its IPA gradient, as a loop tuned by hand for these very numbers.
 * Prints one line of JSON; the work is the number of switches of the inflow. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

#define INLINE static inline __attribute__((always_inline))
static const double UP = 1.75, DOWN = 1.25, MEAN_ON = 1, MEAN_OFF = 2, THETA = 4;
static const long CYCLES = 5000000;
typedef struct { uint64_t a, b, c, d; } Rng;
typedef struct { double level, loss, dlevel, dloss, hits; } Result;

INLINE uint64_t rotl(uint64_t x, int k) { return x << k | x >> (64 - k); }
INLINE uint64_t next(Rng *r) { /* xoshiro256++ */
    uint64_t out = rotl(r->a + r->d, 23) + r->a, t = r->b << 17;
    r->c ^= r->a; r->d ^= r->b; r->b ^= r->c; r->a ^= r->d; r->c ^= t; r->d = rotl(r->d, 45);
    return out;
}
INLINE double unit(uint64_t bits) { return (double)(int64_t)((bits >> 11) + 1) * 0x1p-53; }

static double edge[257], height[257]; /* 256 ziggurat layers of equal area under exp(-x) */
static void build_ziggurat(void) {
    edge[1] = 7.69711747013104972; edge[0] = edge[1] + 1;
    double area = edge[0] * exp(-edge[1]);
    for (int i = 2; i < 256; i++) edge[i] = -log(exp(-edge[i - 1]) + area / edge[i - 1]);
    for (int i = 0; i <= 256; i++) height[i] = exp(-edge[i]);
}
INLINE double exponential(Rng *r) {
    for (;;) {
        uint64_t bits = next(r);
        int i = (int)(bits & 255);
        double x = unit(bits) * edge[i];
        if (__builtin_expect(x < edge[i + 1], 1)) return x;
        if (i == 0) return edge[1] - log(unit(next(r)));
        if (height[i] + unit(next(r)) * (height[i + 1] - height[i]) < exp(-x)) return x;
    }
}

/* Two-lane vectors only so that gcc emits masks, not badly predicted branches; lane 1 is idle. */
typedef double V __attribute__((vector_size(16)));
typedef int64_t Mask __attribute__((vector_size(16)));
INLINE V pick(Mask m, V yes, V no) { return (V)((m & (Mask)yes) | (~m & (Mask)no)); }

INLINE Result simulate(void) {
    Rng rng = {0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 0x2545f4914f6cdd1d};
    const V zero = {0}, one = {1}, cap = {THETA};
    V x = zero, dx = zero, t = zero, area = zero, loss = zero, darea = zero, dloss = zero;
    Mask hits = {0};
    for (long i = 0; i < CYCLES; i++) {
        V on = {MEAN_ON * exponential(&rng)}, off = {MEAN_OFF * exponential(&rng)};
        V high = x + UP * on;
        Mask full = high > cap;
        V top = pick(full, cap, high), low = top - DOWN * off;
        Mask empty = low < zero;
        V end = pick(empty, zero, low), rise = (top - x) * (1 / UP), fall = (top - end) * (1 / DOWN);
        area += top * on - 0.5 * (top - x) * rise + 0.5 * (top + end) * fall;
        loss += high - top;
        t += on + off;
        hits -= full + empty;
        V dtop = pick(full, one, dx);
        darea += dx * rise + dtop * (on - rise + fall);
        dloss += dx - dtop;
        dx = pick(empty, zero, dtop);
        x = end;
    }
    return (Result){area[0] / t[0], loss[0] / t[0], darea[0] / t[0], dloss[0] / t[0], (double)hits[0]};
}

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

int main(void) {
    build_ziggurat();
    double best = INFINITY;
    volatile Result r;
    for (int run = 0; run < 40; run++) {
        double start = now();
        r = simulate();
        best = fmin(best, now() - start);
    }
    printf("{\"work\": %ld, \"seconds\": %.6f, \"answer\": [%.6f, %.6f, %.6f, %.6f]}\n", 2 * CYCLES, best,
           r.level, r.loss, r.dlevel, r.dloss);
    return 0;
}
