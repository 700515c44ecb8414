// The three distances in an element's own axes, each with its slopes and its remainder over a box.
// docs/method.md derives the remainders.
#pragma once
#include <type_traits>

#include "vectors.hpp"

namespace {

constexpr double TINY = 1e-150;  // keeps a point at the very centre from dividing by zero

// Within a box, a distance lies between its linearisation - `below` and + `above`. These follow from how far a point
// can `stray` from its linearised path, how far it can `travel`, and how far the curvature can `change`.
struct Remainder {
    Vec below, above;
};

// Along x.
struct Flat {
    Vec value;
    Triple normal{Vec{} + 1, {}, {}};

    Flat(const Triple& q, double) : value(q.x) {}

    Remainder remainder(Vec stray, Vec, double) const { return {stray, stray}; }
};

// From a centre or an axis. Convex, so it only bends upward.
struct Radial {
    Vec value, inverse;
    Triple normal;

    Radial(const Triple& q, double)
        : value(root(q.dot(q))), inverse(1 / (value + TINY)), normal{q.x * inverse, q.y * inverse, q.z * inverse} {}

    Remainder remainder(Vec stray, Vec travel, double) const {
        return {stray, stray + travel * lower(travel * inverse / 2, Vec{} + 2)};
    }
};

// From a centre at x = 1 / curvature, less the origin's own distance; smooth through curvature 0.
struct Bent {
    Vec value, squares, bending;  // `bending` is the slope in the curvature
    Triple normal;
    double curvature;

    Bent(const Triple& q, double k) : squares(q.dot(q)), curvature(k) {
        const Vec across = q.y * q.y + q.z * q.z, side = 1 - k * q.x;
        const Vec ratio = root(side * side + k * k * across) + TINY;  // of the point's distance to the origin's
        value = (k * squares - 2 * q.x) / (1 + ratio);
        normal = {-side / ratio, k * q.y / ratio, k * q.z / ratio};
        bending = (side > 0 ? across / (ratio + size(side)) : (ratio - side) / (k * k + TINY)) / ratio;
    }

    Remainder remainder(Vec stray, Vec travel, double change) const {
        const double most = __builtin_fabs(curvature) + change;
        const Vec reach = root(squares) + travel, ratio = 1 - most * reach, safe = higher(ratio, Vec{} + 0.1);
        const Vec third = 0.385 * reach * reach * reach * change * change / safe;
        const Vec second = (most * travel * travel + 2 * reach * travel * change + third) / safe;
        const Vec both = ratio < 0.1 ? Vec{} + 1e6 : stray + second / 2;  // near the centre the row says nothing
        return {both, both};
    }
};

template <class Distance>
void linearise_as(const Moved& m, const Output& out) {
    constexpr bool curves = std::is_same_v<Distance, Bent>;
    cover(m.count, [&](int first, int width) {
        const double* at = m.points + first;
        const Triple p{read(at, width), read(at + m.count, width), read(at + 2 * m.count, width)};
        const Vec weight = read(m.weights + first, width);
        const auto emit = [&](double* const* sides, int offset, Vec outer, Vec inner) {
            if (sides[0]) write(sides[0] + offset + first, weight * outer, width);
            if (sides[1]) write(sides[1] + offset + first, weight * inner, width);
        };
        int parameter = 0;
        const auto slope = [&](Vec v) { emit(out.slopes, out.stride * parameter++, v, -v); };
        const Distance distance(p.mapped(m.matrices[0]), m.curvature);
        Triple span{};
        for (int k = 0; k < m.steps; ++k) {
            const Triple v = p.mapped(m.matrices[1 + k]);
            slope(distance.normal.dot(v));
            if (m.half)
                span.x += m.half[k] * size(v.x), span.y += m.half[k] * size(v.y), span.z += m.half[k] * size(v.z);
        }
        if constexpr (curves) slope(distance.bending);
        if (out.free) slope(Vec{} - 1);
        Remainder remainder{};
        if (m.half) {
            const Triple lever = p.mapped(m.pivot);
            const Vec stray = m.swing ? m.swing * root(lever.dot(lever)) + m.drift : Vec{} + m.drift;
            remainder = distance.remainder(stray, root(span.dot(span)) + stray, curves ? m.half[m.steps] : 0);
        }
        const Vec value = distance.value - m.level;
        emit(out.values, 0, value - remainder.below, -value - remainder.above);
    });
}

void linearise(const Moved& moved, const Output& out) {
    if (moved.kind == flat) linearise_as<Flat>(moved, out);
    else if (moved.kind == bent) linearise_as<Bent>(moved, out);
    else linearise_as<Radial>(moved, out);
}

}  // namespace
