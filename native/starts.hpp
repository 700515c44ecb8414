// Algebraic circles through a sample, from which the descents start.
#pragma once
#include "algebra.hpp"
#include "principal.hpp"

// Taubin's circle or sphere of points seen along the first `size` axes. About their mean, it is
// bend |p|^2 / (2 spread) + normal . p = constant.
struct Taubin {
    Vector mean{}, normal{};
    double spread = 0, bend = 0;

    Taubin(const std::vector<Vector>& points, const Axes& axes, int size) {
        const std::size_t count = points.size();
        std::vector<double> columns((1 + size) * count);
        for (int c = 0; c < size; ++c) {
            double* column = &columns[(1 + c) * count];
            for (std::size_t i = 0; i < count; ++i) column[i] = dot(points[i], axes[c]);
            mean[c] = take_off_mean(column, count);
            for (std::size_t i = 0; i < count; ++i) columns[i] += column[i] * column[i];
        }
        spread = std::sqrt(take_off_mean(columns.data(), count)) + 1e-100;
        for (std::size_t i = 0; i < count; ++i) columns[i] /= 2 * spread;
        double lengths[4], directions[16];
        orthogonalise(columns.data(), count, 1 + size, lengths, directions);
        const double* least = directions + size * (1 + size);
        bend = least[0], std::copy_n(least + 1, size, normal.begin());
    }

  private:
    static double take_off_mean(double* numbers, std::size_t count) {
        const double mean = std::reduce(numbers, numbers + count) / count;
        for (std::size_t i = 0; i < count; ++i) numbers[i] -= mean;
        return mean;
    }
};

// About the mean square residual of a circle through the points seen along any direction, from their moments.
class Roundness {
  public:
    explicit Roundness(const std::vector<Vector>& points) {
        const double share = 1.0 / points.size();
        Vector mean{};
        for (const Vector& point : points) mean = mean + share * point;
        for (const Vector& point : points) second = stepped(second, share, products(point - mean, point - mean));
        for (const Vector& point : points) {
            const Vector p = point - mean;
            const Small own = stepped(products(p, p), -1, second);
            for (int r = 0; r < 6; ++r) fourth[r] = stepped(fourth[r], share * own[r], own);
            for (int c = 0; c < 3; ++c) third[c] = stepped(third[c], share * p[c], own);
        }
    }

    // The squared distances from the axis are fitted by a linear function across it, which gives the centre.
    double along(const Vector& z) const {
        const Vector helper = std::abs(z[0]) < 0.6 ? Vector{1, 0, 0} : Vector{0, 1, 0}, across = cross(z, helper);
        const Vector u = 1 / std::sqrt(dot(across, across)) * across, v = cross(z, u);
        const Small uu = products(u, u), vv = products(v, v), squares = stepped(uu, 1, vv);
        const Vector pull{dot(third[0], squares), dot(third[1], squares), dot(third[2], squares)};
        const double a = dot(second, uu) + 1e-14, b = dot(second, products(u, v)), c = dot(second, vv) + 1e-14;
        const double p = dot(pull, u), q = dot(pull, v), twice = 2 * std::max(a * c - b * b, 1e-14 * std::max(a, c));
        const double x = (c * p - b * q) / twice, y = (a * q - b * p) / twice;
        const double variance = dot(squares, times(fourth, squares)) - 2 * (x * p + y * q);
        return variance / (4 * (x * x + y * y + a + c));
    }

  private:
    Small second{}, third[3] = {};
    Square fourth{};

    // The symmetric part of a b', scaled so that the dot product of two is that of the matrices.
    static Small products(const Vector& a, const Vector& b) {
        const double half = std::sqrt(0.5);
        return {a[0] * b[0], a[1] * b[1], a[2] * b[2], half * (a[0] * b[1] + a[1] * b[0]),
                half * (a[0] * b[2] + a[2] * b[0]), half * (a[1] * b[2] + a[2] * b[1])};
    }
};
