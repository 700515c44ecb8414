// Walks over points of any layout, as vectors of their offsets from an origin.
#pragma once
#include <utility>  // types only

#include "vectors.hpp"

namespace {

struct Block {
    alignas(64) double x[BLOCK], y[BLOCK], z[BLOCK], weight[BLOCK], radius[BLOCK];

    Triple at(int i) const { return {read(x + i), read(y + i), read(z + i)}; }
    void put(int i, const Triple& p) { write(x + i, p.x), write(y + i, p.y), write(z + i, p.z); }
};

// Always inlined, so that constant strides turn into vector loads and shuffles.
template <class T>
ALWAYS_INLINE inline void gather(const T* UNALIASED p, std::ptrdiff_t row, std::ptrdiff_t column, int dimension,
                                 const double* origin, int count, Block& UNALIASED b) {
    const double x = origin[0], y = dimension > 1 ? origin[1] : 0, z = dimension > 2 ? origin[2] : 0;
    for (int i = 0; i < count; ++i) {
        b.x[i] = p[i * row] - x;
        b.y[i] = dimension > 1 ? p[i * row + column] - y : 0;
        b.z[i] = dimension > 2 ? p[i * row + 2 * column] - z : 0;
    }
}

#ifdef EXTENSIONS
constexpr int AHEAD = 4096;  // bytes: how far ahead memory is requested

#if __has_builtin(__builtin_shufflevector)
// Coordinate C of LANES points whose D coordinates fill the vectors a, b and c. Compilers do not find this.
template <int D, int C, int... L>
inline Vec coordinate(Vec a, Vec b, Vec c, std::integer_sequence<int, L...>) {
    const Vec two = __builtin_shufflevector(a, b, (D * L + C < 2 * LANES ? D * L + C : 0)...);
    return __builtin_shufflevector(two, c, (D * L + C < 2 * LANES ? L : D * L + C - LANES)...);
}
#else
template <int D, int C, int... L>
inline Vec coordinate(Vec a, Vec b, Vec c, std::integer_sequence<int, L...>) {
    const Vec parts[] = {a, b, c};
    return Vec{parts[(D * L + C) / LANES][(D * L + C) % LANES]...};
}
#endif

// LANES points that lie side by side.
template <int D, class T>
ALWAYS_INLINE inline auto unpack(const T* p, const double* origin) {
    typedef T Raw __attribute__((vector_size(sizeof(T) * LANES), aligned(sizeof(T)), may_alias));
    constexpr std::make_integer_sequence<int, LANES> each;
    const auto part = [p](int k) { return __builtin_convertvector(*reinterpret_cast<const Raw*>(p + k * LANES), Vec); };
    for (unsigned byte = 0; byte < D * sizeof(Raw); byte += 64)
        PREFETCH(reinterpret_cast<const char*>(p) + AHEAD + byte);
    const Vec a = part(0), b = part(1), c = part(D - 1);
    const Vec x = coordinate<D, 0>(a, b, c, each) - origin[0], y = coordinate<D, 1>(a, b, c, each) - origin[1];
    if constexpr (D == 2) return Pair{x, y};
    else return Triple{x, y, coordinate<D, 2>(a, b, c, each) - origin[2]};
}
#else
template <int D, class T>
inline auto unpack(const T* p, const double* origin) {
    if constexpr (D == 2) return Pair{p[0] - origin[0], p[1] - origin[1]};
    else return Triple{p[0] - origin[0], p[1] - origin[1], p[2] - origin[2]};
}
#endif

template <class T>
inline void load_coordinates(const Points& points, const double* origin, Index first, int count, Block& b) {
    const auto row = points.row, column = points.column;
    const int dimension = points.dimension;
    const T* p = static_cast<const T*>(points.data) + first * row;
    const bool packed = count == BLOCK && column == 1 && row == dimension;
    if (packed && dimension == 3)
        for (int i = 0; i < BLOCK; i += LANES) b.put(i, unpack<3>(p + 3 * i, origin));
    else if (packed && dimension == 2) gather(p, 2, 1, 2, origin, BLOCK, b);
    else if (row == 1 && dimension == 3) gather(p, 1, column, 3, origin, count, b);
    else if (dimension <= 3) gather(p, row, column, dimension, origin, count, b);
    else
        for (int i = 0; i < count; ++i) {
            double squares = 0;
            for (int c = 0; c < dimension; ++c) {
                const double offset = p[i * row + c * column] - origin[c];
                squares += offset * offset;
            }
            b.x[i] = sqrt(squares), b.y[i] = b.z[i] = 0;
        }
}

inline void load_column(Column column, double absent, Index first, int count, double* out) {
    if (column.data)
        for (int i = 0; i < count; ++i) out[i] = column.data[(first + i) * column.stride];
    else
        for (int i = 0; i < BLOCK; ++i) out[i] = absent;
}

// Fills the block up to a whole vector with zeros.
NEVER_INLINE void load(const Points& points, const double* origin, Index first, int count, Block& b) {
    if (points.single) load_coordinates<float>(points, origin, first, count, b);
    else load_coordinates<double>(points, origin, first, count, b);
    load_column(points.weights, 1, first, count, b.weight);
    load_column(points.radii, 0, first, count, b.radius);
    for (int i = count; i % LANES; ++i) b.x[i] = b.y[i] = b.z[i] = b.weight[i] = b.radius[i] = 0;
}

// Calls visit(points, weights, radii, how many lanes are real) for each vector, and done() after each block.
// Plain rows of doubles go from memory straight into registers; all else passes through a block.
template <class Visit, class Done>
ALWAYS_INLINE inline void walk(const Points& points, const double* origin, Index first, Index end, Visit visit,
                               Done done) {
    const auto plain = [&](auto dimension) ALWAYS_INLINE {
        constexpr int D = decltype(dimension)::value;
        const double own[3] = {origin[0], origin[1], origin[D - 1]}, *p = static_cast<const double*>(points.data);
        for (; first + BLOCK <= end; first += BLOCK, done())
            for (int i = 0; i < BLOCK; i += LANES) visit(unpack<D>(p + D * (first + i), own), Vec{} + 1, Vec{}, LANES);
    };
    if (!points.single && points.column == 1 && points.row == points.dimension && !points.weights.data &&
        !points.radii.data) {
        if (points.dimension == 2) plain(std::integral_constant<int, 2>{});
        if (points.dimension == 3) plain(std::integral_constant<int, 3>{});
    }
    for (Block b; first < end; first += BLOCK, done()) {
        const int count = end - first < BLOCK ? int(end - first) : BLOCK, whole = count / LANES * LANES;
        load(points, origin, first, count, b);
        for (int i = 0; i < whole; i += LANES) visit(b.at(i), read(b.weight + i), read(b.radius + i), LANES);
        if (whole < count) visit(b.at(whole), read(b.weight + whole), read(b.radius + whole), count - whole);
    }
}

}  // namespace
