// Vectors of LANES doubles. In standard C++ there is one lane, and a vector is a double.
#pragma once
#include <math.h>
#include <string.h>

#include <limits>

#include "../compiler.hpp"
#include "../kernels.hpp"

namespace {

constexpr double INF = std::numeric_limits<double>::infinity();

#ifdef EXTENSIONS
using Vec = double __attribute__((vector_size(8 * LANES)));
using Bits = std::uint64_t __attribute__((vector_size(8 * LANES)));

// `count` is LANES, unless there are fewer numbers in all.
inline Vec read(const double* numbers, int count = LANES) {
    Vec v{};
    if (count == LANES) memcpy(&v, numbers, sizeof v);
    else
        for (int lane = 0; lane < count; ++lane) v[lane] = numbers[lane];
    return v;
}

inline void write(double* numbers, Vec v, int count = LANES) {
    if (count == LANES) memcpy(numbers, &v, sizeof v);
    else
        for (int lane = 0; lane < count; ++lane) numbers[lane] = v[lane];
}

inline Vec lanes() {
    Vec v;
    for (int lane = 0; lane < LANES; ++lane) v[lane] = lane;
    return v;
}

inline Bits lane_bits() { return (Bits{} + 1) << __builtin_convertvector(lanes(), Bits); }

inline Vec root(Vec v) {
    for (int lane = 0; lane < LANES; ++lane) v[lane] = sqrt(v[lane]);
    return v;
}

// Combines all the lanes, in halves.
template <class Vector, class Combine>
ALWAYS_INLINE inline auto fold(Vector v, Combine combine) {
    UNROLLED
    for (int apart = LANES / 2; apart; apart /= 2) {
        Vector other;
        for (int lane = 0; lane < LANES; ++lane) other[lane] = v[lane ^ apart];
        v = combine(v, other);
    }
    return v[0] + 0;
}
#else
static_assert(LANES == 1);
using Vec = double;
using Bits = std::uint64_t;

inline Vec read(const double* numbers, int count = 1) { return count ? *numbers : 0; }
inline void write(double* numbers, Vec v, int count = 1) {
    if (count) *numbers = v;
}
inline Vec lanes() { return 0; }
inline Bits lane_bits() { return 1; }
inline Vec root(Vec v) { return sqrt(v); }

template <class Vector, class Combine>
inline Vector fold(Vector v, Combine) {
    return v;
}
#endif

// Calls body(first, width) for whole vectors that cover `count` numbers; the last may overlap the one before.
template <class Body>
ALWAYS_INLINE inline void cover(int count, Body body) {
    if (count < LANES) return body(0, count);
    for (int first = 0; first < count; first += LANES) body(first + LANES <= count ? first : count - LANES, LANES);
}

inline Vec higher(Vec a, Vec b) { return a > b ? a : b; }
inline Vec lower(Vec a, Vec b) { return a < b ? a : b; }
inline Vec size(Vec v) { return higher(v, -v); }

inline double total(Vec v) { return fold(v, [](Vec a, Vec b) { return a + b; }); }
inline double least(Vec v) { return fold(v, [](Vec a, Vec b) { return lower(a, b); }); }
inline double most(Vec v) { return fold(v, [](Vec a, Vec b) { return higher(a, b); }); }

struct Triple {
    Vec x, y, z;

    Vec dot(const Triple& other) const { return x * other.x + y * other.y + z * other.z; }

    Triple mapped(const double* m) const {
        return {m[3] + m[0] * x + m[1] * y + m[2] * z, m[7] + m[4] * x + m[5] * y + m[6] * z,
                m[11] + m[8] * x + m[9] * y + m[10] * z};
    }

    void add_to(Triple& sum) const { sum.x += x, sum.y += y, sum.z += z; }
};

// Points in the plane, which spare a third of the arithmetic.
struct Pair {
    Vec x, y;

    Vec dot(const Pair& other) const { return x * other.x + y * other.y; }

    Triple mapped(const double* m) const {
        return {m[3] + m[0] * x + m[1] * y, m[7] + m[4] * x + m[5] * y, m[11] + m[8] * x + m[9] * y};
    }

    void add_to(Triple& sum) const { sum.x += x, sum.y += y; }
};

}  // namespace
