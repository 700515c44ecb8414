// The smallest ball of an array in up to three dimensions, with no Python between its steps: the farthest
// point joins the support, whose ball then grows, until no point is outside.
#pragma once
#include "support.hpp"
#include "sweep.hpp"

class Enclosure {
  public:
    std::array<double, 3> origin{};  // the support's coordinates count from here
    Support support;
    Extremes whole;  // of the distances from the support's centre
    int steps = 0, sweeps = 0;

    Enclosure(const Points& points, Index count, int threads) : support(points.dimension), points(points) {
        for (int c = 0; c < points.dimension; ++c) origin[c] = coordinate(points, 0, c);
        admit(0);
        if (count <= DIRECT) {
            while (++sweeps, outside(whole = sweep(points, count, 1, 1).whole)) admit(whole.index[0]);
            return;
        }
        // A sample and the extremes of each sweep form a pool, which a ball must hold before it earns a sweep.
        const Index segments = std::min<Index>(count / 512, 4096), first = std::max<Index>(segments, 256);
        std::vector<Index> rows;
        std::vector<double> pool;
        const auto add = [&](Index row) {
            rows.push_back(row);
            for (int c = 0; c < points.dimension; ++c) pool.push_back(coordinate(points, row, c));
        };
        for (Index i = 0; i < first; ++i) add(i * count / first);
        for (;;) {
            const Points pooled{pool.data(), false, points.dimension, 1, points.dimension, {}, {}};
            for (Extremes own; outside(own = sweep(pooled, rows.size(), 1, 1).whole);) admit(rows[own.index[0]]);
            const Sweep found = sweep(points, count, segments, threads);
            if (++sweeps, !outside(whole = found.whole)) return;
            admit(whole.index[0]);
            for (const Extremes& each : found.segments) add(each.index[0]);
        }
    }

    // Whether the ball holds every point to rounding. Bad numbers and stalls among nearly dependent points end here.
    bool settled() const { return finite(whole) && whole.value[0] <= support.spread() * (1 + 16 * EPS); }

  private:
    static constexpr Index DIRECT = 4096;  // points: sweeping so few costs less than keeping a pool
    static constexpr int MOST_STEPS = 200;
    const Points& points;

    static bool finite(const Extremes& found) { return std::isfinite(found.sum[0] + found.sum[1] + found.sum[2] + found.value[0]); }

    void admit(Index row) {
        ++steps;
        support.admit(row, 0, [&](int c) { return coordinate(points, row, c) - origin[c]; });
    }

    bool outside(const Extremes& found) const {
        return steps < MOST_STEPS && finite(found) && found.value[0] > support.spread() * (1 + 16 * EPS);
    }

    Sweep sweep(const Points& some, Index count, Index segments, int threads) const {
        double matrix[12] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};
        for (int c = 0; c < points.dimension; ++c) matrix[4 * c + 3] = -support.centre[c];
        return {some, count, {origin.data(), matrix, radial, 0, 0}, segments, threads};
    }
};
