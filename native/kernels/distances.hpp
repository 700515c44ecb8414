// The distances in an element's own axes, each with its slopes and its remainder over a box.
// docs/method.md derives the remainders.
#pragma once
#include <type_traits>

#include "vectors.hpp"

namespace {

constexpr double TINY = 1e-150;  // keeps a point at the very centre from dividing by zero

// How far a point can move within a box: off its linearised path, in all, and along and across the distance's normal.
// About an axis, also away from it, around it, and along the meridian (the surface's line in the point's half-plane).
struct Travel {
    Vec stray, total, along, across;
    Vec outward, around, meridian;
};

// How far the length of a vector can exceed its linearisation, if the vector moves so far in all, along itself and
// across itself. A length is convex, so it never falls short of it.
inline Vec upward_bend(Vec length, Vec inverse, Vec total, Vec along, Vec across) {
    const Vec any = total * lower(total * inverse / 2, Vec{} + 2), nearest = length - along;
    const Vec sideways = across * across / (2 * higher(nearest, Vec{} + TINY));
    return nearest > 0 ? lower(any, sideways) : any;
}

inline Vec positive_part(Vec v) { return higher(v, Vec{}); }

// A second derivative in two turns is at most the point's distance from the axis of the earlier one. That distance
// grows by as much as the steps before that turn can move the point.
inline Vec stray(const Swing& swing, const Triple& p) {
    if (!swing.turns) return Vec{};
    const Triple lever = p.mapped(swing.pivot);
    const Vec furthest = root(lever.dot(lever)) + swing.shift;
    double later = 0;
    for (int k = 0; k < swing.turns; ++k) later += swing.half[k];
    Vec moved = Vec{} + swing.shift, sum = moved * later;
    for (int k = 0; k < swing.turns; ++k) {
        const double *a = swing.axes[k], half = swing.half[k];
        const Triple arm{lever.y * a[2] - lever.z * a[1], lever.z * a[0] - lever.x * a[2],
                         lever.x * a[1] - lever.y * a[0]};
        const Vec arc = half * lower(root(arm.dot(arm)) + moved, furthest);
        sum += arc * (later - half / 2), moved += arc, later -= half;
    }
    return sum;
}

// Within a box, a distance lies between its linearisation - `below` and + `above`. These follow from the point's
// travel, and from how far the shape (a curvature, an angle or a radius) can `change`.
struct Remainder {
    Vec below, above;
};

// Along x.
struct Flat {
    Vec value;
    Triple normal{Vec{} + 1, {}, {}};

    Flat(const Triple& q, double) : value(q.x) {}

    Remainder remainder(const Travel& t, double) const { return {t.stray, t.stray}; }
};

// From a centre or an axis. Convex, so it only bends upward.
struct Radial {
    Vec value, inverse;
    Triple normal;

    Radial(const Triple& q, double)
        : value(root(q.dot(q))), inverse(1 / (value + TINY)), normal{q.x * inverse, q.y * inverse, q.z * inverse} {}

    Remainder remainder(const Travel& t, double) const {
        return {t.stray, t.stray + upward_bend(value, inverse, t.total, t.along, t.across)};
    }
};

// From a centre at x = 1 / curvature, less the origin's own distance; smooth through curvature 0.
struct Bent {
    Vec value, squares, shape_slope;
    Triple normal;
    double curvature;

    Bent(const Triple& q, double k) : squares(q.dot(q)), curvature(k) {
        const Vec across = q.y * q.y + q.z * q.z, side = 1 - k * q.x;
        const Vec ratio = root(side * side + k * k * across) + TINY;  // of the point's distance to the origin's
        value = (k * squares - 2 * q.x) / (1 + ratio);
        normal = {-side / ratio, k * q.y / ratio, k * q.z / ratio};
        shape_slope = (side > 0 ? across / (ratio + size(side)) : (ratio - side) / (k * k + TINY)) / ratio;
    }

    Remainder remainder(const Travel& t, double change) const {
        const Vec stray = t.stray, travel = t.total;
        const double most = fabs(curvature) + change;
        const Vec reach = root(squares) + travel, ratio = 1 - most * reach, safe = higher(ratio, Vec{} + 0.1);
        const Vec third = 0.385 * reach * reach * reach * change * change / safe;
        const Vec second = (most * travel * travel + 2 * reach * travel * change + third) / safe;
        // Near the centre the row says nothing, and the less so the larger the box, which shows where to split it.
        const Vec both = ratio < 0.1 ? 1e6 * (2 - ratio) : stray + second / 2;
        return {both, both};
    }
};

// The length and the direction of a vector in a plane. Where it vanishes, any direction serves.
struct Polar {
    Vec length, inverse, cosine, sine;

    Polar(Vec x, Vec y)
        : length(root(x * x + y * y)), inverse(1 / (length + TINY)), cosine(length > 1e-100 ? x * inverse : Vec{} + 1),
          sine(length > 1e-100 ? y * inverse : Vec{}) {}
};

// What cones and tori share. Their distance depends on a point's place in its half-plane through the z axis.
struct Revolved {
    Polar from_axis;
    Vec value, shape_slope;
    Vec normal_outward;  // the normal's component away from the axis
    Triple normal;

    explicit Revolved(const Triple& q) : from_axis(q.x, q.y) {}

    void set_normal(Vec outward, Vec up) {
        normal_outward = outward, normal = {outward * from_axis.cosine, outward * from_axis.sine, up};
    }

