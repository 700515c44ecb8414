// NumPy's arrays as the bindings take them. Results of known size are written into arrays that Python made.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "../motion.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using Table = nb::ndarray<nb::ro, nb::ndim<2>, nb::device::cpu>;
using Grid = nb::ndarray<const double, nb::ndim<2>, nb::device::cpu>;
using Strided = nb::ndarray<const double, nb::ndim<1>, nb::device::cpu>;
using In = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;
template <class T = double>
using Out = nb::ndarray<T, nb::c_contig, nb::device::cpu>;

inline void require(bool holds, const char* what) {
    if (!holds) throw nb::value_error(what);
}

inline Column column(const Strided& array) {
    return array.is_valid() ? Column{array.data(), array.stride(0)} : Column{};
}

inline Points view(const Table& points, const Strided& weights = {}, const Strided& radii = {}) {
    const bool single = points.dtype() == nb::dtype<float>();
    require(single || points.dtype() == nb::dtype<double>(), "points must be float32 or float64");
    const int dimension = points.shape(1);
    return {points.data(), single, points.stride(0), points.stride(1), dimension, column(weights), column(radii)};
}

template <class T>
nb::ndarray<nb::numpy, T> new_array(std::initializer_list<std::size_t> shape, std::size_t size) {
    T* data = new T[size + 1];
    return {data, shape, nb::capsule(data, [](void* own) noexcept { delete[] static_cast<T*>(own); })};
}

// Up to three rows of four, filled up with zeros.
inline Matrix padded(const Grid& rows) {
    require(rows.shape(0) <= 3 && rows.shape(1) <= 4, "a matrix has at most three rows of four");
    Matrix matrix{};
    for (std::size_t r = 0; r < rows.shape(0); ++r)
        for (std::size_t c = 0; c < rows.shape(1); ++c) matrix[4 * r + c] = rows(r, c);
    return matrix;
}
