// The smallest ball of an array in up to three dimensions, with no Python between its steps: the farthest
// point joins the support, whose ball then grows, until no point is outside.
#pragma once
#include "support.hpp"
#include "sweep.hpp"

class Enclosure {
  public:
    std::array<double, 3> origin{};  // the support's coordinates count from here
    Support support;
    double bound = 0, high = 0, low = 0;  // no ball is smaller; the extreme distances from the support's centre
    int steps = 0, sweeps = 0;

    Enclosure(const Points& points, Index count, int threads) : support(points.dimension), points(points) {
        for (int c = 0; c < points.dimension; ++c) origin[c] = coordinate(points, 0, c);
        admit(0);
        if (count > DIRECT) enclose_many(count, threads);
        else enclose_few(points, count, nullptr), sweeps = steps;
    }

    // Whether the ball holds every point to rounding. Bad numbers and stalls among nearly dependent points do not.
    bool settled() const { return high <= bound * CLOSE; }

    // The support's rows, in ascending order.
    std::vector<Index> contacts() const {
        std::vector<Index> rows = support.rows;
        std::sort(rows.begin(), rows.end());
        rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
        return rows;
    }

  private:
    static constexpr Index DIRECT = 2048;  // points: sweeping so few costs less than keeping a pool
    static constexpr double CLOSE = 1 + 16 * EPS;  // a distance and the bound round differently
    static constexpr int MOST_STEPS = 200;
    const Points& points;
    Matrix matrix{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};
    const Measure measure{origin.data(), matrix.data(), radial, 0, 0, 0};

    void admit(Index row) {
        support.admit(row, 0, [&](int c) { return coordinate(points, row, c) - origin[c]; });
        for (int c = 0; c < points.dimension; ++c) matrix[4 * c + 3] = -support.centre[c];
        bound = support.spread(), ++steps;
    }

    // Whether a point at this distance calls for another step.
    bool outside(double distance) const {
        const bool stalled = steps >= MOST_STEPS || int(support.rows.size()) > points.dimension + 1;
        return std::isfinite(distance) && distance > bound * CLOSE && !stalled;
    }

    // The same for a sweep, whose findings it notes.
    bool outside(const Extremes& found) {
        high = std::isfinite(found.sum[0] + found.sum[1] + found.sum[2]) ? found.value[0] : NAN, low = found.value[1];
        return outside(high);
    }

    // A quick look proposes each point. It measures from the rounded centre, so a sweep has the last word.
    void enclose_few(const Points& some, Index count, const Index* rows) {
        for (;;) {
            double centre[3], squares = 0;
            for (int c = 0; c < points.dimension; ++c) centre[c] = origin[c] + support.centre[c];
            Index row = kernels->farthest(some, centre, count);
            for (int c = 0; c < points.dimension; ++c) {
                const double offset = coordinate(some, row, c) - origin[c] - support.centre[c];
                squares += offset * offset;
            }
            if (!outside(std::sqrt(squares))) {
                const Extremes found = kernels->extremes(some, measure, 0, count);
                if (!outside(found)) return;
                row = found.index[0];
            }
            admit(rows ? rows[row] : row);
        }
    }

    // A sample and the extremes of each sweep form a pool, which a ball must hold before it earns a sweep.
    void enclose_many(Index count, int threads) {
        const Index size = std::min<Index>(count / 256, 16384), sample = std::min<Index>(count / 32, 8192);
        std::vector<Index> rows;
        std::vector<double> pool;
        rows.reserve(sample + 2 * size), pool.reserve(3 * rows.capacity());
        const auto add = [&](Index row) {
            rows.push_back(row);
            for (int c = 0; c < points.dimension; ++c) pool.push_back(coordinate(points, row, c));
        };
        for (Index i = 0, run = count / sample; i < sample; ++i) add(i * run + i % 7);
        std::vector<Extremes> segments(size, {{INFINITE, -INFINITE}, {}, {}});
        std::vector<char> swept(size);
        for (std::array<double, 3> before{};;) {
            enclose_few({pool.data(), false, points.dimension, 1, points.dimension, {}, {}}, rows.size(), rows.data());
            // A segment's extremes have moved no further than the centre. Most cannot have passed the pool's.
            const std::array<double, 3> now{matrix[3], matrix[7], matrix[11]};
            const double moved =
                std::hypot(now[0] - before[0], now[1] - before[1], now[2] - before[2]) + 32 * EPS * bound;
            for_segments(count, size, threads, [&](Index i, Index begin, Index end) {
                Extremes& own = segments[i];
                own.value[0] += moved, own.value[1] -= moved;
                if ((swept[i] = !(own.value[0] < high && own.value[1] > low)))
                    own = kernels->extremes(points, measure, begin, end);
            });
            const Extremes whole = merged(segments);
            if (++sweeps, before = now, !outside(whole)) return;
            admit(whole.index[0]), add(whole.index[1]);
            for (Index i = 0; i < size; ++i)
                if (swept[i]) add(segments[i].index[0]);
        }
    }
};
