// Axes, and the starts and least squares of round elements.
#pragma once
#include "../moments.hpp"
#include "../squares.hpp"
#include "../starts.hpp"
#include "arrays.hpp"

inline Vector vector_of(const Strided& array) {
    require(array.size() == 3, "a vector has three coordinates");
    return {array(0), array(1), array(2)};
}

inline std::vector<Vector> vectors_of(const Grid& rows) {
    require(rows.shape(1) == 3, "a vector has three coordinates");
    std::vector<Vector> vectors(rows.shape(0));
    for (std::size_t i = 0; i < vectors.size(); ++i) vectors[i] = {rows(i, 0), rows(i, 1), rows(i, 2)};
    return vectors;
}

inline Axes axes_of(const Grid& rows) {
    require(rows.shape(0) == 3, "there are three axes");
    const std::vector<Vector> axes = vectors_of(rows);
    return {axes[0], axes[1], axes[2]};
}

inline void write_rows(std::initializer_list<Vector> rows, const Out<>& out) {
    require(out.size() == 3 * rows.size(), "the array does not suit the result");
    double* next = out.data();
    for (const Vector& row : rows) next = std::copy(row.begin(), row.end(), next);
}

using GivenPose = std::tuple<Grid, Strided, double, double>;

inline Pose pose_of(const GivenPose& given) {
    const auto& [axes, centre, radius, constant] = given;
    return {axes_of(axes), vector_of(centre), radius, constant};
}

// `out` takes the axes and then the centre, as its rows. Returns the radius and the constant.
inline std::pair<double, double> written(const Pose& pose, const Out<>& out) {
    write_rows({pose.axes[0], pose.axes[1], pose.axes[2], pose.centre}, out);
    return {pose.radius, pose.constant};
}

using GivenFamily =
    std::tuple<int, int, bool, std::vector<int>, std::optional<double>, std::optional<std::pair<Strided, double>>>;

// `source` is an array of local points, or for a large cloud a function that makes one pass over it.
inline auto least_squares(nb::handle source, Strided weights, GivenFamily given, GivenPose start, int most,
                          double noise, double widest, Out<> out) {
    const auto& [kind, coordinates, tilts, free, radius, edge] = given;
    Family family{Kind(kind), coordinates, tilts, free, radius, {}};
    if (edge) family.edge.emplace(vector_of(edge->first), edge->second);
    for (int place : free) require(0 <= place && place < features(family.kind) - 1, "no such parameter");
    require(free.size() < MOST && (!edge || tilts), "the parameters do not suit the family");

    Table table;
    Gram gram = [&](const Measure& measure, double bias, double* sums) {
        Matrix matrix;
        std::copy_n(measure.matrix, 12, matrix.begin());
        const In found = nb::cast<In>(source(int(measure.kind), matrix, measure.level, measure.constant, bias));
        require(int(found.size()) == features(measure.kind) * features(measure.kind),
                "the sums do not suit the measure");
        std::copy_n(found.data(), found.size(), sums);
    };
    std::optional<nb::gil_scoped_release> release;
    const Pose first = pose_of(start);
    if (!PyCallable_Check(source.ptr())) {
        table = nb::cast<Table>(source);
        require(table.shape(1) == 3 && (!weights.is_valid() || weights.size() == table.shape(0)),
                "points are in space");
        const Index count = table.shape(0);
        gram = [points = view(table, weights), count](const Measure& own, double bias, double* sums) {
            kernels->gram(points, own, bias, 0, count, sums);
            for (int e = 0; e < MOST * MOST; ++e) sums[e] /= count;
        };
        release.emplace();
    }
    const SquaresDescent found(gram, family, first, most, noise, widest);
    release.reset();
    return std::make_tuple(written(found.pose, out), found.cost, found.iterations, found.passes);
}

inline void make_moments(Moments* moments, Grid points, Strided weights, Grid axes, Strided origin) {
    require(points.shape(0) > 0 && (!weights.is_valid() || weights.size() == points.shape(0)),
            "each point has a weight");
    std::vector<Vector> moved = vectors_of(points);
    std::vector<double> shares(moved.size(), 1.0);
    const auto [x, y, z] = axes_of(axes);
    for (std::size_t i = 0; i < moved.size(); ++i) {
        const Vector offset = moved[i] - vector_of(origin);
        moved[i] = {dot(x, offset), dot(y, offset), dot(z, offset)};
        if (weights.is_valid()) shares[i] = weights(i);
    }
    new (moments) Moments(std::move(moved), std::move(shares));
}

// The largest angle about a pose's axis without a point.
inline double widest_gap(Grid points, GivenPose given) {
    require(points.shape(0) > 0, "there are no points");
    const Pose pose = pose_of(given);
    std::vector<double> angles;
    for (const Vector& point : vectors_of(points))
        angles.push_back(std::atan2(dot(point - pose.centre, pose.axes[1]), dot(point - pose.centre, pose.axes[0])));
    std::sort(angles.begin(), angles.end());
    double widest = angles.front() + 2 * PI - angles.back();
    for (std::size_t i = 1; i < angles.size(); ++i) widest = std::max(widest, angles[i] - angles[i - 1]);
    return widest;
}

inline void bind_rounds(nb::module_& m) {
    nb::class_<Moments>(m, "Moments")
        .def("__init__", make_moments, "points"_a, "weights"_a.none(), "axes"_a, "origin"_a)
        .def("least_spread", [](const Moments& own, int size) { return own.least_spread(std::clamp(size, 1, 3)); })
        .def("squares", &Moments::squares)
        .def("sizes", &Moments::sizes)
        .def("tilt_leverage", &Moments::tilt_leverage);
    m.def("widest_gap", widest_gap);
    m.def(
        "axes_about",
        [](Strided z, Strided x, Out<> out) {
            const Axes axes = axes_about(vector_of(z), x.is_valid() ? vector_of(x) : Vector{});
            write_rows({axes[0], axes[1], axes[2]}, out);
        },
        "z"_a, "x"_a.none(), "out"_a);
    m.def("facing", [](GivenPose pose, int coordinates, Out<> out) {
        return written(pose_of(pose).facing(coordinates), out);
    });
    m.def("opening", [](GivenPose pose, Strided place, Out<> out) {
        return written(pose_of(pose).opening(vector_of(place)), out);
    });
    m.def("least_squares", least_squares, "source"_a, "weights"_a.none(), "family"_a, "start"_a, "most"_a, "noise"_a,
          "widest"_a, "out"_a);
    m.def("taubin", [](Grid points, Grid axes, int size) {
        require(points.shape(0) > 0 && (size == 2 || size == 3), "it takes a circle's or a sphere's points");
        const Taubin fit(vectors_of(points), axes_of(axes), size);
        return std::make_tuple(fit.mean, fit.spread, fit.bend, fit.normal);
    });
    m.def("roundness", [](Grid points, Grid directions, Out<> out) {
        require(out.size() == directions.shape(0), "the array does not suit the result");
        const Roundness roundness(vectors_of(points));
        double* next = out.data();
        for (const Vector& direction : vectors_of(directions)) *next++ = roundness.along(direction);
    });
}
