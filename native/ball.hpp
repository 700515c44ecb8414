// Gläser's finite descent: minimise the largest |x - p_i|^2 - power_i, in any dimension.
// The steepest descent leads to the best centre of the active points. The step ends where another
// point becomes active, and at that centre at the latest (the cap that the paper's line 14 lacks).
#pragma once
#include "support.hpp"

class Ball {
  public:
    Support support;
    int steps = 0;

    // Coordinates are stored by axis: all first ones, then all second ones.
    Ball(const double* coordinates, const double* power, int count, int dimension)
        : support(dimension), coordinates(coordinates), power(power), count(count), dimension(dimension) {
        std::vector<double> value(count), slack(count);
        for (int c = 0; c < dimension; ++c)
            support.centre[c] = std::accumulate(coordinates + at(0, c), coordinates + at(count, c), 0.0) / count;
        evaluate(value);
        const int farthest = int(std::max_element(value.begin(), value.end()) - value.begin());
        for (int i = 0; i < count; ++i) slack[i] = value[farthest] - value[i];
        for (int enter = farthest; enter >= 0 && steps < 1000 + 100 * dimension; ++steps) {
            support.admit(enter, power[enter], [&](int c) { return coordinates[at(enter, c)]; });
            evaluate(value);
            enter = advance(value, slack);
        }
    }

  private:
    const double *coordinates, *power;
    const int count, dimension;

    std::size_t at(int i, int c) const { return std::size_t(c) * count + i; }

    void evaluate(std::vector<double>& value) const {
        for (int i = 0; i < count; ++i) value[i] = -power[i];
        for (int c = 0; c < dimension; ++c) {
            const double *p = coordinates + at(0, c), x = support.centre[c];
            for (int i = 0; i < count; ++i) value[i] += (p[i] - x) * (p[i] - x);
        }
    }

    // Moves towards the support's centre until a point becomes active, and returns it, or -1 on arrival. The
    // iterate is known by each point's slack alone, which is linear along the way.
    int advance(const std::vector<double>& value, std::vector<double>& slack) const {
        double level = -INFINITE, size = 0;
        for (Index i : support.rows) level = std::max(level, value[i]), size = std::max(size, value[i] + power[i]);
        const double noise = 4 * EPS * size;
        int enter = -1;
        double room = 1, excess = 0;  // among points active to rounding, the worst comes first
        for (int i = 0; i < count; ++i)
            if (const double over = value[i] - level; (over > noise) & (over * room > excess * (slack[i] + noise)))
                enter = i, room = slack[i] + noise, excess = over;
        if (enter < 0) return enter;
        const double share = slack[enter] / (slack[enter] + excess);
        for (int i = 0; i < count; ++i) slack[i] = std::max(0.0, slack[i] - share * (slack[i] + value[i] - level));
        return enter;
    }
};
