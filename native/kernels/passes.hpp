// The passes over the data: the values, their extremes, those outside a band, and the sums of least squares.
#pragma once
#include "blocks.hpp"
#include "distances.hpp"

namespace {

struct Map {  // a copy of the measure's matrix, which the compiler can keep in registers
    double matrix[12];

    explicit Map(const Measure& measure) {
        for (int i = 0; i < 12; ++i) matrix[i] = measure.matrix[i];
    }
};

// Whether squared distances can stand in for the values: they are in the same order, and need no roots.
inline bool by_squares(const Points& points, const Measure& measure) {
    return measure.kind == radial && !points.weights.data && !points.radii.data;
}

// Calls run(f), where f(q, weight, radius) is the value or its stand-in.
template <class Run>
auto with_value(const Points& points, const Measure& measure, Run run) {
    const double level = measure.level, k = measure.curvature;
    if (by_squares(points, measure)) return run([](const Triple& q, Vec, Vec) { return q.dot(q); });
    if (measure.kind == flat) return run([=](const Triple& q, Vec w, Vec) { return w * (q.x - level); });
    if (measure.kind == radial)
        return run([=](const Triple& q, Vec w, Vec r) { return w * (root(q.dot(q)) - level) + r; });
    if (measure.kind == conical)
        return run([=, angle = Angle(measure.constant)](const Triple& q, Vec w, Vec) {
            return w * (Conical(q, angle).value - level);
        });
    if (measure.kind == toroidal)
        return run([=, radius = measure.constant](const Triple& q, Vec w, Vec) {
            return w * (Toroidal(q, radius).value - level);
        });
    return run([=](const Triple& q, Vec w, Vec) {
        const Vec rise = k * q.dot(q) - 2 * q.x;
        return w * (rise / (1 + root(1 + k * rise)) - level);
    });
}

Extremes extremes(const Points& points, const Measure& measure, Index begin, Index end) {
    Extremes found = with_value(points, measure, [&](auto value_of) NEVER_INLINE {
        const Map map(measure);
        Vec high = Vec{} - INF, low = Vec{} + INF, index = lanes() + double(begin);
        Vec high_at = Vec{} + double(begin), low_at = high_at;
        Triple sum{};
        const auto visit = [&](const auto& p, Vec weight, Vec radius, int real) ALWAYS_INLINE {
            p.add_to(sum);
            Vec up = value_of(p.mapped(map.matrix), weight, radius), down = up;
            if (real < LANES)
                up = lanes() < double(real) ? up : Vec{} - INF, down = lanes() < double(real) ? down : Vec{} + INF;
            high_at = up > high ? index : high_at, high = higher(up, high);
            low_at = down < low ? index : low_at, low = lower(down, low);
            index += LANES;
        };
        walk(points, measure.origin, begin, end, visit, [] {});
        const double highest = most(high), lowest = least(low);  // among equals the first point wins, on any width
        const Vec last = Vec{} + double(end - 1);
        return Extremes{{highest, lowest},
                        {Index(least(high == highest ? high_at : last)), Index(least(low == lowest ? low_at : last))},
                        {total(sum.x), total(sum.y), total(sum.z)}};
    });
    if (by_squares(points, measure))
        for (double& value : found.value) value = sqrt(value) - measure.level;
    return found;
}

Index farthest(const Points& points, const double* from, Index count) {
    Vec high{}, high_at{}, index = lanes();
    const auto visit = [&](const auto& p, Vec, Vec, int) ALWAYS_INLINE {
        const Vec squares = p.dot(p);  // 0 in a lane that is not real
        high_at = squares > high ? index : high_at, high = higher(squares, high);
        index += LANES;
    };
    walk(points, from, 0, count, visit, [] {});
    return Index(least(high == most(high) ? high_at : Vec{} + INF));
}

void values(const Points& points, const Measure& measure, Index count, double* out) {
    const bool squares = by_squares(points, measure);
    with_value(points, measure, [&](auto value_of) {
        const Map map(measure);
        const auto visit = [&](const auto& p, Vec weight, Vec radius, int) {
            const Vec value = value_of(p.mapped(map.matrix), weight, radius);
            write(out, squares ? root(value) - measure.level : value), out += LANES;
        };
        walk(points, measure.origin, 0, count, visit, [] {});
    });
}

// A value or its stand-in, between the limits that stand for a band's.
struct Banded {
    Vec low, value, high;
};

// Calls run(f), where f(q, weight, radius) gives a point's `Banded`. Without weights, squares spare a root.
template <class Run>
auto with_band(const Points& points, const Measure& measure, Band band, Run run) {
    const auto squared = [](Vec v) { return v * size(v); };
    const Vec low = Vec{} + (band.low + measure.level), high = Vec{} + (band.high + measure.level);
    const bool plain = !points.weights.data && !points.radii.data;
    if (const Angle angle(measure.constant); plain && measure.kind == conical && angle.cosine >= 0)
        return run([=](const Triple& q, Vec, Vec) {
            const Vec rise = q.z * angle.sine, outward = (q.x * q.x + q.y * q.y) * (angle.cosine * angle.cosine);
            return Banded{squared(low + rise), outward, squared(high + rise)};
        });
    if (plain && measure.kind == toroidal)
        return run([low = squared(low), high = squared(high), radius = measure.constant](const Triple& q, Vec, Vec) {
            const Vec outward = root(q.x * q.x + q.y * q.y) - radius;
            return Banded{low, outward * outward + q.z * q.z, high};
        });
    const bool squares = by_squares(points, measure);
    const Vec least = squares ? squared(low) : Vec{} + band.low, most = squares ? squared(high) : Vec{} + band.high;
    return with_value(points, measure, [&](auto value_of) {
        return run([=](const Triple& q, Vec w, Vec r) { return Banded{least, value_of(q, w, r), most}; });
    });
}

Marked mark(const Points& points, const Measure& measure, Band band, Index begin, Index end, std::uint64_t* words) {
    return with_band(points, measure, band, [&](auto banded) NEVER_INLINE {
        const Map map(measure);
        const Bits first = lane_bits();
        Vec reach{}, weights[BLOCK / LANES], radii[BLOCK / LANES];
        Triple sum{}, moved[BLOCK / LANES];
        int count = 0, filled = 0;
        std::uint64_t* word = words;
        const auto visit = [&](const auto& p, Vec weight, Vec radius, int real) ALWAYS_INLINE {
            p.add_to(sum), reach = higher(p.dot(p), reach);
            moved[count] = p.mapped(map.matrix), weights[count] = weight, radii[count++] = radius, filled += real;
        };
        // In a loop of its own, since two short chains of operations overlap better than a long one.
        const auto mark_block = [&]() ALWAYS_INLINE {
            Bits marked{}, bit = first;
            for (int i = 0; i < count; ++i, bit <<= LANES) {
                const auto [low, value, high] = banded(moved[i], weights[i], radii[i]);
                marked = value > high ? marked | bit : marked, marked = value < low ? marked | bit : marked;
            }
            *word++ = fold(marked, [](Bits a, Bits b) { return a | b; }) & (~std::uint64_t{} >> (BLOCK - filled));
            count = filled = 0;
        };
        walk(points, measure.origin, begin, end, visit, mark_block);
        return Marked{{total(sum.x), total(sum.y), total(sum.z)}, most(reach)};
    });
}

// Adds up f f' over the points, where fill(q, weight, f) gives a point's N features.
template <int N, class Fill>
NEVER_INLINE void add_products(const Points& points, const Measure& measure, Index begin, Index end, double* out,
                               Fill fill) {
    const Map map(measure);
    Vec sums[N][N] = {}, features[BLOCK / LANES][N];
    Triple moved[BLOCK / LANES];
    Vec weights[BLOCK / LANES];
    int count = 0;
    const auto visit = [&](const auto& p, Vec w, Vec, int) ALWAYS_INLINE {
        moved[count] = p.mapped(map.matrix), weights[count++] = w;
    };
    // A block at a time and in short loops: the roots of several points then overlap, and the sums stay in registers.
    const auto add_block = [&]() ALWAYS_INLINE {
        for (int i = 0; i < count; ++i) fill(moved[i], weights[i], features[i]);
        UNROLLED
        for (int r = 0; r < N; ++r) {
            Vec row[N];
            for (int c = 0; c <= r; ++c) row[c] = sums[r][c];
            for (int i = 0; i < count; ++i) {
                UNROLLED
                for (int c = 0; c <= r; ++c) row[c] += features[i][r] * features[i][c];
            }
            for (int c = 0; c <= r; ++c) sums[r][c] = row[c];
        }
        count = 0;
    };
    walk(points, measure.origin, begin, end, visit, add_block);
    for (int r = 0; r < N; ++r)
        for (int c = 0; c <= r; ++c) out[r * N + c] = out[c * N + r] = total(sums[r][c]);
}

// Features: how fast the distance falls with a shift in x and y, a tilt towards x and y, the level, a shift in z and
// the constant; then distance - level.
template <class Distance, class Shape>
void revolved_gram(const Points& points, const Measure& measure, Shape shape, Index begin, Index end, double* out) {
    const double level = measure.level;
    add_products<8>(points, measure, begin, end, out, [=](const Triple& q, Vec w, Vec* f) ALWAYS_INLINE {
        const Distance distance(q, shape);
        const Triple n{w * distance.normal.x, w * distance.normal.y, w * distance.normal.z};
        f[0] = n.x, f[1] = n.y, f[2] = q.z * n.x - q.x * n.z, f[3] = q.z * n.y - q.y * n.z;
        f[4] = w, f[5] = n.z, f[6] = -w * distance.shape_slope, f[7] = w * (distance.value - level);
    });
}

// Features: (x, y, z, 0, 1, 0) when flat. From a centre or an axis, with the unit normal n,
// (n.x - bias, n.y, n.z, 0, 1, distance - level), and about an axis z * n.x and z * n.y in the middle.
void gram(const Points& points, const Measure& measure, double bias, Index begin, Index end, double* out) {
    const Kind kind = measure.kind;
    const double level = measure.level;
    if (kind == conical) return revolved_gram<Conical>(points, measure, Angle(measure.constant), begin, end, out);
    if (kind == toroidal) return revolved_gram<Toroidal>(points, measure, measure.constant, begin, end, out);
    add_products<6>(points, measure, begin, end, out, [=](const Triple& q, Vec w, Vec* f) ALWAYS_INLINE {
        f[0] = w * q.x, f[1] = w * q.y, f[2] = w * q.z, f[3] = f[5] = Vec{}, f[4] = w;
        if (kind == flat) return;
        const Vec z = kind == axial ? Vec{} : q.z;
        const Vec distance = root(q.x * q.x + q.y * q.y + z * z), scale = w / (distance + TINY);
        const Vec nx = q.x * scale, ny = q.y * scale;
        f[0] = nx - w * bias, f[1] = ny, f[2] = z * scale, f[5] = w * (distance - level);
        if (kind == axial) f[2] = q.z * nx, f[3] = q.z * ny;
    });
}

}  // namespace
