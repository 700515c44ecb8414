// The sums over a few points on which the domains of round elements rest. fitting/elements/round/reach.py derives them.
#pragma once
#include "algebra.hpp"
#include "principal.hpp"
#include "trend.hpp"

// Points in an element's own axes. All means are taken under the squared weights.
class Moments {
  public:
    Moments(std::vector<Vector> points_, std::vector<double> weights_)
        : points(std::move(points_)), shares(std::move(weights_)) {
        const double scale = 1 / std::sqrt(std::transform_reduce(shares.begin(), shares.end(), shares.begin(), 0.0));
        for (double& share : shares) share *= scale;
    }

    // The least standard deviation along any direction in the first so many coordinates.
    double least_spread(int size) const {
        std::vector<double> columns = rows(size, [](const Vector& p, int c) { return p[c]; });
        return least_spread(columns.data(), size);
    }

    // Of the squared distances from the centre, or from any axis within `angle` of z: the standard deviation of
    // their middle values, the root mean square by which they can differ from those, and the largest.
    std::array<double, 3> squares(int size, double angle) const {
        const double sine = std::sin(angle), cosine = std::cos(angle);
        std::vector<double> middles(points.size());
        double doubt = 0, largest = 0;
        for (std::size_t i = 0; i < points.size(); ++i) {
            const auto& [x, y, z] = points[i];
            const double radial = std::sqrt(x * x + y * y + (size == 3 ? z * z : 0)), sway = std::abs(z) * sine;
            const double inner = square(std::max(radial * cosine - sway, 0.0)), outer = square(radial + sway);
            middles[i] = (outer + inner) / 2, doubt += square(shares[i] * (outer - inner) / 2);
            largest = std::max(largest, outer);
        }
        return {least_spread(middles.data(), 1), std::sqrt(doubt), largest};
    }

    // The root mean squares of z, and of x^2 + y^2.
    std::pair<double, double> sizes() const {
        double along = 0, across = 0;
        for (std::size_t i = 0; i < points.size(); ++i)
            along += square(shares[i] * points[i][2]),
                across += square(shares[i] * (square(points[i][0]) + square(points[i][1])));
        return {std::sqrt(along), std::sqrt(across)};
    }

    // The least root mean square of z (x cos t + y sin t), once its trend in 1, x, y, z and z^2 is taken off.
    double tilt_leverage() const {
        std::vector<double> all = rows(7, [](const Vector& p, int r) {
            return r == 0 ? 1 : r < 4 ? p[r - 1] : p[2] * p[(r + 1) % 3];  // 1, x, y, z, zz, zx, zy
        });
        take_off_trend(all.data(), 5, 7, shares.data(), points.size());
        return least_spread(&all[5 * points.size()], 2);
    }

  private:
    std::vector<Vector> points;
    std::vector<double> shares;

    static double square(double number) { return number * number; }

    template <class Entry>
    std::vector<double> rows(int count, Entry entry) const {
        std::vector<double> all(count * points.size());
        for (int r = 0; r < count; ++r)
            for (std::size_t i = 0; i < points.size(); ++i) all[r * points.size() + i] = entry(points[i], r);
        return all;
    }

    double least_spread(double* columns, int size) const {
        const std::size_t count = points.size();
        for (int c = 0; c < size; ++c) centre(columns + c * count, shares);
        double lengths[3], axes[9];
        orthogonalise(columns, count, size, lengths, axes);
        return lengths[size - 1];
    }
};