    // Adds to a point's travel what one step contributes at this speed.
    void add_step(Travel& t, double half, const Triple& speed) const {
        const Vec outward = from_axis.cosine * speed.x + from_axis.sine * speed.y;
        t.outward += half * size(outward);
        t.around += half * size(from_axis.cosine * speed.y - from_axis.sine * speed.x);
        t.meridian += half * size(normal_outward * speed.z - normal.z * outward);
    }

    // Of the distance from the axis.
    Vec axial_bend(const Travel& t) const {
        const Vec total = lower(t.total, root(t.outward * t.outward + t.around * t.around));
        return upward_bend(from_axis.length, from_axis.inverse, total, t.outward, t.around);
    }
};

struct Angle {
    double cosine, sine;

    explicit Angle(double radians) : cosine(cos(radians)), sine(sin(radians)) {}
};

// From the cone of a half angle that has its apex at the origin and opens along z.
struct Conical : Revolved {
    Conical(const Triple& q, Angle angle) : Revolved(q) {
        value = from_axis.length * angle.cosine - q.z * angle.sine;
        shape_slope = -from_axis.length * angle.sine - q.z * angle.cosine;
        set_normal(Vec{} + angle.cosine, Vec{} - angle.sine);
    }

    Remainder remainder(const Travel& t, double change) const {
        const Vec bend = axial_bend(t);
        const double versine = change * change / 2;
        const Vec slide = t.meridian + size(normal.z) * bend;
        const Vec mixed = lower(change * t.total, change * slide + versine * t.total);
        const Vec both = t.stray + mixed + size(shape_slope) * (versine * change / 3);
        return {both + positive_part(-normal_outward) * bend + positive_part(value) * versine,
                both + positive_part(normal_outward) * bend + positive_part(-value) * versine};
    }
};

// From the circle of a radius about the z axis, in the plane z = 0.
struct Toroidal : Revolved {
    Polar from_circle;

    Toroidal(const Triple& q, double radius) : Revolved(q), from_circle(from_axis.length - radius, q.z) {
        value = from_circle.length, shape_slope = -from_circle.cosine;
        set_normal(from_circle.cosine, from_circle.sine);
    }

    Remainder remainder(const Travel& t, double change) const {
        const Vec bend = axial_bend(t), widening = bend + change;
        const Vec along = t.along + size(normal_outward) * widening, across = t.meridian + size(normal.z) * widening;
        const Vec total = lower(t.total + change, root(along * along + across * across));
        const Vec own = upward_bend(value, from_circle.inverse, total, along, across);
        return {t.stray + positive_part(-normal_outward) * bend, t.stray + positive_part(normal_outward) * bend + own};
    }
};

inline void widen(Triple& span, double half, const Triple& speed) {
    span.x += half * size(speed.x), span.y += half * size(speed.y), span.z += half * size(speed.z);
}

template <class Distance, class Shape>
void linearise_as(const Moved& m, const Output& out, Shape shape) {
    constexpr bool revolved = std::is_base_of_v<Revolved, Distance>;
    cover(m.count, [&](int first, int width) {
        const double* at = m.points + first;
        const Triple p{read(at, width), read(at + m.count, width), read(at + 2 * m.count, width)};
        const Vec weight = read(m.weights + first, width);
        const auto emit = [&](double* const* sides, int offset, Vec outer, Vec inner) {
            if (sides[0]) write(sides[0] + offset + first, weight * outer, width);
            if (sides[1]) write(sides[1] + offset + first, weight * inner, width);
        };
        const auto slope = [&](int parameter, Vec v) { emit(out.slopes, out.stride * parameter, v, -v); };
        const Distance distance(p.mapped(m.matrices[0]), shape);
        Triple span{}, sideways{};
        Travel travel{};
        for (int k = 0; k < m.steps; ++k) {
            const Triple v = p.mapped(m.matrices[1 + k]);
            const Triple& n = distance.normal;
            const Vec rate = n.dot(v);
            slope(k, rate);
            if (!m.half) continue;
            widen(span, m.half[k], v);
            travel.along += m.half[k] * size(rate);
            if constexpr (revolved) distance.add_step(travel, m.half[k], v);
            else widen(sideways, m.half[k], {v.x - rate * n.x, v.y - rate * n.y, v.z - rate * n.z});
        }
        if constexpr (revolved || std::is_same_v<Distance, Bent>)
            if (m.shape_varies) slope(m.steps, distance.shape_slope);
        if (out.level_parameter >= 0) slope(out.level_parameter, Vec{} - 1);
        Remainder remainder{};
        if (m.half) {
            const Vec off = travel.stray = stray(m.swing, p);
            travel.total = root(span.dot(span)) + off, travel.along += off;
            if constexpr (revolved) travel.outward += off, travel.around += off, travel.meridian += off;
            else travel.across = root(sideways.dot(sideways)) + off;
            remainder = distance.remainder(travel, m.shape_varies ? m.half[m.steps] : 0);
        }
        const Vec value = distance.value - m.level;
        if (out.slack) emit(out.values, 0, remainder.below + remainder.above, remainder.below + remainder.above);
        else emit(out.values, 0, value - remainder.below, -value - remainder.above);
    });
}

void linearise(const Moved& moved, const Output& out) {
    if (moved.kind == flat) linearise_as<Flat>(moved, out, moved.shape);
    else if (moved.kind == bent) linearise_as<Bent>(moved, out, moved.shape);
    else if (moved.kind == conical) linearise_as<Conical>(moved, out, Angle(moved.shape));
    else if (moved.kind == toroidal) linearise_as<Toroidal>(moved, out, moved.shape);
    else linearise_as<Radial>(moved, out, moved.shape);
}

}  // namespace
