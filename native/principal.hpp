// Principal axes by one-sided Jacobi rotations, which keep a thin spread exact beside a wide one.
#pragma once
#include <numeric>

#include "rows.hpp"

// Takes off a column's mean, and multiplies it by the `shares`, whose squares add up to 1. Returns that mean.
inline double centre(double* column, const std::vector<double>& shares) {
    const double first = column[0];
    for (std::size_t i = 0; i < shares.size(); ++i) column[i] = (column[i] - first) * shares[i];
    const double mean = std::transform_reduce(shares.begin(), shares.end(), column, 0.0);
    for (std::size_t i = 0; i < shares.size(); ++i) column[i] -= mean * shares[i];
    return first + mean;
}

// `columns` holds `size` columns of `count` numbers, and is turned until they are orthogonal. Writes their
// lengths, largest first, and the matching unit vectors as the rows of `axes`. A `negligible` length is as good as 0.
inline void orthogonalise(double* columns, std::size_t count, int size, double* lengths, double* axes,
                          double negligible = 0) {
    Small turned[MOST] = {}, squares{};
    const auto column = [=](int i) { return columns + i * count; };
    const auto product = [=](int i, int j) { return std::transform_reduce(column(i), column(i + 1), column(j), 0.0); };
    const auto rotate = [](double* a, double* b, std::size_t length, double cosine, double sine) {
        for (std::size_t k = 0; k < length; ++k) {
            const double first = a[k];
            a[k] = cosine * first - sine * b[k], b[k] = sine * first + cosine * b[k];
        }
    };
    for (int i = 0; i < size; ++i) turned[i][i] = 1, squares[i] = product(i, i);
    for (int round = 0, moved = 1; moved && round < 30; ++round) {
        moved = 0;
        for (int i = 0; i < size; ++i)
            for (int j = i + 1; j < size; ++j) {
                if (std::min(squares[i], squares[j]) < negligible * negligible) continue;
                const double shared = product(i, j);
                if (!(std::abs(shared) > 8 * EPS * std::sqrt(squares[i]) * std::sqrt(squares[j]))) continue;
                const double ratio = (squares[j] - squares[i]) / (2 * shared);
                const double tangent = std::copysign(1.0, ratio) / (std::abs(ratio) + std::hypot(1.0, ratio));
                const double cosine = 1 / std::sqrt(1 + tangent * tangent);
                rotate(column(i), column(j), count, cosine, cosine * tangent);
                rotate(turned[i].data(), turned[j].data(), size, cosine, cosine * tangent);
                squares[i] = product(i, i), squares[j] = product(j, j), moved |= std::abs(tangent) > EPS;
            }
    }
    for (int i = 0; i < size; ++i) {
        const auto longest = std::max_element(squares.begin(), squares.begin() + size);
        std::copy_n(turned[longest - squares.begin()].begin(), size, axes + i * size);
        lengths[i] = std::sqrt(*longest), *longest = -1;
    }
}
