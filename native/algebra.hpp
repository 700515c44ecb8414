// Vectors in space, and symmetric matrices of a few rows.
#pragma once
#include "rows.hpp"

using Vector = std::array<double, 3>;
using Axes = std::array<Vector, 3>;  // the rows x, y and z
using Square = std::array<Small, MOST>;

inline Vector operator+(const Vector& a, const Vector& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Vector operator-(const Vector& a, const Vector& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
inline Vector operator*(double factor, const Vector& a) { return {factor * a[0], factor * a[1], factor * a[2]}; }
inline double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double length(const Vector& a) { return std::hypot(a[0], a[1], a[2]); }
inline Vector unit(const Vector& a) {
    const double size = length(a);
    return {a[0] / size, a[1] / size, a[2] / size};
}
inline Vector cross(const Vector& a, const Vector& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

// With the unit vector `z`, and x towards `x`, or else towards the coordinate axis that is least parallel to z.
inline Axes axes_about(const Vector& z, const Vector& x = {}) {
    Vector y = cross(z, x);
    if (!(length(y) > 1e-12 * length(x))) {
        Vector axis{};
        const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
        axis[std::min_element(z.begin(), z.end(), smaller) - z.begin()] = 1;
        y = cross(z, axis);
    }
    const Vector across = unit(cross(y, z));
    return {across, cross(z, across), z};
}

inline double length(const Small& a) { return std::sqrt(dot(a, a)); }

// a + factor * b
inline Small stepped(Small a, double factor, const Small& b) {
    for (int k = 0; k < MOST; ++k) a[k] += factor * b[k];
    return a;
}

inline Small times(const Square& matrix, const Small& a) {
    Small product;
    for (int r = 0; r < MOST; ++r) product[r] = dot(matrix[r], a);
    return product;
}

// The eigenvalues of the leading `size` rows, in no order, and their unit vectors as rows. By Jacobi's rotations.
struct Spectrum {
    Small values{};
    Square vectors{};

    Spectrum(Square a, int size) {
        for (int i = 0; i < size; ++i) vectors[i][i] = 1;
        for (int round = 0, moved = 1; moved && round < 30; ++round) {
            moved = 0;
            for (int i = 0; i < size; ++i)
                for (int j = i + 1; j < size; ++j) {
                    if (!(std::abs(a[i][j]) > EPS / 4 * (std::abs(a[i][i]) + std::abs(a[j][j])))) continue;
                    const double ratio = (a[j][j] - a[i][i]) / (2 * a[i][j]);
                    const double tangent = std::copysign(1.0, ratio) / (std::abs(ratio) + std::sqrt(1 + ratio * ratio));
                    const double cosine = 1 / std::sqrt(1 + tangent * tangent), sine = cosine * tangent;
                    const auto rotate = [=](double& p, double& q) {
                        const double first = p;
                        p = cosine * first - sine * q, q = sine * first + cosine * q;
                    };
                    for (int k = 0; k < MOST; ++k) rotate(a[i][k], a[j][k]), rotate(vectors[i][k], vectors[j][k]);
                    for (int k = 0; k < size; ++k) rotate(a[k][i], a[k][j]);
                    a[i][j] = a[j][i] = 0, moved = 1;
                }
        }
        for (int i = 0; i < size; ++i) values[i] = a[i][i];
    }
};

// Solves a x = b by Cholesky's factors. False if a pivot is not above `least`, as when `a` is nearly singular.
inline bool solve_positive(Square a, int size, Small& b, double least) {
    for (int c = 0; c < size; ++c) {
        if (!(a[c][c] > least)) return false;
        for (int r = c + 1; r < size; ++r) {
            const double factor = a[c][r] / a[c][c];
            for (int k = r; k < size; ++k) a[r][k] -= factor * a[c][k];
            b[r] -= factor * b[c];
        }
    }
    for (int r = size - 1; r >= 0; --r) {
        for (int k = r + 1; k < size; ++k) b[r] -= a[r][k] * b[k];
        b[r] /= a[r][r];
    }
    return true;
}
