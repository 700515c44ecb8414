// Loops over a sample or another small set of points.
#pragma once
#include "../principal.hpp"
#include "../sweep.hpp"
#include "../trend.hpp"
#include "arrays.hpp"

// Some rows of a table, or all, as (point - origin) / scale. `out` may have further columns, which get zeros.
inline void gather(Table table, nb::ndarray<const Index, nb::ndim<1>, nb::device::cpu> rows, In origin, double scale,
                   Out<> out) {
    const Points points = view(table);
    const Index count = out.shape(0), size = out.shape(1);
    const auto row = [&](Index i) { return rows.is_valid() ? rows(i) : i; };
    for (Index i = 0; i < count; ++i) require(0 <= row(i) && row(i) < Index(table.shape(0)), "no such row");
    const std::vector<double> zeros(points.dimension);
    const double *from = origin.is_valid() ? origin.data() : zeros.data(), factor = 1 / scale;
    for (Index i = 0; i < count; ++i) {
        if (i + 16 < count) PREFETCH(address(points, row(i + 16), 0));
        for (int c = 0; c < size; ++c)
            out.data()[i * size + c] = c < points.dimension ? (coordinate(points, row(i), c) - from[c]) * factor : 0;
    }
}

// The mean, lowest and highest of each coordinate. The mean is not a number if any is not.
inline auto extent(Table table) {
    const Points points = view(table);
    const Index count = table.shape(0);
    std::vector<double> mean, low, high;
    for (int c = 0; c < points.dimension; ++c) {
        double sum = 0, least = INFINITE, most = -INFINITE;
        for (Index row = 0; row < count; ++row) {
            const double number = coordinate(points, row, c);
            sum += number - coordinate(points, 0, c), least = std::min(least, number), most = std::max(most, number);
        }
        mean.push_back(coordinate(points, 0, c) + sum / count), low.push_back(least), high.push_back(most);
    }
    return std::make_tuple(mean, low, high);
}

// Under the squared weights. `out` takes the mean, the standard deviations and the axes, as its rows.
inline void principal_axes(Grid points, Strided weights, Out<> out) {
    const std::size_t count = points.shape(0), size = points.shape(1);
    require(size <= MOST && out.size() == (size + 2) * size, "too many coordinates");
    std::vector<double> columns(count * size), shares(count, 1.0);
    for (std::size_t i = 0; weights.is_valid() && i < count; ++i) shares[i] = weights(i);
    const double scale = 1 / std::sqrt(std::transform_reduce(shares.begin(), shares.end(), shares.begin(), 0.0));
    for (double& share : shares) share *= scale;
    for (std::size_t c = 0; c < size; ++c) {
        double* column = &columns[c * count];
        for (std::size_t i = 0; i < count; ++i) column[i] = points(i, c);
        out.data()[c] = centre(column, shares);
    }
    orthogonalise(columns.data(), count, size, out.data() + size, out.data() + 2 * size);
}

// The largest squared distance of a point from the origin, and the one that this share of them stay within.
inline std::pair<double, double> reaches(Grid points, double share) {
    require(points.shape(0) > 0, "there are no points");
    std::vector<double> squares(points.shape(0));
    for (std::size_t i = 0; i < squares.size(); ++i)
        for (std::size_t c = 0; c < points.shape(1); ++c) squares[i] += points(i, c) * points(i, c);
    const auto bulk = squares.begin() + std::size_t(share * (squares.size() - 1));
    std::nth_element(squares.begin(), bulk, squares.end());
    return {*std::max_element(bulk, squares.end()), *bulk};
}

inline auto standing_out(In rows, int terms, int suspects) {
    require(rows.ndim() == 2 && terms < int(rows.shape(0)) && 0 < suspects && suspects < int(rows.shape(1)),
            "there must be deviations, suspects and other points");
    const StandingOut found(rows.data(), terms, int(rows.shape(0)), rows.shape(1), suspects);
    return std::make_tuple(found.column, found.excess, found.width);
}

inline void bind_samples(nb::module_& m) {
    m.def("reaches", reaches);
    m.def("standing_out", standing_out);
    m.def("gather", gather, "points"_a, "rows"_a.none(), "origin"_a.none(), "scale"_a, "out"_a);
    m.def("extent", extent);
    m.def("principal_axes", principal_axes, "points"_a, "weights"_a.none(), "out"_a);
}
